"""Chooses and draws the figures of a report."""

import io
from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from veabc.analysis.measures.gaps import non_dominated_by_group
from veabc.analysis.measures.same_problem import PROBLEM
from veabc.analysis.plots.convergence import gap_convergence_plots, objective_convergence_plots
from veabc.analysis.plots.front_overviews import instance_front_plots, relative_front_plots
from veabc.analysis.plots.operators import operator_plots
from veabc.analysis.plots.route_maps import draw_routes
from veabc.analysis.plots.style import COLOURS, Plot, panels, styled
from veabc.analysis.plots.sweep import comparison_plots
from veabc.analysis.result_frames import (
    ResultFrames,
    attempted_trials,
    fronts_of,
    is_on_papers_objectives,
    points_of,
    references_of,
    traces_of,
)
from veabc.analysis.tables.inputs import TableInputs, has_several_settings
from veabc.analysis.tables.paper_data import is_on_vehicles_and_distance
from veabc.problem.benchmarks.catalogue import family_of
from veabc.store.instance_data import StoredInstances
from veabc.wording import counted

MOST_PRINTED_MAPS = 6


class SavedFigure(NamedTuple):
    """A figure as the bytes of its two files. `opens_report` says that it compares the settings, and so comes first."""

    name: str
    caption: str
    width_inches: float
    png: bytes
    pdf: bytes
    opens_report: bool


@styled
def report_figures(inputs: TableInputs, settings: list[str]) -> list[SavedFigure]:
    """Draw every figure that applies to the results. Those that show each setting's runs show only `settings`."""
    results = inputs.results
    opening = comparison_plots(results, inputs.comparison, inputs.control) if has_several_settings(results) else []
    featured = results.trials[results.trials["setting"].isin(settings)]
    return [
        *(_save(plot, opens_report=True) for plot in opening),
        *(_save(plot, opens_report=False) for plot in _plots(results, featured, settings, inputs.control)),
    ]


def featured_settings(results: ResultFrames) -> list[str]:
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


def _save(plot: Plot, opens_report: bool) -> SavedFigure:
    plot.figure.savefig(png := io.BytesIO(), format="png")
    # Laying the figure out takes most of the time, and once is enough.
    plot.figure.set_layout_engine("none")
    # Without a date in the file, the same results give the same bytes.
    plot.figure.savefig(pdf := io.BytesIO(), format="pdf", metadata={"CreationDate": None})
    width = plot.figure.get_figwidth()
    return SavedFigure(plot.name, plot.caption, width, png.getvalue(), pdf.getvalue(), opens_report)
