import copy
import dataclasses
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from support.brute_force import CONSTRAINTS, whole_instances
from support.commands import ROOT
from support.problems import awkward_instances, instances

import veabc
from veabc.problem.checker import Checker
from veabc.problem.objectives.built_in import OBJECTIVES
from veabc.problem.solution import values_of
from veabc.search import Evaluator, as_routes, as_vector

OWN = "support.functions_for_kernels"
pytestmark = pytest.mark.filterwarnings("ignore:.*called as Python")


def random_routes(instance, seed):
    """Short routes in roughly the order of their windows, of which many are feasible and many are not."""
    random = np.random.default_rng(seed)
    vehicle = random.integers(0, random.integers(1, 2 * instance.customers + 1), instance.customers)
    order = np.argsort(instance.due[1:] + random.normal(0, 5, instance.customers))
    return [[int(row) + 1 for row in order if vehicle[row] == number] for number in np.unique(vehicle)]


def assert_agrees_with_the_checker(instance, routes, objectives=tuple(OBJECTIVES)):
    checked = Checker(instance, objectives).check(routes)
    evaluate = Evaluator(instance.problem(objectives))
    assert evaluate(routes).tolist() == pytest.approx(values_of(checked.solution, objectives), abs=1e-8)
    assert (evaluate.violation(routes) > 0) == bool(checked.violations)
    return not checked.violations


@pytest.mark.parametrize("constraints", [*CONSTRAINTS, {"max_vehicles": 3}], ids=str)
def test_values_and_feasibility_are_the_checkers_under_every_constraint(constraints):
    outcomes = set()

    @given(whole_instances(1, 6, constraints), st.integers(0, 10**6))
    def agree(instance, seed):
        outcomes.update(assert_agrees_with_the_checker(instance, random_routes(instance, seed + n)) for n in range(3))

    agree()
    assert outcomes == {True, False}


@given(instances() | awkward_instances(1, 8), st.integers(0, 10**6))
def test_so_they_are_with_fractions_ties_and_open_windows(instance, seed):
    assert_agrees_with_the_checker(instance, random_routes(instance, seed))


def test_a_forbidden_arc_is_a_violation():
    distance = [[0, 1, 1], [1, 0, np.inf], [1, 1, 0]]
    evaluate = Evaluator(veabc.read_instance(distance=distance, demand=[0, 1, 1], capacity=9).problem())
    assert evaluate.violation([[2, 1]]) == 0 < evaluate.violation([[1, 2]])


def test_the_violation_says_how_far_off_a_solution_is(tiny):
    def violation(routes, **changes):
        return Evaluator(dataclasses.replace(tiny, **changes).problem()).violation(routes)

    assert violation([[1, 2, 3]]) == 0
    assert violation([[1, 2, 3]], capacity=6.5) == 2.5
    assert violation([[1, 2, 3]], max_duration=30) == 5
    assert violation([[2, 1], [3]]) == 14
    assert violation([[2, 1], [3]], max_lateness=4) == 10
    assert violation([[1], [], [2], [3]], max_vehicles=1) == 2
    assert violation([[1], [1], [1]]) == 4
    assert violation([]) == 3


def test_every_form_of_a_solution_has_the_same_values_and_is_counted(tiny):
    evaluate = Evaluator(tiny.problem())
    vector = np.array([0, 1, 3, 0, 0, 2, 0], dtype=np.uint8)
    read_only = vector.astype(np.int64)
    read_only.flags.writeable = False
    forms = [[[1, 3], [2]], ((1, 3), (), (2,)), [np.array([1, 3]), [np.int32(2)]], vector, vector.repeat(2)[::2]]
    forms += [read_only, veabc.Solution(0, 0, 0, [[1, 3], [2]])]
    assert [evaluate(form).tolist() for form in forms] == evaluate.batch(forms).tolist() == [[2, 18]] * 7
    assert [as_routes(as_vector(form, 3)) for form in forms] == [[[1, 3], [2]]] * 7
    assert evaluate.batch(np.array([[1, 3, 0, 2], [1, 2, 3, 0]])).tolist() == [[2, 18], [1, 24]]
    assert evaluate.batch([]).shape == (0, 2)
    evaluate.violation(vector)
    assert evaluate.calls == copy.deepcopy(evaluate).calls == 16


def test_the_order_of_the_routes_does_not_change_a_value():
    evaluate = Evaluator(veabc.read_instance("R101").problem(("distance", "fuel")))
    routes = np.arange(1, 101).reshape(20, 5)
    assert len({tuple(evaluate(np.random.default_rng(seed).permutation(routes))) for seed in range(20)}) == 1


