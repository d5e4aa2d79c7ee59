"""The references at 25 customers: R101 8 / 617.1, R102 7 / 547.1, C101 3 / 191.3."""

import itertools
import shutil

import numpy as np
import pytest
from support.stored import solomon, store, trial

import veabc
from veabc.analysis.comparison.statistics import holm, mean_interval, paired_p_value
from veabc.analysis.tables.parts import PARTS
from veabc.cli.table import LISTINGS, RANKINGS
from veabc.problem.benchmarks import catalogue
from veabc.problem.benchmarks.best_known import published_values

WORKED = [
    trial("R101", [(7, 650), (8, 617.2)]),  # 0.016% above: equal
    trial("R102", [(8, 547.3)]),  # 0.037% above: longer
    trial("C101", [(3, 191.3)]),
]


def cells(rows, unit):
    return rows[[f"{unit} t{sign}" for sign in "><="]].iloc[:, [0, 2, 1]].to_numpy().tolist()


def test_counts_per_point_and_per_instance(tmp_path, table):
    rows, _ = table(store(tmp_path, WORKED), "counts")
    assert cells(rows, "point") == [[1, 0, 0], [0, 2, 0], [1, 0, 0]]
    assert cells(rows, "instance") == [[1, 0, 0], [0, 1, 0], [0, 1, 0]]


def test_the_papers_values_stand_only_beside_all_its_instances_and_its_reference(tmp_path, table):
    store(tmp_path, solomon("paper", [0] * 56))
    assert cells(table(tmp_path, "counts")[0], "paper") == [[0, 4, 0], [2, 54, 0], [15, 4, 0]]
    assert table(tmp_path, "summary")[0]["paper mean"].item() == 0.3
    store(tmp_path, solomon("paper", [0] * 55), "fewer")
    for part, options in itertools.product(["counts", "summary"], [[], ["-e", "paper", "--reference", "best-found"]]):
        assert not [heading for heading in table(tmp_path, part, *options)[0] if "paper" in heading]


def test_each_pair_of_values_for_an_instance_is_a_solution_or_is_called_a_mean(tmp_path, table):
    rows, notes = table(store(tmp_path, [trial("C202", [(1, 222.5), (2, 214.7)])]), "instances")
    assert rows.loc[:, "Opt_v":"Opt_t"].to_numpy().tolist() == [[1, 222.5, 2, 214.7]]
    assert ("often no solution" in notes, "means" in notes) == (True, False)
    store(tmp_path, [trial("C202", [(1, 222.5)], seed=2), trial("C202", [(2, 214.7)], seed=3)])
    assert "shows no one solution" in table(tmp_path, "instances")[1]


def test_a_users_distance_is_not_paired_with_the_vehicles_of_another_solution(tmp_path, table):
    own = [trial("a b", [(3, 60)]) | {"own_best_distance": 50}, trial("c d", [(3, 60)])]
    rows = table(store(tmp_path, own), "instances")[0]
    assert rows[["Best_v", "Best_t"]].fillna(0).to_numpy().tolist() == [[0, 50], [3, 60]]


def test_seeds_are_averaged_or_joined_and_the_table_says_which(tmp_path, table):
    store(
        tmp_path,
        [
            trial("R101", [(7, 617.1 * 1.1)]),
            trial("R101", [(8, 617.1)], seed=2),
            trial("R101", [(8, 617.1 * 1.05)], seed=3),
            trial("R101", [(9, 617.1 * 1.01)], seed=4),
        ],
    )
    rows, notes = table(tmp_path, "summary")
    assert (rows["mean gap %"].item(), "Means of 4 seeds" in notes) == (4, True)
    assert rows["fewer vehicles"].item() == pytest.approx(0.25, abs=0.051)
    rows, notes = table(tmp_path, "counts", "--seeds", "best")
    assert (cells(rows, "point"), "one front" in notes) == ([[0, 0, 0], [0, 1, 0], [1, 0, 0]], True)


def test_names_what_is_missing_and_what_is_flagged(tmp_path, table):
    store(tmp_path, [trial("R207", [(26, 600)], customers=50), trial("R101", None), *WORKED[1:]])
    rows, notes = table(tmp_path, "instances", "--reference", "solomon-page")
    assert rows["flag"].fillna("").tolist() == ["", "", "over fleet"]
    assert "left out of gaps and counts (1): R207.50" in notes
    assert "Missing trials (1, of which 0 failed): R101.25 seed 1" in notes


def test_roundings_are_never_mixed(tmp_path, command, table):
    code, _, errors = command("table", store(tmp_path, WORKED), "--reference", "sintef")
    assert (code, "rounding=exact" in errors) == (2, True)
    store(tmp_path, [trial("R101", [(19, 1700)], customers=size, rounding="exact") for size in (50, 100)])
    assert table(tmp_path, "instances")[0][["reference", "Best_t"]].to_numpy().tolist() == [
        ["best-found", 1700],
        ["sintef", 1650.8],
    ]


def test_the_latest_experiment_is_taken_unless_one_is_named(tmp_path, table, command):
    store(store(tmp_path, WORKED, "first"), [trial("R101", [(8, 700)], "other", limit=3)], "second")
    assert [len(table(tmp_path, "instances", *options)[0]) for options in ([], ["-e", "first"])] == [1, 3]
    assert "nearest is 'first'" in command("table", tmp_path, "-e", "frist")[2]


