"""The table `per-instance` has the values of worked examples, and marks only what its test can show."""

import numpy as np
import pytest
from scipy import stats
from support.stored import store, trial

import veabc
from veabc.analysis.comparison.per_instance import MOST_EXACT_RUNS, rank_sum_test
from veabc.analysis.measures.same_problem import PROBLEM
from veabc.analysis.tables.inputs import TableInputs
from veabc.analysis.tables.parts import build_tables
from veabc.store.writer import RowWriter

pytestmark = pytest.mark.filterwarnings("ignore::veabc.InputWarning")

OPTIMA = {"R101": (8, 617.1), "C101": (3, 191.3)}
GOOD = [1, 2, 3, 4, 5]
BAD = [11, 12, 13, 14, 15]


def runs(setting, gaps, instance="R101", **options):
    """A trial for each gap in per cent, or None for one that found nothing."""
    vehicles, distance = OPTIMA[instance]
    fronts = [[] if gap is None else [(vehicles, distance * (1 + gap / 100))] for gap in gaps]
    return [trial(instance, front, setting, seed, **options) for seed, front in enumerate(fronts, 1)]


@pytest.fixture
def compared(tmp_path, table):
    def compared(trials, *options, indicator="gap"):
        rows, notes = table(store(tmp_path, trials), "per-instance", "--indicator", indicator, *options)
        return rows.assign(mark=rows["mark"].astype(object).fillna("")).set_index("setting"), notes

    return compared


@pytest.fixture
def printed(tmp_path, command):
    def printed(form, *options):
        code, output, errors = command(
            "table", tmp_path, "--part", "per-instance", "--indicator", "gap", "--format", form, *options
        )
        assert code == 0, errors
        return output

    return printed


def grid(markdown):
    return [line[2:-2].split(" | ") for line in markdown.splitlines() if line.startswith("| ")]


@pytest.mark.parametrize(
    ("costs", "control", "p", "a12"),
    [
        # Only one of the 252 ways to choose five of ten runs is as extreme.
        (GOOD, BAD, 2 / 252, 1),
        (BAD, GOOD, 2 / 252, 0),
        # The setting loses 3 of the 20 pairs, and 7 of the 126 choices lose no more.
        ([17, 11, 20, 12], [19, 22, 16, 29, 24], 14 / 126, 17 / 20),
        # All four misses fall to one setting. The normal approximation would give a significant 0.042.
        ([0] * 26 + [1] * 4, [0] * 30, 2 * (30 * 29 * 28 * 27) / (60 * 59 * 58 * 57), 13 / 30),
        ([7] * 5, [7] * 9, 1, 0.5),
        ([7] * 80, [7] * 80, 1, 0.5),
    ],
)
def test_worked_examples_of_the_test(costs, control, p, a12):
    assert rank_sum(costs, control)[:2] == pytest.approx((p, a12))


@pytest.mark.parametrize("seed", range(20))
def test_small_samples_with_ties_get_the_p_value_of_all_permutations(seed):
    random = np.random.default_rng(seed)
    costs, control = (random.geometric(share, random.integers(2, 7)) for share in (0.3, 0.7))
    scipys = stats.mannwhitneyu(control, costs, method=stats.PermutationMethod())
    expected = (scipys.pvalue, scipys.statistic / (len(costs) * len(control)))
    assert rank_sum(costs, control)[:2] == pytest.approx(expected)


@pytest.mark.parametrize(("size", "method", "decimals"), [(30, "exact", 9), (MOST_EXACT_RUNS, "asymptotic", 0)])
def test_large_samples_get_scipys_p_value(size, method, decimals):
    random = np.random.default_rng(0)
    costs, control = random.normal(0.5, 1, size).round(decimals), random.normal(0, 1, size + 3).round(decimals)
    assert rank_sum(costs, control).p == pytest.approx(stats.mannwhitneyu(costs, control, method=method).pvalue)


def rank_sum(costs, control):
    pooled = np.concatenate([costs, control])
    return rank_sum_test(pooled[:, None] - pooled, len(costs))


def test_a_tie_within_the_precision_does_not_spread_along_a_chain():
    # 0 ties with 1, and 1 with 2, but 0 still beats 2.
    assert rank_sum_test(np.array([[0, 0, -2], [0, 0, 0], [2, 0, 0]]), runs=2).a12 == 0.75


