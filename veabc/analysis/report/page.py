"""One self-contained HTML page, and its figures as files for a paper."""

import base64
import io
import json
from collections.abc import Iterator
from pathlib import Path

import jinja2
import pandas as pd

from veabc.analysis.comparison import ON_DISTANCE, ON_FRONTS, compare_settings
from veabc.analysis.measures.gaps import undominated
from veabc.analysis.measures.same_problem import PROBLEM
from veabc.analysis.plots.convergence import gap_plots, objective_plots
from veabc.analysis.plots.fronts import front_plots, whole_front_plots
from veabc.analysis.plots.operators import operator_plots
from veabc.analysis.plots.routes import ROUTE_COLOURS, draw_routes
from veabc.analysis.plots.style import COLOURS, Plot, panels, styled
from veabc.analysis.plots.sweep import comparison_plots
from veabc.analysis.report.explorer import explorer_data
from veabc.analysis.results import ResultFrames, fronts_of, is_about_tours, points_of, references_of, traces_of, tried
from veabc.analysis.tables.answer import answers
from veabc.analysis.tables.formats.html import html_table
from veabc.analysis.tables.fronts import fronts_table
from veabc.analysis.tables.notes import cautions, coverage_notes, name_trial, own_reference_notes
from veabc.analysis.tables.parts import build_tables, has_several_settings, listings_for
from veabc.analysis.tables.sweep import sweep_table
from veabc.analysis.tables.table import Table
from veabc.problem.benchmarks.catalogue import family_of
from veabc.problem.objectives.built_in import DEFAULT_OBJECTIVES
from veabc.store.files import write_bytes
from veabc.store.instances import StoredInstances
from veabc.wording import counted

# Beyond these the page would be slow to open; `veabc table` and `load_results` have no such limits.
MOST_FAILURES = 100
MOST_OPEN_ROWS = 60
MOST_PRINTED_MAPS = 6


@styled
def write_report(results: ResultFrames, folder: Path) -> Path:
    """Writes index.html and figures/ in the folder, and returns the page's path."""
    about_tours, on_fronts = is_about_tours(results), compare_settings(results, ON_FRONTS)
    questions, is_several = {"On whole fronts": list(answers(on_fronts, ON_FRONTS[0]))}, has_several_settings(results)
    on_tours = compare_settings(results, ON_DISTANCE) if about_tours else None
    compared = [fronts_table(on_fronts, results, on_tours if is_several else None)]
    if on_tours is not None:
        questions["On distance"] = list(answers(on_tours, ON_DISTANCE[0]))
        compared += [sweep_table(on_tours)] * is_several
    tables = [*compared, *build_tables(results, listings_for(results))]
    settings = _featured_settings(results)
    featured = results.trials[results.trials["setting"].isin(settings)]
    swept = comparison_plots(results, on_fronts if on_tours is None else on_tours) if is_several else []
    page = _template().render(
        title=results.experiment.name if results.experiment else "all trials",
        questions=questions,
        cautions=[*own_reference_notes(results), *cautions(results)],
        notes=coverage_notes(results, with_gaps=about_tours),
        tables=[table for table in tables if table.rows],
        opening_figures=[_save(plot, folder / "figures") for plot in swept],
        figures=[_save(plot, folder / "figures") for plot in _plots(results, featured, settings)],
        shown_settings=settings if len(settings) < results.trials["setting"].nunique() else None,
        explorer=explorer_data(results, featured, settings),
        failures=[
            (name_trial(row), row.error, row.traceback) for row in results.failures.head(MOST_FAILURES).itertuples()
        ],
        failure_count=len(results.failures),
        provenance=_provenance(results.trials),
        config=json.dumps(results.experiment.config, indent=2, ensure_ascii=False) if results.experiment else None,
    )
    write_bytes(folder / "index.html", page.encode())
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
    """As many as there are colours to tell apart, in the experiment's order; of more, the best."""
    by_setting = tried(results).query("not failed").groupby("setting")
    losses = by_setting["gap"].mean() if is_about_tours(results) else -by_setting["hypervolume_ratio"].mean()
    chosen = set(losses.sort_values().index[: len(COLOURS)])
    return [
        setting
        for setting in (results.experiment.settings if results.experiment else sorted(chosen))
        if setting in chosen
    ]


def _plots(results: ResultFrames, featured: pd.DataFrame, settings: list[str]) -> Iterator[Plot]:
    if featured.empty:
        return
    points = points_of(results)
    if is_about_tours(results):
        yield from gap_plots(featured, traces_of(results), settings)
        yield from front_plots(
            featured.drop_duplicates(["setting", *PROBLEM]), undominated(points, ["trial_id"]), settings
        )
    else:
        yield from objective_plots(featured, traces_of(results), references_of(results), settings)
    others = featured[featured["objectives"] != ",".join(DEFAULT_OBJECTIVES)]
    yield from whole_front_plots(others, points, references_of(results), settings)
    yield from operator_plots(featured, results.operators)
    yield from _route_plots(results, featured)


def _route_plots(results: ResultFrames, trials: pd.DataFrame) -> Iterator[Plot]:
    """Of the benchmarks, the last of the largest instances in each family."""
    trials = trials[trials["checked"]].dropna(subset="distance").sort_values("distance", kind="stable")
    trials = trials.drop_duplicates(PROBLEM).sort_values(PROBLEM)
    kinds = trials["benchmark"].map(family_of).where(trials["benchmark"].notna(), trials["instance"])
    stored, maps = StoredInstances(results.folder), []
    for own, front in fronts_of(results, trials[~kinds.duplicated(keep="last")].tail(MOST_PRINTED_MAPS)):
        if (instance := stored.of_trial(own.iloc[0])) and instance.coordinates is not None:
            point = min(front, key=lambda point: point.distance)
            title = f"{instance.name}, {instance.customers} customers\n"
            title += f"{counted(point.vehicles, 'vehicle')}, distance {point.distance:.1f}"
            maps.append((instance, point.routes, title))
    if maps:
        figure, axes = panels(len(maps))
        for panel, entry in zip(axes, maps, strict=True):
            draw_routes(panel, *entry)
        caption = "The shortest tour found. The square is the depot."
        yield Plot("routes", caption, figure)


def _save(plot: Plot, folder: Path) -> dict[str, str]:
    files: dict[str, bytes] = {}
    # Without a date inside, the same results give the same bytes.
    for suffix, metadata in (("png", None), ("pdf", {"CreationDate": None})):
        plot.figure.savefig(buffer := io.BytesIO(), format=suffix, metadata=metadata)
        write_bytes(folder / f"{plot.name}.{suffix}", files.setdefault(suffix, buffer.getvalue()))
        plot.figure.set_layout_engine("none")  # Laying out once is enough, and is most of the time.
    width = f"{plot.figure.get_figwidth() * 8:.0f}rem"
    return {"name": plot.name, "caption": plot.caption, "width": width, "png": base64.b64encode(files["png"]).decode()}


def _provenance(trials: pd.DataFrame) -> Table:
    keys = ["solver", "code_version", "commit", "cpu", "versions"]
    groups = trials.fillna({"commit": "unknown"}).groupby(keys)["finished"].agg(["size", "max"]).reset_index()
    rows = [
        {key.replace("_", " "): row[key] for key in keys[:-1]}
        | {
            "versions": ", ".join(f"{name} {version}" for name, version in json.loads(row["versions"]).items()),
            "trials": str(row["size"]),
            "last finished (UTC)": f"{row['max']:%Y-%m-%d %H:%M}",
        }
        for row in groups.to_dict("records")
    ]
    return Table("provenance", "Provenance", rows)
