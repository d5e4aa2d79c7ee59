"""Recombination: the shortest choice of pooled routes that serves the customers of a few neighbouring routes once.

On a whole tour with a tight fleet, the bound is too weak for the integer search to get anywhere. On a part it ends.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from veabc.solvers.hybrid import constants
from veabc.solvers.hybrid.archive import Tour
from veabc.solvers.hybrid.recombination.columns import Columns, columns_within
from veabc.solvers.hybrid.recombination.cover import cheapest_cover
from veabc.solvers.hybrid.recombination.prices import bound_and_reduced_costs
from veabc.solvers.hybrid.search.pool import Pool

MOST_INTEGER_COLUMNS = 4000
# The integer search looks for a large gain first, where it has the least to try.
GAP_SHARES = (0.3, 0.6, 1.0)
TOLERANCE = 1e-8
# What recombination costs, in steps of annealing. Counted and not timed, so that a seed gives the same front.
STEPS_TO_START, STEPS_PER_ENTRY, STEPS_PER_NODE = 500, 0.04, 0.25


class Recombined(NamedTuple):
    tour: Tour
    steps: float


def neighbouring_routes(tour: Tour, distance: np.ndarray, choice: np.random.Generator) -> list[int]:
    """The routes that are closest, more or less, to a random customer."""
    routes, away = tour.routes(), distance[choice.integers(1, len(distance))]
    sizes = np.array([len(route) - 1 for route in routes])
    remoteness = np.add.reduceat(away[tour.nodes] * (tour.nodes > 0), np.cumsum(sizes + 1) - sizes - 1) / sizes
    order = np.argsort(remoteness * choice.uniform(1, constants.PART_BLUR, len(routes)), kind="stable")
    count = 1 + np.searchsorted(np.cumsum(sizes[order]), choice.uniform(*constants.PART_CUSTOMERS))
    return list(order[: max(constants.FEWEST_PART_ROUTES, count)])


def recombine(pool: Pool, distance: np.ndarray, tour: Tour, freed: Sequence[int], fleet: int) -> Recombined:
    """The tour with pooled routes in place of the `freed` ones, if that is shorter and within the fleet."""
    routes = tour.routes()
    kept = [route for index, route in enumerate(routes) if index not in freed]
    own = np.concatenate([routes[index] for index in freed])
    nodes_of_rows = np.unique(own)
    columns = columns_within(pool, distance, own, nodes_of_rows)
    # A fleet far beyond what is used would only weaken the bound.
    chosen, nodes = _best_choice(columns, len(freed), min(fleet - len(kept), len(freed) + 2))
    gain = int(columns.distances[: len(freed)].sum() - columns.distances[chosen].sum())
    recombined = Tour(np.concatenate([*kept, nodes_of_rows[columns.rows_of(chosen)]]), tour.distance - gain)
    return Recombined(recombined, STEPS_TO_START + STEPS_PER_ENTRY * len(columns.rows) + STEPS_PER_NODE * nodes)


def _best_choice(columns: Columns, own: int, fleet: int) -> tuple[np.ndarray, int]:
    """The first `own` columns, unless shorter ones are found; and the nodes that the search took."""
    to_beat, customers, nodes = columns.distances[:own].sum(), int(columns.rows.max()), 0
    bound, reduced_costs = bound_and_reduced_costs(columns, columns.distances / max(1, to_beat), own, fleet)
    cheapest = np.argsort(reduced_costs, kind="stable")[:MOST_INTEGER_COLUMNS]
    for share in GAP_SHARES:
        # A route whose reduced cost passes the gap is in no better solution.
        ceiling = share * (1 - bound - TOLERANCE)
        offered = cheapest[reduced_costs[cheapest] < ceiling]
        if len(offered) and nodes < constants.MOST_NODES:
            rows, allowed = columns.rows_of(offered), constants.MOST_NODES - nodes
            found, taken = cheapest_cover(rows, reduced_costs[offered], customers, fleet, ceiling, allowed)
            nodes += taken
            if len(found) and columns.distances[offered[found]].sum() < to_beat:
                return offered[found], nodes
    return np.arange(own), nodes