def test_the_csv_has_the_values_of_a_worked_example(compared):
    rows, notes = compared(runs("first", [6, 7, 8, 9, 20]) + runs("good", GOOD) + runs("mixed", [1, 7, 10, 11, 12]))
    assert list(rows.columns) == [
        *["table", "customers", "instance", "indicator"],
        *["n", "mean", "sd", "median", "iqr", "p", "a12", "mark", "note"],
    ]
    assert rows.loc["first", "n":"iqr"].tolist() == pytest.approx([5, 10, 32.5**0.5, 8, 2])
    assert rows.loc["first", ["p", "a12"]].isna().all()
    # Holm's correction doubles the smaller p-value, 2/252.
    assert rows.loc["good", "p":"mark"].tolist() == [0.016, 1, "+"]
    assert rows.loc["mixed", "a12":"mark"].tolist() == [11.5 / 25, "="]
    assert "better than first" in notes


@pytest.mark.parametrize("indicator", ["hypervolume_ratio", "igd", "igd_plus", "epsilon", "gap"])
def test_plus_is_better_on_every_indicator_and_a_copy_is_equal(compared, indicator):
    middling = [6, 7, 8, 9, 10]
    trials = runs("bad", BAD) + runs("control", middling) + runs("good", GOOD) + runs("copy", middling)
    rows, _ = compared(trials, "--against", "control", indicator=indicator)
    assert rows["mark"].to_dict() == {"bad": "-", "control": "", "good": "+", "copy": "="}
    assert rows["a12"].dropna().tolist() == [0, 1, 0.5]


@pytest.mark.parametrize(("seeds", "rivals", "needed"), [(1, 1, 4), (3, 1, 4), (4, 1, None), (4, 2, 5), (5, 2, None)])
def test_too_few_runs_get_no_mark_and_the_number_needed(compared, printed, seeds, rivals, needed):
    bad = [row for rival in range(rivals) for row in runs(f"bad{rival}", BAD[:seeds])]
    rows, notes = compared(runs("good", GOOD[:seeds]) + bad)
    assert rows["mark"]["bad0"] == ("" if needed else "-")
    assert (f"needs {needed} runs of each" in notes, "+/-/=" not in printed("text")) == (bool(needed), bool(needed))
    assert "nan" not in printed("text")


@pytest.mark.parametrize(("control_runs", "mark"), [(7, ""), (8, "-")])
def test_many_runs_of_the_control_make_up_for_few_of_a_rival(compared, control_runs, mark):
    rival = [row | {"seed": row["seed"] + 100} for row in runs("bad", BAD[:2])]
    rows, _ = compared(runs("good", range(control_runs)) + rival)
    assert (rows["n"].tolist(), rows["mark"]["bad"]) == ([control_runs, 2], mark)


@pytest.mark.parametrize("indicator", ["hypervolume_ratio", "gap"])
def test_runs_that_failed_or_found_nothing_are_worse_than_any_solution(tmp_path, compared, indicator):
    crasher = [row | {"front": None} for row in runs("crasher", GOOD)]
    failures = RowWriter(tmp_path, "failures")
    for row in crasher:
        failures.add(row | {"error": "boom"})
    failures.flush()
    # These solutions have no hypervolume, and the gap that a run without a solution is given.
    rows, notes = compared(runs("awful", [900] * 5) + crasher + runs("quitter", [None] * 5), indicator=indicator)
    assert rows["n"].tolist() == [5, 5, 5]
    assert rows["mark"].tolist() == ["", "-", "-"]
    assert "count as the worst. There are some of crasher and quitter." in notes


def test_a_setting_on_another_problem_gets_no_values_and_no_mark(compared, printed):
    trials = runs("a", BAD) + runs("b", GOOD) + runs("other", GOOD, rounding="exact")
    rows, notes = compared(trials)
    assert rows.loc["other", "mean":"a12"].isna().all()
    assert rows.loc["b", ["problem", "p", "mark"]].tolist() == ["trunc1", 0.0079, "+"]
    assert "shares no problem with all the others: other." in notes
    assert grid(printed("markdown"))[0] == ["problem", "instance", "a", "b"]

    rows, notes = compared(trials, "--against", "other")
    assert set(rows["mark"]) == {""}
    assert "Not tested where other has no results on the same problem: a and b." in notes


