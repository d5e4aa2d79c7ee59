"""`Results.anytime`, and what tables say of budgets of evaluations."""

import numpy as np
import pytest
from support.stored import store, trial

import veabc
from veabc.analysis.comparison.conditions import unequal_conditions
from veabc.solvers.loading import BUNDLED
from veabc.store.snapshots import MOST_POINTS_PER_OBJECTIVE, snapshot_entry

FRONT = [(3, 500.0), (4, 450.0)]
SCORES = ["hypervolume_ratio", "igd_plus"]
BASELINE = "veabc.solvers.baselines.Any"


def with_snapshots(row, *fronts):
    snapshots = [snapshot_entry(0.1 * step, 10 * step, np.array(front)) for step, front in enumerate(fronts, start=1)]
    return row | {"objectives": "vehicles,distance", "evaluations": 99, "snapshots": snapshots}


def test_a_snapshot_scores_as_a_trial_with_that_front_would_and_changes_no_reference(tmp_path):
    early, impossible = [(5, 700.0)], [(1, 1.0)]
    rows = [trial("own-a", FRONT, "late"), trial("own-a", early, "early")]
    plain = veabc.load_results(store(tmp_path / "plain", rows), "paper").trials
    results = veabc.load_results(store(tmp_path, [with_snapshots(rows[0], early, impossible), rows[1]]), "paper")
    assert results.trials[SCORES].equals(plain[SCORES])
    late = results.anytime.query("setting == 'late'")
    assert late[["seconds", "evaluations"]].to_numpy().tolist() == [[0.1, 10], [0.2, 20], [2.0, 99]]
    assert late[SCORES].iloc[[2, 0]].to_numpy().tolist() == plain[SCORES].to_numpy().tolist()
    assert len(results.anytime.query("setting == 'early'")) == 1


def test_a_long_front_is_thinned_with_little_loss():
    moocore = pytest.importorskip("moocore")
    x = np.random.default_rng(1).random(3000)
    points = np.column_stack([x, 1 - np.sqrt(x)])
    kept = np.array(snapshot_entry(1.0, 1, points)["values"]).T
    assert len(kept) == 2 * MOST_POINTS_PER_OBJECTIVE
    assert moocore.hypervolume(kept, ref=1.1) > 0.99 * moocore.hypervolume(points, ref=1.1)


def cautions(folder, **parameters_by_solver):
    rows = [
        trial("R101", FRONT, solver, **parameters) | {"solver": solver, "evaluations": parameters.get("evaluations", 7)}
        for solver, parameters in parameters_by_solver.items()
    ]
    return list(unequal_conditions(veabc.load_results(store(folder, rows), "paper")))


def test_like_solvers_at_equal_evaluations_get_no_warning(tmp_path):
    baseline = {"_target_": BASELINE, "evaluations": 500}
    own = {"_target_": "mine.Evolution", "evaluations": 500, "time_limit": 60, "iterations": 1000}
    assert cautions(tmp_path, nsga2=baseline, mine=own) == []


def test_unequal_evaluations_get_a_warning(tmp_path):
    (caution,) = cautions(tmp_path, a={"evaluations": 500}, b={"evaluations": 900})
    assert caution == "Not like for like: the budgets of evaluations differ. a: 500; b: 900."


def test_unlike_units_of_evaluation_get_one_sentence(tmp_path):
    targets = {"nsga2": BASELINE, "spea2": BASELINE, "hybrid": BUNDLED["hybrid"], "paper": BUNDLED["paper"]}
    (caution,) = cautions(tmp_path, **{name: {"_target_": path, "evaluations": 500} for name, path in targets.items()})
    assert "a step for hybrid, an offspring for nsga2 and spea2, an operator for paper" in caution