@pytest.mark.parametrize(
    ("solution", "message"),
    [
        ([[1, 2, 4]], "4 is not a customer; they are numbered 1 to 3"),
        ([[1, 2], [-1]], "-1 is not a customer"),
        (np.array([1, 0, 10**12]), "1000000000000 is not a customer"),
        ([[0, 1, 2, 3, 0]], "must not hold the depot"),
        ([[1.0, 2, 3]], "each a list of whole numbers"),
        ([[10**30]], "each a list of whole numbers"),
        (["123"], "each a list of whole numbers"),
        (None, "must be a list of routes"),
        ([1, 2, 3], "Put a single route in a list of its own"),
        (np.array([1.0, 2, 3]), "not of float64"),
    ],
)
def test_a_malformed_solution_is_refused_by_every_part(tiny, solution, message):
    evaluate, archive = Evaluator(tiny.problem()), veabc.search.Archive(tiny.problem())
    for part in (evaluate, evaluate.violation, lambda s: as_vector(s, 3), lambda s: archive.add(s, [1, 1])):
        with pytest.raises(veabc.InputError, match=message):
            part(solution)
    assert evaluate.calls == 0


def test_other_wrong_arguments_are_refused(tiny):
    evaluate = Evaluator(tiny.problem())
    with pytest.raises(veabc.InputError, match="makes 3000 visits, but there are 3 customers"):
        evaluate([[1, 2, 3] * 1000])
    with pytest.raises(veabc.InputError, match="7 is not a customer"):
        evaluate.batch(np.array([[1, 2, 3], [1, 2, 7]]))
    with pytest.raises(veabc.InputError, match=r"class Instance. Call its method problem\(\)"):
        Evaluator(tiny)
    with pytest.raises(veabc.InputError, match=r"problem.distance must have the shape \(4, 4\)"):
        Evaluator(dataclasses.replace(tiny.problem(), distance=np.zeros((2, 2))))
    with pytest.raises(veabc.InputError, match="unknown objective 'feul'"):
        Evaluator(tiny.problem(("feul",)))


@pytest.mark.slow
@pytest.mark.parametrize("constraints", [CONSTRAINTS[0], CONSTRAINTS[-1]], ids=str)
@given(data=st.data(), seed=st.integers(0, 10**6))
def test_users_objectives_are_the_checkers_whether_compiled_or_not(constraints, data, seed):
    instance = data.draw(whole_instances(2, 5, constraints) | instances(2, 5))
    routes = random_routes(instance, seed)
    assume(not Checker(instance).check(routes).violations)
    assert_agrees_with_the_checker(instance, routes, (f"{OWN}.with_helpers", f"{OWN}.not_compilable", f"{OWN}.whole"))


@pytest.mark.slow
def test_each_function_that_is_called_as_python_gets_one_warning_with_the_reason():
    script = f"""
import sys, warnings, veabc
sys.path.append({str(ROOT / "tests")!r})
warnings.simplefilter("always")
names = tuple("{OWN}." + name for name in ("with_helpers", "not_compilable", "whole"))
for instance in "R101.5", "C101.5":
    veabc.search.Evaluator(veabc.read_instance(instance).problem(names))
"""
    errors = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stderr
    first, second = [line for line in errors.splitlines() if "InputWarning" in line]
    assert f"numba cannot compile the objective {OWN}.not_compilable" in first
    assert "(functions_for_kernels.py, line " in first
    assert f"{OWN}.whole takes a whole solution" in second


@pytest.mark.slow
def test_a_wrong_index_in_compiled_code_is_blamed_on_the_objective(tiny):
    evaluate = Evaluator(tiny.problem(("distance", f"{OWN}.third_stop")))
    with pytest.raises(veabc.CheckError, match="third_stop raised IndexError: index 2 is out of bounds"):
        evaluate([[1, 3], [2]])
    assert evaluate([[1, 2, 3]]).tolist() == [24, 4]


def test_ctrl_c_inside_a_function_ends_the_search(tiny):
    with pytest.raises(KeyboardInterrupt):
        Evaluator(tiny.problem((f"{OWN}.interrupted",)))([[1, 2, 3]])


def test_the_package_is_there_after_a_plain_import_and_loads_no_numba():
    script = "import sys, veabc; veabc.search.Evaluator; from veabc.search import *; assert 'numba' not in sys.modules"
    subprocess.run([sys.executable, "-c", script], check=True)
