import threading
from functools import cache
from itertools import combinations

import numba
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.problems import instances

import veabc
from veabc.problem.checker import route_violations
from veabc.search.kernels.random_stream import new_stream
from veabc.search.kernels.scaled import scale
from veabc.solvers.hybrid import HybridSolver, constants
from veabc.solvers.hybrid.bee import Bee, Effort
from veabc.solvers.hybrid.budget import StepBudget
from veabc.solvers.hybrid.fleet_archive import EncodedSolution, FleetArchive
from veabc.solvers.hybrid.recombination.columns import PartitionColumns
from veabc.solvers.hybrid.recombination.cover import cheapest_cover
from veabc.solvers.hybrid.recombination.dual_values import bound_and_reduced_costs
from veabc.solvers.hybrid.recombination.partition import recombine_part
from veabc.solvers.hybrid.ruin_recreate.ejection import insert_with_ejections, new_ejection_buffers
from veabc.solvers.hybrid.ruin_recreate.linked_routes import new_linked_routes, read_nodes, write_nodes
from veabc.solvers.hybrid.ruin_recreate.network import build_network
from veabc.solvers.hybrid.ruin_recreate.pool import add_to_pool, filled_entries, new_pool
from veabc.solvers.running import Search

jit = cache(numba.njit(_nrt=False))


def new_bee(instance):
    return Bee(build_network(scale(instance.problem())), FleetArchive(), StepBudget(10**7, None), 9, seed=1)


def finish(search):
    while True:
        try:
            next(search)
        except StopIteration as end:
            return end.value


def test_recombination_joins_the_good_halves_of_two_solutions():
    """Two far pairs of neighbours. Each solution serves one pair together and the other singly."""
    places = [[0, 0], [10, 0], [11, 0], [-10, 0], [-11, 0]]
    problem, pool, solution = (
        scale(veabc.read_instance(coordinates=places).problem()),
        new_pool(4),
        new_linked_routes(4),
    )
    jit(read_nodes)(build_network(problem), solution, np.array([1, 0, 2, 0, 3, 4, 0], dtype=np.uint32))
    jit(add_to_pool)(pool, solution, problem.capacity)
    incumbent = EncodedSolution(np.array([1, 2, 0, 3, 0, 4, 0]), 64)
    for part in ([0, 1, 2], [1, 2]):
        better = recombine_part(pool, problem.distance, incumbent, part, fleet=4).solution
        assert (sorted(route.tolist() for route in better.routes()), better.distance) == ([[1, 2, 0], [3, 4, 0]], 44)
    assert recombine_part(pool, problem.distance, incumbent, [0, 1], fleet=4).solution.distance == 64


@settings(max_examples=25)
@given(st.integers(0, 10**6), st.integers(2, 4))
def test_no_partition_costs_less_than_the_bound_and_its_reduced_costs(seed, fleet):
    random = np.random.default_rng(seed)
    routes = [[1, 2, 3], [4, 5, 6], *(random.permutation(6)[: random.integers(1, 5)] + 1 for _ in range(25))]
    lengths = np.array([len(route) + 1 for route in routes])
    costs = np.append([0.5, 0.5], lengths[2:] / 8 * random.uniform(0.9, 1.1, 25))
    rows = np.concatenate([[*route, 0] for route in routes]).astype(np.int32)
    columns = PartitionColumns(rows, np.cumsum(lengths) - lengths, lengths, np.zeros(27, dtype=np.int64))
    bound, reduced_costs = bound_and_reduced_costs(columns, costs, 2, fleet)
    assert reduced_costs.min() >= 0
    assert bound > 0.8
    for count in range(2, fleet + 1):
        for chosen in map(list, combinations(range(27), count)):
            if sorted(node for index in chosen for node in routes[index]) == [1, 2, 3, 4, 5, 6]:
                assert costs[chosen].sum() >= bound + reduced_costs[chosen].sum() - 1e-9


@settings(max_examples=15)
@given(instances(10, 30))
def test_every_pooled_route_is_feasible_and_costs_what_the_pool_says(instance):
    bee = new_bee(instance)
    problem, pool, start = bee.network, bee.pool, bee.construct()
    finish(bee.anneal(start, instance.customers, 0.3, Effort(3000, 1), pooling=True))
    assert len(filled_entries(pool))
    for _, distance, first, size in filled_entries(pool).tolist():
        nodes = pool.nodes[first : first + size + 1]
        assert not route_violations(instance, nodes[:-1].tolist())
        assert problem.distance[np.roll(nodes, 1), nodes].sum() == distance


