"""What the figures of a comparison share: each setting's mean with its interval, its name, and its verdict's marker."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import pandas as pd
from matplotlib.lines import Line2D

from veabc.analysis.comparison.corrections import correction_phrase
from veabc.analysis.comparison.criteria import HIGHER_IS_BETTER
from veabc.analysis.comparison.parameters import default_value
from veabc.analysis.comparison.verdicts import SIGNIFICANCE, Verdict
from veabc.analysis.plots.style import COLOURS, wrapped
from veabc.analysis.result_frames import ResultFrames
from veabc.analysis.tables.formats.cells import MEASURE_NAMES
from veabc.wording import counted

# A setting's name beside a panel is broken into lines of this width.
NAME_INCHES = 2.6
_BLUE, _ORANGE, _GREEN, _GREY = *COLOURS[:3], "#555555"


class Measure(NamedTuple):
    """A measure to plot: its column in a comparison, its name, and 1 if less is better or -1 if more is."""

    column: str
    name: str
    sign: int

    @classmethod
    def of(cls, indicator: str) -> "Measure":
        """Return the measure for a value of --indicator."""
        if indicator == GAP.column:
            return GAP
        return cls(indicator, MEASURE_NAMES[indicator], -1 if indicator in HIGHER_IS_BETTER else 1)

    @property
    def direction(self) -> str:
        return "lower is better" if self.sign > 0 else "higher is better"

    @property
    def label(self) -> str:
        return f"{self.name}\n({self.direction})"


HYPERVOLUME = Measure("hypervolume_ratio", "hypervolume ratio", -1)
GAP = Measure("gap", "gap (%) in total distance", 1)
# For each measure, what `plotted_rows` returns. The measure that decides the verdict comes first.
RowsByMeasure = dict[Measure, pd.DataFrame]


class _Marker(NamedTuple):
    words: str
    shape: str
    colour: str
    is_filled: bool


_UNTESTED = _Marker("too few instances differ to test", "s", _GREY, False)
_MARKERS = {
    Verdict.CONTROL: _Marker("control", "D", "black", True),
    Verdict.BEST: _Marker("best", "D", _ORANGE, True),
    Verdict.TIED_FOR_BEST: _Marker("best", "D", _ORANGE, True),
    Verdict.BASELINE: _Marker("leading", "D", _ORANGE, False),
    Verdict.TIED: _Marker("tied", "d", _GREY, False),
    Verdict.BETTER: _Marker("significantly better", "P", _GREEN, True),
    Verdict.WORSE: _Marker("significantly worse", "o", _BLUE, True),
    Verdict.NOT_SIGNIFICANT: _Marker("cannot be told apart", "o", _GREY, False),
    Verdict.TOO_MANY_TIES: _UNTESTED,
    Verdict.TOO_FEW_INSTANCES: _UNTESTED,
    Verdict.NOT_COMPARABLE: _Marker("not tested", "x", _GREY, True),
}


def plotted_rows(
    results: ResultFrames, comparison: pd.DataFrame, measure: Measure, swept: Sequence[str]
) -> pd.DataFrame:
    """Return the rows of a comparison that have a value of the measure, with these further columns.

    - `value`, `low` and `high`: the mean of the measure and its interval.
    - `defaults`: the solver's default for each `swept` parameter of which it is known.
    - `label`: the setting's name in a figure, which says if it has the default values or overran its time.
    """
    if comparison.empty or (rows := comparison.dropna(subset=measure.column)).empty:
        return pd.DataFrame()
    defaults = {key: _defaults(results, *key, swept) for key in set(zip(rows["solver"], rows["size"], strict=True))}
    rows = rows.assign(
        value=rows[measure.column],
        low=rows[f"{measure.column}_low"],
        high=rows[f"{measure.column}_high"],
        defaults=[defaults[row.solver, row.size] for row in rows.itertuples()],
        verdict=rows["verdict"].mask(
            (rows["verdict"] == Verdict.NOT_SIGNIFICANT) & ~rows["had_power"], Verdict.TOO_MANY_TIES
        ),
    )
    return rows.assign(label=[_label(row, swept) for row in rows.itertuples()])


def _defaults(results: ResultFrames, solver: str, size: str, swept: Sequence[str]) -> dict[str, Any]:
    """Return the defaults that are known, and that are the same for every number of customers in this size group."""
    sizes = results.trials.loc[results.trials["size_group"] == size, "customers"].unique()
    defaults = {}
    for name in swept:
        first, *others = (default_value(results, solver, int(customers), name) for customers in sizes)
        if first and all(other == first for other in others):
            defaults[name] = first[0]
    return defaults


def _label(row: Any, swept: Sequence[str]) -> str:
    used = {name: row.parameters[name] for name in swept if name in row.parameters}
    remarks = {"default": bool(used) and used == row.defaults, "overran": row.overran}
    remark = ", ".join(word for word, applies in remarks.items() if applies)
    return wrapped(f"{row.name} ({remark})" if remark else row.name, NAME_INCHES)


def group_title(rows: pd.DataFrame, separator: str = ", ") -> str:
    """Return the title of a comparison group's panel, which says how many instances its means are over."""
    return f"{rows['group'].iloc[0]}{separator}{counted(rows['instances'].max(), 'instance')}"


def interval_note(rows: pd.DataFrame, subject: str = "Means") -> str:
    """Return a sentence that says what the points and their intervals are."""
    if rows["low"].isna().all():
        return f"{subject} on a single instance, which gives no interval."
    return f"{subject} over instances, with 95% confidence intervals."


def verdict_note(rows: pd.DataFrame, control: str | None) -> str:
    """Return a sentence that says which test the markers show."""
    correction = correction_phrase(rows["correction"].iloc[0])
    baseline = "the leading setting of each panel"
    if control is not None:
        # A control that is a factor has another name at each size.
        names = rows.loc[rows["setting"] == control, "name"].unique()
        if not len(names):
            return f'The control, "{control}", has no results, so nothing is tested.'
        baseline = f'the control, "{names[0]}"' if len(names) == 1 else "the control"
    return (
        f"Markers show Wilcoxon's test {correction}, at the {SIGNIFICANCE:.0%} level, against {baseline}. "
        "It ranks paired differences, so it can disagree with the intervals."
    )


def draw_verdicts(panel: Any, x: Any, y: Any, verdicts: Sequence[Verdict], colour: str | None = None) -> None:
    """Draw each point with the marker of its verdict, in `colour` if colours already stand for something else."""
    for *point, verdict in zip(x, y, verdicts, strict=True):
        panel.plot(*point, zorder=3, **_marker_style(_MARKERS[verdict], colour))


def verdict_handles(measures: RowsByMeasure, colour: str | None = None) -> dict[str, Line2D]:
    """Return the legend's entries for the verdicts that occur."""
    verdicts = {verdict for rows in measures.values() for verdict in rows["verdict"]}
    markers = [marker for verdict, marker in _MARKERS.items() if verdict in verdicts]
    return {marker.words: Line2D([], [], **_marker_style(marker, colour)) for marker in markers}


def _marker_style(marker: _Marker, colour: str | None) -> dict[str, Any]:
    colour = colour or marker.colour
    face = colour if marker.is_filled else "white"
    return {"linestyle": "", "marker": marker.shape, "markersize": 4.5, "color": colour, "markerfacecolor": face}