def test_the_same_instance_under_two_roundings_gets_two_rows(tmp_path, printed):
    trials = runs("a", GOOD) + runs("b", BAD) + runs("a", BAD, rounding="exact") + runs("b", GOOD, rounding="exact")
    store(tmp_path, trials)
    _, exact, truncated, totals = grid(printed("markdown"))
    assert (exact[0], exact[-1][-3], truncated[0], truncated[-1][-1]) == ("exact", "+", "trunc1", "-")
    assert totals[-1] == "1/1/0"


@pytest.mark.parametrize(("distance", "a12"), [(1650.8, 0.5), (1650.6, 0)])
def test_a_difference_within_the_printed_digits_is_a_tie(tmp_path, command, distance, a12):
    for name, value in {"coarse": distance, "fine": 1650.84}.items():
        (tmp_path / "t.csv").write_text(f"instance,vehicles,distance\nR101,19,{value}\n")
        assert (
            command("import", tmp_path / "t.csv", "--name", name, "--rounding", "exact", "-o", tmp_path / "r")[0] == 0
        )
    rows = veabc.load_results(tmp_path / "r", ["coarse", "fine"]).per_instance(against="coarse")
    assert rows["a12"].tolist()[1] == a12


def test_print_has_a_column_for_each_setting_whatever_its_name(tmp_path, printed):
    trials = runs("customers", BAD) + runs("instance", GOOD) + runs("customers", GOOD, "C101")
    store(tmp_path, trials + runs("instance", GOOD, "C101"))
    assert grid(printed("markdown")) == [
        ["instance", "customers", "instance"],
        ["C101", "**3.000 (1.581)**", "**3.000 (1.581) =**"],
        ["R101", "13.000 (1.581)", "**3.000 (1.581) +**"],
        ["+/-/=", "", "1/0/1"],
    ]


def test_each_cell_tells_the_runs_behind_it(tmp_path):
    results = veabc.load_results(store(tmp_path, runs("a", GOOD) + runs("b", BAD)), "paper")
    (table,) = build_tables(TableInputs(results), ["per-instance"])
    (problem,) = results.trials.groupby(PROBLEM).groups
    assert table.links == {
        (0, "instance"): (problem, None),
        (0, "setting a"): (problem, "a"),
        (0, "setting b"): (problem, "b"),
    }


def test_nothing_is_bold_if_the_best_overran_or_nobody_found_anything(tmp_path, printed):
    late = runs("late", GOOD, time_limit=2) + runs("late", [None] * 5, "C101", time_limit=2)
    late[-1]["seconds"] = 100.0
    store(tmp_path, runs("honest", BAD) + runs("honest", [None] * 5, "C101") + late)
    output = printed("markdown")
    assert "**" not in output
    assert "never shown as the best: late." in output


def test_a_cell_is_never_broken_and_latex_has_a_minus_sign(tmp_path, printed, monkeypatch):
    store(tmp_path, runs("good", GOOD) + [row for name in "abcde" for row in runs(name, BAD)])
    monkeypatch.setenv("COLUMNS", "60")
    assert printed("text").count("13.000 (1.581) -") == 5
    assert printed("latex").count("13.000 (1.581) $-$") == 5


def test_results_gives_unrounded_numbers_and_refuses_unknown_names(tmp_path):
    results = veabc.load_results(store(tmp_path, runs("a", GOOD) + runs("b", BAD)), "paper")
    row = results.per_instance(indicator="gap", against="b").iloc[0]
    assert row[["sd", "p"]].tolist() == pytest.approx([2.5**0.5, 2 / 252], rel=1e-9)
    assert row["mark"] == "+"
    for options in ({"indicator": "speed"}, {"against": "c"}):
        with pytest.raises(veabc.InputError, match=next(iter(options.values()))):
            results.per_instance(**options)


def test_settings_that_share_no_problem_get_no_table_but_the_reason(tmp_path, printed):
    store(tmp_path, runs("a", GOOD) + runs("b", BAD, rounding="exact"))
    output = printed("markdown")
    assert (grid(output), "the roundings differ" in output) == ([], True)


def test_an_instance_without_a_reference_solution_has_no_gap_but_a_hypervolume(tmp_path):
    store(tmp_path, [trial("own file", [(2, 10)], setting) for setting in "ab"])
    results = veabc.load_results(tmp_path, "paper", reference="solomon-shortest")
    assert results.per_instance(indicator="gap").empty
    assert results.per_instance()["mean"].tolist() == [1, 1]
