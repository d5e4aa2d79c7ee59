"""Writes the report: one self-contained HTML page, and its figures as separate files for use in a paper."""

import base64
import io
import json
from collections.abc import Iterator
from pathlib import Path

import jinja2
import pandas as pd

from veabc.analysis.comparison.criteria import ON_DISTANCE, ON_FRONTS
from veabc.analysis.measures.gaps import non_dominated_by_group
from veabc.analysis.measures.same_problem import PROBLEM
from veabc.analysis.plots.convergence import gap_convergence_plots, objective_convergence_plots
from veabc.analysis.plots.front_overviews import instance_front_plots, relative_front_plots
from veabc.analysis.plots.operators import operator_plots
from veabc.analysis.plots.route_maps import ROUTE_COLOURS, draw_routes
from veabc.analysis.plots.style import COLOURS, Plot, panels, styled
from veabc.analysis.plots.sweep import comparison_plots
from veabc.analysis.report.explorer import explorer_data
from veabc.analysis.result_frames import (
    ResultFrames,
    attempted_trials,
    fronts_of,
    is_on_papers_objectives,
    points_of,
    references_of,
    traces_of,
)
from veabc.analysis.tables.formats.html import html_table
from veabc.analysis.tables.inputs import TableInputs, has_several_settings
from veabc.analysis.tables.notes import name_trial, own_reference_notes, shared_notes
from veabc.analysis.tables.paper_data import is_on_vehicles_and_distance
from veabc.analysis.tables.parts import build_tables, listings_for, rankings_for
from veabc.analysis.tables.rankings.answers import answers, too_few_instances
from veabc.analysis.tables.table import Column, Kind, Table
from veabc.problem.benchmarks.catalogue import family_of
from veabc.store.file_access import write_files
from veabc.store.instance_data import StoredInstances
from veabc.wording import counted

# These limits keep the page quick to open. `veabc table` and `load_results` have none.
MOST_FAILURES = 100
MOST_OPEN_ROWS = 60
MOST_PRINTED_MAPS = 6


@styled
def write_report(results: ResultFrames, folder: Path, against: str | None = None) -> Path:
    """Write index.html and figures/ in the folder, and return the page's path. `against` may name a control."""
    inputs = TableInputs(results, against=against)
    with_gaps = is_on_papers_objectives(results)
    answers_by_heading = {"On whole fronts": list(answers(inputs.comparison(ON_FRONTS), ON_FRONTS[0]))}
    if with_gaps:
        answers_by_heading["On distance"] = list(answers(inputs.comparison(ON_DISTANCE), ON_DISTANCE[0]))
    # The parts are built one by one, so that they stand in this order and the table on Pareto fronts comes first.
    parts = [*rankings_for(results), "parameters", *listings_for(results)]
    tables = [table for part in parts for table in build_tables(inputs, [part])]
    opening_plots = []
    if has_several_settings(results):
        opening_plots = comparison_plots(results, inputs.comparison, inputs.control)
    settings = _featured_settings(results)
    featured = results.trials[results.trials["setting"].isin(settings)]
    notes = shared_notes(results, is_about_gaps=with_gaps)
    # The files are written together, so that a full disk leaves no part of a report.
    files: dict[Path, bytes] = {}
    page = _template().render(
        title=results.experiment.name if results.experiment else "all trials",
        questions=answers_by_heading,
        cautions=[*own_reference_notes(results), *too_few_instances(inputs.comparison(ON_FRONTS)), *notes.cautions],
        notes=[*notes.scope, *notes.details],
        tables=tables,
        opening_figures=[_save(plot, folder, files) for plot in opening_plots],
        figures=[_save(plot, folder, files) for plot in _plots(results, featured, settings, inputs.control)],
        shown_settings=settings if len(settings) < results.trials["setting"].nunique() else None,
        explorer=explorer_data(results, featured, settings),
        failures=[
            (name_trial(row), row.error, row.traceback) for row in results.failures.head(MOST_FAILURES).itertuples()
        ],
        failure_count=len(results.failures),
        provenance=_provenance_table(results.trials),
        config=json.dumps(results.experiment.config, indent=2, ensure_ascii=False) if results.experiment else None,
    )
    write_files([*files.items(), (folder / "index.html", page.encode())])
    return folder / "index.html"


def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent), autoescape=True, trim_blocks=True, lstrip_blocks=True
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    environment.globals |= {"show": html_table, "most_open_rows": MOST_OPEN_ROWS}
    environment.globals["colours"] = {"settings": COLOURS, "routes": ROUTE_COLOURS}
    return environment.get_template("page.html")


