import copy
import dataclasses
import subprocess
import sys
from itertools import pairwise, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.commands import ROOT
from support.problems import awkward_instances

import veabc
from veabc.problem.checker import Checker
from veabc.search import Evaluator, as_routes, as_vector
from veabc.search.operators import Operators

MOVES = ["relocate", "swap", "two_opt", "two_opt_star", "cut_route"]
MUTATIONS = [*MOVES, "remove_route", "ruin_and_recreate", "local_search"]
CROSSOVERS = ["best_cost_route_crossover", "order_crossover"]
CONSTRAINTS = [
    {},
    {"max_duration": 75},
    {"max_duration": 110, "departure": "opening"},
    {"max_duration": 75, "max_lateness": 15},
    {"max_vehicles": 5, "max_lateness": 5},
    {"max_vehicles": 2, "max_duration": 90},
]


def rough_instance(seed, customers, max_vehicles=None, **constraints):
    """Asymmetric, with forbidden arcs, and with shortcuts so common that losing a customer often breaks a route."""
    random, nodes = np.random.default_rng(seed), customers + 1
    travel_time = random.choice([1, 3, 40, np.inf], (nodes, nodes), p=[0.3, 0.3, 0.3, 0.1])
    travel_time[0], travel_time[:, 0] = random.uniform(1, 20, (2, nodes))
    np.fill_diagonal(travel_time, 0)
    ready = np.append(3, random.uniform(0, 70, customers))
    due = np.append(130, np.maximum(ready[1:], 25) + random.uniform(0, 30, customers))
    instance = veabc.read_instance(
        distance=random.uniform(1, 50, (nodes, nodes)) * (1 - np.eye(nodes)),
        travel_time=travel_time,
        demand=np.append(0, random.uniform(0, 5, customers)),
        ready=ready,
        due=due,
        service=2,
        capacity=17,
        rounding="exact",
        **constraints,
    )
    return dataclasses.replace(instance, max_vehicles=max_vehicles)


def apply(operators, name, solution, mate, rng, **options):
    return getattr(operators, name)(solution, *([mate] if name in CROSSOVERS else []), rng, **options)


def assert_a_walk_stays_feasible(instance, seed):
    operators, rng = Operators(instance.problem()), np.random.default_rng(seed)
    checker, cap = Checker(instance, allows_any_fleet=True), instance.max_vehicles or np.inf
    mate = operators.split(rng.permutation(instance.customers) + 1, rng)
    routes = operators.construct(rng, steps=100) if seed % 2 else mate
    checker.verified(mate)
    checker.verified(routes)
    for name in rng.permutation(3 * (MUTATIONS + CROSSOVERS)):
        takes_limit = name in ("ruin_and_recreate", "local_search", "best_cost_route_crossover")
        options = {"max_duration": rng.uniform(0, 200)} if takes_limit and rng.random() < 0.5 else {}
        before = copy.deepcopy((routes, mate))
        changed = apply(operators, name, routes, mate, rng, **options)
        assert checker.check(changed).violations == [], name
        assert all(changed), name
        assert len(changed) <= max(cap, len(routes)), name
        assert (routes, mate) == before
        routes = changed


@pytest.mark.parametrize("constraints", CONSTRAINTS, ids=str)
@settings(max_examples=15)
@given(st.integers(0, 10**6), st.integers(1, 25))
def test_every_operator_keeps_to_every_constraint(constraints, seed, customers):
    assert_a_walk_stays_feasible(rough_instance(seed, customers, **constraints), seed)


@given(awkward_instances(1, 12), st.integers(0, 10**6))
@pytest.mark.slow
def test_every_operator_copes_with_ties_and_open_windows(instance, seed):
    assert_a_walk_stays_feasible(instance, seed)


@pytest.fixture(scope="module")
def problem():
    return veabc.read_instance("RC203.50").problem(("distance", "makespan"))


@pytest.fixture(scope="module")
def operators(problem):
    return Operators(problem)


def arcs_of(routes):
    return {arc for route in routes for arc in pairwise([0, *route, 0])}


