"""Budgets of evaluations, from the command line and from files, in runs, tunings and `veabc solve`."""

import shlex
import shutil
import sys
import warnings
from dataclasses import replace
from pathlib import Path

import pytest

import veabc
from veabc.api.solve import named_solver
from veabc.errors import InputError, InputWarning
from veabc.runner import execute
from veabc.runner.planning.compose import compose_experiments
from veabc.runner.planning.plan import make_plan
from veabc.runner.tuning.tuning import Tuning

FILES = {
    "solver/mine.yaml": "{_target_: budgeted.Budgeted, time_limit: 3, iterations: 40}",
    "solver/both.yaml": "{_target_: budgeted.Budgeted, time_limit: 3, evaluations: 50}",
    "solver/plain.yaml": "{_target_: budgeted.Unbudgeted, time_limit: 3}",
    "solver/stubborn.yaml": "{_target_: budgeted.AlwaysIterating}",
    "sweep/counted.yaml": "# @package _global_\nsolver: {evaluations: 50, iterations: 9}",
}
LIMITS = ("time_limit", "iterations", "evaluations")


@pytest.fixture(scope="module")
def conf(tmp_path_factory):
    folder = tmp_path_factory.mktemp("budgets")
    shutil.copy(Path(__file__).parents[1] / "support" / "conf" / "budgeted.py", folder)
    for name, text in FILES.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text)
    sys.path.append(str(folder))
    yield folder
    sys.path.remove(str(folder))


def configs(conf, overrides):
    (experiment,) = compose_experiments(["instances.names=R101.25", *overrides.split()], [conf])
    return experiment


def limits(plan):
    return [tuple(map(trial.method.parameters.get, LIMITS)) for trial in plan.trials]


@pytest.mark.parametrize(
    ("overrides", "expected"),
    [
        ("solver=mine solver.evaluations=null", [(3, 40, None)]),
        ("solver=mine +solver.evaluations=2*n", [(None, None, 50)]),
        ("solver=mine solver.evaluations=50,60 solver.time_limit=3", [(3, None, 50), (3, None, 60)]),
        ("solver=mine solver.evaluations=50 sweep.factors.iterations=[2]", [(None, 80, 50)]),
        (
            "solver=mine sweep.cases={a:{evaluations:50},b:{},c:{evaluations:5,iterations:2}}",
            [(None, None, 50), (3, 40, None), (None, 2, 5)],
        ),
        ("solver=both", [(3, None, 50)]),
        ("solver=mine +sweep=counted", [(None, 9, 50)]),
        ("solver=mine +sweep=counted solver.evaluations=60", [(None, None, 60)]),
    ],
)
def test_evaluations_lift_the_limits_that_are_only_defaults(conf, overrides, expected):
    plan = make_plan(configs(conf, overrides))
    assert (limits(plan), plan.warnings) == (expected, [])


@pytest.mark.slow
def test_evaluations_lift_the_limits_of_the_bundled_sweep_of_solvers(conf):
    plan = make_plan(configs(conf, "+sweep=solvers sweep.solvers=[paper,hybrid,mine] solver.evaluations=1000"))
    alone = make_plan(configs(conf, "solver=paper,hybrid,mine solver.evaluations=1000"))
    assert [trial.trial_id for trial in plan.trials] == [trial.trial_id for trial in alone.trials]
    assert {(seconds, evaluations) for seconds, _, evaluations in limits(plan)} == {(None, 1000)}
    assert all(trial.method.estimate < 1 for trial in plan.trials[:2])


@pytest.mark.parametrize(
    ("overrides", "expected", "warning"),
    [
        ("solver=plain solver.evaluations=50,60", [(3, None, None)], "Solver plain has no budget of evaluations"),
        ("solver=plain,mine solver.evaluations=50", [(3, None, None), (None, None, 50)], "Solver plain has no budget"),
        ("solver=stubborn solver.evaluations=50", [(None, 10, 50)], "Solver stubborn keeps its default iterations"),
        ("solver=plain,mine solver.iterations=5", [(3, None, None), (3, 5, None)], "It is no parameter of plain."),
        (
            f"solver=command solver.command={sys.executable}\\ {{instance}} solver.evaluations=5",
            [(5, None, None)],
            "its command has no {evaluations}",
        ),
    ],
)
def test_what_a_solver_cannot_take_is_never_dropped_in_silence(conf, overrides, expected, warning):
    (experiment,) = compose_experiments(["instances.names=R101.25", *shlex.split(overrides)], [conf])
    plan = make_plan(experiment)
    (given,) = plan.warnings
    assert limits(plan) == expected
    assert warning in given


