"""The exact solver's labelling against all routes, at any dual values, and its master against an LP solver."""

import itertools
from dataclasses import replace
from unittest import mock

import numpy as np
import pytest
from scipy.optimize import linprog
from support.listed_routes import feasible_routes
from support.problems import AWKWARD_KINDS, awkward_instance

from veabc.solvers.exact.budget import ProofBudget
from veabc.solvers.exact.cuts.subset_row import SubsetRowCuts
from veabc.solvers.exact.master.restricted import RestrictedMaster
from veabc.solvers.exact.model import network as networks
from veabc.solvers.exact.model.bitsets import pack_bits
from veabc.solvers.exact.model.costs import as_costs
from veabc.solvers.exact.model.dual_bound import FleetRange
from veabc.solvers.exact.model.dual_values import DualValues, reduced_costs
from veabc.solvers.exact.model.routes import arc_flows, arc_sums, as_lists, as_matrix, visit_counts
from veabc.solvers.exact.pricing.graph import new_pricing_graph
from veabc.solvers.exact.pricing.labelling.bidirectional import UNLIMITED_BEAM, EndlessCycle

HIGH = 2**50


def random_cuts(random, nodes, share):
    members, memory = random.random((nodes, 128)) < share, random.random((nodes, nodes, 128)) < 0.6
    members[0] = False
    return members, memory | memory.transpose(1, 0, 2)


def priced_graphs(kind, levels):
    """With random ng-sets, cuts and dual values, and all the feasible routes."""
    for seed in range(12):
        instance, random = (
            awkward_instance(seed, 5 + seed % 3, ["trunc1", "exact"][seed % 2], kind),
            np.random.default_rng(seed),
        )
        problem, nodes = instance.problem(), instance.customers + 1
        with mock.patch.object(networks, "MAX_LEVELS", levels):
            graph = new_pricing_graph(networks.as_network(problem), ProofBudget(None, None))
        cost, (members, memory) = as_costs(problem.distance).matrix, random_cuts(random, nodes, 0.05 * (seed % 4))
        customer_duals, penalties = (
            random.integers(0, 2**36, nodes) * (np.arange(nodes) > 0),
            random.integers(0, 2**32, 128),
        )
        duals = DualValues(cost, customer_duals, pack_bits(members), pack_bits(memory), penalties)
        ng_sets = pack_bits(random.random((nodes, nodes, nodes)) < 0.7)
        routes = as_matrix([route for route, _ in feasible_routes(instance)])
        yield replace(graph, ng_sets=ng_sets, enforces_capacity=seed % 3 > 0), duals, routes


def without_endless_cycles(graph, duals):
    """The graph, once no path in it goes on for ever, and its cheapest routes."""
    try:
        graph.labeller.arcs_within_threshold(graph._directions(duals), HIGH, np.inf)
        return graph, graph.price(duals, HIGH, UNLIMITED_BEAM, np.inf)
    except EndlessCycle as cycle:
        return without_endless_cycles(graph.tightened_against([cycle.path]), duals)


@pytest.mark.parametrize("levels", [1, 4, 128])
@pytest.mark.parametrize("kind", AWKWARD_KINDS)
def test_labelling_misses_no_route(kind, levels):
    for graph, duals, routes in priced_graphs(kind, levels):
        costs, (graph, priced) = reduced_costs(duals, routes), without_endless_cycles(graph, duals)
        assert priced.is_exact
        assert reduced_costs(duals, priced.routes).min() == priced.min_reduced_cost <= costs.min()
        assert graph.allows(priced.routes).all()

        elementary = replace(graph, ng_sets=np.full_like(graph.ng_sets, -1), enforces_capacity=True)
        assert elementary.price(duals, HIGH, UNLIMITED_BEAM, np.inf).min_reduced_cost == costs.min()
        narrow = elementary.price(duals, HIGH, 1, np.inf)
        assert narrow.min_reduced_cost == costs.min() or not narrow.is_exact

        threshold = int(np.quantile(costs, 0.2))
        within = routes[costs <= threshold]
        used = arc_flows(within, np.ones(len(within)), len(graph.arcs)) > 0
        assert graph.labeller.arcs_within_threshold(graph._directions(duals), threshold, np.inf)[used].all()
        assert (
            elementary.labeller.arcs_within_threshold(elementary._directions(duals), threshold, np.inf) == used
        ).all()


@pytest.mark.parametrize("kind", AWKWARD_KINDS)
def test_enumeration_has_the_shortest_order_of_each_set_within_the_threshold(kind):
    def shortest(cost, routes):
        by_length = sorted(zip(arc_sums(cost, routes).tolist(), as_lists(routes), strict=True), reverse=True)
        return {frozenset(route): length for length, route in by_length}

    for graph, duals, routes in priced_graphs(kind, 128):
        graph, costs = without_endless_cycles(graph, duals)[0], reduced_costs(duals, routes)
        enumerated = graph.fix_and_enumerate(duals, threshold := int(np.quantile(costs, 0.2)), 10**5, np.inf).routes
        assert shortest(duals.arc_costs, enumerated) == shortest(duals.arc_costs, routes[costs <= threshold])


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
    cuts, penalties = SubsetRowCuts(128, pack_bits(members), pack_bits(memory)), random.integers(1, 99, 128)
    rows, lengths = cuts.master_columns(as_matrix(routes), first_cut_row=nodes, reserved=0)
    entries = np.array(
        [np.bincount(column[:length], minlength=nodes + 128) for column, length in zip(rows, lengths, strict=True)]
    )
    assert (entries == np.hstack([visit_counts(as_matrix(routes), nodes), expected])).all()
    duals = DualValues(np.zeros((nodes, nodes), int), np.zeros(nodes, int), cuts.members, cuts.memory, penalties)
    assert (reduced_costs(duals, as_matrix(routes)) == expected @ penalties).all()


@pytest.mark.parametrize("seed", range(6))
def test_the_master_ends_at_the_optimum_of_its_linear_program(seed):
    """With repeated routes, and with costs that are full of ties."""
    random, nodes, fleets = np.random.default_rng(seed), 31, FleetRange(*[(1, 30), (9, 9), (14, 20)][seed % 3])
    cost = random.integers(1, [3, 1000][seed % 2], (nodes, nodes)) * 10**8
    some = [random.integers(1, nodes, random.integers(2, 8)).tolist() for _ in range(200)]
    routes = as_matrix([*some, *some[:50], *([customer] for customer in range(1, nodes))])
    entries = visit_counts(routes, nodes).T
    fleet_rows = {"A_ub": [entries[0], -entries[0]], "b_ub": [fleets.most, -fleets.fewest]}
    optimum = linprog(arc_sums(cost, routes) / 10**8, A_eq=entries[1:], b_eq=np.ones(nodes - 1), **fleet_rows).fun
    master = RestrictedMaster(cost, cost.mean(), np.zeros(nodes), ProofBudget(None, None))
    master.add_routes(routes)
    for doublings in range(16):
        solution = master.solve(fleets, 0.3 * 2**doublings)
    assert (solution.value / 10**8, solution.violation < 1e-9) == (pytest.approx(optimum, rel=1e-8), True)
