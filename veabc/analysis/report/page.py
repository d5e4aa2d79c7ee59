"""Renders the report as one self-contained HTML page."""

import base64
import json
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from importlib.util import find_spec
from itertools import groupby
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd

from veabc.analysis.comparison.criteria import ON_DISTANCE, ON_FRONTS
from veabc.analysis.plots.route_maps import ROUTE_COLOURS
from veabc.analysis.plots.style import COLOURS, MARKER_NAMES
from veabc.analysis.report.explorer import explorer_address, explorer_data, problem_names
from veabc.analysis.report.figures import SavedFigure
from veabc.analysis.report.terms import column_terms, problem_terms
from veabc.analysis.result_frames import attempted_trials, is_on_papers_objectives, settings_of, title_of
from veabc.analysis.tables.formats.html import html_table
from veabc.analysis.tables.inputs import TableInputs
from veabc.analysis.tables.notes import name_trial, shared_notes
from veabc.analysis.tables.parts import report_tables
from veabc.analysis.tables.rankings.answers import answers
from veabc.analysis.tables.table import Column, Kind, Table, is_blank
from veabc.errors import InputError

# These limits keep the page quick to open. `veabc table` and `load_results` have none.
MOST_FAILURES = 100
MOST_OPEN_ROWS = 60
# These tables stand between the ranking and the explorer, and all others after the explorer.
_LEADING_TABLES = ("ranks", "sweep", "parameters", "per-instance")
_CRITERIA = {"fronts": ON_FRONTS, "sweep": ON_DISTANCE}
# They are joined in this order into one script, so each can use the constants of those before it.
_EXPLORER_SCRIPTS = ("data", "view", "elements", "chart", "controls", "schedule", "map", "timeline", "explorer")
_FOLDER = Path(__file__).parent


def render_page(inputs: TableInputs, settings: list[str], figures: list[SavedFigure]) -> str:
    """Return the page. `settings` are those that the figures show, and they keep their colours in the explorer."""
    results = inputs.results
    tables = {table.key: table for table in report_tables(inputs)}
    full_answers = {
        key: list(answers(inputs.comparison(measures), measures[0]))
        for key, measures in _CRITERIA.items()
        if key in tables
    }
    ranking = _best_first(tables.pop("fronts")) if "fronts" in tables else None
    notes = shared_notes(results, is_about_gaps=is_on_papers_objectives(results))
    names = problem_names(results)
    further = [setting for setting in settings_of(results, attempted_trials(results)) if setting not in settings]
    return _template().render(
        title=title_of(results),
        ranking=ranking,
        ranking_terms=column_terms(ranking) if ranking else [],
        problem_terms=problem_terms(results),
        full_answers=full_answers,
        cautions=[*(ranking.cautions if ranking else []), *notes.cautions],
        scope=notes.scope,
        details=notes.details,
        leading_tables=[table for key, table in tables.items() if key in _LEADING_TABLES],
        other_tables=[table for key, table in tables.items() if key not in _LEADING_TABLES],
        show=partial(_linked_table, names),
        opening_figures=[_embedded(figure) for figure in figures if figure.opens_report],
        figures=[_embedded(figure) for figure in figures if not figure.opens_report],
        shown_settings=settings if further else None,
        explorer=explorer_data(results, names, [*settings, *further], inputs.indicator) if names else None,
        failures=[
            (name_trial(row), row.error, row.traceback) for row in results.failures.head(MOST_FAILURES).itertuples()
        ],
        failure_count=len(results.failures),
        provenance=_provenance_table(results.trials),
        config=json.dumps(results.experiment.config, indent=2, ensure_ascii=False) if results.experiment else None,
    )


def _best_first(ranking: Table) -> Table:
    """Return the table with the rows of each comparison group in falling order of their hypervolume ratios."""
    rows = ranking.rows
    ratios = [0 if is_blank(ratio) else ratio for ratio in ranking.values("hypervolume ratio")]
    groups = groupby(range(len(rows)), key=lambda index: (rows[index]["customers"], rows[index]["problem"]))
    order = [index for _, indices in groups for index in sorted(indices, key=lambda index: -ratios[index])]
    # The first row fixes the order of the columns, so whichever comes first must name them all.
    blank_row = dict.fromkeys(ranking.all_names)
    return replace(
        ranking,
        rows=[{**blank_row, **rows[index]} for index in order],
        best={(order.index(row), name) for row, name in ranking.best},
    )


def _linked_table(names: Mapping[tuple[Any, ...], str], table: Table) -> str:
    """Return a table as HTML, in which each cell that stands for some runs is a link to them in the explorer."""
    addresses = {cell: explorer_address(names[runs.problem], runs.setting) for cell, runs in table.links.items()}
    return html_table(table, addresses)


def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_FOLDER), autoescape=True, trim_blocks=True, lstrip_blocks=True
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    environment.globals |= {
        "most_open_rows": MOST_OPEN_ROWS,
        "palette": {"colours": COLOURS, "symbols": MARKER_NAMES, "routes": ROUTE_COLOURS},
        "browser_files": _browser_files,
        "explorer_scripts": [f"{name}.js" for name in _EXPLORER_SCRIPTS],
        "plotly_script": _plotly_script,
    }
    return environment.get_template("page.html")


def _browser_files(*names: str) -> str:
    return "\n".join((_FOLDER / "browser" / name).read_text(encoding="utf-8") for name in names)


def _plotly_script() -> str:
    """Return the script that Plotly's Python package holds. The package is not imported, as nothing else is needed."""
    package = find_spec("plotly")
    script = Path(package.origin).parent / "package_data" / "plotly.min.js" if package and package.origin else None
    if script is None or not script.is_file():
        raise InputError("the report's page needs the package plotly. Install it with `pip install plotly`.")
    return script.read_text(encoding="utf-8")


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
