"""Which tables describe a set of results."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from veabc.analysis.results import ResultFrames, is_about_tours, points_of, unreachable_of
from veabc.analysis.tables.columns import ALL, with_columns
from veabc.analysis.tables.counts import counts_table
from veabc.analysis.tables.ends import ends_table, objectives_table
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
from veabc.analysis.unequal_conditions import unequal_conditions
from veabc.errors import InputError
from veabc.problem.objectives.built_in import DEFAULT_OBJECTIVES
from veabc.wording import joined

COMPARISONS = ("sweep", "fleets", "fronts")
_LISTINGS = {
    "counts": counts_table,
    "summary": summary_table,
    "families": families_table,
    "instances": instances_table,
    "points": points_table,
}
_ON_ANY_OBJECTIVES = {"objectives": objectives_table, "ends": ends_table}
PARTS = (*COMPARISONS, *_LISTINGS, *_ON_ANY_OBJECTIVES)
FORMATS: dict[str, Callable[[Sequence[Table], Sequence[str]], str]] = {
    "text": as_text,
    "markdown": as_markdown,
    "csv": as_csv,
    "latex": as_latex,
}


def has_several_settings(results: ResultFrames) -> bool:
    return (len(results.experiment.settings) if results.experiment else results.trials["setting"].nunique()) > 1


def listings_for(results: ResultFrames) -> list[str]:
    return list(_LISTINGS if is_about_tours(results) else _ON_ANY_OBJECTIVES)


def build_tables(results: ResultFrames, parts: Sequence[str], best_of_seeds: bool = False) -> list[Table]:
    """Tables that would have no rows are left out."""
    if results.trials.empty:
        return []
    tables = []
    if not set(parts).isdisjoint(COMPARISONS):
        # scipy takes most of a second to import, and only these tables need it.
        from veabc.analysis.comparison import ON_DISTANCE, ON_FLEETS, ON_FRONTS, compare_settings
        from veabc.analysis.tables.fleets import fleets_table
        from veabc.analysis.tables.fronts import fronts_table
        from veabc.analysis.tables.sweep import sweep_table

        beside_fronts = "fronts" in parts and is_about_tours(results) and has_several_settings(results)
        on_tours = compare_settings(results, ON_DISTANCE) if beside_fronts or "sweep" in parts else None
        if on_tours is not None and "sweep" in parts:
            tables.append(sweep_table(on_tours))
        if "fleets" in parts:
            tables.append(fleets_table(compare_settings(results, ON_FLEETS)))
        if "fronts" in parts:
            tables.append(
                fronts_table(compare_settings(results, ON_FRONTS), results, on_tours if beside_fronts else None)
            )
    if listings := [build for part, build in _LISTINGS.items() if part in parts]:
        if points_of(results)[list(DEFAULT_OBJECTIVES)].isna().any(axis=1).all() and len(points_of(results)):
            raise InputError("these figures lack vehicles or distance, which that table is about. See --part ends.")
        data = TableData(results, best_of_seeds)
        tables += [build(data) for build in listings]
    tables = [replace(table, notes=[*_unsought_notes(results, table.key), *table.notes]) for table in tables]
    tables += [build(results, best_of_seeds) for part, build in _ON_ANY_OBJECTIVES.items() if part in parts]
    return [table for table in tables if table.rows]


def _unsought_notes(results: ResultFrames, part: str) -> list[str]:
    shown = {"fronts": (), "sweep": ("distance",)}.get(part, DEFAULT_OBJECTIVES)
    each = [text.split(",") for text in results.trials["objectives"].unique()]
    unsought = [name for name in shown if any(name not in objectives for objectives in each)]
    return [f"Not an objective here: {' and '.join(unsought)}. For the objectives, see --part fronts."] * bool(unsought)


def every_part(results: ResultFrames, best_of_seeds: bool = False) -> list[str]:
    """All that apply, but `points`, which is long, and `fleets`, which not every study asks about."""
    on_tours = has_several_settings(results) and is_about_tours(results)
    compared = [] if best_of_seeds else ["fronts", *["sweep"] * on_tours]
    return compared + [part for part in listings_for(results) if part != "points"]


class View(NamedTuple):
    """What a reader has asked for. By default, several settings get one table, and CSV has everything."""

    form: str = "text"
    parts: Sequence[str] | None = None
    best_of_seeds: bool = False
    columns: Sequence[str] | None = None
    with_notes: bool = True


def tables_and_notes(results: ResultFrames, view: View) -> tuple[list[Table], list[str]]:
    is_whole = view.form == "csv" or view.best_of_seeds or not has_several_settings(results)
    parts = view.parts or (every_part(results, view.best_of_seeds) if is_whole else ["fronts"])
    tables = build_tables(results, parts, view.best_of_seeds)
    if view.columns or view.form == "csv":
        tables = with_columns(tables, view.columns or [ALL])
    if not view.with_notes:
        return [replace(table, notes=(), legend={}, answer=()) for table in tables], []
    if any(table.answer for table in tables):
        caveats = _caveats(results)
        tables = [replace(table, answer=[*table.answer, *caveats]) if table.answer else table for table in tables]
    with_gaps = is_about_tours(results) or not set(parts) <= {"fronts", *_ON_ANY_OBJECTIVES}
    return tables, coverage_notes(results, view.best_of_seeds, with_gaps)


def _caveats(results: ResultFrames) -> list[str]:
    """A reader may stop at the verdict, so it points to what qualifies it."""
    doubts = {
        "the budgets or other terms differ": any(unequal_conditions(results.trials)),
        "trials are missing": not results.missing.empty,
        "some figures are unchecked": not results.trials["checked"].all(),
        "some cannot be reached": not unreachable_of(results).empty,
        "these objectives were not sought": (results.trials["objectives"] != results.trials["objectives_sought"]).any(),
    }
    found = [doubt for doubt, holds in doubts.items() if holds]
    return [f"But {joined(found)}: see the notes."] if found else []


def render_tables(results: ResultFrames, view: View) -> str:
    return FORMATS[view.form](*tables_and_notes(results, view))


def closing_view(results: ResultFrames) -> View:
    """What a run ends by printing, and what results show of themselves."""
    alone = ["counts", "summary"] if is_about_tours(results) else ["objectives"]
    return View(parts=["fronts"] if has_several_settings(results) else alone)