@settings(max_examples=25)
@given(instances(6, 14), st.integers(0, 99))
def test_an_ejection_is_feasible_and_has_the_least_penalty_of_all(instance, seed):
    bee, random, customers = new_bee(instance), np.random.default_rng(seed), instance.customers
    *routes, (wanted, *_) = sorted(
        (route[:-1].tolist() for route in bee.construct().routes()), key=lambda _: random.random()
    )
    penalties = random.integers(1, 9, customers + 1).astype(float)
    least = min(
        (
            penalties[list(ejected)].sum()
            for route in routes
            for count in range(constants.MAX_EJECTED + 1)
            for ejected in combinations(route, count)
            for kept in [[customer for customer in route if customer not in ejected]]
            for place in range(len(kept) + 1)
            if not route_violations(instance, [*kept[:place], wanted, *kept[place:]])
        ),
        default=None,
    )
    solution, nodes = new_linked_routes(customers), np.zeros(2 * customers, dtype=np.uint32)
    jit(read_nodes)(
        bee.network, solution, np.array([stop for route in routes for stop in [*route, 0]], dtype=np.uint32)
    )
    solution.unassigned[0], solution.totals["unassigned"] = wanted, 1
    jit(insert_with_ejections)(bee.network, solution, penalties, new_ejection_buffers(customers), new_stream(seed))
    unassigned = solution.unassigned[: solution.totals["unassigned"][0]]
    assert (None if wanted in unassigned else penalties[unassigned].sum()) == least
    after = EncodedSolution(nodes[: jit(write_nodes)(solution, nodes)], 0).routes() if routes else []
    assert not any(route_violations(instance, route[:-1].tolist()) for route in after)


def test_a_fleet_that_the_demand_fills_exactly_is_reached():
    """Eight vehicles, each filled to the brim by four of the 32 demands."""
    random = np.random.default_rng(3)
    cuts = np.sort(random.integers(1, 100, (8, 3)), axis=1)
    demand = random.permutation(np.diff(cuts, prepend=0, append=100).ravel())
    instance = veabc.read_instance(coordinates=random.uniform(0, 100, (33, 2)), demand=[0, *demand], capacity=100)
    # With a quarter of these steps, about one seed in four misses it.
    assert veabc.solve(instance, iterations=600_000).front[0].vehicles == 8


def test_threads_share_one_budget_and_one_front_and_end_with_the_search():
    before, solver = threading.active_count(), HybridSolver(iterations=80_000)
    outcome = Search(solver, veabc.read_instance("R201.25"), 1, threads=3).run()
    assert (outcome.progress.iteration, [point.vehicles for point in outcome.front]) == (80_000, [2, 3, 4])
    endless = HybridSolver(time_limit=1000).solve(veabc.read_instance("R201.25").problem(), 1, threads=3)
    next(endless)
    endless.close()
    assert threading.active_count() == before


def test_every_operator_is_used_and_the_budget_is_spent_exactly():
    progress = Search(HybridSolver(iterations=60_001), veabc.read_instance("R201.25"), 1).run().progress
    assert progress.iteration == 60_001
    assert set(progress.operators) == {
        "employed_distance",
        "employed_fleet",
        "squeeze",
        "onlooker",
        "scout",
        "recombination",
    }


@settings(max_examples=15)
@given(st.integers(0, 10**6), st.integers(2, 3))
def test_the_cover_search_finds_the_cheapest_partition(seed, fleet):
    random = np.random.default_rng(seed)
    routes = [random.permutation(6)[: random.integers(2, 5)] + 1 for _ in range(random.choice([8, 70]))]
    costs = np.sort(random.random(len(routes)))
    partitions = [
        costs[list(chosen)].sum()
        for count in range(2, fleet + 1)
        for chosen in combinations(range(len(routes)), count)
        if sum(len(routes[index]) for index in chosen) == 6 == len({node for index in chosen for node in routes[index]})
    ]
    chosen, _ = cheapest_cover(np.concatenate([[*route, 0] for route in routes]), costs, 6, fleet, 9.0, 10**6)
    assert costs[chosen].sum() == pytest.approx(min(partitions, default=0))
