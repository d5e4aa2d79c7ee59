"""The branching rules, which split a node in two so that neither child has its fractional solution."""

import numpy as np

from veabc.search.kernels.scaled import DEPOT
from veabc.solvers.exact.budget import TOO_COARSE, NodeUnresolved
from veabc.solvers.exact.master.restricted import NEGLIGIBLE_WEIGHT, MasterSolution, RestrictedMaster
from veabc.solvers.exact.model.dual_bound import FleetRange
from veabc.solvers.exact.model.routes import arc_flows

# The number of routes counts as fractional if it is further than this from an integer.
MIN_FLEET_FRACTION = 0.05
STRONG_BRANCHING_CANDIDATES = 12
# Strong branching takes one proximal step of this size and adds no routes, so it only estimates a child's gain.
STRONG_BRANCHING_STEP_SIZE = 3.0


def branch_on_fleet(fleets: FleetRange, solution: MasterSolution) -> list[FleetRange]:
    """Return the fleet sizes of the two children, or an empty list if the number of routes is nearly an integer."""
    rounded_down, fraction = divmod(float(solution.weights.sum()), 1)
    if not (MIN_FLEET_FRACTION < fraction < 1 - MIN_FLEET_FRACTION and fleets.fewest <= rounded_down < fleets.most):
        return []
    return [FleetRange(fleets.fewest, int(rounded_down)), FleetRange(int(rounded_down) + 1, fleets.most)]


def branch_on_arc(master: RestrictedMaster, fleets: FleetRange, solution: MasterSolution) -> list[np.ndarray]:
    """Choose an arc by strong branching, and return the arcs that each of the two children forbids.

    Among the arcs with the most fractional flow, it takes the one with the largest product of the children's gains.
    It raises NodeUnresolved if no flow is clearly fractional.
    """
    nodes = len(solution.duals.arc_costs)
    flows = arc_flows(solution.routes, solution.weights, nodes)
    fractionality = np.minimum(flows, 1 - flows).round(6).ravel()
    most_fractional = np.argsort(-fractionality, kind="stable")[:STRONG_BRANCHING_CANDIDATES]
    noise = 5 * NEGLIGIBLE_WEIGHT + 2 * solution.violation
    candidates = [divmod(arc, nodes) for arc in most_fractional[fractionality[most_fractional] > noise].tolist()]
    if not candidates:
        raise NodeUnresolved(TOO_COARSE)
    min_gain = 1e-6 * abs(solution.value) + 1

    def score(children: list[np.ndarray]) -> float:
        values = [master.without_arcs(arcs).solve(fleets, STRONG_BRANCHING_STEP_SIZE).value for arcs in children]
        return float(np.prod([max(min_gain, value - solution.value) for value in values]))

    return max((_forbidden_arcs(origin, target, nodes) for origin, target in candidates), key=score)


def _forbidden_arcs(origin: int, target: int, nodes: int) -> list[np.ndarray]:
    """Return the arcs that are forbidden in the child without this arc, and in the child with it.

    A solution with the arc has no other arc out of its origin or into its target, unless that end is the depot.
    """
    without_arc, with_arc = np.zeros((2, nodes, nodes), dtype=np.bool_)
    without_arc[origin, target] = True
    if origin != DEPOT:
        with_arc[origin, :] = True
    if target != DEPOT:
        with_arc[:, target] = True
    with_arc[origin, target] = False
    return [without_arc, with_arc]