def _featured_settings(results: ResultFrames) -> list[str]:
    """Return the settings that the figures show, in the experiment's order: the best, as many as there are colours."""
    by_setting = attempted_trials(results).query("not failed").groupby("setting")
    losses = by_setting["gap"].mean() if is_on_papers_objectives(results) else -by_setting["hypervolume_ratio"].mean()
    chosen = set(losses.sort_values().index[: len(COLOURS)])
    in_order = results.experiment.settings if results.experiment else sorted(chosen)
    return [setting for setting in in_order if setting in chosen]


def _plots(results: ResultFrames, featured: pd.DataFrame, settings: list[str], control: str | None) -> Iterator[Plot]:
    if featured.empty:
        return
    points = points_of(results)
    if is_on_papers_objectives(results):
        yield from gap_convergence_plots(featured, traces_of(results), settings)
        yield from relative_front_plots(
            featured.drop_duplicates(["setting", *PROBLEM]), non_dominated_by_group(points, ["trial_id"]), settings
        )
    else:
        yield from objective_convergence_plots(featured, traces_of(results), references_of(results), settings)
    others = featured[~is_on_vehicles_and_distance(featured)]
    yield from instance_front_plots(others, points, references_of(results), settings)
    yield from operator_plots(results.trials, results.operators, control)
    yield from _route_plots(results, featured)


def _route_plots(results: ResultFrames, trials: pd.DataFrame) -> Iterator[Plot]:
    """Map the least-distance solution of a few instances. Of a benchmark family, the last of its largest is drawn."""
    trials = trials[trials["checked"]].dropna(subset="distance").sort_values("distance", kind="stable")
    trials = trials.drop_duplicates(PROBLEM).sort_values(PROBLEM)
    # An instance of the user's own counts as a family by itself.
    families = trials["benchmark"].map(family_of).where(trials["benchmark"].notna(), trials["instance"])
    drawn = trials[~families.duplicated(keep="last")].tail(MOST_PRINTED_MAPS)
    stored = StoredInstances(results.folder)
    maps = []
    for of_problem, front in fronts_of(results, drawn):
        if (instance := stored.of_trial(of_problem.iloc[0])) and instance.coordinates is not None:
            point = min(front, key=lambda point: point.distance)
            title = f"{instance.name}, {instance.customers} customers\n"
            title += f"{counted(point.vehicles, 'vehicle')}, distance {point.distance:.1f}"
            maps.append((instance, point.routes, title))
    if maps:
        figure, axes = panels(len(maps))
        for panel, entry in zip(axes, maps, strict=True):
            draw_routes(panel, *entry)
        yield Plot("routes", "The solution with the least total distance. The square is the depot.", figure)


def _save(plot: Plot, folder: Path, files: dict[Path, bytes]) -> dict[str, str]:
    """Add the plot to `files` as PNG and PDF, and return what the template needs to embed it."""
    plot.figure.savefig(png := io.BytesIO(), format="png")
    files[folder / "figures" / f"{plot.name}.png"] = png.getvalue()
    # Laying the figure out takes most of the time, and once is enough.
    plot.figure.set_layout_engine("none")
    # Without a date in the file, the same results give the same bytes.
    plot.figure.savefig(pdf := io.BytesIO(), format="pdf", metadata={"CreationDate": None})
    files[folder / "figures" / f"{plot.name}.pdf"] = pdf.getvalue()
    return {
        "name": plot.name,
        "caption": plot.caption,
        "width": f"{plot.figure.get_figwidth() * 8:.0f}rem",
        "png": base64.b64encode(png.getvalue()).decode(),
    }


def _provenance_table(trials: pd.DataFrame) -> Table:
    keys = ["solver", "code_version", "commit", "cpu", "versions"]
    groups = trials.fillna({"commit": "unknown"}).groupby(keys)["finished"].agg(["size", "max"]).reset_index()
    rows = [
        {
            "solver": row["solver"],
            "code version": row["code_version"],
            "commit": row["commit"],
            "cpu": row["cpu"],
            "versions": ", ".join(f"{name} {version}" for name, version in json.loads(row["versions"]).items()),
            "trials": row["size"],
            "last finished (UTC)": f"{row['max']:%Y-%m-%d %H:%M}",
        }
        for row in groups.to_dict("records")
    ]
    return Table("provenance", "Provenance", rows, {"trials": Column(Kind.COUNT)})
