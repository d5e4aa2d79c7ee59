"""The scalarised subproblems of the trade-off phase, which are chosen so that their solutions fill the Pareto front.

A subproblem minimises a weighted sum of distance, waiting and lateness, under epsilon-constraints on the makespan and
on the number of vehicles.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from veabc.search.kernels.scaled import UNLIMITED
from veabc.solvers.hybrid import constants
from veabc.solvers.hybrid.objectives import COLUMN_COUNT, DISTANCE, LATENESS, MAKESPAN, VEHICLES, WAITING
from veabc.solvers.hybrid.trade_off_archive import TradeOffArchive

# The objectives in the weighted sum. Distance has the weight 1, and the other two have a subproblem's `weights`.
_WEIGHTED_SUM = [DISTANCE, WAITING, LATENESS]


class ScalarisedSubproblem(NamedTuple):
    """A single-objective problem for one annealing run.

    Attributes:
        member: The member of the front from which the run starts.
        weights: The weights on waiting and on lateness, where distance has the weight 1.
        duration_cap: The cap on each route's duration, and so on the makespan. The run may exceed it at a penalty.
        extra_vehicles: The cap on the fleet, less the member's own vehicles. It is None if vehicles are no objective.
        overtime_penalty: The initial penalty for exceeding `duration_cap`.
    """

    member: int
    weights: tuple[float, float]
    duration_cap: int
    extra_vehicles: int | None = None
    overtime_penalty: float = constants.INITIAL_OVERTIME_PENALTY


class SubproblemSampler:
    """Chooses subproblems from the front as it stands.

    `lone_values` are the objective values of the solution with a route for each customer, and `speed` is the distance
    that is driven in a unit of time.
    """

    def __init__(
        self, archive: TradeOffArchive, lone_values: np.ndarray, speed: float, rng: np.random.Generator
    ) -> None:
        self._archive = archive
        self._lone_values = lone_values
        self._speed = speed
        self._rng = rng
        self._is_optimised = archive.front.is_optimised.astype(bool)
        # This converts weights on waiting and lateness to costs in distance, and makes them 0 for a non-objective.
        self._weight_scale = np.where(self._is_optimised[[WAITING, LATENESS]], speed, 0.0)

    def sweep(self) -> Iterator[ScalarisedSubproblem]:
        """Yield subproblems that lead away from the shortest solution, with rising weights and a falling duration cap.

        Each starts from the member that suits it best at the moment when it is yielded.
        """
        lightest, heaviest = constants.SWEEP_WEIGHT_RANGE
        for progress in np.linspace(0, 1, constants.SWEEP_SUBPROBLEMS + 1)[1:]:
            weights = self._weight_scale * lightest * (heaviest / lightest) ** progress
            points = self._archive.points
            makespans = points[:, MAKESPAN]
            least = min(makespans.min(), self._lone_values[MAKESPAN])
            duration_cap = int(makespans.max() ** (1 - progress) * least**progress)
            overtime_costs = 3 * self._speed * np.maximum(makespans - duration_cap, 0)
            costs = points[:, _WEIGHTED_SUM] @ [1, *weights] + overtime_costs
            if not self._is_optimised[MAKESPAN]:
                duration_cap = UNLIMITED
            yield ScalarisedSubproblem(int(costs.argmin()), tuple(weights), duration_cap)

    def near_gap(self) -> ScalarisedSubproblem:
        """Return a subproblem that follows the front's slope from a random member, preferring members beside gaps."""
        points = self._archive.points
        member, makespan_on_line = self._draw_reference_line(points)
        # The weights are chosen against the members that have no more vehicles and that meet the line's makespan.
        is_rival = points[:, VEHICLES] <= points[member, VEHICLES]
        duration_cap = UNLIMITED
        if self._is_optimised[MAKESPAN]:
            makespans = points[:, MAKESPAN]
            makespan = makespans[member]
            loosest_cap = max(makespan, makespan_on_line)
            is_rival &= makespans <= loosest_cap
            next_lower = makespans.max(where=makespans < makespan, initial=makespans.min())
            # Under a cap on the fleet, the least makespan is not known from the start.
            if next_lower == makespan > self._lone_values[MAKESPAN]:
                next_lower -= self._draw(constants.BEYOND_EXTREME_RANGE) * (makespan - self._lone_values[MAKESPAN])
            duration_cap = int(self._rng.choice([loosest_cap, makespan - 1, (makespan + next_lower) / 2, next_lower]))
        weights = self._draw_weights(points[is_rival], points[member])
        return ScalarisedSubproblem(member, weights, duration_cap, self._draw_extra_vehicles())

    def at_random(self) -> ScalarisedSubproblem:
        """Return a wholly random subproblem. It serves a stagnant front, since some points minimise no weighted sum."""
        points = self._archive.points
        member, other = self._rng.integers(len(points), size=2).tolist()
        duration_cap = UNLIMITED
        if self._is_optimised[MAKESPAN]:
            duration_cap = int(points[other, MAKESPAN] - self._rng.integers(2))
        # With the member as its only rival, all weights tie, and the first that is drawn is taken.
        weights = self._draw_weights(points[[member]], points[member])
        overtime_penalty = constants.MAX_OVERTIME_PENALTY ** self._rng.random()
        return ScalarisedSubproblem(member, weights, duration_cap, self._draw_extra_vehicles(), overtime_penalty)

    def _draw_reference_line(self, points: np.ndarray) -> tuple[int, float]:
        """Return the member at which a random line enters the dominated region, and the line's makespan there.

        The objectives are normalised to the front's ranges. Each line starts at a random point of the unit simplex and
        rises equally in all objectives, so the lines cross the front evenly. If several are drawn, the one that enters
        furthest from its member is taken, because it passes through a gap.
        """
        ideal = points.min(axis=0)
        ranges = np.ptp(points, axis=0)
        objective_count = self._is_optimised.sum()
        line_count = self._rng.choice(constants.REFERENCE_LINE_COUNTS)
        concentration = np.full(objective_count, 1 if objective_count < 3 else 0.5)
        origins = np.zeros((line_count, COLUMN_COUNT))
        origins[:, self._is_optimised] = self._rng.dirichlet(concentration, line_count)

        # Objectives in which all members are equal are left out, unless that would leave none.
        is_compared = (ranges > 0) | ~ranges.any()
        normalised = (points - ideal) / np.maximum(ranges, 1)
        # The axes are line, member and objective. A member dominates a line from the largest of its offsets on.
        offsets = (normalised - origins[:, None])[:, :, is_compared]
        first_members = offsets.max(axis=2).argmin(axis=1)
        line = np.ptp(offsets[np.arange(line_count), first_members], axis=1).argmax()
        member = int(first_members[line])
        normalised_makespan = origins[line, MAKESPAN] + offsets[line, member].max()
        return member, ideal[MAKESPAN] + normalised_makespan * ranges[MAKESPAN]

    def _draw(self, bounds: tuple[float, float]) -> float:
        """Draw a number between two bounds, on a logarithmic scale."""
        lowest, highest = bounds
        return lowest * (highest / lowest) ** self._rng.random()

    def _draw_extra_vehicles(self) -> int | None:
        return int(self._rng.choice(constants.EXTRA_VEHICLE_CHOICES)) if self._is_optimised[VEHICLES] else None

    def _draw_weights(self, rivals: np.ndarray, point: np.ndarray) -> tuple[float, float]:
        """Draw weights on waiting and lateness, and return those under which `point` is closest to the best rival.

        They estimate the slope of the front at that point.
        """
        lightest, heaviest = constants.WEIGHT_RANGE
        if not self._is_optimised[DISTANCE]:
            lightest = 1.0
        log_lightest, log_heaviest = np.log([lightest, heaviest])
        drawn = np.exp(self._rng.uniform(log_lightest, log_heaviest, (constants.WEIGHTS_TRIED, 2)))
        weights = np.column_stack([np.ones(len(drawn)), self._weight_scale * drawn])
        rival_costs = (rivals[:, _WEIGHTED_SUM, None] * weights.T).sum(axis=1)
        regrets = (weights * point[_WEIGHTED_SUM]).sum(axis=1) - rival_costs.min(axis=0)
        relative_regrets = regrets / np.maximum(np.ptp(rival_costs, axis=0), 1)
        _, waiting_weight, lateness_weight = weights[relative_regrets.round(9).argmin()].tolist()
        return waiting_weight, lateness_weight
