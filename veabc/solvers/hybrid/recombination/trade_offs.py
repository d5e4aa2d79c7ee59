"""Set partitioning on distance and waiting: choices of pooled routes that the Pareto front lacks.

Most points of such a front minimise no weighted sum. So the integer search lists the partitions that it meets below a
weighted cost, and those that no member of the front dominates are kept.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from veabc.solvers.hybrid import constants
from veabc.solvers.hybrid.recombination.columns import build_columns
from veabc.solvers.hybrid.recombination.cover import NO_COLUMN, find_covers
from veabc.solvers.hybrid.recombination.dual_values import bound_and_reduced_costs
from veabc.solvers.hybrid.recombination.partition import MAX_INTEGER_COLUMNS, work_in_steps
from veabc.solvers.hybrid.ruin_recreate.pool import RoutePool

# The integer search lists at most this many partitions, which cost at most this share more than the member's part.
MAX_COVERS = 2000
MAX_ALLOWANCE = 0.005


class TimedRoutes(NamedTuple):
    """The routes of a solution, each with its closing zero, and the distance and waiting of each as a row."""

    routes: list[np.ndarray]
    values: np.ndarray


def recombine_trade_offs(
    pool: RoutePool,
    distance: np.ndarray,
    member: TimedRoutes,
    part: Sequence[int],
    waiting_weight: float,
    front: np.ndarray,
) -> tuple[list[np.ndarray], float]:
    """Replace a member's routes whose indices are in `part` by pooled ones, in ways that `front` does not dominate.

    `front` has a row of distance and waiting for each member. Return node arrays, and the work in annealing steps.
    """
    kept = [route for index, route in enumerate(member.routes) if index not in part]
    incumbent = np.concatenate([member.routes[index] for index in part])
    node_of_row = np.unique(incumbent)
    columns = build_columns(pool, distance, incumbent, node_of_row)
    columns.waiting[: len(part)] = member.values[part, 1]
    costs = columns.distances + waiting_weight * columns.waiting
    incumbent_cost = max(1.0, costs[: len(part)].sum())
    fleet = len(part) + 2
    bound, reduced_costs = bound_and_reduced_costs(columns, costs / incumbent_cost, len(part), fleet)

    # A new point beside the member may cost as much as the corner between the member and its neighbour on the front.
    point = member.values.sum(axis=0)
    steps_up = [np.min(gaps, where=gaps > 0, initial=gaps.max()) for gaps in (front - point).T]
    allowance = max(0.0, steps_up[0], waiting_weight * steps_up[1])
    cost_limit = 1 + min(allowance / incumbent_cost, MAX_ALLOWANCE) - bound
    cheapest = np.argsort(reduced_costs, kind="stable")[:MAX_INTEGER_COLUMNS]
    eligible = cheapest[reduced_costs[cheapest] < cost_limit]
    if not len(eligible):
        return [], work_in_steps(columns, 0)
    rows, customers = columns.rows_of(eligible), len(node_of_row) - 1
    covers, branches = find_covers(
        rows, reduced_costs[eligible], customers, fleet, cost_limit, constants.MAX_COVER_BRANCHES, MAX_COVERS
    )

    values = np.column_stack([columns.distances, columns.waiting])[eligible]
    points = point - member.values[part].sum(axis=0) + (values[covers] * (covers != NO_COLUMN)[..., None]).sum(axis=1)
    chosen = (eligible[cover[cover != NO_COLUMN]] for cover in covers[_new_points(points, front)])
    children = [np.concatenate([*kept, node_of_row[columns.rows_of(each)]]) for each in chosen]
    return children, work_in_steps(columns, branches)


def _new_points(points: np.ndarray, front: np.ndarray) -> np.ndarray:
    """Return the indices of the points that no member of the front and no other point weakly dominates."""
    both = np.concatenate([front, points])
    order = np.lexsort(both.T[::-1])
    least_waiting = np.minimum.accumulate(both[order, 1])
    kept = order[np.diff(least_waiting, prepend=np.inf) < 0] - len(front)
    return kept[kept >= 0]
