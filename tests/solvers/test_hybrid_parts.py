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
from veabc.solvers.hybrid import HybridSolver, constants, driver
from veabc.solvers.hybrid.bee import Bee, Effort
from veabc.solvers.hybrid.budget import StepBudget
from veabc.solvers.hybrid.fleet_archive import EncodedSolution, FleetArchive
from veabc.solvers.hybrid.recombination.columns import PartitionColumns
from veabc.solvers.hybrid.recombination.cover import NO_COLUMN, find_covers
from veabc.solvers.hybrid.recombination.dual_values import bound_and_reduced_costs
from veabc.solvers.hybrid.recombination.exchange import exchange_groups
from veabc.solvers.hybrid.recombination.partition import recombine_part
from veabc.solvers.hybrid.recombination.trade_offs import TimedRoutes, recombine_trade_offs
from veabc.solvers.hybrid.region import Region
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
    jit(add_to_pool)(pool, solution, None, problem.capacity)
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
    columns = PartitionColumns(rows, np.cumsum(lengths) - lengths, lengths, *np.zeros((2, 27), dtype=np.int64))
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
    for _, distance, _, first, size in filled_entries(pool).tolist():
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
def test_the_cover_search_finds_the_cheapest_partition_or_lists_them_all(seed, fleet):
    random = np.random.default_rng(seed)
    routes = [random.permutation(6)[: random.integers(2, 5)] + 1 for _ in range(random.choice([8, 70]))]
    costs = np.sort(random.random(len(routes)))
    partitions = [
        costs[list(chosen)].sum()
        for count in range(2, fleet + 1)
        for chosen in combinations(range(len(routes)), count)
        if sum(len(routes[index]) for index in chosen) == 6 == len({node for index in chosen for node in routes[index]})
    ]
    rows = np.concatenate([[*route, 0] for route in routes])
    for max_covers, expected in ((1, sorted(partitions)[:1]), (10**4, sorted(partitions))):
        covers, _ = find_covers(rows, costs, 6, fleet, 9.0, 10**6, max_covers)
        assert sorted(costs[cover[cover != NO_COLUMN]].sum() for cover in covers) == pytest.approx(expected)


def test_set_partitioning_finds_a_point_of_distance_and_waiting_that_minimises_no_weighted_sum():
    """Two customers can be served together in either order, or apart. The point (1002, 9) lies above the hull."""
    pool = new_pool(2)
    pooled = [([1, 2], 1000, 10), ([2, 1], 1002, 9), ([1], 502, 0), ([2], 502, 0)]
    for index, (route, distance, waiting) in enumerate(pooled):
        pool.entries[index] = (index, distance, waiting, 3 * index, len(route))
        pool.nodes[3 * index : 3 * index + len(route)] = route
    pool.used["entries"] = len(pooled)
    distance = np.array([[0, 251, 251], [251, 0, 498], [251, 500, 0]])
    member = TimedRoutes([np.array([1, 2, 0])], np.array([[1000, 10]]))
    children, _ = recombine_trade_offs(pool, distance, member, [0], 0.4, front=np.array([[1000, 10], [1004, 0]]))
    assert [child.tolist() for child in children] == [[2, 1, 0]]


@settings(max_examples=25)
@given(st.integers(0, 10**6))
def test_the_exchange_of_groups_gives_the_shortest_child_for_each_fleet(seed):
    random = np.random.default_rng(seed)
    distance = random.integers(1, 99, (10, 10))

    def solution_of(routes):
        nodes = np.concatenate([[*route, 0] for route in routes])
        return EncodedSolution(nodes, distance[np.roll(nodes, 1), nodes].sum())

    def split_at_random(customers):
        return np.split(random.permutation(customers), np.flatnonzero(random.random(2) < 0.4) + 1)

    parents = [[route for group in np.arange(1, 10).reshape(3, 3) for route in split_at_random(group)] for _ in "ab"]
    expected = {}
    for count in range(3, 10):
        for routes in combinations(parents[0] + parents[1], count):
            if sorted(np.concatenate(routes)) == list(range(1, 10)):
                expected[count] = min(expected.get(count, np.inf), solution_of(routes).distance)
    children = list(exchange_groups(*map(solution_of, parents), distance))
    assert {child.vehicles: child.distance for child in children} == expected
    for child in children:
        assert sorted(child.nodes[child.nodes > 0]) == list(range(1, 10))
        assert distance[np.roll(child.nodes, 1), child.nodes].sum() == child.distance


def test_a_region_changes_only_its_own_routes_and_can_lose_a_vehicle():
    instance = veabc.read_instance("R101.50")
    bee = new_bee(instance)
    start = bee.construct(np.column_stack([np.arange(1, 51), np.zeros(50)]).ravel())
    region = Region(bee, start, part=range(20))
    finish(region.search(fleet=49, recombine=True))
    found = list(region.improved_solutions())
    assert min(solution.vehicles for solution in found) < 49
    for solution in found:
        routes = [route[:-1].tolist() for route in solution.routes()]
        assert routes[:30] == [[customer] for customer in range(21, 51)]
        assert sorted(customer for route in routes[30:] for customer in route) == list(range(1, 21))
        assert not any(route_violations(instance, route) for route in routes)
        assert bee.network.distance[np.roll(solution.nodes, 1), solution.nodes].sum() == solution.distance


@pytest.mark.parametrize(
    ("objectives", "limits"),
    [
        ("vehicles,distance", {}),
        pytest.param("vehicles,distance", {"max_duration": 500, "max_vehicles": 40}, marks=pytest.mark.slow),
        pytest.param("vehicles,distance,fuel", {}, marks=pytest.mark.slow),
    ],
)
def test_the_search_of_regions_is_feasible_on_one_way_distances_and_repeats_from_a_seed(objectives, limits):
    random = np.random.default_rng(0)
    size = constants.REGIONS_ABOVE + 10
    places = random.uniform(0, 100, (size, 2))
    distance = np.linalg.norm(places[:, None] - places, axis=2) * random.uniform(1, 1.3, (size, size))
    demand = [0, *random.integers(1, 20, size - 1)]
    instance = veabc.read_instance(distance=distance, demand=demand, capacity=100, **limits)
    # A search checks its front, and raises an error if a route or a value is wrong.
    first, second = (Search(HybridSolver(iterations=90_000), instance, 1, objectives.split(",")).run() for _ in "ab")
    assert first.front == second.front
    assert first.progress.iteration == 90_000
    assert first.progress.operators["onlooker"][1] > 0


def test_a_problem_compiles_only_its_own_variant_of_the_kernels(monkeypatch):
    variants = set()
    monkeypatch.setattr(driver, "compile_kernels", lambda objectives="default": variants.add(objectives))
    Search(HybridSolver(), veabc.read_instance("R201.5"), 1, ("distance", "makespan"))
    assert variants == {("waiting",)}
    HybridSolver().prepare()
    assert "default" in variants
