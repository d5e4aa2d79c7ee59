"""The scalarised subproblems of the trade-off phase, which are chosen so that their solutions fill the Pareto front.

A subproblem minimises a weighted sum of distance, waiting and lateness, under epsilon-constraints on the makespan and
on the number of vehicles. A further objective joins the weighted sum, unless it is a maximum or a range, which gets an
epsilon-constraint.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from veabc.search.kernels.scaled import UNLIMITED
from veabc.search.user_code.objectives import RANGE, SUM, WHOLE
from veabc.solvers.hybrid import constants
from veabc.solvers.hybrid.fleet_archive import EncodedSolution
from veabc.solvers.hybrid.further_weights import FurtherGoals
from veabc.solvers.hybrid.objectives import DISTANCE, FIRST_FURTHER, LATENESS, MAKESPAN, VEHICLES, WAITING
from veabc.solvers.hybrid.trade_off_archive import TradeOffArchive


class ScalarisedSubproblem(NamedTuple):
    """A single-objective problem for one annealing run.

    Attributes:
        member: The member of the front from which the run starts.
        weights: The weights on waiting and on lateness, where distance has the weight 1.
        duration_cap: The cap on each route's duration, and so on the makespan. The run may exceed it at a penalty.
        extra_vehicles: The cap on the fleet, less the member's own vehicles. It is None if vehicles are no objective.
        overtime_penalty: The initial penalty for exceeding `duration_cap`, or the bound of a further objective.
        further: The weights and bounds of the further objectives.
    """

    member: int
    weights: tuple[float, float]
    duration_cap: int
    extra_vehicles: int | None = None
    overtime_penalty: float = constants.INITIAL_OVERTIME_PENALTY
    further: FurtherGoals = FurtherGoals()


class SubproblemSampler:
    """Chooses subproblems from the front as it stands.

    `lone_values` are the objective values of the solution with a route for each customer. `shortest` is the
    shortest solution so far, and `speed` is the distance that is driven in a unit of time.
    """

    def __init__(
        self,
        archive: TradeOffArchive,
        lone_values: np.ndarray,
        shortest: EncodedSolution,
        speed: float,
        rng: np.random.Generator,
    ) -> None:
        self._archive = archive
        self._lone_values = lone_values
        self._route_distance = max(1, shortest.distance) / shortest.vehicles
        self._assumed_distance_range = constants.ASSUMED_DISTANCE_RANGE * max(1, shortest.distance)
        self._speed = speed
        self._rng = rng
        self._is_optimised = archive.front.is_optimised.astype(bool)
        self._joins = dict(enumerate(archive.table.joins, start=FIRST_FURTHER))
        # These are the columns that have a weight beside distance, and those of the further objectives with a bound.
        self._weighted = [WAITING, LATENESS, *(column for column, join in self._joins.items() if join in (SUM, WHOLE))]
        self._bounded = [column for column in self._joins if column not in self._weighted]

    def sweep(self) -> Iterator[ScalarisedSubproblem]:
        """Yield subproblems that lead away from the shortest solution, with rising weights and falling bounds.

        Each starts from the member that suits it best at the moment when it is yielded.
        """
        lightest, heaviest = constants.SWEEP_WEIGHT_RANGE
        for progress in np.linspace(0, 1, constants.SWEEP_SUBPROBLEMS + 1)[1:]:
            points = self._archive.points
            rates = self._rates(points)
            weights = rates[self._weighted] * lightest * (heaviest / lightest) ** progress
            makespans = points[:, MAKESPAN]
            aims = self._aims(points)
            duration_cap = int(makespans.max() ** (1 - progress) * aims.get(MAKESPAN, 0) ** progress)
            overtime_costs = 3 * self._speed * np.maximum(makespans - duration_cap, 0)
            costs = (points[:, [DISTANCE, *self._weighted]] * [1, *weights]).sum(axis=1) + overtime_costs
            bounds = {}
            for column in self._bounded:
                values = points[:, column]
                bounds[column] = values.max() - progress * (values.max() - aims[column])
                costs += 3 * rates[column] * np.maximum(values - bounds[column], 0)
            if not self._is_optimised[MAKESPAN]:
                duration_cap = UNLIMITED
            further = self._further_goals(rates, weights, bounds)
            yield ScalarisedSubproblem(int(costs.argmin()), (weights[0], weights[1]), duration_cap, further=further)

    def near_gap(self) -> ScalarisedSubproblem:
        """Return a subproblem that follows the front's slope from a random member, preferring members beside gaps."""
        points = self._archive.points
        member, on_line = self._draw_reference_line(points)
        aims = self._aims(points)
        for column, aim in aims.items():
            if points[:, column].min() > aim and self._rng.random() < constants.EXTREME_POINT_RATE:
                member = int(points[:, column].argmin())
                on_line = points[member]
        # The weights are chosen against the members that have no more vehicles and that meet the line's bounds.
        is_rival = points[:, VEHICLES] <= points[member, VEHICLES]
        bounds = {}
        for column, aim in aims.items():
            values = points[:, column]
            value = values[member]
            loosest = max(value, on_line[column])
            is_rival &= values <= loosest
            next_lower = values.max(where=values < value, initial=values.min())
            if next_lower == value > aim:
                next_lower -= draw_between(self._rng, *constants.BEYOND_EXTREME_RANGE) * (value - aim)
            just_lower = value - 1 if column == MAKESPAN else value - (value - next_lower) / 10
            bounds[column] = self._rng.choice([loosest, just_lower, (value + next_lower) / 2, next_lower])
        duration_cap = int(bounds.pop(MAKESPAN, UNLIMITED))
        rates = self._rates(points)
        weights = self._draw_weights(points[is_rival], points[member], rates)
        further = self._further_goals(rates, weights, bounds)
        extra_vehicles = self._draw_extra_vehicles()
        return ScalarisedSubproblem(member, (weights[0], weights[1]), duration_cap, extra_vehicles, further=further)

    def at_random(self) -> ScalarisedSubproblem:
        """Return a wholly random subproblem. It serves a stagnant front, since some points minimise no weighted sum."""
        points = self._archive.points
        member, other = self._rng.integers(len(points), size=2).tolist()
        duration_cap = UNLIMITED
        if self._is_optimised[MAKESPAN]:
            duration_cap = int(points[other, MAKESPAN] - self._rng.integers(2))
        aims, bounds = self._aims(points), {}
        for column in self._bounded:
            value = points[other, column]
            gain = value - aims[column]
            bounds[column] = (
                value - self._rng.integers(2) * draw_between(self._rng, *constants.BEYOND_EXTREME_RANGE) * gain
            )
        rates = self._rates(points)
        # With the member as its only rival, all weights tie, and the first that is drawn is taken.
        weights = self._draw_weights(points[[member]], points[member], rates)
        penalty = constants.MAX_OVERTIME_PENALTY ** self._rng.random()
        further = self._further_goals(rates, weights, bounds, is_scout=True)
        extra_vehicles = self._draw_extra_vehicles()
        return ScalarisedSubproblem(member, (weights[0], weights[1]), duration_cap, extra_vehicles, penalty, further)

    def temperature_range(self) -> tuple[float, float]:
        """Return the range from which a subproblem's starting temperature is drawn."""
        distances = self._archive.points[:, DISTANCE]
        if self._joins and np.ptp(distances) < constants.SHORT_FRONT_SHARE * distances.min():
            return constants.SHORT_FRONT_TEMPERATURE_RANGE
        return constants.SUBPROBLEM_TEMPERATURE_RANGE

    def _aims(self, points: np.ndarray) -> dict[int, float]:
        """Return, by column, the lowest value that may be hoped for on each objective that gets a bound.

        A maximum is usually least if each customer has a route. Where the front does better than that, the aim is the
        lowest value of any route.
        """
        least = points.min(axis=0)
        aims = {MAKESPAN: min(least[MAKESPAN], self._lone_values[MAKESPAN])} if self._is_optimised[MAKESPAN] else {}
        for column in self._bounded:
            if self._joins[column] == RANGE:
                aims[column] = 0.0
            elif self._lone_values[column] <= least[column]:
                aims[column] = self._lone_values[column]
            else:
                aims[column] = self._archive.further.terms["lowest"][column - FIRST_FURTHER]
        return aims

    def _rates(self, points: np.ndarray) -> np.ndarray:
        """Return, for each column, the distance that a unit of its objective is worth, or 0 if it is not optimised.

        A further objective has two estimates: from the spread of all values that its function has returned, and from
        its range on the front, which says little while the front is short. It gets their geometric mean.
        """
        rates = np.where(self._is_optimised, self._speed, 0.0)
        if not self._joins:
            return rates
        ranges = np.ptp(points, axis=0)
        for term, (column, join) in zip(self._archive.further.terms, self._joins.items(), strict=True):
            distance = self._assumed_distance_range if join == WHOLE else self._route_distance
            rates[column] = distance / (term["highest"] - term["lowest"] or 1.0)
            if ranges[column]:
                on_front = (ranges[DISTANCE] or self._assumed_distance_range) / ranges[column]
                rates[column] = math.sqrt(rates[column]) * math.sqrt(on_front)
            self._archive.front.rates[column] = rates[column]
            if join in (SUM, WHOLE):
                rates[column] *= constants.FURTHER_WEIGHT_FACTOR
        if not self._is_optimised[DISTANCE] and len(self._bounded) < len(self._joins):
            rates[self._weighted] *= draw_between(self._rng, *constants.WITHOUT_DISTANCE_RANGE)
        return rates

    def _further_goals(
        self, rates: np.ndarray, weights: np.ndarray, bounds: dict[int, float], is_scout: bool = False
    ) -> FurtherGoals:
        """Return the goals with these weights and bounds, and draw the rest. Without further objectives, draw none."""
        if not self._joins:
            return FurtherGoals()
        all_weights = rates.copy()
        all_weights[self._weighted] = weights
        noise_rate = constants.NOISE_RATE if WHOLE in self._joins.values() else 0.0
        customers = len(self._archive.further.routes)
        scout_rate = constants.SCOUT_NOISE_RATE * min(1, constants.NOISY_SCOUTS_UP_TO / customers) if is_scout else 0.0
        is_noisy = self._rng.random() < max(noise_rate, scout_rate)
        is_heated = self._rng.random() < scout_rate
        return FurtherGoals(
            weights=all_weights[FIRST_FURTHER:],
            bounds=np.array([bounds.get(column, 0.0) for column in self._joins]),
            reserve=self._rng.random(),
            noise=draw_between(self._rng, *constants.NOISE_RANGE) if is_noisy else 0.0,
            heat=draw_between(self._rng, *constants.HEAT_RANGE) if is_heated else 0.0,
        )

    def _draw_reference_line(self, points: np.ndarray) -> tuple[int, np.ndarray]:
        """Return the member at which a random line enters the dominated region, and the line's point there.

        The objectives are normalised to the front's ranges. Each line starts at a random point of the unit simplex and
        rises equally in all objectives, so the lines cross the front evenly. If several are drawn, the one that enters
        furthest from its member is taken, because it passes through a gap.
        """
        ideal = points.min(axis=0)
        ranges = np.ptp(points, axis=0)
        objective_count = self._is_optimised.sum()
        line_count = self._rng.choice(constants.REFERENCE_LINE_COUNTS)
        concentration = np.full(objective_count, 1 if objective_count < 3 else 0.5)
        origins = np.zeros((line_count, len(ideal)))
        origins[:, self._is_optimised] = self._rng.dirichlet(concentration, line_count)

        # Objectives in which all members are equal are left out, unless that would leave none.
        is_compared = (ranges > 0) | ~ranges.any()
        normalised = (points - ideal) / np.where(ranges > 0, ranges, 1)
        # The axes are line, member and objective. A member dominates a line from the largest of its offsets on.
        offsets = (normalised - origins[:, None])[:, :, is_compared]
        first_members = offsets.max(axis=2).argmin(axis=1)
        line = np.ptp(offsets[np.arange(line_count), first_members], axis=1).argmax()
        member = int(first_members[line])
        return member, ideal + (origins[line] + offsets[line, member].max()) * ranges

    def _draw_extra_vehicles(self) -> int | None:
        return int(self._rng.choice(constants.EXTRA_VEHICLE_CHOICES)) if self._is_optimised[VEHICLES] else None

    def _draw_weights(self, rivals: np.ndarray, point: np.ndarray, rates: np.ndarray) -> np.ndarray:
        """Draw weights for the weighted sum, and return those under which `point` is closest to the best rival.

        They estimate the slope of the front at that point.
        """
        lightest, heaviest = constants.WEIGHT_RANGE
        if not self._is_optimised[DISTANCE]:
            lightest = 1.0
        shape = (constants.WEIGHTS_TRIED, len(self._weighted))
        # The last bit of NumPy's own `exp` depends on the processor's vector instructions, and so would the routes.
        drawn = np.vectorize(math.exp)(self._rng.uniform(math.log(lightest), math.log(heaviest), shape))
        weights = np.column_stack([np.ones(len(drawn)), rates[self._weighted] * drawn])
        summed = [DISTANCE, *self._weighted]
        rival_costs = (rivals[:, summed, None] * weights.T).sum(axis=1)
        regrets = (weights * point[summed]).sum(axis=1) - rival_costs.min(axis=0)
        relative_regrets = regrets / np.maximum(np.ptp(rival_costs, axis=0), 1)
        return weights[relative_regrets.round(9).argmin(), 1:]


def draw_between(rng: np.random.Generator, lowest: float, highest: float) -> float:
    """Draw a number between two bounds, on a logarithmic scale."""
    return lowest * (highest / lowest) ** rng.random()
