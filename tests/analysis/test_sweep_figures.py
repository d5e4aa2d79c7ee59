"""Each figure of a comparison can be read alone: it names what it shows, has its intervals, and nothing is clipped."""

import numpy as np
import pytest
from support.commands import ROOT
from support.drawn import assert_nothing_is_clipped, texts, words
from support.stored import solomon, store, trial

import veabc
from veabc.analysis.comparison.criteria import ON_FRONTS
from veabc.analysis.comparison.settings import compare_settings
from veabc.analysis.plots.operators import operator_plots
from veabc.analysis.plots.style import styled
from veabc.analysis.plots.sweep import comparison_plots

pytestmark = pytest.mark.slow
SWEEPS = ROOT / "results" / "published" / "sweeps"


def setting(label, excess, columns=None, **parameters):
    """Eight trials of a setting that is about so many per cent above the optimum, with any other `columns` set."""
    trials = solomon(label, [excess * (1 + index / 9) for index in range(8)], **parameters)
    return [row | (columns or {}) for row in trials]


def load(folder, trials, places=None):
    return veabc.load_results(store(folder, trials, places=places), "latest")


@styled
def figures(results, control=None):
    """The comparison's figures by name. No text of theirs may run off the figure, or over another text."""
    drawn = {plot.name: plot.figure for plot in comparison_plots(results, control=control)}
    for name, figure in drawn.items():
        assert_nothing_is_clipped(name, figure)
    return drawn


def points(panel, marker):
    return np.vstack([line.get_xydata() for line in panel.lines if line.get_marker() == marker])


def test_a_sweep_shows_the_hypervolume_ratio_first_at_the_values_used_with_intervals_and_the_default():
    results = veabc.load_results(SWEEPS, "limit")
    drawn = figures(results)
    # The limit hardly changes the number of evaluations, so there is no figure of the cost.
    assert list(drawn) == ["sweep"]
    top, bottom = drawn["sweep"].axes[:3], drawn["sweep"].axes[3:]
    assert (top[0].get_ylabel().split()[0], bottom[0].get_ylabel().split()[0]) == ("hypervolume", "gap")
    assert [texts(panel.get_xticklabels()) for panel in top[::2]] == [
        ["6", "12", "25", "50"],
        ["75", "150", "300", "600"],
    ]
    assert [line.get_xdata()[0] for panel in top for line in panel.lines if line.get_linestyle() == ":"] == [
        25,
        50,
        300,
    ]
    expected = compare_settings(results, ON_FRONTS)[["hypervolume_ratio_low", "hypervolume_ratio_high"]][:4]
    assert np.array(top[0].collections[0].get_segments())[:, :, 1] == pytest.approx(expected.to_numpy())
    assert all(len(panel.collections[0].get_segments()) == 4 for panel in top + bottom)
    assert all(phrase in words(drawn["sweep"]) for phrase in ("95% confidence", "the solver's default", "56 instances"))


def test_the_published_grid_has_colour_bars_distinct_cells_and_a_name_for_every_point():
    drawn = figures(veabc.load_results(SWEEPS, "bees"))
    assert list(drawn) == ["sweep", "sweep-heat-map", "cost"]
    maps, bars = drawn["sweep-heat-map"].axes[:3], drawn["sweep-heat-map"].axes[3:]
    assert texts(bar.yaxis.label for bar in bars) == ["hypervolume ratio (higher is better)"] * 3
    assert texts(maps[0].get_xticklabels()) == ["125", "312", "1250 (default)"]
    assert [len(set(texts(panel.texts[::2]))) for panel in maps] == [9] * 3
    assert texts(maps[0].texts[:2]) == ["0.873", "0.843\N{EN DASH}0.901"]
    assert [len(panel.texts) for panel in drawn["cost"].axes] == [9] * 3
    assert "employed=125, onlookers=1250 (default)" in texts(drawn["cost"].axes[0].texts)
    assert not any("x0.5" in words(figure) for figure in drawn.values())


