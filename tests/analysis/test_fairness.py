"""A comparison is fair, or says that it is not."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from support.stored import solomon, store, trial

import veabc
from veabc.analysis.comparison.statistics import paired_p_value, paired_tests
from veabc.store.writer import RowWriter

SPREAD = np.arange(12) / 100


@pytest.fixture
def compared(tmp_path, table):
    def compared(*trials):
        rows, notes = table(store(tmp_path, [row for rows in trials for row in rows]), "sweep")
        return rows.set_index("setting"), notes

    return compared


def verdicts(rows):
    return rows["against the best"].to_dict()


def test_giving_up_on_the_hard_instances_does_not_pay(compared):
    rows, notes = compared(solomon("quitter", [0.9] * 2 + [None] * 10), solomon("steady", [1] * 2 + [150] * 10))
    assert rows[["n", "unsolved", "vehicles"]].to_numpy().tolist() == [[12, 10, 2 * 3 + 10 * 25], [12, 0, 12 * 3]]
    assert verdicts(rows) == {"quitter": "worse", "steady": "best"}
    assert "Trials that found no solution (10): C103.25 seed 1 (quitter)" in notes
    assert "Missing" not in notes


def test_a_crash_stays_a_failure_and_takes_no_instance_out(tmp_path, compared):
    crasher = solomon("crasher", SPREAD)
    failures = RowWriter(tmp_path, "failures")
    for row in crasher[9:]:
        row["front"] = None
        failures.add(row | {"error": "boom"})
    failures.flush()
    rows, notes = compared(crasher, solomon("steady", SPREAD + 1))
    assert rows[["n", "failed"]].to_numpy().tolist() == [[12, 3], [12, 0]]
    # The crashes put it behind, but it wins the nine other instances, so the leader is not significantly ahead.
    assert verdicts(rows) == {"crasher": "cannot be told apart", "steady": "baseline"}
    assert "of which 3 failed" in notes


@pytest.mark.parametrize("seeds", ["mean", "best"])
@pytest.mark.slow
def test_every_table_and_the_report_take_trials_without_a_solution(tmp_path, table, command, seeds):
    nothing = [trial(name, [], setting) for name in ("R101", "own file") for setting in "ab"]
    store(tmp_path, [*nothing, trial("C101", [(3, 191.3)], "a"), trial("C101", [], "b")])
    counts, summary, instances = (
        table(tmp_path, part, "--seeds", seeds)[0] for part in ("counts", "summary", "instances")
    )
    assert counts["instance t>"].tolist() == [2, 0, 0, 3, 0, 0]
    assert summary[["instances", "unsolved", "worst gap %"]].to_numpy().tolist() == [[3, 2, 100], [3, 3, 100]]
    assert instances["Opt_t"].notna().tolist() == instances["unsolved"].isna().tolist() == [True] + [False] * 5
    assert command("report", tmp_path)[0] == 0
    assert "without a solution (5)" in command("status", tmp_path)[1]


@pytest.mark.slow
def test_where_nobody_finds_anything_nobody_is_best(tmp_path, compared, command):
    rows, _ = compared(solomon("a", [None] * 8), solomon("b", [None] * 8))
    assert "best" not in verdicts(rows).values()
    assert command("report", tmp_path)[0] == 0
    assert set(veabc.load_results(tmp_path).trials["hypervolume"]) == {0}


@pytest.mark.parametrize(
    ("limit", "seconds", "cpu", "flag", "overran"),
    [
        (10, 10.49, 10.4, None, False),
        (10, 10.51, 10.5, "overran", True),
        (0.1, 0.19, 0.19, None, False),
        (0.1, 0.21, None, "overran", True),
        (10, 10, 0.4, "starved", False),
        (10, 10, 19, "threads", True),
        (10, 2, 4, "threads", False),
        (None, 500, 500, None, False),
        ("soon", 0.01, 0.1, None, False),
    ],
)
def test_which_trials_are_flagged(tmp_path, limit, seconds, cpu, flag, overran):
    store(tmp_path, [trial("R101", [(8, 700)], time_limit=limit) | {"seconds": seconds, "cpu_seconds": cpu}])
    assert veabc.load_results(tmp_path).trials[["timing_flag", "overran"]].to_numpy().tolist() == [[flag, overran]]


def test_if_the_leader_overran_nobody_is_best_and_every_table_names_it(tmp_path, compared, table, command):
    late, honest = solomon("late", SPREAD, time_limit=2), solomon("honest", 2 * SPREAD + 1, time_limit=2)
    late[0]["seconds"], honest[0]["cpu_seconds"] = 100.0, 0.1
    rows, _ = compared(late, honest)
    assert verdicts(rows) == {"late": "baseline, but overran", "honest": "worse"}
    assert " ".join(command("table", tmp_path)[1].split()).startswith(
        "At 25 customers, late leads on whole fronts, but it overran its time, and so is not called the best. "
    )
    assert rows["flagged"].tolist() == ["1 overran", "1 starved"]
    for part in ("sweep", "counts", "summary", "instances"):
        assert (
            'Flagged "overran", as they passed their time_limit by more than 5% and 0.1 s: trials of late (1)'
            in (table(tmp_path, part)[1])
        )


def test_if_all_overran_none_is_best(compared):
    rows, _ = compared(solomon("a", SPREAD, time_limit=1), solomon("b", 2 * SPREAD + 1, time_limit=1))
    assert verdicts(rows) == {"a": "baseline, but overran", "b": "worse, and overran"}


def test_one_bad_miss_does_not_make_the_usual_winner_worse(compared):
    rows, _ = compared(solomon("usually", [*np.arange(55) / 100, 90]), solomon("never", np.arange(56) / 50 + 0.1))
    assert rows["gap %"]["usually"] > rows["gap %"]["never"]
    assert verdicts(rows) == {"usually": "best", "never": "worse"}
    assert rows.loc["never", ["wins", "losses"]].tolist() == [1, 55]


@given(st.lists(st.integers(-3, 9), min_size=14, max_size=40))
def test_a_verdict_turns_round_with_its_differences(differences):
    one, other = (paired_tests({"rival": sign * np.array(differences, float)})["rival"] for sign in (1, -1))
    assert (one.p, one.direction, one.wins) == (other.p, -other.direction, other.losses)
    assert one.had_power or not one.is_significant
    if min(differences) > 0:
        assert (one.is_better, other.is_better) == (False, True)


@pytest.mark.parametrize(
    ("excess", "verdict"),
    [
        ([1] * 5 + [0] * 51, "no power: too few untied pairs"),
        ([0] * 56, "tied"),
        ([1] * 5, "no power: too few instances"),
        ([1, 2, 3, 4, 5, 6] + [0] * 50, "worse"),
        ([1, 2, -3, 4, 5, 6] + [0] * 50, "cannot be told apart"),
    ],
)
def test_a_test_without_power_says_so(compared, excess, verdict):
    rows, _ = compared(solomon("a", [5] * len(excess)), solomon("b", 5 + np.array(excess)))
    assert verdicts(rows)["b"] == verdict


@pytest.mark.filterwarnings("ignore::veabc.InputWarning")
def test_several_experiments_are_compared_and_unequal_conditions_are_named(tmp_path, table, command):
    store(tmp_path, solomon("x", SPREAD, time_limit=2), "old")
    store(tmp_path, [row | {"cpu": "faster"} for row in solomon("y", SPREAD * 2 + 1, time_limit=4)], "new")
    rows, notes = table(tmp_path, "sweep", "-e", "old", "-e", "new")
    assert verdicts(rows.set_index("setting")) == {"old": "best", "new": "worse"}
    assert "the time limits differ. old: 2 s; new: 4 s" in notes
    assert "the processors differ. old: made up; new: faster" in notes
    assert "Not like for like" not in table(tmp_path, "summary", "-e", "old", "-e", "old")[1]
    assert "24 done" in command("status", tmp_path, "-e", "old", "-e", "new")[1]


@pytest.mark.slow
def test_the_report_takes_several_experiments(tmp_path, command):
    store(store(tmp_path, solomon("x", SPREAD), "old"), solomon("y", SPREAD * 2 + 1), "new")
    assert command("report", tmp_path, "-e", "old", "-e", "new")[0] == 0


def test_every_table_counts_the_flagged_trials_and_not_their_instances(tmp_path, table):
    store(tmp_path, [trial("R101", [(8, 700)], seed=seed, time_limit=1) for seed in range(3)])
    for part, seeds in (("fronts", "mean"), ("objectives", "mean"), ("objectives", "best"), ("summary", "best")):
        assert table(tmp_path, part, "--seeds", seeds)[0]["flagged"].tolist() == ["3 overran"]


def test_a_swept_value_that_overran_is_not_the_best_and_nor_is_the_next(tmp_path, table):
    rows = solomon("a", SPREAD, limit=10, time_limit=2) + solomon("b", SPREAD + 1, limit=20, time_limit=2)
    rows[0]["seconds"] = 100.0
    found, notes = table(store(tmp_path, rows, places={"a": {"limit": 10}, "b": {"limit": 20}}), "parameters")
    assert (found["parameter"].tolist(), found[["best", "as_good"]].isna().all(axis=None)) == (["limit"], True)
    assert "the leading setting overran its time" in notes


@pytest.mark.parametrize(("seconds", "is_unequal"), [(2.0, False), (1.5, True)])
def test_iterations_are_a_budget_only_if_they_ended_a_trial_before_the_clock(tmp_path, command, seconds, is_unequal):
    counting = solomon("counting", SPREAD, time_limit=2, iterations=10**9)
    counting[0]["seconds"] = seconds
    output = command("table", store(tmp_path, counting + solomon("plain", SPREAD * 2 + 1, time_limit=2)))[1]
    assert ("iteration budgets differ" in output, "But the budgets" in output) == (is_unequal, is_unequal)


@pytest.mark.parametrize(
    ("other", "warning"),
    [
        (trial("R101", [(8, 700)], "b", iterations=9), "iteration budgets differ. a: 3; b: 9"),
        (trial("R101", [(8, 700)], "b", iterations=3, rounding="exact"), "roundings differ"),
        (trial("R101", [(8, 700)], "b", iterations=3) | {"cpu": "faster"}, "processors differ"),
    ],
)
def test_load_results_warns_of_unequal_conditions(tmp_path, other, warning):
    store(store(tmp_path, [trial("R101", [(8, 700)], "a", iterations=3)], "a"), [other], "b")
    with pytest.warns(veabc.InputWarning, match=warning):
        veabc.load_results(tmp_path, ["a", "b"])


@pytest.mark.parametrize(("seeds", "gap"), [((2, 3), 2), ((3, 4), 1.5)])
def test_seeds_that_all_settings_share_are_compared_or_else_all_seeds(compared, seeds, gap):
    first = [trial("R101", [(8, 617.1 * (1 + seed / 100))], "a", seed=seed) for seed in (1, 2)]
    rows, notes = compared(first, [trial("R101", [(8, 700)], "b", seed=seed) for seed in seeds])
    assert (rows["gap %"]["a"], "different instances or seeds" in notes) == (gap, True)


@settings(max_examples=20)
@given(st.lists(st.integers(-9, 9).filter(bool), min_size=2, max_size=9))
def test_small_samples_get_scipys_p_value(differences):
    scipys = stats.wilcoxon([0, *differences], zero_method="pratt").pvalue
    assert paired_p_value(np.array([0, *differences])) == pytest.approx(scipys)


def test_the_tables_say_why_trials_found_nothing(tmp_path, command):
    late = [row | {"log": "thinking\nveabc: time was up. Set solver.grace.\n"} for row in solomon("late", [None] * 2)]
    assert (
        "(late). Why: time was up. Set solver.grace." in command("table", store(tmp_path, late), "--format", "csv")[1]
    )
