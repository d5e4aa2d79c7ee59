"""Each objective and constraint, in the checker and in every solver, against brute force."""

from importlib.util import find_spec
from itertools import pairwise, permutations, product

import numpy as np
import pytest
from hypothesis import given, settings
from support.brute_force import CONSTRAINTS, FIVE, all_solutions, true_front, whole_instance, whole_instances
from support.problems import random_instance, scores

import veabc
from veabc.problem.checker import check
from veabc.problem.objectives.pareto import non_dominated_rows, spread_rows

for_all_constraints = pytest.mark.parametrize(
    "constraints", CONSTRAINTS, ids=lambda constraints: "+".join(constraints) or "none"
)
THOROUGH = {"keep": "feasible", "most_operators": 4, "limit": 5, "employed": 40, "onlookers": 40}


def possible(constraints):
    return FIVE if "max_lateness" in constraints else FIVE[:4]


class Listing:
    def __init__(self, solutions):
        self.solutions = solutions

    def solve(self, problem, seed):
        self.problem = problem
        return self.solutions


@for_all_constraints
def test_the_checker_accepts_what_brute_force_does_and_agrees_on_every_objective(constraints):
    @settings(max_examples=6)
    @given(whole_instances(2, 4, constraints))
    def compare(instance):
        count, accepted = instance.customers, {}
        for order, cuts in product(permutations(range(1, count + 1)), product([0, 1], repeat=count - 1)):
            bounds = [0, *(place + 1 for place, cut in enumerate(cuts) if cut), count]
            routes = [order[start:end] for start, end in pairwise(bounds)]
            if not (verdict := check(instance, routes)).violations:
                accepted[frozenset(routes)] = scores([verdict.solution], FIVE)[0]
        assert accepted == {frozenset(map(tuple, routes)): values for routes, values in all_solutions(instance)}

    compare()


def test_each_constraint_matters_on_those_instances():
    outcomes = [
        repr([all_solutions(whole_instance(seed, 4, constraints)) for seed in range(12)]) for constraints in CONSTRAINTS
    ]
    assert len(set(outcomes)) == len(CONSTRAINTS)


@pytest.mark.parametrize("objectives", [FIVE, ("distance", "makespan"), ("waiting", "lateness"), ("makespan",)])
def test_a_solver_is_given_the_problem_and_its_front_is_formed_on_the_objectives(objectives):
    instance = whole_instance(5, 5, CONSTRAINTS[-1])
    solutions = all_solutions(instance)
    solver = Listing([routes for routes, _ in solutions])
    solved = veabc.solve(instance, solver, objectives=objectives[::-1])
    assert scores(solved.front, objectives) == true_front(solutions, objectives)
    assert solved.objectives == solver.problem.objectives == objectives
    assert {name: getattr(solver.problem, name) for name in CONSTRAINTS[-1]} == CONSTRAINTS[-1]


@for_all_constraints
def test_paper_reaches_the_best_of_each_objective_and_most_of_the_front(constraints):
    names, found, wanted = possible(constraints), 0, 0
    for seed in range(4):
        instance = whole_instance(seed, 5, constraints)
        best = true_front(all_solutions(instance), names)
        front = scores(
            veabc.solve(instance, "paper", objectives=names, iterations=200, parameters=THOROUGH).front, names
        )
        assert np.min(front, axis=0).tolist() == np.min(best, axis=0).tolist()
        found, wanted = found + len(set(front) & set(best)), wanted + len(best)
    assert found > 0.7 * wanted


@for_all_constraints
@pytest.mark.parametrize("solver", ["paper", "hybrid", "exact", "pyvrp"])
def test_a_solver_finds_the_shortest_distance_under_the_constraints_or_refuses_them(solver, constraints):
    if solver == "pyvrp" and not find_spec("pyvrp"):
        pytest.skip("needs the pyvrp extra")
    refuses = {
        "paper": False,
        "hybrid": False,
        "exact": "max_duration" in constraints,
        "pyvrp": set(constraints) == {"max_duration", "max_lateness"},
    }
    iterations = {"paper": 30, "hybrid": 3000, "exact": 300, "pyvrp": 100}[solver]
    for seed in range(3):
        instance = whole_instance(seed, 5, constraints)
        if refuses[solver]:
            with pytest.raises(veabc.InputError, match=r"max_duration.*solver=\w+"):
                veabc.solve(instance, solver, iterations=iterations)
        else:
            front, best = scores(veabc.solve(instance, solver, iterations=iterations).front), all_solutions(instance)
            assert front[-1][1] == true_front(best, ["distance"])[0][0]
            assert solver == "pyvrp" or front == true_front(best, FIVE[:2])


