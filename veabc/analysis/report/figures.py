"""Chooses and draws the figures of a report."""

import io
from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.transforms import Bbox

from veabc.analysis.measures.gaps import non_dominated_by_group
from veabc.analysis.measures.same_problem import PROBLEM
from veabc.analysis.plots.anytime import ANYTIME_INDICATORS, anytime_plots
from veabc.analysis.plots.boxes import box_plots
from veabc.analysis.plots.convergence import gap_convergence_plots, objective_convergence_plots
from veabc.analysis.plots.critical_difference import critical_difference_plots
from veabc.analysis.plots.front_overviews import instance_front_plots, relative_front_plots
from veabc.analysis.plots.operators import operator_plots
from veabc.analysis.plots.ranked_runs import ranked_runs
from veabc.analysis.plots.route_maps import draw_routes
from veabc.analysis.plots.setting_means import HYPERVOLUME, Measure
from veabc.analysis.plots.style import COLOURS, PAGE_INCHES, STYLE, Plot, add_explanation, panels, styled, wrapped
from veabc.analysis.plots.sweep import comparison_plots
from veabc.analysis.result_frames import (
    ResultFrames,
    attempted_trials,
    fronts_of,
    is_on_papers_objectives,
    points_of,
    references_of,
    settings_of,
    traces_of,
)
from veabc.analysis.tables.inputs import TableInputs, has_several_settings
from veabc.analysis.tables.paper_data import is_on_vehicles_and_distance
from veabc.problem.benchmarks.catalogue import family_of
from veabc.store.instance_data import StoredInstances
from veabc.wording import counted

MOST_PRINTED_MAPS = 6
# The figures whose names start so go into paper/, in this order. Each kind has the words for what it shows.
PAPER_FIGURES = {
    "critical-difference": "which settings can be told apart by their ranks",
    "boxes": "the spread of the runs",
    "anytime": "how the quality of the fronts grew during the search",
    "sweep": "the mean of each setting with its confidence interval",
    "cost": "quality against cost",
    "fronts": "the Pareto fronts themselves",
}


class SavedFigure(NamedTuple):
    """A figure as the bytes of its files.

    Attributes:
        name: The name of its files, without the suffix.
        caption: A short sentence that says what it is.
        explanation: The sentences that are drawn above it, so that it can be read alone.
        width_inches: Its width.
        png: The whole figure as a picture.
        pdf: The whole figure for print.
        paper_pdf: The figure without its explanation, which a paper has in the caption. It is empty unless the figure
            is one of PAPER_FIGURES.
        opens_report: Whether it compares the settings, and so comes first.
    """

    name: str
    caption: str
    explanation: str
    width_inches: float
    png: bytes
    pdf: bytes
    paper_pdf: bytes
    opens_report: bool


@styled
def report_figures(inputs: TableInputs, settings: list[str]) -> list[SavedFigure]:
    """Draw every figure that applies to the results. Those that show each setting's runs show only `settings`."""
    if inputs.results.trials.empty:
        return []
    return [
        *(_save(plot, opens_report=not plot.name.startswith("boxes-")) for plot in _comparisons(inputs, settings)),
        *(_save(plot, opens_report=False) for plot in _details(inputs.results, settings, inputs.control)),
    ]


def featured_settings(inputs: TableInputs) -> list[str]:
    """Return the settings that the figures show, in the experiment's order. A setting's position gives its colour.

    If there are more settings than colours, these are the control and those with the best mean hypervolume ratio.
    """
    trials = attempted_trials(inputs.results)
    means = trials.groupby("setting")["hypervolume_ratio"].mean()
    chosen = sorted(means.index, key=lambda setting: (setting != inputs.control, -means[setting]))[: len(COLOURS)]
    return [setting for setting in settings_of(inputs.results, trials) if setting in chosen]


def _comparisons(inputs: TableInputs, settings: list[str]) -> Iterator[Plot]:
    """Yield the figures of the indicators."""
    results = inputs.results
    if has_several_settings(results):
        yield from comparison_plots(results, inputs.comparison, inputs.control)
        yield from critical_difference_plots(inputs.ranks, inputs.indicator, inputs.correction)
    measure = Measure.of(inputs.indicator)
    ranked = ranked_runs(results, settings, measure.column)
    if has_several_settings(results) or ranked.runs.duplicated(PROBLEM).any():
        yield from box_plots(ranked, measure)
    if measure.column not in ANYTIME_INDICATORS:
        measure = HYPERVOLUME
        ranked = ranked_runs(results, settings, measure.column)
    yield from anytime_plots(results, ranked, measure)


def _details(results: ResultFrames, settings: list[str], control: str | None) -> Iterator[Plot]:
    """Yield the figures of the objectives, the operators and the routes."""
    featured = results.trials[results.trials["setting"].isin(settings)]
    points = points_of(results)
    if is_on_papers_objectives(results):
        yield from gap_convergence_plots(featured, traces_of(results), settings)
        yield from relative_front_plots(
            featured.drop_duplicates(["setting", *PROBLEM]), non_dominated_by_group(points, ["trial_id"]), settings
        )
    else:
        yield from objective_convergence_plots(featured, traces_of(results), references_of(results), settings)
    # A failed run attains nothing, and without it a setting's attainment surfaces would look too good.
    attempts = attempted_trials(results)
    others = attempts[attempts["setting"].isin(settings) & ~is_on_vehicles_and_distance(attempts)]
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
            title = wrapped(f"{instance.name}, {instance.customers} customers", PAGE_INCHES / 3, size=9)
            title += f"\n{counted(point.vehicles, 'vehicle')}, distance {point.distance:.1f}"
            maps.append((instance, point.routes, title))
    if maps:
        figure, axes = panels(len(maps))
        for panel, entry in zip(axes, maps, strict=True):
            draw_routes(panel, *entry)
        add_explanation(figure, "The solution with the least total distance of any run. The square is the depot.")
        yield Plot("routes", "The routes of a few instances.", figure)


def _save(plot: Plot, opens_report: bool) -> SavedFigure:
    figure = plot.figure
    # Laying the figure out takes most of the time, and once is enough.
    if isinstance(engine := figure.get_layout_engine(), ConstrainedLayoutEngine):
        figure.set_dpi(STYLE["savefig.dpi"])
        engine.execute(figure)
    figure.set_layout_engine(None)
    figure.savefig(png := io.BytesIO(), format="png")
    pdf = _as_pdf(figure)
    paper_pdf = _without_explanation(figure) if plot.name.startswith(tuple(PAPER_FIGURES)) else b""
    explanation = " ".join(figure.get_suptitle().split())
    return SavedFigure(
        plot.name, plot.caption, explanation, figure.get_figwidth(), png.getvalue(), pdf, paper_pdf, opens_report
    )


def _without_explanation(figure: Figure) -> bytes:
    """Return the figure as a PDF file that is cut off below its explanation."""
    height = figure.get_figheight()
    for text in figure.texts:
        if text.get_text() == figure.get_suptitle():
            height = text.get_window_extent().y0 / figure.dpi
            text.set_visible(False)
    return _as_pdf(figure, Bbox.from_bounds(0, 0, figure.get_figwidth(), height))


def _as_pdf(figure: Figure, part: Bbox | None = None) -> bytes:
    # Without a date in the file, the same results give the same bytes.
    figure.savefig(pdf := io.BytesIO(), format="pdf", bbox_inches=part, metadata={"CreationDate": None})
    return pdf.getvalue()
