"""The table `ranks` and its diagram have the values of worked examples, and letters that say what the tests found."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.backends.backend_agg import FigureCanvasAgg
from scipy import stats
from support.stored import solomon, store

import veabc
from veabc.analysis.comparison.ranks import friedman_p_value, group_letters
from veabc.analysis.plots.critical_difference import critical_difference_plots
from veabc.store.writer import RowWriter

pytestmark = pytest.mark.filterwarnings("ignore::veabc.InputWarning")
GAPS = np.arange(1.0, 13)
ALTERNATING = np.resize([0.1, -0.1], len(GAPS))


def ranks_of(folder, trials, **options):
    return veabc.load_results(store(folder, trials), "paper").ranks(**{"indicator": "gap"} | options)


def share_a_letter(one, other):
    return bool(set(one) & set(other))


def test_the_csv_has_the_values_of_a_worked_example(tmp_path, table):
    store(tmp_path, solomon("bad", GAPS + 5) + solomon("a", GAPS) + solomon("b", GAPS + ALTERNATING))
    rows, notes = table(tmp_path, "ranks", "--indicator", "gap")
    assert list(rows.columns) == ["table", "customers", "setting", "mean_rank", "friedman_p", "group", "note"]
    assert rows[["setting", "mean_rank", "group"]].to_numpy().tolist() == [
        ["a", 1.5, "a"],
        ["b", 1.5, "a"],
        ["bad", 3, "b"],
    ]
    # The rank sums are 18, 18 and 36, so the statistic is 1944 / 12 - 144 = 18, with two degrees of freedom.
    assert rows["friedman_p"].tolist() == pytest.approx([np.exp(-9)] * 3, rel=0.05)
    assert "a and b share the best mean rank, and are significantly better than bad" in notes


@pytest.mark.parametrize("seed", range(5))
def test_friedmans_p_value_is_scipys_also_with_ties(seed):
    values = np.random.default_rng(seed).integers(0, 4, (10, 3 + seed))
    assert friedman_p_value(stats.rankdata(values, axis=1)) == pytest.approx(stats.friedmanchisquare(*values.T).pvalue)


@given(st.integers(1, 9).flatmap(lambda size: st.lists(st.booleans(), min_size=size**2, max_size=size**2)))
def test_two_settings_share_a_letter_exactly_if_they_are_alike(entries):
    size = int(len(entries) ** 0.5)
    upper = np.triu(np.reshape(entries, (size, size)))
    letters = group_letters(upper | upper.T)
    assert "a" in letters[0]
    assert all(letters)
    assert all(share_a_letter(letters[i], letters[j]) == upper[i, j] for i, j in combinations(range(size), 2))


def test_runs_of_alike_settings_get_the_usual_letters_and_the_letters_do_not_run_out():
    rows = np.arange(5)
    assert group_letters(abs(rows[:, None] - rows) <= 2) == ["a", "ab", "abc", "bc", "c"]
    assert len(set("".join(group_letters(np.eye(70, dtype=bool))))) == 70


def test_an_erratic_setting_is_alike_to_the_first_but_the_steady_one_between_them_is_not(tmp_path):
    gaps = np.arange(21.0, 41)
    erratic = gaps + np.resize([-15, 3, 3, 3], len(gaps))
    trials = solomon("first", gaps) + solomon("steady", gaps + 1) + solomon("erratic", erratic)
    rows = ranks_of(tmp_path, trials)
    assert rows[["setting", "group"]].to_numpy().tolist() == [["first", "a"], ["steady", "b"], ["erratic", "ab"]]


@pytest.mark.slow
@pytest.mark.parametrize("correction", ["holm", "none"])
def test_the_groups_are_those_of_scipys_tests(tmp_path, correction):
    gaps = 10 + np.random.default_rng(3).normal(0.45 * np.arange(5)[:, None], 1, (5, 20))
    trials = [row for setting, values in enumerate(gaps) for row in solomon(str(setting), values)]
    rows = ranks_of(tmp_path, trials, correction=correction).set_index("setting").sort_index()
    assert rows["mean_rank"].tolist() == pytest.approx(stats.rankdata(gaps, axis=0).mean(axis=1))
    assert rows["friedman_p"].iloc[0] == pytest.approx(stats.friedmanchisquare(*gaps).pvalue)
    tests = sorted((stats.wilcoxon(gaps[i], gaps[j]).pvalue, i, j) for i, j in combinations(range(5), 2))
    has_stopped = False
    for index, (p, i, j) in enumerate(tests):
        has_stopped |= p * (len(tests) - index if correction == "holm" else 1) >= 0.05
        assert share_a_letter(rows["group"].iloc[i], rows["group"].iloc[j]) == has_stopped
    assert has_stopped
    assert rows["group"].nunique() > 1


@pytest.mark.slow
@pytest.mark.parametrize(
    ("rival", "expected", "answer"),
    [
        (GAPS + 1, [[1, "a"], [2, "b"]], "one has the best mean rank, and is significantly better than rival."),
        (GAPS, [[1.5, "a"], [1.5, "a"]], "all settings have the same mean rank"),
        (GAPS[:1] + 1, [[1, "a"], [2, "a"]], "With 1 instance, no two of 2 settings can be told apart: that takes 6"),
        (GAPS[:8] + 1, [[1, "a"], [2, "b"]], "ranked on the instances that they have all tried"),
        (GAPS + np.resize([1, 1, -1], 12), [[4 / 3, "a"], [5 / 3, "a"]], "Friedman's test finds no difference"),
    ],
)
def test_two_settings(tmp_path, table, rival, expected, answer):
    rows, notes = table(store(tmp_path, solomon("one", GAPS) + solomon("rival", rival)), "ranks")
    assert rows["mean_rank"].tolist() == pytest.approx([rank for rank, _ in expected])
    assert rows["group"].tolist() == [letters for _, letters in expected]
    assert answer in notes


@pytest.mark.slow
@pytest.mark.parametrize("indicator", ["hypervolume_ratio", "igd", "igd_plus", "epsilon", "gap"])
def test_crashing_or_finding_nothing_ranks_below_the_worst_solution(tmp_path, indicator):
    crasher = [row | {"front": None} for row in solomon("crasher", GAPS)]
    failures = RowWriter(tmp_path, "failures")
    for row in crasher:
        failures.add(row | {"error": "boom"})
    failures.flush()
    trials = crasher + solomon("quitter", [None] * 12) + solomon("awful", GAPS + 900)
    rows = ranks_of(tmp_path, trials, indicator=indicator).set_index("setting")
    assert rows["mean_rank"].to_dict() == {"awful": 1, "crasher": 2.5, "quitter": 2.5}


@pytest.mark.slow
def test_results_of_another_problem_are_not_ranked(tmp_path, table):
    other = [row | {"rounding": "exact"} for row in solomon("other", GAPS - 1)]
    rows, notes = table(store(tmp_path, other + solomon("a", GAPS) + solomon("b", GAPS + 1)), "ranks")
    assert rows[["problem", "setting", "mean_rank"]].to_numpy().tolist() == [["trunc1", "a", 1], ["trunc1", "b", 2]]
    assert "on the same problems as the others: other." in notes


def test_the_answer_says_when_ties_leave_too_few_instances_to_tell_two_settings_apart(tmp_path, table):
    close, noisy = GAPS + (GAPS > 8), GAPS + ALTERNATING + 0.15 * (GAPS > 8)
    store(tmp_path, solomon("a", GAPS) + solomon("close", close) + solomon("noisy", noisy) + solomon("bad", GAPS + 5))
    _, notes = table(tmp_path, "ranks", "--indicator", "gap")
    assert "but cannot be told apart from noisy, and too few instances differ to test it against close." in notes


@pytest.mark.slow
def test_one_setting_has_no_ranks_and_no_coverage(tmp_path, command):
    results = veabc.load_results(store(tmp_path, solomon("alone", GAPS)), "paper")
    assert (results.ranks().empty, results.coverage().empty) == (True, True)
    code, _, errors = command("table", tmp_path, "--part", "ranks")
    assert (code, "these results have only one" in errors) == (2, True)


def ranking(groups, name="{}", ranks=None):
    return pd.DataFrame(
        {
            "panel": "25 customers",
            "instances": 56,
            "setting": [name.format(number) for number in range(len(groups))],
            "mean_rank": ranks or np.arange(1.0, len(groups) + 1),
            "friedman_p": 1e-9,
            "group": groups,
            "had_power": True,
            "overran": False,
        }
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", ["s{}", "hybrid with a much longer name, employed=12, $limit$ x0.5 {}", "W" * 60 + "{}"]
)
@pytest.mark.parametrize("count", [2, 5, 12])
def test_no_text_of_the_diagram_overlaps_another_or_leaves_the_figure(count, name):
    (plot,) = critical_difference_plots(ranking(["a"] * count, name), "igd", "holm")
    FigureCanvasAgg(plot.figure).draw()
    boxes = [text.get_window_extent() for text in [*plot.figure.axes[0].texts, *plot.figure.texts]]
    assert len(boxes) > 3 * count
    assert all(plot.figure.bbox.contains(*corner) for box in boxes for corner in box.corners())
    assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("groups", "members", "dotted"),
    [(["a", "ab", "b"], [[1, 2], [2, 3]], 0), (["a", "b", "ab"], [[1, 3], [2, 3]], 1), (["a", "b", "c"], [], 0)],
)
def test_a_bar_has_dots_at_its_settings_and_is_dotted_if_it_passes_another(groups, members, dotted):
    (plot,) = critical_difference_plots(ranking(groups), "gap", "none")
    axis, *lines = plot.figure.axes[0].lines
    dots = [np.interp(line.get_xdata(), axis.get_xdata(), [1, 3]) for line in lines if line.get_marker() == "o"]
    assert [list(ranks) for ranks in dots] == members
    assert sum(line.get_linestyle() == ":" for line in lines) == dotted
    assert "without correction" in " ".join(plot.figure.get_suptitle().split())
