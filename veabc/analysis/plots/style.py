"""The style that all figures share, and helpers for their panels, legends and axes."""

import io
import math
import textwrap
import warnings
from collections.abc import Callable, Sequence
from functools import wraps
from typing import Any, NamedTuple, ParamSpec, TypeVar

import matplotlib
import numpy as np
from matplotlib.figure import Figure

# Colour-blind readers can tell Okabe and Ito's colours apart. Markers and dashes tell settings apart in grey print.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#999999")
MARKERS = "os^DvP<>"
DASHES = ("-", "--", "-.", ":")
PAGE_INCHES = 7.0
_EXPLANATION_WIDTH = 112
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
    figure = StyledFigure(figsize=(width, height * rows + 0.4), layout="constrained")
    axes = list(np.ravel(figure.subplots(rows, columns, **options)))
    for unused in axes[count:]:
        unused.remove()
    return figure, axes[:count]


def page_wide_panels(count: int, height: float, columns: int, **options: Any) -> tuple[Figure, list[Any]]:
    """Do what `panels` does, in a figure that is as wide as the page and has room for an explanation and a legend."""
    figure, axes = panels(count, height, columns, **options)
    figure.set_size_inches(PAGE_INCHES, figure.get_figheight() + 0.5)
    return figure, axes


def add_explanation(figure: Figure, text: str) -> None:
    """Write above a figure, which must be as wide as the page, what a reader needs to know who has no caption."""
    figure.suptitle(textwrap.fill(text, _EXPLANATION_WIDTH), x=0.01, ha="left", size=STYLE["font.size"])


def add_legend(figure: Figure, handles: dict[str, Any], fewest: int = 2) -> None:
    """Put a legend below the figure, if it has at least `fewest` entries. `handles` are keyed by their labels."""
    if len(handles) < fewest:
        return
    # About 100 characters fit across the page, and an entry's symbol and spacing take the room of about 8.
    entries_per_row = 100 // (8 + max(map(len, handles)))
    columns = max(1, min(len(handles), entries_per_row))
    # Each label gets a leading space, because matplotlib hides a label that starts with an underscore.
    figure.legend(handles.values(), [f" {label}" for label in handles], loc="outside lower center", ncols=columns)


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
