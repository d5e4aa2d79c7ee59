"""The box plots and the anytime curves show the runs that the tables rank, with the same values."""

from itertools import combinations

import numpy as np
import pytest
from matplotlib.colors import to_rgb
from support.drawn import assert_nothing_is_clipped, texts, words
from support.stored import store, trial

import veabc
from veabc.analysis.plots.anytime import anytime_plots
from veabc.analysis.plots.boxes import box_plots
from veabc.analysis.plots.ranked_runs import ranked_runs
from veabc.analysis.plots.setting_means import Measure
from veabc.analysis.plots.style import COLOURS, GREY, MARKER_NAMES, MARKERS, styled
from veabc.analysis.report.figures import featured_settings
from veabc.analysis.tables.inputs import TableInputs
from veabc.solvers.loading import BUNDLED
from veabc.store.imported import IMPORTED_VALUES
from veabc.store.snapshots import snapshot_entry
from veabc.store.writer import RowWriter

slow = pytest.mark.slow


def run(setting, distance, *snapshots, instance="a-1", seed=1, solver="nsga2", **columns):
    """A run of 2 s and 2,000 evaluations that ends at this distance. A snapshot is (seconds, distance)."""
    front = [] if distance is None else [(3, distance)]
    entries = [snapshot_entry(seconds, 1000 * seconds, np.array([[3, value]])) for seconds, value in snapshots]
    row = trial(instance, front, setting, seed, _target_=BUNDLED[solver])
    return row | {"objectives": "vehicles,distance", "evaluations": 2000, "snapshots": entries} | columns


def load(folder, rows, failed=()):
    """The `failed` rows are planned, and stored as failures."""
    store(folder, [*rows, *(row | {"front": None} for row in failed)])
    writer = RowWriter(folder, "failures")
    for row in failed:
        writer.add(row | {"error": "crashed", "traceback": ""})
    writer.flush()
    return veabc.load_results(folder, "latest")


@styled
def figures(results, draw, indicator="hypervolume_ratio", against=None):
    ranked = ranked_runs(results, featured_settings(TableInputs(results, against=against)), indicator)
    arguments = [results] if draw is anytime_plots else []
    drawn = {plot.name: plot.figure for plot in draw(*arguments, ranked, Measure.of(indicator))}
    for name, figure in drawn.items():
        assert_nothing_is_clipped(name, figure)
    return drawn


def legend(figure):
    return texts(figure.legends[0].get_texts())


def value_at(line, effort):
    return line.get_ydata()[np.searchsorted(line.get_xdata(), effort)]


def test_twelve_settings_have_colours_and_markers_apart_from_one_another_and_from_the_reference():
    assert len(set(COLOURS)) == len(set(MARKERS)) == len(set(MARKER_NAMES)) == 12
    for one, other in combinations([*COLOURS, GREY, "black", "white"], 2):
        assert np.linalg.norm(np.subtract(to_rgb(one), to_rgb(other))) > 0.25, (one, other)


@slow
@pytest.mark.parametrize("indicator", ["hypervolume_ratio", "igd_plus"])
def test_a_curve_counts_late_empty_and_failed_runs_as_the_worst_and_ends_at_the_tables_mean(tmp_path, indicator):
    rows = [run("steady", 500, (0.01, 600), (0.1, 500), seed=seed) for seed in (1, 2, 3, 4)]
    rows += [run("lucky", 500, (0.01, 500)), run("lucky", 500, (1, 500), seed=2), run("lucky", None, seed=3)]
    results = load(tmp_path, rows, failed=[run("lucky", 500, seed=4)])
    figure = figures(results, anytime_plots, indicator)["anytime"]
    steady, lucky = figure.axes[0].lines
    best, worst = results.trials[indicator].iloc[[0, -1]]
    assert best != worst
    assert [value_at(lucky, 0.5), value_at(lucky, 1.5)] == pytest.approx([(best + 3 * worst) / 4, (best + worst) / 2])
    early = results.anytime.query("setting == 'steady'")[indicator].iloc[0]
    assert [value_at(steady, seconds) for seconds in (0, 0.05, 0.5)] == pytest.approx([worst, early, best])
    means = results.compare()["hypervolume ratio" if indicator == "hypervolume_ratio" else "IGD+"]
    assert [steady.get_ydata()[-1], lucky.get_ydata()[-1]] == pytest.approx(list(means))
    assert "found no solution (2) count as the worst" in words(figure)