@pytest.mark.parametrize("solver", ["paper", "sectors"])
@pytest.mark.parametrize("rounding", ["trunc1", "exact"])
def test_what_a_solver_claims_of_all_five_passes_the_checker(solver, rounding):
    instance = random_instance(3, 40, rounding, asymmetric=True)
    front = veabc.solve(instance, solver, objectives=FIVE, iterations=10, max_lateness=20.5, max_duration=190.25).front
    assert len(front) > 10
    assert max(point.makespan for point in front) <= 190.25
    assert max(point.lateness for point in front) > 0


@pytest.mark.parametrize("name", ["makespan", "lateness"])
def test_a_false_claim_is_refused_and_a_missing_one_is_worked_out(tiny, name):
    asked = {"objectives": ["distance", name], "max_lateness": 1}
    (point,) = veabc.solve(tiny, Listing([[[1, 2, 3]]]), **asked).front
    assert (point.waiting, point.makespan, point.lateness) == (8, 35, 0)
    assert veabc.solve(tiny, Listing([veabc.Solution(1, 24, 8, [[1, 2, 3]])]), **asked).front[0].makespan == 35
    with pytest.raises(veabc.CheckError, match=f"says {name} is 3"):
        veabc.solve(tiny, Listing([veabc.Solution(1, 24, 8, [[1, 2, 3]], **{name: 3})]), **asked)


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"objectives": "distance,makespam"}, "nearest is 'makespan'"),
        ({"objectives": []}, "at least one"),
        ({"objectives": ["lateness"]}, "--max-lateness"),
        ({"objectives": ["nowhere.cost"]}, "cannot import the objective"),
        ({"objectives": ["math.nothing"]}, "unknown function in math"),
        ({"objectives": ["math.sqrt"]}, "math.sqrt raised TypeError"),
        ({"objectives": ["builtins.slice"]}, "must return a finite number"),
        ({"objectives": ["waiting"], "solver": "exact"}, "cannot optimise waiting. solver="),
        ({"objectives": ["distance", "fuel"], "solver": "exact"}, "cannot optimise fuel. solver=hybrid"),
        ({"objectives": ["distance", "operator.is_"], "solver": "exact"}, "cannot optimise operator.is_. solver="),
        ({"objectives": ["vehicles"], "solver": "exact"}, "of vehicles alone.*solver=hybrid"),
        ({"parameters": {"evaluations": 9}, "solver": "exact"}, "number of evaluations. solver=hybrid"),
        ({"max_duration": 10.5}, r"id 3.*max_duration of 10.5.*alone takes 11"),
        ({"max_duration": -1}, "0 or more"),
        ({"max_lateness": "soon"}, "length of time"),
        ({"max_duration": "8:00"}, "no known unit"),
        ({"departure": "late"}, "nearest is 'latest'"),
    ],
)
def test_what_cannot_be_optimised_is_refused(tiny, keywords, cause):
    with pytest.raises(veabc.InputError, match=cause):
        veabc.solve(tiny, **{"solver": "paper"} | keywords)


@pytest.mark.parametrize("columns", [1, 2, 3, 5])
def test_a_front_of_an_array_is_sorted_and_keeps_the_first_of_equals(columns):
    points = np.random.default_rng(columns).integers(0, 5, (300, columns)).astype(float)
    listed = list(map(tuple, points))
    best = true_front([(None, point) for point in listed], FIVE[:columns])
    assert non_dominated_rows(points).tolist() == [listed.index(point) for point in best]


def test_a_few_points_of_a_front_hold_its_extreme_points_and_leave_no_wide_gap():
    along = np.linspace(0, 1, 500) ** 3
    rows = spread_rows(np.column_stack([along, 1000 * (1 - along)]), 12)
    assert (len(set(rows)), rows[0], rows[-1]) == (12, 0, 499)
    assert np.diff(along[rows]).max() < 0.14
