"""`solver=paper` beyond the paper: any objective, `max_vehicles`, a budget of evaluations, and users' operators.

The tests that search with more than a budget are slow, as they compile a second variant of the kernels.
"""

import json
import subprocess
import sys
import warnings
from functools import cache
from itertools import pairwise, permutations, product

import numpy as np
import pytest
from support import functions_for_paper
from support.commands import ROOT
from support.problems import random_instance

import veabc
from veabc.problem.checker import Checker
from veabc.problem.objectives.names import parse_objectives
from veabc.problem.solution import as_points, non_dominated
from veabc.runner.planning.compose import compose_experiments
from veabc.runner.planning.plan import make_plan
from veabc.solvers.paper import PaperSolver
from veabc.solvers.paper.extensions import _sort_key, further_value
from veabc.solvers.paper.names import OPERATORS
from veabc.solvers.running import Search

OWN = "support.functions_for_paper"
EXAMPLES = ROOT / "examples" / "my_conf"
# Short-lived sources that keep any feasible result wander through all solutions of a small instance.
WANDERING = {"keep": "feasible", "onlookers": 0, "limit": 2, "iterations": 500}
pytestmark = pytest.mark.filterwarnings("ignore:.*called as Python")


def run(instance, objectives=None, seed=1, **parameters):
    objectives = objectives and parse_objectives(objectives)
    return Search(PaperSolver(**parameters), veabc.read_instance(instance), seed, objectives).run()


def plan(*overrides, config_dir=EXAMPLES):
    (configs,) = compose_experiments(["instances.names=R101.25", *overrides], [config_dir])
    return make_plan(configs)


@cache
def all_solutions(customers):
    found = set()
    for order, cuts in product(permutations(range(1, customers + 1)), product([0, 1], repeat=customers - 1)):
        bounds = [0, *(place + 1 for place, cut in enumerate(cuts) if cut), customers]
        found.add(frozenset(order[start:end] for start, end in pairwise(bounds)))
    return sorted(map(sorted, found))


def true_front(instance, objectives):
    results = map(Checker(instance, objectives).check, all_solutions(instance.customers))
    return non_dominated([result.solution for result in results if not result.violations], objectives)


def assert_same_points(front, expected, objectives):
    np.testing.assert_allclose(as_points(front, objectives), as_points(expected, objectives), rtol=1e-9)


@pytest.mark.parametrize(("instance", "evaluations"), [("R101.25", 1), ("R101", 1000), ("R101.25", 2_000_003)])
def test_a_budget_of_evaluations_is_met_exactly_and_lifts_the_default_iterations(instance, evaluations):
    outcome = run(instance, evaluations=evaluations)
    assert outcome.progress.evaluations == evaluations
    assert outcome.progress.iteration == pytest.approx(1 + evaluations / (1375 * 9), abs=1)
    # What the last, unfinished iteration has found is on the front.
    assert evaluations == 1 or outcome.front[0].vehicles < veabc.read_instance(instance).customers


def test_the_first_limit_that_is_met_ends_the_search_and_no_limit_changes_its_course():
    by_iterations = run("RC105.25", iterations=20)
    for evaluations in (10**9, by_iterations.progress.evaluations):
        both = run("RC105.25", iterations=20 if evaluations == 10**9 else 99, evaluations=evaluations)
        assert (both.front, both.progress) == (by_iterations.front, by_iterations.progress)
    assert run("RC105.25", evaluations=10**12, time_limit=0.01).front
    assert run("R101.1", evaluations=5).front


def test_stored_parameters_are_true_and_name_only_those_new_ones_that_are_used():
    (plain,), (budgeted,) = plan().trials, plan("solver.evaluations=40*n").trials
    assert not {"evaluations", "operators"} & set(plain.method.parameters)
    assert budgeted.method.parameters == plain.method.parameters | {"iterations": None, "evaluations": 1000}
    assert budgeted.method.code_version == plain.method.code_version
    assert budgeted.method.estimate < plain.method.estimate / 1000
    assert PaperSolver().version == ""


def test_the_new_parameters_lift_the_refusals_that_they_make_needless(monkeypatch):
    monkeypatch.setattr("veabc.solvers.paper.parameters.LARGEST_WITHOUT_BUDGET", 20)
    with pytest.raises(veabc.InputError, match="gives no budget"):
        plan()
    (large,) = plan("solver.evaluations=1000").trials
    assert large.method.parameters["iterations"] is None
    assert "operators" not in large.method.parameters
    monkeypatch.undo()
    assert plan("solver.operators=[mine.two_opt_star]", f"solver.without=[{','.join(OPERATORS)}]").trials


def test_the_operators_sweep_leaves_out_the_users_operators_too():
    planned = plan("+sweep=operators", "solver.operators=[mine.two_opt_star]")
    assert len(planned.trials) == len(plan("+sweep=operators").trials) + 1
    assert list(planned.experiment.settings)[-1] == "without two_opt_star"
    assert ["two_opt_star"] in [trial.method.parameters["without"] for trial in planned.trials]


