"""Which tables describe a set of results."""

from collections.abc import Callable, Sequence

from veabc.analysis.results import Results
from veabc.analysis.tables.counts import counts_table
from veabc.analysis.tables.families import families_table
from veabc.analysis.tables.formats.csv import as_csv
from veabc.analysis.tables.formats.latex import as_latex
from veabc.analysis.tables.formats.markdown import as_markdown
from veabc.analysis.tables.formats.text import as_text
from veabc.analysis.tables.instances import instances_table
from veabc.analysis.tables.notes import coverage_notes
from veabc.analysis.tables.points import points_table
from veabc.analysis.tables.summary import summary_table
from veabc.analysis.tables.table import Table
from veabc.analysis.tables.table_data import TableData

COMPARISONS = ("sweep", "fleets", "fronts")
# One is long, and the other answers a question that not every study asks.
ON_REQUEST = ("points", "fleets")
_LISTINGS = {
    "counts": counts_table,
    "summary": summary_table,
    "families": families_table,
    "instances": instances_table,
    "points": points_table,
}
PARTS = (*COMPARISONS, *_LISTINGS)
FORMATS: dict[str, Callable[[Sequence[Table], Sequence[str]], str]] = {
    "text": as_text,
    "markdown": as_markdown,
    "csv": as_csv,
    "latex": as_latex,
}


def has_several_settings(results: Results) -> bool:
    return (len(results.experiment.settings) if results.experiment else results.trials["setting"].nunique()) > 1


def build_tables(results: Results, parts: Sequence[str], best_of_seeds: bool = False) -> list[Table]:
    """Tables that would have no rows are left out."""
    if results.trials.empty:
        return []
    tables = []
    if not set(parts).isdisjoint(COMPARISONS):
        # scipy takes most of a second to import, and only these tables need it.
        from veabc.analysis.comparison import ON_FLEETS, ON_FRONTS, ON_TOURS, compare_settings
        from veabc.analysis.tables.fleets import fleets_table
        from veabc.analysis.tables.fronts import fronts_table
        from veabc.analysis.tables.sweep import sweep_table

        if "sweep" in parts:
            tables.append(sweep_table(compare_settings(results, ON_TOURS)))
        if "fleets" in parts:
            tables.append(fleets_table(compare_settings(results, ON_FLEETS)))
        if "fronts" in parts:
            tables.append(fronts_table(compare_settings(results, ON_FRONTS), results))
    if listings := [build for part, build in _LISTINGS.items() if part in parts]:
        data = TableData(results, best_of_seeds)
        tables += [build(data) for build in listings]
    return [table for table in tables if table.rows]


def render_tables(
    results: Results, form: str = "text", parts: Sequence[str] | None = None, best_of_seeds: bool = False
) -> str:
    """By default, all that apply but those ON_REQUEST."""
    if parts is None:
        left_out = COMPARISONS if best_of_seeds else () if has_several_settings(results) else ("sweep",)
        parts = [part for part in PARTS if part not in (*left_out, *ON_REQUEST)]
    return FORMATS[form](build_tables(results, parts, best_of_seeds), coverage_notes(results, best_of_seeds))


def closing_summary(results: Results) -> str:
    """What a run ends by printing."""
    return render_tables(results, parts=["sweep", "fronts"] if has_several_settings(results) else ["counts", "summary"])