@pytest.mark.parametrize("name", MUTATIONS + CROSSOVERS)
def test_an_operator_changes_a_solution_alike_in_both_forms_and_repeats_from_a_seed(operators, name):
    a, b = (operators.construct(np.random.default_rng(seed), max_duration=500) for seed in (1, 2))
    padded = np.concatenate([[0], as_vector(a, 50), [0, 0]]).astype(np.int16)
    results = set()
    for seed in range(10):
        routes = apply(operators, name, a, b, np.random.default_rng(seed))
        vector = apply(copy.deepcopy(operators), name, padded, as_vector(b, 50), np.random.default_rng(seed))
        assert vector.tolist() == as_vector(routes, 50).tolist()
        results.add(frozenset(arcs_of(routes)))
    assert len(results - {frozenset(arcs_of(a))}) >= 3


def test_each_move_is_the_one_that_its_name_says(operators):
    rng = np.random.default_rng(1)
    routes = operators.construct(rng)
    for _ in range(50):
        moved = {name: getattr(operators, name)(routes, rng) for name in [*MOVES, "remove_route"]}
        new_arcs = {name: len(arcs_of(result) - arcs_of(routes)) for name, result in moved.items()}
        assert 1 <= new_arcs["relocate"] <= 3
        assert 1 <= new_arcs["two_opt_star"] <= 2
        assert new_arcs["cut_route"] == 2
        assert np.count_nonzero(as_vector(moved["swap"], 50) != as_vector(routes, 50)) == 2
        assert moved["two_opt"] != routes
        assert list(map(set, moved["two_opt"])) == list(map(set, routes))
        assert len(moved["cut_route"]) == len(routes) + 1
        assert len(operators.remove_route(moved["cut_route"], rng)) <= len(routes)


def test_ruin_and_recreate_and_the_local_search_find_short_solutions(problem, operators):
    evaluate, rng = Evaluator(problem), np.random.default_rng(1)
    best = start = operators.construct(rng, vector=True)
    for _ in range(1000):
        best = min(best, operators.ruin_and_recreate(best, rng), key=lambda vector: evaluate(vector)[0])
    optimum = operators.local_search(start, rng)
    assert max(evaluate(best)[0], evaluate(optimum)[0]) < 0.85 * evaluate(start)[0]
    assert operators.local_search(optimum, rng).tolist() == optimum.tolist()


@pytest.mark.parametrize("constraints", CONSTRAINTS[:4], ids=str)
def test_no_move_improves_a_local_optimum_of_a_small_instance(constraints):
    """So the quick tests of feasibility refuse no feasible move, and the savings are right on asymmetric matrices."""
    for seed in range(5):
        problem = rough_instance(seed, 14, **constraints).problem(("distance",))
        operators, evaluate, rng = Operators(problem), Evaluator(problem), np.random.default_rng(seed)
        routes = operators.local_search([[customer] for customer in range(1, 15)], rng)
        for customer in range(1, 15):
            rest = [[other for other in route if other != customer] for route in routes]
            for index, route in enumerate(rest):
                for place in range(len(route) + 1 if route else 0):
                    moved = [*rest[:index], [*route[:place], customer, *route[place:]], *rest[index + 1 :]]
                    assert evaluate.violation(moved) or evaluate(moved) > evaluate(routes) - 1e-5


def test_a_limit_on_duration_shortens_the_longest_route(problem, operators):
    evaluate, rng = Evaluator(problem), np.random.default_rng(1)
    routes = operators.construct(rng)
    assert evaluate(routes)[1] > 300
    assert evaluate(operators.construct(rng, max_duration=300))[1] <= 300
    assert evaluate(operators.ruin_and_recreate(routes, rng, max_duration=300))[1] <= 300


@pytest.mark.parametrize("constraints", CONSTRAINTS, ids=str)
def test_split_is_the_best_of_all_splits(constraints):
    for seed in range(8):
        instance = rough_instance(seed, 7, **constraints)
        checker, rng = Checker(instance, allows_any_fleet=True), np.random.default_rng(seed)
        tour = (np.argsort(instance.due[1:]) + 1).tolist()

        def rank(solution, cap=instance.max_vehicles or 7):
            return max(solution.vehicles, cap), solution.distance

        feasible = []
        for is_cut in product([False, True], repeat=6):
            bounds = [0, *(np.flatnonzero(is_cut) + 1), 7]
            if not (checked := checker.check([tour[first:end] for first, end in pairwise(bounds)])).violations:
                feasible.append(checked.solution)
        assert Operators(instance.problem()).split(tour, rng) == min(feasible, key=rank).routes


