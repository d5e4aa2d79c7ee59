"""Splits a subproblem in two, so that neither half has its fractional solution."""

import numpy as np

from veabc.solvers.exact.budget import TOO_COARSE, Undecided
from veabc.solvers.exact.duals import Fleets
from veabc.solvers.exact.master import FRACTIONAL, Master, Relaxation
from veabc.solvers.exact.routes import arc_flows, arc_sums
from veabc.solvers.kernels.scaled import DEPOT

FRACTIONAL_FLEET = 0.05
CANDIDATES = 12
# A branch is tried with no new routes and with duals that stay near, so its gain is only a guess.
TRIAL_REACH = 3.0


def fleet_branch(fleets: Fleets, relaxation: Relaxation) -> list[Fleets]:
    """No halves if the number of routes is about whole."""
    below, fraction = divmod(float(relaxation.amounts.sum()), 1)
    if not (FRACTIONAL_FLEET < fraction < 1 - FRACTIONAL_FLEET and fleets.fewest <= below < fleets.most):
        return []
    return [Fleets(fleets.fewest, int(below)), Fleets(int(below) + 1, fleets.most)]


def best_arc_branch(master: Master, fleets: Fleets, relaxation: Relaxation) -> list[np.ndarray]:
    """The arcs that each half forbids. Of the few most doubtful arcs, this takes the one that gains most in both."""
    nodes = len(relaxation.prices.cost)
    flows = arc_flows(relaxation.routes, relaxation.amounts, nodes)
    doubt = np.minimum(flows, 1 - flows).round(6).ravel()
    likeliest, noise = np.argsort(-doubt, kind="stable")[:CANDIDATES], 5 * FRACTIONAL + 2 * relaxation.shortfall
    arcs = [divmod(arc, nodes) for arc in likeliest[doubt[likeliest] > noise].tolist()]
    if not arcs:
        raise Undecided(TOO_COARSE)
    least = 1e-6 * abs(relaxation.value) + 1

    def gain(halves: list[np.ndarray]) -> float:
        values = [
            master.keeping(arc_sums(forbidden, master.routes) == 0).solve(fleets, TRIAL_REACH).value
            for forbidden in halves
        ]
        return float(np.prod([max(least, value - relaxation.value) for value in values]))

    return max((_halves(origin, target, nodes) for origin, target in arcs), key=gain)


def _halves(origin: int, target: int, nodes: int) -> list[np.ndarray]:
    """A solution lacks the arc, or has it, and then no other out of or into its customers."""
    without, with_it = np.zeros((2, nodes, nodes), dtype=np.bool_)
    with_it[origin, :] |= origin != DEPOT
    with_it[:, target] |= target != DEPOT
    without[origin, target], with_it[origin, target] = True, False
    return [without, with_it]
