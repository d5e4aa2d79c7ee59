"""The list of all tables, and which of them are printed for a set of results. A `part` is the key of a table."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from veabc.analysis.comparison.corrections import HOLM
from veabc.analysis.comparison.criteria import DEFAULT_INDICATOR
from veabc.analysis.comparison.parameters import is_sweep_over_sizes
from veabc.analysis.result_frames import ResultFrames, is_on_papers_objectives, title_of
from veabc.analysis.tables.column_choice import ALL, with_columns
from veabc.analysis.tables.formats.csv import as_csv
from veabc.analysis.tables.formats.latex import as_latex
from veabc.analysis.tables.formats.markdown import as_markdown
from veabc.analysis.tables.formats.text import as_text
from veabc.analysis.tables.inputs import TableInputs, has_several_settings
from veabc.analysis.tables.listings.counts import counts_table
from veabc.analysis.tables.listings.extreme_points import extreme_points_table, objectives_table
from veabc.analysis.tables.listings.families import families_table
from veabc.analysis.tables.listings.instances import instances_table
from veabc.analysis.tables.listings.points import points_table
from veabc.analysis.tables.listings.summary import summary_table
from veabc.analysis.tables.notes import answer_caveats, not_an_objective_notes, shared_notes
from veabc.analysis.tables.rankings.coverage import coverage_table
from veabc.analysis.tables.rankings.on_distance import distance_table
from veabc.analysis.tables.rankings.on_fleets import fleets_table
from veabc.analysis.tables.rankings.on_fronts import fronts_table
from veabc.analysis.tables.rankings.parameters import parameters_table
from veabc.analysis.tables.rankings.per_instance import per_instance_table
from veabc.analysis.tables.rankings.ranks import ranks_table
from veabc.analysis.tables.rankings.single_measure import undefined_notes
from veabc.analysis.tables.table import Table
from veabc.problem.objectives.built_in import VEHICLES_AND_DISTANCE


class TableBuilder(NamedTuple):
    """How to `build` one table, and the objectives that it is `about`. It has none if it suits any objectives.

    `takes_indicator` says that the reader chooses its measure.
    """

    build: Callable[[TableInputs], Table]
    about: tuple[str, ...] = ()
    takes_indicator: bool = False


# Tables are printed in this order.
PARTS = {
    "sweep": TableBuilder(distance_table, ("distance",)),
    "fleets": TableBuilder(fleets_table, VEHICLES_AND_DISTANCE),
    "fronts": TableBuilder(fronts_table),
    "parameters": TableBuilder(parameters_table, takes_indicator=True),
    "per-instance": TableBuilder(per_instance_table, takes_indicator=True),
    "ranks": TableBuilder(ranks_table, takes_indicator=True),
    "coverage": TableBuilder(coverage_table),
    "counts": TableBuilder(counts_table, VEHICLES_AND_DISTANCE),
    "summary": TableBuilder(summary_table, VEHICLES_AND_DISTANCE),
    "families": TableBuilder(families_table, VEHICLES_AND_DISTANCE),
    "instances": TableBuilder(instances_table, VEHICLES_AND_DISTANCE),
    "points": TableBuilder(points_table, VEHICLES_AND_DISTANCE),
    "objectives": TableBuilder(objectives_table),
    "ends": TableBuilder(extreme_points_table),
}
# Each takes the tables, the notes that apply to them all, and the details that do.
FORMATS: dict[str, Callable[[Sequence[Table], Sequence[str], Sequence[str]], str]] = {
    "text": as_text,
    "markdown": as_markdown,
    "csv": as_csv,
    "latex": as_latex,
}


class View(NamedTuple):
    """What a reader asks for: the options of `veabc table`.

    Without `parts`, several settings get the table `fronts`, and in text a sweep at several sizes gets `parameters`
    too. One setting, CSV and `best_of_seeds` get all the tables that apply.
    """

    form: str = "text"
    parts: Sequence[str] | None = None
    best_of_seeds: bool = False
    columns: Sequence[str] | None = None
    with_notes: bool = True
    with_details: bool = False
    against: str | None = None
    indicator: str = DEFAULT_INDICATOR
    correction: str = HOLM


def render_tables(results: ResultFrames, view: View) -> str:
    """Return the tables and their notes as one text, in the view's format."""
    return FORMATS[view.form](*tables_and_notes(results, view))