@pytest.mark.parametrize(("name", "cap"), [("R105", 14), ("R204", 2), ("RC201", 4)])
def test_construct_meets_a_cap_at_the_record_fleet(name, cap):
    problem = dataclasses.replace(veabc.read_instance(name).problem(), max_vehicles=cap)
    operators, rng = Operators(problem), np.random.default_rng(1)
    assert Evaluator(problem).violation(operators.construct(rng)) == 0
    assert len(operators.construct(rng, steps=10**12, should_stop=lambda: True)) > cap


ALONE = [[customer] for customer in range(1, 51)]
WRONG_SOLUTIONS = [
    ([*ALONE, [51]], "51 is not a customer"),
    (np.array([1, 0, -(2**40)]), "is not a customer"),
    ([*ALONE, [7]], "customer 7 is there 2 times"),
    (np.tile(as_vector([*ALONE, []], 50), 9), "customer 1 is there 9 times"),
    (ALONE[:-1], "customer 50 is missing"),
    ([], "customer 1 is missing"),
    ([[float(customer)] for (customer,) in ALONE], "whole numbers"),
    (as_vector(ALONE, 50) / 1, "whole numbers"),
    (None, "list of routes"),
    ([[1], list(range(2, 51))], r"the route \[2, 3, .* breaks"),
]


@pytest.mark.parametrize("name", MUTATIONS + CROSSOVERS)
def test_a_wrong_solution_or_generator_is_refused(operators, name):
    rng = np.random.default_rng(1)
    for wrong, message in WRONG_SOLUTIONS:
        for solutions in [(wrong, ALONE), (ALONE, wrong)][: 1 + (name in CROSSOVERS)]:
            with pytest.raises(veabc.InputError, match=message):
                apply(operators, name, *solutions, rng)
    for wrong in (1, None, np.random.RandomState(1)):
        with pytest.raises(veabc.InputError, match="default_rng"):
            apply(operators, name, ALONE, ALONE, wrong)


def test_other_wrong_arguments_are_refused(operators):
    rng, tour = np.random.default_rng(1), list(range(1, 51))
    for call, message in [
        (lambda: Operators(veabc.read_instance("R101.3")), r"problem\(\)"),
        (lambda: operators.construct(1), "Generator"),
        (lambda: operators.construct(rng, steps=-1), "steps"),
        (lambda: operators.construct(rng, should_stop=True), "should_stop"),
        (lambda: operators.construct(rng, max_duration=np.nan), "max_duration"),
        (lambda: operators.ruin_and_recreate(ALONE, rng, removed=2.5), "removed"),
        (lambda: operators.split(tour, 1), "Generator"),
        (lambda: operators.split(tour[1:], rng), "customer 1 is missing"),
        (lambda: operators.split([0, *tour], rng), "giant tour"),
        (lambda: operators.split([*tour, 51], rng), "giant tour"),
        (lambda: operators.split(ALONE, rng), "giant tour"),
        (lambda: operators.split(np.array(tour, float), rng), "giant tour"),
    ]:
        with pytest.raises(veabc.InputError, match=message):
            call()
    assert Evaluator(operators._problem).violation(operators.ruin_and_recreate(ALONE, rng, removed=10**30)) == 0


def test_a_failed_change_gives_a_copy(tiny):
    operators = Operators(dataclasses.replace(tiny, max_vehicles=1).problem())
    given = np.array([0, 1, 2, 3, 0, 0])
    for name in ("cut_route", "remove_route", "ruin_and_recreate"):
        options = {"max_duration": 1} if name == "ruin_and_recreate" else {}
        result = apply(operators, name, given, None, np.random.default_rng(1), **options)
        assert result.tolist() == [1, 2, 3]
        assert not np.shares_memory(result, given)
        assert as_routes(result) == [[1, 2, 3]]


@pytest.mark.slow
def test_importing_the_operators_loads_no_numba():
    script = "import sys, veabc.search.operators; assert 'numba' not in sys.modules"
    subprocess.run([sys.executable, "-c", script], cwd=ROOT, check=True)
