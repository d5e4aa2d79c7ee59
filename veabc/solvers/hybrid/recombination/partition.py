"""Set partitioning: replace a few neighbouring routes by the shortest choice of pooled routes for their customers.

Only a part of a solution is re-optimised at a time. On a whole solution with a tight fleet, the bound is too weak for
the integer search to make progress, whereas on a part the search finishes.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from veabc.solvers.hybrid import constants
from veabc.solvers.hybrid.fleet_archive import EncodedSolution
from veabc.solvers.hybrid.recombination.columns import PartitionColumns, build_columns
from veabc.solvers.hybrid.recombination.cover import NO_COLUMN, find_covers
from veabc.solvers.hybrid.recombination.dual_values import bound_and_reduced_costs
from veabc.solvers.hybrid.ruin_recreate.pool import RoutePool

# The integer search gets at most this many columns, those with the lowest reduced costs.
MAX_INTEGER_COLUMNS = 4000
# The integer search runs with each of these shares of the gap between bound and incumbent as its cost limit. So it
# looks for a large improvement first, where it has the fewest columns to try.
GAP_SHARES = (0.3, 0.6, 1.0)
# The gap is reduced by this share of the incumbent's distance, to allow for rounding errors.
TOLERANCE = 1e-8
# The work of a recombination, in annealing steps: a fixed part, a part for each nonzero of the matrix, and a part for
# each branch of the integer search. It is counted instead of timed, so that a seed always gives the same result.
SETUP_STEPS = 500
STEPS_PER_NONZERO = 0.04
STEPS_PER_BRANCH = 0.25


class Recombined(NamedTuple):
    """The result of a recombination, and the work that it took, in annealing steps."""

    solution: EncodedSolution
    steps: float


def neighbouring_routes(
    solution: EncodedSolution, distance: np.ndarray, customers: float, rng: np.random.Generator
) -> list[int]:
    """Return the indices of routes that serve about this many customers, and lie around a random one.

    They are those whose mean distance from that customer, with some noise, is least.
    """
    routes = solution.routes()
    from_centre = distance[rng.integers(1, len(distance))]
    sizes = np.array([len(route) - 1 for route in routes])
    starts = np.cumsum(sizes + 1) - sizes - 1
    customer_distances = np.where(solution.nodes > 0, from_centre[solution.nodes], 0)
    mean_distances = np.add.reduceat(customer_distances, starts) / sizes
    order = np.argsort(mean_distances * rng.uniform(1, constants.MAX_PART_NOISE, len(routes)), kind="stable")
    count = 1 + np.searchsorted(np.cumsum(sizes[order]), customers)
    return list(order[: max(constants.MIN_PART_ROUTES, count)])


def recombine_part(
    pool: RoutePool, distance: np.ndarray, solution: EncodedSolution, part: Sequence[int], fleet: int
) -> Recombined:
    """Replace the routes whose indices are in `part` by pooled routes, if that is shorter and within the fleet."""
    routes = solution.routes()
    kept = [route for index, route in enumerate(routes) if index not in part]
    incumbent = np.concatenate([routes[index] for index in part])
    node_of_row = np.unique(incumbent)
    columns = build_columns(pool, distance, incumbent, node_of_row)
    # Allowing many more vehicles than the part uses would only weaken the bound.
    part_fleet = min(fleet - len(kept), len(part) + 2)
    chosen, branches = _solve_partitioning(columns, len(part), part_fleet)
    saving = int(columns.distances[: len(part)].sum() - columns.distances[chosen].sum())
    nodes = np.concatenate([*kept, node_of_row[columns.rows_of(chosen)]])
    return Recombined(EncodedSolution(nodes, solution.distance - saving), work_in_steps(columns, branches))


def work_in_steps(columns: PartitionColumns, branches: int) -> float:
    """Return the work of a recombination, in annealing steps."""
    return SETUP_STEPS + STEPS_PER_NONZERO * len(columns.rows) + STEPS_PER_BRANCH * branches


def _solve_partitioning(columns: PartitionColumns, incumbent_size: int, fleet: int) -> tuple[np.ndarray, int]:
    """Return the columns of a shorter partition, or else the incumbent's, and the number of branches visited.

    The incumbent is the first `incumbent_size` columns.
    """
    incumbent_distance = columns.distances[:incumbent_size].sum()
    customers = int(columns.rows.max())
    branches = 0
    costs = columns.distances / max(1, incumbent_distance)
    bound, reduced_costs = bound_and_reduced_costs(columns, costs, incumbent_size, fleet)
    cheapest = np.argsort(reduced_costs, kind="stable")[:MAX_INTEGER_COLUMNS]
    for share in GAP_SHARES:
        # This is reduced-cost fixing: a route whose reduced cost exceeds the gap is in no better solution.
        cost_limit = share * (1 - bound - TOLERANCE)
        eligible = cheapest[reduced_costs[cheapest] < cost_limit]
        if len(eligible) and branches < constants.MAX_COVER_BRANCHES:
            rows = columns.rows_of(eligible)
            branches_left = constants.MAX_COVER_BRANCHES - branches
            covers, visited = find_covers(rows, reduced_costs[eligible], customers, fleet, cost_limit, branches_left)
            branches += visited
            cover = covers[covers != NO_COLUMN]
            if len(cover) and columns.distances[eligible[cover]].sum() < incumbent_distance:
                return eligible[cover], branches
    return np.arange(incumbent_size), branches
