"""The prover's labelling against all routes, at any prices, and its master against an LP solver."""

import itertools
from dataclasses import replace
from unittest import mock

import numpy as np
import pytest
from scipy.optimize import linprog
from support.listed_routes import feasible_routes
from support.problems import AWKWARD_KINDS, awkward_instance

from veabc.solvers.exact import network as networks
from veabc.solvers.exact.budget import Budget
from veabc.solvers.exact.costs import as_costs
from veabc.solvers.exact.cuts import Cuts
from veabc.solvers.exact.duals import Fleets
from veabc.solvers.exact.labeller import EXACT, Looping
from veabc.solvers.exact.master import Master
from veabc.solvers.exact.pricing import new_graph
from veabc.solvers.exact.routes import Prices, arc_flows, arc_sums, as_lists, as_matrix, reduced_costs, visit_counts
from veabc.solvers.exact.sets import packed

HIGH = 2**50


def random_cuts(random, nodes, share):
    members, memory = random.random((nodes, 128)) < share, random.random((nodes, nodes, 128)) < 0.6
    members[0] = False
    return members, memory | memory.transpose(1, 0, 2)


def priced_graphs(kind, levels):
    """With random ng-sets, cuts and prices, and all the real routes."""
    for seed in range(12):
        instance, random = (
            awkward_instance(seed, 5 + seed % 3, ["trunc1", "exact"][seed % 2], kind),
            np.random.default_rng(seed),
        )
        problem, nodes = instance.problem(), instance.customers + 1
        with mock.patch.object(networks, "MOST_LEVELS", levels):
            graph = new_graph(networks.as_network(problem), Budget(None, None))
        cost, (members, memory) = as_costs(problem.distance).matrix, random_cuts(random, nodes, 0.05 * (seed % 4))
        prizes, penalties = random.integers(0, 2**36, nodes) * (np.arange(nodes) > 0), random.integers(0, 2**32, 128)
        prices = Prices(cost, prizes, packed(members), packed(memory), penalties)
        ng_sets = packed(random.random((nodes, nodes, nodes)) < 0.7)
        routes = as_matrix([route for route, _ in feasible_routes(instance)])
        yield replace(graph, ng_sets=ng_sets, counts_load=seed % 3 > 0), prices, routes


def without_loops(graph, prices):
    """The graph, once no path in it goes on for ever, and its cheapest routes."""
    try:
        graph.labeller.usable_arcs(graph._directions(prices), HIGH, np.inf)
        return graph, graph.cheapest(prices, HIGH, EXACT, np.inf)
    except Looping as looping:
        return without_loops(graph.tightened_against([looping.path]), prices)


@pytest.mark.parametrize("levels", [1, 4, 128])
@pytest.mark.parametrize("kind", AWKWARD_KINDS)
def test_labelling_misses_no_route(kind, levels):
    for graph, prices, routes in priced_graphs(kind, levels):
        costs, (graph, found) = reduced_costs(prices, routes), without_loops(graph, prices)
        assert found.is_exact
        assert reduced_costs(prices, found.routes).min() == found.least <= costs.min()
        assert graph.has(found.routes).all()

        elementary = replace(graph, ng_sets=np.full_like(graph.ng_sets, -1), counts_load=True)
        assert elementary.cheapest(prices, HIGH, EXACT, np.inf).least == costs.min()
        narrow = elementary.cheapest(prices, HIGH, 1, np.inf)
        assert narrow.least == costs.min() or not narrow.is_exact

        ceiling = int(np.quantile(costs, 0.2))
        within = routes[costs <= ceiling]
        used = arc_flows(within, np.ones(len(within)), len(graph.arcs)) > 0
        assert graph.labeller.usable_arcs(graph._directions(prices), ceiling, np.inf)[used].all()
        assert (elementary.labeller.usable_arcs(elementary._directions(prices), ceiling, np.inf) == used).all()


@pytest.mark.parametrize("kind", AWKWARD_KINDS)
def test_a_list_has_the_shortest_order_of_each_set_within_the_ceiling(kind):
    def shortest(cost, routes):
        by_length = sorted(zip(arc_sums(cost, routes).tolist(), as_lists(routes), strict=True), reverse=True)
        return {frozenset(route): length for length, route in by_length}

    for graph, prices, routes in priced_graphs(kind, 128):
        graph, costs = without_loops(graph, prices)[0], reduced_costs(prices, routes)
        listed = graph.narrowed(prices, ceiling := int(np.quantile(costs, 0.2)), 10**5, np.inf).routes
        assert shortest(prices.cost, listed) == shortest(prices.cost, routes[costs <= ceiling])


def test_all_128_cuts_count_pairs_of_visits_that_they_remember():
    random, nodes = np.random.default_rng(1), 9
    members, memory = random_cuts(random, nodes, 0.4)
    routes = [random.integers(1, nodes, 12).tolist() for _ in range(20)]
    expected = np.zeros((len(routes), 128), dtype=int)
    for (row, route), cut in itertools.product(enumerate(routes), range(128)):
        seen = 0
        for last, customer in itertools.pairwise([0, *route]):
            pairs, seen = divmod(seen * memory[last, customer, cut] + int(members[customer, cut]), 2)
            expected[row, cut] += pairs
    cuts, penalties = Cuts(128, packed(members), packed(memory)), random.integers(1, 99, 128)
    rows, lengths = cuts.rows_of(as_matrix(routes), first_cut=nodes, empty_columns=0)
    entries = np.array(
        [np.bincount(own[:length], minlength=nodes + 128) for own, length in zip(rows, lengths, strict=True)]
    )
    assert (entries == np.hstack([visit_counts(as_matrix(routes), nodes), expected])).all()
    prices = Prices(np.zeros((nodes, nodes), int), np.zeros(nodes, int), cuts.members, cuts.memory, penalties)
    assert (reduced_costs(prices, as_matrix(routes)) == expected @ penalties).all()


@pytest.mark.parametrize("seed", range(6))
def test_the_master_ends_at_the_optimum_of_its_linear_program(seed):
    """With repeated routes, and with costs that are full of ties."""
    random, nodes, fleets = np.random.default_rng(seed), 31, Fleets(*[(1, 30), (9, 9), (14, 20)][seed % 3])
    cost = random.integers(1, [3, 1000][seed % 2], (nodes, nodes)) * 10**8
    some = [random.integers(1, nodes, random.integers(2, 8)).tolist() for _ in range(200)]
    routes = as_matrix([*some, *some[:50], *([customer] for customer in range(1, nodes))])
    entries = visit_counts(routes, nodes).T
    fleet_rows = {"A_ub": [entries[0], -entries[0]], "b_ub": [fleets.most, -fleets.fewest]}
    optimum = linprog(arc_sums(cost, routes) / 10**8, A_eq=entries[1:], b_eq=np.ones(nodes - 1), **fleet_rows).fun
    master = Master(cost, cost.mean(), np.zeros(nodes), Budget(None, None))
    master.add(routes)
    for doublings in range(16):
        relaxation = master.solve(fleets, 0.3 * 2**doublings)
    assert (relaxation.value / 10**8, relaxation.shortfall < 1e-9) == (pytest.approx(optimum, rel=1e-8), True)
