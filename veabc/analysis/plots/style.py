"""The style that all figures share, and helpers for their panels, legends and axes."""

import io
import math
import warnings
from collections.abc import Callable, Sequence
from functools import wraps
from typing import Any, NamedTuple, ParamSpec, TypeVar

import matplotlib
import numpy as np
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from veabc.analysis.tables.formats.layout import wrap
from veabc.analysis.tables.table import printable

# Each setting has a colour and a marker of its own. The first six colours are Okabe and Ito's, which colour-blind
# readers can tell apart. None is black, which is kept for references, or grey, which is for what belongs to no setting.
COLOURS = (
    *("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9"),
    *("#5D2BA8", "#A50F35", "#8FB000", "#7A5510", "#E02FD0", "#1FD3C0"),
)
GREY = "#909090"
MARKERS = "os^DvPX<>pd*"
DASHES = ("-", "--", "-.", ":")
# These are the same markers under Plotly's names, for the report's page.
MARKER_NAMES = (
    *("circle", "square", "triangle-up", "diamond", "triangle-down", "cross"),
    *("x", "triangle-left", "triangle-right", "pentagon", "diamond-tall", "star"),
)
PAGE_INCHES = 7.0
_LINE_INCHES = 0.135
# Text on a screen's pixels is a little wider than its outline, so a line fills at most this share of its room.
_MOST_FILLED = 0.94
# A legend's entry takes this much room beside its text, for its symbol and the space before the next.
_LEGEND_SYMBOL_INCHES = 0.6
# An axis is logarithmic if its largest value is at least this many times its smallest.
_LOG_AXIS_RATIO = 6
_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")

STYLE: dict[Any, Any] = {
    "font.size": 8,
    "axes.titlesize": 9,
    "figure.titlesize": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    # Values that lie close together are printed in full, and not as a difference from a number in the corner.
    "axes.formatter.useoffset": False,
    "legend.frameon": False,
    "lines.linewidth": 1.2,
    "lines.markersize": 4,
    # A name from a user's file is plain text, even if it contains a $.
    "text.parse_math": False,
    # Publishers refuse Type 3 fonts.
    "pdf.fonttype": 42,
    "savefig.dpi": 170,
}


def styled(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """Decorate a function so that it draws in STYLE, and does not warn of letters that the font lacks."""

    @wraps(function)
    def in_style(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> _Result:
        with matplotlib.rc_context(STYLE), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")
            return function(*arguments, **keywords)

    return in_style


class StyledFigure(Figure):
    """A figure that is always saved in STYLE, and that a notebook can show without pyplot."""

    @styled
    def savefig(self, *arguments: Any, **keywords: Any) -> None:
        super().savefig(*arguments, **keywords)

    def _repr_png_(self) -> bytes:
        buffer = io.BytesIO()
        self.savefig(buffer, format="png", dpi=120)
        return buffer.getvalue()


class Plot(NamedTuple):
    """A figure for the report, with its caption. `name` is the name of its files, without the suffix."""

    name: str
    caption: str
    figure: Figure


def numbered_name(name: str, number: int) -> str:
    """Return the file name for one of several figures of a kind: `name` for the first, then `name-2`, and so on."""
    return name if number == 1 else f"{name}-{number}"


def panels(count: int, height: float = 2.3, columns: int = 3, **options: Any) -> tuple[Figure, list[Any]]:
    """Return a new figure and its `count` panels, row by row.

    `height` is that of one row, in inches. `options` go to matplotlib's `subplots`.
    """
    columns = min(columns, count)
    rows = math.ceil(count / columns)
    width = PAGE_INCHES if columns > 1 else 0.7 * PAGE_INCHES
    figure = StyledFigure(figsize=(width, height * rows + 0.2), layout="constrained")
    axes = list(np.ravel(figure.subplots(rows, columns, **options)))
    for unused in axes[count:]:
        unused.remove()
    return figure, axes[:count]


def page_wide_panels(count: int, height: float, columns: int, **options: Any) -> tuple[Figure, list[Any]]:
    """Do what `panels` does, in a figure that is as wide as the page even if it has a single column."""
    figure, axes = panels(count, height, columns, **options)
    figure.set_figwidth(PAGE_INCHES)
    return figure, axes


def line_style(index: int) -> dict[str, Any]:
    """Return the colour, marker and dashes of the setting that has this position among those that are drawn."""
    return {
        "color": COLOURS[index % len(COLOURS)],
        "marker": MARKERS[index % len(MARKERS)],
        "linestyle": DASHES[index % len(DASHES)],
    }


def text_inches(text: str, size: float = STYLE["font.size"]) -> float:
    """Return the width of the longest line of a text, at a font size in points."""
    font = FontProperties(size=size)
    return max(text_to_path.get_text_width_height_descent(line, font, False)[0] for line in text.split("\n")) / 72


def wrapped(text: str, inches: float, size: float = STYLE["font.size"]) -> str:
    """Break a text into lines that fit a width, at a font size in points."""
    return "\n".join(wrap(printable(text), _MOST_FILLED * inches, lambda line: text_inches(line, size)))


def add_explanation(figure: Figure, text: str) -> None:
    """Write above a figure what a reader needs to know who has no caption. The figure grows to make room for it."""
    text = wrapped(text, figure.get_figwidth())
    figure.suptitle(text, x=0.01, ha="left", size=STYLE["font.size"])
    figure.set_figheight(figure.get_figheight() + _LINE_INCHES * (text.count("\n") + 1))


def add_legend(figure: Figure, handles: dict[str, Any], fewest: int = 2) -> None:
    """Put a legend below the figure, if it has at least `fewest` entries. `handles` are keyed by their labels.

    It has as many columns as fit, and the figure grows to make room for it.
    """
    if len(handles) < fewest:
        return
    width = figure.get_figwidth()
    # matplotlib hides a label that starts with an underscore, but not if a space of no width comes first.
    labels = [wrapped(label, width - _LEGEND_SYMBOL_INCHES) for label in handles]
    labels = [f"\N{ZERO WIDTH SPACE}{label}" if label.startswith("_") else label for label in labels]
    entry_width = _LEGEND_SYMBOL_INCHES + max(map(text_inches, labels)) / _MOST_FILLED
    rows = math.ceil(len(labels) / max(1, int(width / entry_width)))
    columns = math.ceil(len(labels) / rows)
    figure.legend(handles.values(), labels, loc="outside lower center", ncols=columns, handlelength=2.6)
    # An entry takes its lines of text, and a third of a line as space.
    lines = sum(label.count("\n") + 1.33 for label in labels) / columns
    figure.set_figheight(figure.get_figheight() + _LINE_INCHES * lines)


def plain_log_axis(axis: Any) -> None:
    """Label a logarithmic axis with plain numbers. Its usual labels need mathematical text, which STYLE turns off."""
    axis.set_major_formatter("{x:g}")
    axis.set_minor_formatter("")


def use_log_x_if_wide(panel: Any, values: Sequence[float]) -> bool:
    """Make the x axis logarithmic if the values span a wide range, and return whether they do. Zero keeps a place."""
    least = min((value for value in values if value != 0), default=0)
    if not 0 < _LOG_AXIS_RATIO * least <= max(values):
        return False
    if 0 in values:
        panel.set_xscale("symlog", linthresh=least, linscale=0.4)
    else:
        panel.set_xscale("log")
    plain_log_axis(panel.xaxis)
    return True