@pytest.mark.parametrize(
    ("override", "cause"),
    [
        ("evaluations=0", "evaluations must be a whole number of at least 1"),
        ("objectives=[distance,fule]", "nearest is 'fuel'"),
        ("operators=[two_opt_star]", "as MODULE.FUNCTION, not 'two_opt_star'"),
        ("operators=[swap]", "The paper's nine are in use"),
        ("operators=3", "as MODULE.FUNCTION, not 3"),
        ("operators=[nowhere.move]", "cannot import the operator 'nowhere.move'.*--config-dir"),
        ("operators=[mine.two_opt]", "nearest is 'two_opt_star'"),
        ("operators=[mine.route_end]", "must take three arguments"),
        (f"operators=[{OWN}.swap]", "the same name as the paper's swap"),
        (f"operators=[{OWN}.loses,other.loses]", f"other.loses has the same name as {OWN}.loses"),
        ("without=two_opt_star", "unknown value of solver.without"),
    ],
)
def test_a_bad_parameter_is_refused_when_the_run_is_planned(override, cause):
    with pytest.raises(veabc.InputError, match=cause):
        plan(f"solver.{override}")


def test_each_objective_needs_an_employed_bee():
    with pytest.raises(veabc.InputError, match="employed must be a whole number of at least 3"):
        plan("solver.employed=2", "objectives=[distance,fuel,loads.largest_load]")


def test_editing_an_operators_helper_renews_its_trials(tmp_path):
    (tmp_path / "edited.py").write_text("import edited_helper\ndef move(problem, vector, random): return vector")
    ids = []
    for helper in ("STEP = 1", "STEP = 1  # A comment", "STEP = 2"):
        (tmp_path / "edited_helper.py").write_text(helper)
        ids.append(plan("solver.operators=edited.move", config_dir=tmp_path).trials[0].trial_id)
    assert ids[0] == ids[1] != ids[2]


def test_stored_values_sort_like_the_floats_and_ignore_their_last_bits():
    values = [-np.inf, -1e300, -1.0, -1e-300, 0.0, 1e-300, 1.0, 1 + 1e-12, 1e300]
    keys = list(map(_sort_key, values))
    assert keys == sorted(set(keys))
    assert list(map(further_value, keys)) == pytest.approx(values, rel=1e-13, abs=0)
    assert _sort_key(0.1 + 0.2) == _sort_key(0.3)


@pytest.mark.slow
@pytest.mark.parametrize(
    "others",
    [
        *["duration", "fuel", "imbalance", "vehicles,makespan,fuel,imbalance"],
        *(f"{OWN}.{name}" for name in ("huge_and_negative", "tiny_load", "stops", "in_python", "whole")),
        f"waiting,{OWN}.tiny_load,{OWN}.whole",
    ],
)
def test_the_front_on_any_objectives_is_that_of_brute_force(others):
    objectives = parse_objectives(f"distance,{others}")
    sizes = []
    for seed in range(3):
        instance = random_instance(seed, 5, "exact" if seed else "trunc1", asymmetric=seed == 1)
        front = run(instance, objectives, **WANDERING).front
        assert_same_points(front, true_front(instance, objectives), objectives)
        sizes.append(len(front))
    assert max(sizes) > 1


@pytest.mark.slow
@pytest.mark.parametrize("name", ["duration", "imbalance", f"{OWN}.huge_and_negative", f"{OWN}.tiny_load"])
def test_an_objectives_own_bees_do_better_on_it_than_the_others(name):
    instance = veabc.read_instance("RC201.25")
    plain = run(instance, iterations=40)
    checked = [Checker(instance, (name,)).verified(point.routes) for point in plain.front]
    found = veabc.solve(instance, PaperSolver(objectives=["distance", name], iterations=40)).front
    assert as_points(found, [name]).min() < as_points(checked, [name]).min()


@pytest.mark.slow
@pytest.mark.parametrize("objectives", [("makespan",), ("distance", "makespan"), ("waiting", "fuel")])
def test_under_a_cap_the_front_is_that_of_brute_force(objectives):
    caps_that_bind = 0
    for seed in range(4):
        free = random_instance(seed, 5, asymmetric=seed % 2)
        cap = true_front(free, ("vehicles",))[0].vehicles
        capped = veabc.read_instance(free, max_vehicles=cap)
        assert_same_points(run(capped, objectives, **WANDERING).front, true_front(capped, objectives), objectives)
        caps_that_bind += any(point.vehicles > cap for point in true_front(free, objectives))
    assert caps_that_bind


@pytest.mark.slow
def test_bees_of_any_objective_reach_a_tight_cap_and_report_nothing_above_it():
    problem = veabc.read_instance("R201.25", max_vehicles=2).problem(("distance", "makespan"))
    found = [finding for finding in PaperSolver().solve(problem, 1) if isinstance(finding, veabc.Solution)]
    assert {solution.vehicles for solution in found} == {2}
    assert not run(veabc.read_instance("R101.25", max_vehicles=4), iterations=5).front