def test_formulas_are_numbers_and_a_parameter_that_follows_is_shown(tmp_path):
    places = {"employed=2*n": {"employed": "2*n"}, "employed=n": {"employed": "n"}, "employed=25": {"employed": 25}}
    trials = setting("employed=2*n", 1, employed=50, onlookers=500)
    trials += [row for label in list(places)[1:] for row in setting(label, 2, employed=25, onlookers=250)]
    drawn = figures(load(tmp_path, trials, places), "employed=n")
    panel = drawn["sweep"].axes[0]
    assert (panel.get_xlabel(), texts(panel.get_xticklabels())) == ("employed (onlookers)", ["25 (250)", "50 (500)"])
    assert list(drawn) == ["sweep", "sweep-differences"]


def test_a_wide_sweep_that_includes_zero_labels_every_value(tmp_path):
    places = {f"a={a}": {"a": a} for a in (0, 1, 10, 1000)}
    trials = [row for label, place in places.items() for row in setting(label, 1, **place)]
    panel = figures(load(tmp_path, trials, places))["sweep"].axes[0]
    assert texts(panel.get_xticklabels()) == ["0", "1", "10", "1000"]


def test_a_solver_without_the_swept_parameter_gets_a_row_and_no_cell(tmp_path):
    places = {f"paper, a={a}, b={b}": {"solver": "paper", "a": a, "b": b} for a in (10, 9) for b in (1, 2)}
    trials = [
        row
        for index, (label, place) in enumerate(list(places.items())[:3])
        for row in setting(label, 1 + index / 500, a=place["a"], b=place["b"])
    ]
    trials += setting("hybrid", 1, {"solver": "hybrid"})
    drawn = figures(load(tmp_path, trials, places | {"hybrid": {"solver": "hybrid"}}))
    assert "hybrid" in texts(drawn["sweep"].axes[0].get_yticklabels())
    panel = drawn["sweep-heat-map"].axes[0]
    assert (texts(panel.get_yticklabels()), texts(panel.get_xticklabels())) == (["9", "10"], ["1", "2"])
    assert len(set(texts(panel.texts[::2]))) == 3
    assert panel.patch.get_hatch()
    assert "A hatched cell has no result" in words(drawn["sweep-heat-map"])


def test_a_solver_and_a_key_that_only_one_has_give_no_heat_map(tmp_path):
    places = {f"paper, a={a}": {"solver": "paper", "a": a} for a in (1, 2)} | {"hybrid": {"solver": "hybrid"}}
    trials = setting("paper, a=1", 1, a=1) + setting("paper, a=2", 2, a=2) + setting("hybrid", 1, {"solver": "hybrid"})
    assert list(figures(load(tmp_path, trials, places))) == ["sweep"]


def test_with_a_control_each_setting_shows_its_paired_difference_and_whether_it_is_significant(tmp_path):
    trials = setting("good", 1, a=1, b=1) + setting("all", 2, a=1, b=2) + setting("poor", 4, a=2, b=1)
    trials += solomon("alike", [2 * (1 + index / 9) + 0.1 * (-1) ** index for index in range(8)], a=2, b=2)
    drawn = figures(load(tmp_path, trials, {row["setting"]: {"case": row["setting"]} for row in trials}), "all")
    assert list(drawn) == ["sweep"]
    fronts, gaps = drawn["sweep"].axes
    assert texts(fronts.get_yticklabels()) == ["good", "all", "poor", "alike"]
    assert fronts.get_xlabel().startswith("difference in hypervolume ratio")
    assert points(fronts, "P")[0, 0] > 0
    mean = np.mean([1 + index / 9 for index in range(8)])
    assert (*points(gaps, "P")[0], *points(gaps, "D")[0]) == pytest.approx((-mean, 0, 0, -1))
    (low, _), (high, _) = gaps.collections[0].get_segments()[2]
    assert 2 < low < 2 * mean < high < 4
    assert [line.get_markerfacecolor() == "white" for line in gaps.lines[:4]] == [False, False, False, True]
    assert list(gaps.lines[-1].get_xdata()) == [0, 0]
    assert all(phrase in words(drawn["sweep"]) for phrase in ('the control, "all"', "significantly worse"))