def test_trials_alone_give_a_table_and_differing_settings_are_not_pooled(tmp_path, table):
    store(
        tmp_path,
        [WORKED[0], trial("R101", [(8, 700)], "b", limit=3), trial("R101", [(8, 800)], "c") | {"code_version": "v2"}],
    )
    shutil.rmtree(tmp_path / "experiments")
    rows, notes = table(tmp_path, "instances")
    assert sorted(rows["Opt_t"]) == [617.2, 700, 800]
    assert "code v2" in notes


def test_hypervolume_is_relative_to_the_reference(tmp_path):
    trials = veabc.load_results(store(tmp_path, [trial("R101", [(4, 617.1 * 1.5), (8, 617.1)]), WORKED[2]])).trials
    assert dict(zip(trials["instance"], trials["hypervolume"], strict=True)) == pytest.approx({"R101": 1.25, "C101": 1})


def test_a_sweep_tells_real_differences_from_noise_on_paired_trials(tmp_path, table):
    best_known, rows = published_values("solomon-shortest"), []
    for index, name in enumerate(catalogue.names("solomon")[:12]):
        excess = {"good": 0.01, "alike": 0.0101 + 0.002 * (-1) ** index, "bad": 0.02 + index / 1000}
        for setting, share in excess.items():
            front = None if (index, setting) == (0, "bad") else [(3, best_known[name, 25].distance * (1 + share))]
            rows.append(trial(name, front, setting))
    found = table(store(tmp_path, rows), "sweep")[0].set_index("setting")
    assert set(found["n"]) == {11}
    assert found["against the best"].to_dict() == {"good": "cannot be told apart", "alike": "baseline", "bad": "worse"}
    assert found["p"]["bad"] == pytest.approx(2 * 2 / 2**11, rel=0.03)


@pytest.mark.filterwarnings("ignore::veabc.InputWarning")
@pytest.mark.parametrize(
    ("on", "part", "column", "measure"),
    [
        ("fronts", "fronts", "hypervolume ratio", "hypervolume_ratio"),
        ("distance", "sweep", "gap %", "gap"),
        ("vehicles", "fleets", "their gap %", "gap"),
    ],
)
def test_compare_gives_unrounded_numbers_in_the_columns_of_the_csv(tmp_path, table, on, part, column, measure):
    excess = np.sqrt(np.arange(2, 14)) / 7
    store(tmp_path, solomon("a", excess) + solomon("b", 3 * excess, time_limit=1))
    results = veabc.load_results(tmp_path, "latest")
    compared = results.compare(on)
    printed = table(tmp_path, part)[0].drop(columns=["table", "note"])
    assert list(compared) == list(printed)

    means = results.trials.groupby("setting")[measure].mean().tolist()
    assert compared[column].tolist() == pytest.approx(means, rel=1e-12)
    assert printed[column].tolist() != pytest.approx(means, rel=1e-6)
    assert compared["p"][1] == 2 / 2**12

    texts = compared[["customers", "setting", "flagged", "against the best"]]
    assert texts.to_numpy().tolist() == [["25", "a", "", "best"], ["25", "b", "12 overran", "worse, and overran"]]
    assert {compared[name].dtype.kind for name in compared if name not in texts} == {"i", "f"}
    assert [compared[name].dtype.kind for name in ("n", "vehicles", "wins", "mean s")] == ["i", "i", "f", "f"]


def test_the_command_offers_every_table():
    assert [*RANKINGS, *LISTINGS] == list(PARTS)


def test_statistics_match_worked_values():
    assert holm(np.array([0.04, 0.01, 0.03])) == pytest.approx([0.06, 0.03, 0.06])
    assert paired_p_value(np.arange(7.0)) == pytest.approx(2 / 2**6)
    assert paired_p_value(np.zeros(9)) == 1
    assert mean_interval(np.array([0.0, 1] * 50)) == pytest.approx((0.4, 0.6), abs=0.015)


@pytest.mark.parametrize(
    ("form", "written"),
    [
        ("csv", "'=a_1|<b>&\\x"),
        ("markdown", r"=a\_1\|\<b>\&\\x"),
        ("latex", r"=a\_1$|$$<$b$>$\&\textbackslash{}x"),
        ("text", "=a_1|<b>&\\x"),
    ],
)
def test_names_stay_text(tmp_path, command, form, written):
    assert written in command("table", store(tmp_path, [trial("=a_1|<b>&\\x", [(1, 5)])]), "--format", form)[1]


def test_frames_are_tidy_with_parameters_as_columns(tmp_path):
    results = veabc.load_results(
        store(tmp_path, [trial("R101", [(7, 650), (8, 617.1)], limit=9, distance="x", inner={"keep": ["a", "b"]})])
    )
    assert [len(frame) for frame in (results.trials, results.fronts, results.traces, results.operators)] == [1, 2, 2, 1]
    for frame in (results.trials, results.fronts, results.traces):
        assert frame[["limit", "solver.distance", "inner.keep", "gap"]].iloc[-1].tolist() == [9, "x", "a,b", 0]