def tables_and_notes(results: ResultFrames, view: View) -> tuple[list[Table], list[str], list[str]]:
    """Return the tables that the view asks for, the notes that apply to them all, and the details that do."""
    parts = view.parts or _default_parts(results, view)
    inputs = TableInputs(
        results,
        view.best_of_seeds,
        view.against,
        view.indicator,
        for_programs=view.form == "csv",
        correction=view.correction,
    )
    tables = build_tables(inputs, parts)
    if view.columns or view.form == "csv":
        tables = with_columns(tables, view.columns or [ALL])
    if not view.with_notes:
        return [table.without_notes() for table in tables], [], []
    if any(table.answer for table in tables):
        first = next(index for index, table in enumerate(tables) if table.answer)
        tables[first] = replace(tables[first], answer=[*tables[first].answer, *answer_caveats(results)])
    if view.form != "latex":
        # Unlike LaTeX's floats, these tables are read together, so each caution is needed only once.
        for index, table in enumerate(tables):
            given = {caution for earlier in tables[:index] for caution in earlier.cautions}
            tables[index] = replace(table, cautions=[caution for caution in table.cautions if caution not in given])
    is_about_gaps = view.indicator == "gap" or any(PARTS[part].about for part in parts)
    scope, cautions, details = shared_notes(results, view.best_of_seeds, is_about_gaps)
    if not tables:
        cautions += undefined_notes(inputs)
    if view.with_details:
        return [table.with_details_as_notes() for table in tables], [*scope, *cautions, *details], []
    if view.form == "latex":
        # A paper describes its experiment in its own text.
        return tables, cautions, [*scope, *details]
    return tables, [*scope, *cautions], details


def _default_parts(results: ResultFrames, view: View) -> list[str]:
    if view.form == "csv" or view.best_of_seeds or not has_several_settings(results):
        return every_part(results, view.best_of_seeds)
    is_for_reading = view.form == "text" and not view.columns
    return ["fronts", "parameters"] if is_for_reading and is_sweep_over_sizes(results) else ["fronts"]


def build_tables(inputs: TableInputs, parts: Sequence[str]) -> list[Table]:
    """Build the named tables, in the order of PARTS. A table that would have no rows is left out."""
    if inputs.results.trials.empty:
        return []
    for key, part in PARTS.items():
        if key in parts and key not in inputs.tables:
            inputs.tables[key] = _build_table(inputs, part)
    return [inputs.tables[key] for key in PARTS if key in parts and inputs.tables[key].rows]


def _build_table(inputs: TableInputs, part: TableBuilder) -> Table:
    table = part.build(inputs)
    subject = title_of(inputs.results)
    if part.takes_indicator and inputs.indicator != DEFAULT_INDICATOR:
        subject += f" {inputs.indicator}"
    return replace(table, subject=subject, notes=[*not_an_objective_notes(inputs.results, part.about), *table.notes])


def report_tables(inputs: TableInputs) -> list[Table]:
    """Return all the tables of a report, in the order in which they are read: the rankings first."""
    first, *other_rankings = rankings_for(inputs.results)
    parts = [first, "ranks", *other_rankings, "per-instance", "coverage", "parameters", *listings_for(inputs.results)]
    return [table for part in parts for table in build_tables(inputs, [part])]


def rankings_for(results: ResultFrames) -> list[str]:
    """Return the parts that rank the settings of these results, but for `fleets`, which not every study asks about."""
    return ["fronts", "sweep"] if has_several_settings(results) and is_on_papers_objectives(results) else ["fronts"]


def listings_for(results: ResultFrames) -> list[str]:
    """Return the parts that list these results, which depend on their objectives."""
    if is_on_papers_objectives(results):
        return ["counts", "summary", "families", "instances", "points"]
    return ["objectives", "ends"]


def every_part(results: ResultFrames, best_of_seeds: bool = False) -> list[str]:
    """Return all the parts that apply, but for `fleets` and the long `points`. The best of seeds cannot be ranked."""
    listings = [part for part in listings_for(results) if part != "points"]
    return listings if best_of_seeds else [*rankings_for(results), *listings]


def closing_view(results: ResultFrames) -> View:
    """Return the short view that a run prints when it ends, and that a notebook shows for `Results`."""
    if has_several_settings(results):
        return View()
    return View(parts=["counts", "summary"] if is_on_papers_objectives(results) else ["objectives"])
