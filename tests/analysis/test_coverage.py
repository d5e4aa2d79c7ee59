"""The table `coverage` has the values of worked examples, and of a comparison of every pair of points."""

import numpy as np
import pytest
from support.stored import store, trial

import veabc
from veabc.analysis.comparison.coverage import coverage_matrix

pytestmark = pytest.mark.filterwarnings("ignore::veabc.InputWarning")
FRONT = [(8, 700), (9, 680), (10, 660)]


def shares(rows):
    return rows.set_index(["setting", "other"])["coverage"].to_dict()


def test_a_worked_example_is_the_mean_over_pairs_of_runs_and_then_over_instances(tmp_path, table, command):
    trials = [
        trial("R101", FRONT, "a", 1),
        trial("R101", [(8, 690)], "a", 2),
        trial("R101", [(8, 700), (9, 670)], "b", 1),
        trial("R101", [(11, 700)], "b", 2),
        trial("C101", [(3, 200)], "a", 1),
        trial("C101", [(3, 195)], "b", 1),
    ]
    rows, _ = table(store(tmp_path, trials), "coverage")
    assert list(rows.columns) == ["table", "customers", "setting", "other", "coverage", "note"]
    # On R101, a covers 1/2, 1, 1/2 and 1 of b, and b covers 2/3, 0, 0 and 0 of a. On C101, only b covers a.
    assert shares(rows) == pytest.approx({("a", "b"): (3 / 4 + 0) / 2, ("b", "a"): (1 / 6 + 1) / 2}, abs=1e-6)
    printed = command("table", tmp_path, "--part", "coverage", "--format", "markdown")[1]
    assert "| 25 | a |  | 0.375 |\n| 25 | b | 0.583 |  |" in printed


def pair_by_pair(front, precision, other, other_precision):
    if not len(front) or not len(other):
        return float(len(front) > 0)
    excess = front[:, None] - other
    return (excess <= np.maximum(precision[:, None], other_precision)).all(axis=2).any(axis=0).mean()


@pytest.mark.parametrize("units", [[0], [2], [0, 1, 4]])
@pytest.mark.parametrize("objectives", [1, 2, 3, 5])
def test_the_sorted_search_agrees_with_a_comparison_of_every_pair(objectives, units):
    random = np.random.default_rng(objectives)
    settings = np.array([0, 1, 2, 0, 1, 2, 2, 1])
    fronts = []
    for size in [1, 0, 64, 65, 3, 150, 0, 20]:
        # Points near one plane seldom dominate each other, so that the answer depends on every word of bits.
        points = random.dirichlet(np.ones(objectives), size) * 60 + random.integers(0, 6, (size, objectives))
        fronts.append(points.round())
    precisions = [random.choice(units, front.shape).astype(float) for front in fronts]
    runs = list(zip(fronts, precisions, strict=True))
    of_runs = np.array([[pair_by_pair(*one, *other) for other in runs] for one in runs])
    expected = [[of_runs[np.ix_(settings == one, settings == other)].mean() for other in range(3)] for one in range(3)]
    assert coverage_matrix(fronts, precisions, settings) == pytest.approx(np.array(expected))


@pytest.mark.slow
def test_a_copy_a_bad_solver_a_quitter_and_another_problem(tmp_path):
    fronts = {"good": FRONT, "copy": FRONT, "bad": [(25, 2000)], "quitter": []}
    trials = [trial("R101", front, setting) for setting, front in fronts.items()]
    trials.append(trial("R101", [(8, 620)], "other", rounding="exact"))
    rows = veabc.load_results(store(tmp_path, trials), "paper").coverage()
    assert (len(rows), rows["customers"][0]) == (12, 25)
    covering = {pair: share for pair, share in shares(rows).items() if share}
    pairs = [(one, other) for one in ("good", "copy") for other in fronts if other != one]
    assert covering == dict.fromkeys([*pairs, ("bad", "quitter")], 1)


@pytest.mark.slow
@pytest.mark.parametrize(("distance", "share"), [(1650.9, 1), (1651.1, 0)])
def test_an_imported_value_matches_within_its_last_digit(tmp_path, command, distance, share):
    for name, value in {"coarse": distance, "fine": 1650.84}.items():
        (tmp_path / "t.csv").write_text(f"instance,vehicles,distance\nR101,19,{value}\n")
        command("import", tmp_path / "t.csv", "--name", name, "--rounding", "exact", "-o", tmp_path / "r")
    rows = veabc.load_results(tmp_path / "r", ["coarse", "fine"]).coverage(label={"coarse": "C", "fine": "F"})
    assert shares(rows) == {("C", "F"): share, ("F", "C"): 1}