def test_the_cost_marks_the_settings_that_no_other_beats_and_ignores_trifling_savings(tmp_path):
    costs = {"cheap": (4, 1000), "good": (1, 3000), "wasteful": (2, 4000), "hardly cheaper": (3, 2990)}
    trials = [row for name, (excess, cost) in costs.items() for row in setting(name, excess, {"evaluations": cost})]
    (panel,) = figures(load(tmp_path, trials))["cost"].axes
    assert (panel.get_xlabel(), list(points(panel, "D")[:, 0])) == ("mean evaluations of a trial", [1000, 3000])
    assert (texts(panel.texts), len(panel.collections[0].get_segments())) == (list(costs), 4)


@pytest.mark.parametrize("other", [{"solver": "hybrid", "evaluations": 5}, {"evaluations": 0}])
def test_the_cost_is_in_seconds_where_evaluations_do_not_compare(tmp_path, other):
    trials = setting("a", 1, {"evaluations": 1000}) + setting("b", 2, other | {"seconds": 1.0})
    (panel,) = figures(load(tmp_path, trials))["cost"].axes
    assert (panel.get_xlabel(), list(points(panel, "D")[:, 0])) == ("mean seconds of a trial", [2, 1])


@pytest.mark.parametrize("others", [[], setting("imported", 2, {"seconds": None})])
def test_a_single_cost_is_not_drawn(tmp_path, others):
    assert list(figures(load(tmp_path, setting("a", 1) + others))) == ["sweep"]


def test_long_names_and_a_single_instance_are_drawn_whole(tmp_path):
    names = ["limit=1000000,operators=[swap,move_to_end], " * 2 + letter for letter in "abc"]
    trials = [trial("R101", [(8, 700 + index)], name) | {"seconds": 1.0 + index} for index, name in enumerate(names)]
    drawn = figures(load(tmp_path, trials), names[1])
    assert "single instance, which gives no interval" in words(drawn["sweep"])
    assert len(drawn["cost"].axes[0].texts) == 3


def test_a_control_without_results_leaves_the_means(tmp_path):
    trials = [*setting("a", 1), *setting("b", 2), trial("R101", None, "control")]
    figure = figures(load(tmp_path, trials), "control")["sweep"]
    assert figure.axes[0].get_xlabel().startswith("hypervolume ratio")
    assert all(phrase in words(figure) for phrase in ("not tested", "has no results"))


@pytest.mark.parametrize(("control", "shown"), [(None, "all"), ("no merge", "no merge"), ("another solver", "all")])
def test_the_operators_figure_names_its_setting_and_has_intervals(tmp_path, control, shown):
    trials = setting("no merge", 1, {"operators": [("swap", 10, 1), ("merge", 0, 0)]})
    trials += [
        row | {"operators": [("swap", 10, index), ("merge", 30, 3)]} for index, row in enumerate(setting("all", 1))
    ]
    results = load(tmp_path, trials)
    (plot,) = operator_plots(results.trials, results.operators, control)
    assert f'in the setting "{shown}", at 25 customers' in words(plot.figure)
    if shown == "all":
        uses, successes = plot.figure.axes
        assert [bar.get_width() for bar in uses.patches] == [25, 75]
        (low, _), (high, _) = successes.collections[0].get_segments()[0]
        assert low < successes.patches[0].get_width() == pytest.approx(35)
        assert high > 35


def test_the_curves_of_many_sizes_wrap_with_each_gap_below_its_hypervolume_ratio(tmp_path):
    places = {f"a={a}": {"a": a} for a in (1, 2)}
    trials = [
        trial(f"town {index}", [(8, 700 + place["a"] + index)], label, customers=size, **place)
        for label, place in places.items()
        for size in (10, 20, 30, 40)
        for index in range(8)
    ]
    axes = figures(load(tmp_path, trials, places))["sweep"].axes
    assert [panel.get_title()[:2] for panel in axes] == ["10", "20", "30", "", "", "", "40", ""]
    assert axes[-1].get_ylabel().startswith("gap")