@pytest.mark.slow
@pytest.mark.parametrize("inner", ["paper", "hybrid"])
def test_the_evaluations_of_sectors_lift_the_defaults_of_its_inner_solver(conf, inner):
    (trial,) = make_plan(configs(conf, f"solver=sectors solver.inner={inner} solver.evaluations=40*n")).trials
    parameters = trial.method.parameters
    assert (parameters["evaluations"], *map(parameters["inner"].get, LIMITS[:2])) == (1000, None, None)


@pytest.mark.slow
@pytest.mark.parametrize("solver", ["exact", "pyvrp"])
def test_a_solver_that_refuses_evaluations_does_so_beside_others_too(conf, solver):
    with pytest.raises(InputError, match="evaluations"):
        make_plan(configs(conf, f"solver=mine,{solver} solver.evaluations=50"))


def test_a_tuning_under_a_budget_of_evaluations_gives_it_to_every_candidate(conf):
    pytest.importorskip("optuna")
    overrides = "solver=mine instances.names=[R101.25,R102.25,R103.25] tune.ranges.width={low:1,high:9}"
    overrides += " tune.budget=iterations tune.cost=width solver.evaluations=50"
    tuning = Tuning(configs(conf, overrides), loss_function=None)
    assert (tuning.tune.effort, tuning.tune.budget) == ("evaluations", None)
    assert tuple(map(tuning.config.solver({"width": 3}).get, LIMITS)) == (None, None, 50)
    with pytest.raises(InputError, match="cannot hold evaluations"):
        Tuning(configs(conf, "solver=mine tune.ranges.evaluations={low:1,high:9}"), loss_function=None)


def test_solve_lifts_its_own_default_time_limit(conf):
    assert named_solver("budgeted.Budgeted", {}, 25).time_limit == 5
    assert named_solver("budgeted.Budgeted", {"evaluations": 9}, 25).time_limit is None
    assert named_solver("budgeted.Budgeted", {"evaluations": 9, "time_limit": 2}, 25).time_limit == 2
    with pytest.warns(InputWarning, match="no budget of evaluations"):
        assert veabc.solve("R101.5", "budgeted.Unbudgeted", evaluations=9).front
    with pytest.raises(InputError, match="give them to its constructor"):
        veabc.solve("R101.5", named_solver("budgeted.Budgeted", {}, 5), evaluations=9)


@pytest.mark.parametrize(
    ("flags", "expected", "warning_count"),
    [
        ("--solver mine --evaluations 2*n", (None, 10), 0),
        ("--solver mine --set evaluations=3 --evaluations 8 --time-limit 2", (2, 8), 0),
        ("--solver plain --evaluations 8", (3, None), 1),
        ("--solver stubborn --evaluations 8", (None, None), 1),
    ],
)
def test_the_command_solve_treats_evaluations_as_a_run_does(conf, command, monkeypatch, flags, expected, warning_count):
    built = []
    monkeypatch.setattr("veabc.solvers.running.prepare", built.append)
    with warnings.catch_warnings(record=True, action="always") as given:
        assert command("solve", "R101.5", "--config-dir", conf, *flags.split())[0] == 0
    assert (built[0].time_limit, getattr(built[0], "evaluations", None)) == expected
    assert [each.category for each in given].count(InputWarning) == warning_count


def test_solvers_are_prepared_once_for_each_set_of_the_users_functions(conf, monkeypatch):
    (trial,) = make_plan(configs(conf, "solver=mine")).trials
    variants = [{"width": 1}, {"width": 2}, {"operators": ["mine.a"]}, {"inner": {"operators": ["mine.b"]}}]
    trials = [trial._replace(method=replace(trial.method, parameters=parameters)) for parameters in variants]
    built, prepared_kinds = [], set()
    monkeypatch.setattr(execute, "build_solver", built.append)
    for _ in range(2):
        execute.prepare_solvers(trials, prepared_kinds)
    assert built == [variants[0], *variants[2:]]
