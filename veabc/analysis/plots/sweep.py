"""Chooses the figures for a comparison of settings.

Each figure says within itself what it shows, so that it can be read without its caption.
"""

from collections.abc import Callable
from functools import partial

import pandas as pd

from veabc.analysis.comparison.control import find_control
from veabc.analysis.comparison.criteria import ON_DISTANCE, ON_FRONTS
from veabc.analysis.comparison.parameters import swept_parameters
from veabc.analysis.comparison.settings import compare_settings
from veabc.analysis.plots.cost import cost_plots
from veabc.analysis.plots.curves import curves_plot, forms_curves
from veabc.analysis.plots.heat_map import grid_rows, heat_map_plot
from veabc.analysis.plots.setting_means import GAP, HYPERVOLUME, plotted_rows
from veabc.analysis.plots.setting_rows import differences_plot, means_plot
from veabc.analysis.plots.style import Plot, styled
from veabc.analysis.result_frames import ResultFrames, is_on_papers_objectives


@styled
def comparison_plots(
    results: ResultFrames,
    comparison_on: Callable[[tuple[str, ...]], pd.DataFrame] | None = None,
    control: str | None = None,
) -> list[Plot]:
    """Plot the settings' hypervolume ratios and, on the paper's objectives, their gaps.

    Args:
        results: The results to compare.
        comparison_on: Returns what `compare_settings` gives for a criterion and `control`. If it is not given, the
            comparisons are computed here, and `control` defaults to that of the experiment.
        control: The label of the setting that the others are tested against.

    Returns:
        Those of the following plots that apply, in this order. The list is empty if there is nothing to draw.

        - `sweep`: curves for a sweep of one numeric parameter. Any other comparison has a row for each setting, with
          its difference from the control if there is one, and otherwise its mean.
        - `sweep-differences`: the differences from the control, if `sweep` has curves.
        - `sweep-heat-map`: for a sweep of two parameters.
        - `cost`: quality against cost, if the settings differ in cost.
    """
    if comparison_on is None:
        control = find_control(results, control)
        comparison_on = partial(compare_settings, results, control=control)
    criteria = (
        {HYPERVOLUME: ON_FRONTS, GAP: ON_DISTANCE} if is_on_papers_objectives(results) else {HYPERVOLUME: ON_FRONTS}
    )
    swept = swept_parameters(results)
    measures = {
        measure: rows
        for measure, criterion in criteria.items()
        if not (rows := plotted_rows(results, comparison_on(criterion), measure, swept)).empty
    }
    if not measures:
        return []
    measure, rows = next(iter(measures.items()))
    plots = []
    if len(swept) == 1 and all(forms_curves(of_measure, swept[0]) for of_measure in measures.values()):
        plots.append(curves_plot(measures, swept[0], control))
    if control is not None and rows["difference"].notna().any():
        plots.append(differences_plot(measures, control, "sweep-differences" if plots else "sweep"))
    if not plots:
        plots.append(means_plot(measures, control))
    if not (cells := grid_rows(results, rows, swept)).empty:
        plots.append(heat_map_plot(cells, measure, *swept))
    return [*plots, *cost_plots(results, rows, measure)]