@slow
def test_a_terrible_first_front_is_no_worse_than_none_and_a_setting_that_always_fails_is_drawn(tmp_path):
    results = load(tmp_path, [run("a", 500, (0.01, 50_000), (1, 500))], failed=[run("broken", 500)])
    found, broken = figures(results, anytime_plots, "igd_plus")["anytime"].axes[0].lines
    assert set(broken.get_ydata()) == {found.get_ydata().max()} == {value_at(found, 0.5)}


@slow
def test_only_like_evaluations_share_a_panel_and_imports_are_said_to_have_no_snapshots(tmp_path):
    rows = [run(solver, 500, (0.5, 600), solver=solver) for solver in ("nsga2", "hybrid", "spea2", "pyvrp")]
    imported = run("theirs", 550, code_version=IMPORTED_VALUES, seconds=None)
    results = load(tmp_path / "all", [*rows, imported, run("silent", 520, evaluations=0)])
    drawn = figures(results, anytime_plots)
    assert legend(drawn["anytime"]) == ["nsga2", "hybrid", "spea2", "pyvrp", "theirs (imported)", "silent (end only)"]
    assert "Imported results have no snapshots" in words(drawn["anytime"])
    assert set(drawn["anytime"].axes[0].lines[4].get_ydata()) == {results.trials["hypervolume_ratio"][4]}
    assert legend(drawn["anytime-evaluations"]) == ["nsga2", "spea2"]
    assert drawn["anytime-evaluations"].axes[0].lines[0].get_xdata()[-1] == pytest.approx(2000)
    assert list(figures(load(tmp_path / "unlike", rows[:2]), anytime_plots)) == ["anytime"]
    assert not figures(load(tmp_path / "imported", [imported]), anytime_plots)


@slow
def test_boxes_hold_the_quartiles_of_the_chosen_indicator_with_the_failed_runs(tmp_path):
    rows = [
        run(setting, 500 + 5 * seed * step, instance=instance, seed=seed)
        for instance in ("a-1", "a-2")
        for setting, step in (("near", 1), ("far", 3))
        for seed in range(5)
    ]
    results = load(tmp_path, rows[:-1], failed=rows[-1:])
    drawn = figures(results, box_plots, "gap")
    (overview,) = drawn["boxes"].axes
    assert texts(overview.get_yticklabels()) == ["near", "far"]
    assert [end for bar in overview.patches for end in bar.get_bbox().intervalx] == pytest.approx([1, 3, 3, 9])
    assert overview.get_xlabel() == "gap (%) in total distance (lower is better)"
    first, second = drawn["boxes-instances"].axes
    assert (first.get_title(), legend(drawn["boxes-instances"])) == ("a-1", ["1: near", "2: far"])
    assert [panel.collections[-1].get_offsets().tolist() for panel in (first, second)] == [[], [[1, 100]]]


@slow
def test_a_setting_on_another_problem_stands_beside_no_other(tmp_path):
    rows = [run("a", 500, (1, 600)), run("b", 510, (1, 600)), run("other", 900, (1, 999), instance_digest="other")]
    results = load(tmp_path, rows)
    boxes, anytime = figures(results, box_plots)["boxes"], figures(results, anytime_plots)["anytime"]
    assert texts(boxes.axes[0].get_yticklabels()) == legend(anytime) == ["a", "b"]
    assert all("shares no problem with the others: other" in words(figure) for figure in (boxes, anytime))


@slow
def test_of_many_settings_with_long_names_the_control_and_the_best_are_drawn_whole(tmp_path):
    names = [f"_{number} " + ("W" * 90 if number == 3 else "limit=1000000,$x_1$," * 3) for number in range(14)]
    rows = [
        run(name, 500 + number, (1, 600), instance=instance, seed=seed)
        for number, name in enumerate(names)
        for instance in ("a-1", "a-2")
        for seed in (1, 2)
    ]
    results = load(tmp_path, rows)
    drawn = figures(results, box_plots, against=names[-1]) | figures(results, anytime_plots, against=names[-1])
    assert len(drawn) == 4
    assert [label.split()[0][2:] for label in legend(drawn["anytime"])] == [*map(str, range(11)), "13"]
    assert all("Not drawn: 2 settings" in words(figure) for figure in drawn.values())
