"""What all figures share."""

import io
import math
import warnings
from collections.abc import Callable
from functools import wraps
from typing import Any, NamedTuple, ParamSpec, TypeVar

import matplotlib
import numpy as np
from matplotlib.figure import Figure

# Okabe and Ito's colours, which the colour-blind can tell apart; markers and dashes do so in grey print.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#999999")
MARKERS = "os^DvP<>"
DASHES = ("-", "--", "-.", ":")
PAGE_INCHES = 7.0
_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")

STYLE: dict[Any, Any] = {
    "font.size": 8,
    "axes.titlesize": 9,
    "figure.titlesize": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
    "lines.linewidth": 1.2,
    "lines.markersize": 4,
    # Users' names are text, even with a $ in them.
    "text.parse_math": False,
    # Publishers refuse Type 3 fonts.
    "pdf.fonttype": 42,
    "savefig.dpi": 170,
}


def styled(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    @wraps(function)
    def in_style(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> _Result:
        with matplotlib.rc_context(STYLE), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")
            return function(*arguments, **keywords)

    return in_style


class StyledFigure(Figure):
    """It keeps its style whoever saves it, and shows itself in a notebook without pyplot."""

    @styled
    def savefig(self, *arguments: Any, **keywords: Any) -> None:
        super().savefig(*arguments, **keywords)

    def _repr_png_(self) -> bytes:
        self.savefig(buffer := io.BytesIO(), format="png", dpi=120)
        return buffer.getvalue()


class Plot(NamedTuple):
    name: str
    caption: str
    figure: Figure


def panels(count: int, height: float = 2.3, columns: int = 3, **options: Any) -> tuple[Figure, list[Any]]:
    columns = min(columns, count)
    rows = math.ceil(count / columns)
    figure = StyledFigure(
        figsize=(PAGE_INCHES if columns > 1 else 0.7 * PAGE_INCHES, height * rows + 0.4), layout="constrained"
    )
    axes = list(np.ravel(figure.subplots(rows, columns, **options)))
    for unused in axes[count:]:
        unused.remove()
    return figure, axes[:count]


def add_legend(figure: Figure, handles: dict[str, Any]) -> None:
    if len(handles) > 1:
        columns = max(1, min(len(handles), 100 // (8 + max(map(len, handles)))))
        # matplotlib hides a label that starts with an underscore.
        figure.legend(handles.values(), [f" {label}" for label in handles], loc="outside lower center", ncols=columns)


def plain_log_axis(axis: Any) -> None:
    """The usual labels of a logarithmic axis are mathematics, which is switched off."""
    axis.set_major_formatter("{x:g}")
    axis.set_minor_formatter("")