@pytest.mark.slow
@pytest.mark.parametrize("constraints", [{}, {"max_duration": 170}, {"max_vehicles": 3, "max_lateness": 20}])
def test_a_users_operator_alone_finds_the_front_of_brute_force(constraints):
    objectives = ("vehicles", "distance", "makespan", "fuel")
    for seed in range(3):
        instance = veabc.read_instance(random_instance(seed, 5, asymmetric=seed % 2), **constraints)
        front = run(instance, objectives, operators=[f"{OWN}.relocate"], without=OPERATORS, **WANDERING).front
        assert_same_points(front, true_front(instance, objectives), objectives)


@pytest.mark.slow
def test_an_operator_gives_the_same_search_whatever_it_returns_and_however_it_is_called():
    functions_for_paper.calls.clear()
    outcomes = {}
    with warnings.catch_warnings(record=True, action="always") as caught:
        for name in ("relocate", "as_long_list", "as_bytes", "as_python", "as_python"):
            outcome = run("RC201.25", operators=[f"{OWN}.{name}"], employed=6, evaluations=20_000)
            outcomes[name] = outcome.front, outcome.progress.operators[name]
    assert all(outcome == outcomes["relocate"] for outcome in outcomes.values())
    assert [f"cannot compile the operator {OWN}.as_python" in str(each.message) for each in caught] == [True]
    uses, successes = outcomes["as_python"][1]
    assert 0 < successes < uses == len(functions_for_paper.calls) / 2
    vectors, randoms = zip(*functions_for_paper.calls[:uses], strict=True)
    assert all(vector[0] and vector[-1] and (vector[1:] | vector[:-1]).all() for vector in vectors)
    assert len(np.unique(randoms)) == 16 * uses
    assert 0 <= np.min(randoms) < 0.001 < 0.999 < np.max(randoms) < 1


@pytest.mark.slow
def test_leaving_the_users_operator_out_gives_the_papers_search():
    without = run("R205.25", "distance,waiting", iterations=20, operators=f"{OWN}.relocate", without="relocate")
    plain = run("R205.25", "distance,waiting", iterations=20)
    assert (without.front, without.progress) == (plain.front, plain.progress)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("loses", r"lost customer 3\. It was given \[.*3"),
        ("repeats", "repeated customer 2"),
        ("repeats_often", "repeated customer 1"),
        ("too_high", "returned 4294967299, but the customers are numbered 1 to 5"),
        ("negative", "returned -5, but"),
        ("floats", "must return a flat list or array of integers"),
        ("nested", "must return a flat list"),
        ("sometimes_none", "must return a flat list.*returned None"),
        ("reads_outside", "raised IndexError"),
        ("exits", r"raised SystemExit, as it calls exit\(0\)"),
    ],
)
def test_a_faulty_operator_gives_one_error_that_names_it(name, cause):
    with (
        warnings.catch_warnings(record=True, action="always") as caught,
        pytest.raises(veabc.CheckError, match=f"^the operator {OWN}.{name} {cause}"),
    ):
        run("R201.5", operators=[f"{OWN}.{name}"])
    assert len(caught) == (name == "exits")


@pytest.mark.slow
def test_a_time_limit_and_ctrl_c_end_an_iteration_of_slow_functions():
    functions_for_paper.calls.clear()
    # One whole iteration would call the function thousands of times.
    outcome = run("R201.25", f"{OWN}.slow_objective", employed=4, onlookers=10_000, time_limit=0.3)
    assert outcome.progress.iteration == 1
    assert outcome.front
    assert len(functions_for_paper.calls) < 100
    functions_for_paper.calls.clear()
    with pytest.raises(KeyboardInterrupt):
        run("R201.25", operators=[f"{OWN}.interrupted"])
    assert len(functions_for_paper.calls) == 1


@pytest.mark.slow
def test_planning_an_operator_loads_no_numba():
    overrides = ["solver.operators=[mine.two_opt_star]", "+sweep=operators", "instances.names=R101.25"]
    script = f"""
import sys
from veabc.runner.planning.compose import compose_experiments
from veabc.runner.planning.plan import make_plan
make_plan(*compose_experiments({json.dumps(overrides)}, [{str(EXAMPLES)!r}]))
assert "numba" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", script], cwd=ROOT, check=True)


@pytest.mark.slow
def test_the_example_runs_on_ray_as_it_does_here(place, monkeypatch):
    overrides = ["solver.operators=[mine.two_opt_star]", "solver.limit=2*n", "instances.names=R101.25", "seeds=1"]
    place.veabc("run", "--config-dir", str(EXAMPLES), *overrides, "workers=1")
    monkeypatch.syspath_prepend(EXAMPLES)
    here = run("R101.25", operators=["mine.two_opt_star"], limit=50).progress.operators
    stored = veabc.load_results(place.output).operators
    assert {row.operator: (row.uses, row.successes) for row in stored.itertuples()} == here
    assert here["two_opt_star"][1] > 0
