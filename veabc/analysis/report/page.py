"""Renders the report as one self-contained HTML page."""

import base64
import json
from pathlib import Path

import jinja2
import pandas as pd

from veabc.analysis.comparison.criteria import ON_DISTANCE, ON_FRONTS
from veabc.analysis.plots.route_maps import ROUTE_COLOURS
from veabc.analysis.plots.style import COLOURS
from veabc.analysis.report.explorer import explorer_data
from veabc.analysis.report.figures import SavedFigure
from veabc.analysis.result_frames import (
    is_on_papers_objectives,
)
from veabc.analysis.tables.formats.html import html_table
from veabc.analysis.tables.inputs import TableInputs
from veabc.analysis.tables.notes import name_trial, own_reference_notes, shared_notes
from veabc.analysis.tables.parts import build_tables, listings_for, rankings_for
from veabc.analysis.tables.rankings.answers import answers, too_few_instances
from veabc.analysis.tables.table import Column, Kind, Table

# These limits keep the page quick to open. `veabc table` and `load_results` have none.
MOST_FAILURES = 100
MOST_OPEN_ROWS = 60


def render_page(inputs: TableInputs, settings: list[str], figures: list[SavedFigure]) -> str:
    """Return the page. Its explorer shows the runs of `settings`."""
    results = inputs.results
    with_gaps = is_on_papers_objectives(results)
    answers_by_heading = {"On whole fronts": list(answers(inputs.comparison(ON_FRONTS), ON_FRONTS[0]))}
    if with_gaps:
        answers_by_heading["On distance"] = list(answers(inputs.comparison(ON_DISTANCE), ON_DISTANCE[0]))
    # The parts are built one by one, so that they stand in this order and the table on Pareto fronts comes first.
    parts = [*rankings_for(results), "parameters", *listings_for(results)]
    tables = [table for part in parts for table in build_tables(inputs, [part])]
    featured = results.trials[results.trials["setting"].isin(settings)]
    notes = shared_notes(results, is_about_gaps=with_gaps)
    return _template().render(
        title=results.experiment.name if results.experiment else "all trials",
        questions=answers_by_heading,
        cautions=[*own_reference_notes(results), *too_few_instances(inputs.comparison(ON_FRONTS)), *notes.cautions],
        notes=[*notes.scope, *notes.details],
        tables=tables,
        opening_figures=[_embedded(figure) for figure in figures if figure.opens_report],
        figures=[_embedded(figure) for figure in figures if not figure.opens_report],
        shown_settings=settings if len(settings) < results.trials["setting"].nunique() else None,
        explorer=explorer_data(results, featured, settings),
        failures=[
            (name_trial(row), row.error, row.traceback) for row in results.failures.head(MOST_FAILURES).itertuples()
        ],
        failure_count=len(results.failures),
        provenance=_provenance_table(results.trials),
        config=json.dumps(results.experiment.config, indent=2, ensure_ascii=False) if results.experiment else None,
    )


def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent), autoescape=True, trim_blocks=True, lstrip_blocks=True
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    environment.globals |= {"show": html_table, "most_open_rows": MOST_OPEN_ROWS}
    environment.globals["colours"] = {"settings": COLOURS, "routes": ROUTE_COLOURS}
    return environment.get_template("page.html")


def _embedded(figure: SavedFigure) -> dict[str, str]:
    return {
        "name": figure.name,
        "caption": figure.caption,
        "width": f"{figure.width_inches * 8:.0f}rem",
        "png": base64.b64encode(figure.png).decode(),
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
