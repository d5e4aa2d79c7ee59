"""The colony's strategy: which food source gets the next annealing run, at what temperature and with what effort.

Like the bee's searches, the methods here are generators that pause often, so that the driver can report solutions.
The operator names that they count, such as "squeeze" for route elimination, are stored with a trial's results.
"""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from veabc.solvers.hybrid import constants
from veabc.solvers.hybrid.bee import BatchedSearch, Bee, Effort
from veabc.solvers.hybrid.fleet_archive import EncodedSolution, count_routes
from veabc.solvers.hybrid.parameters import HybridParameters
from veabc.solvers.hybrid.penalties import fleet_lower_bound
from veabc.solvers.hybrid.recombination.exchange import exchange_groups
from veabc.solvers.hybrid.region import draw_region
from veabc.solvers.hybrid.ruin_recreate.pool import clear
from veabc.solvers.hybrid.scalarisation import ScalarisedSubproblem, SubproblemSampler, draw_between
from veabc.solvers.hybrid.trade_off_archive import TradeOffArchive

# A full annealing run has at least this many steps, however small the instance.
MIN_RUN_STEPS = 500
# A scout's perturbation takes the steps of a full run divided by this.
PERTURBATIONS_PER_RUN = 6
# The `failures` of a food source that has not had a run yet.
NEW = -1


class ColonyGoal(NamedTuple):
    """Where on the Pareto front a colony spends its effort.

    Attributes:
        fleet: The most vehicles that a wanted solution has. Solutions with more are kept, but are not the goal.
        distance_share: The share of the remaining budget for a distance bee's run, if smaller fleets compete for it.
        minimises_vehicles: Whether the number of vehicles is an objective.
    """

    fleet: int
    distance_share: float
    minimises_vehicles: bool = True


@dataclass
class FoodSource:
    """A solution, the most vehicles that it may use, and the number of runs since it last improved, or NEW."""

    solution: EncodedSolution
    fleet: int
    failures: int = NEW


class HybridColony:
    """The food sources of one thread, and the cycle of employed bees, onlookers and scouts that improves them.

    Both kinds of employed bee minimise distance. The *distance bees* may use any number of vehicles. The *vehicle bees*
    have one food source for each smaller fleet on the front.

    Attributes:
        uses: How often each operator has been used.
        successes: How many of those uses changed the front.
    """

    def __init__(self, bee: Bee, parameters: HybridParameters, goal: ColonyGoal) -> None:
        self.uses: Counter[str] = Counter()
        self.successes: Counter[str] = Counter()
        self._bee = bee
        self._archive = bee.archive
        self._budget = bee.budget
        self._parameters = parameters
        self._goal = goal
        self._full_run_steps = _full_run_steps(parameters.flight_length, bee.customers)
        self._distance_sources: list[FoodSource] = []
        self._fleet_sources: dict[int, FoodSource] = {}
        # For each fleet, the distance of the last solution that was passed down to it. That is tried again only
        # while the fleet has no solution on the front.
        self._passed_down: dict[int, int] = {}
        self._fleet_lower_bound = fleet_lower_bound(bee.network)
        self._pools_trade_offs = (
            parameters.recombine and bee.trade_offs is not None and bee.trade_offs.is_on_distance_and_waiting
        )
        # The share of the budget that the employed bees must leave for this cycle's regions.
        self._reserved_share = 0.0
        self._cycle = 0
        self._next_elimination_cycle = 0
        self._failed_eliminations = 0

    def start_from(self, starts: Iterable[np.ndarray]) -> None:
        """Complete these node arrays, and make the shortest the first food source. Call this before all else."""
        bee = self._bee
        for nodes in starts:
            solution = bee.construct(nodes)
            if bee.trade_offs is not None:
                bee.offer_trade_off(solution.nodes)
                bee.trade_offs.thin()
        self._distance_sources.append(FoodSource(self._archive.shortest(bee.customers), bee.customers, failures=0))

    def add_distance_source(self) -> Iterator[None]:
        """Add at most one distance source in each cycle, so that a small budget is not spread thinly.

        A short run on the greedy solution shows roughly how many vehicles and how much distance are needed.
        """
        bee = self._bee
        if len(self._distance_sources) < min(self._cycle + 1, self._parameters.sources):
            solution = bee.construct()
            effort = self._effort(0.1, constants.NEW_SOURCE_SHARE)
            yield
            solution = yield from bee.anneal(solution, bee.customers, constants.MILD_TEMPERATURE, effort, pooling=False)
            self._distance_sources.append(FoodSource(solution, bee.customers))

    def reach_fleet(self, fleet: int) -> Iterator[None]:
        """Eliminate routes until a solution has at most `fleet` vehicles, or the budget or the capacity rules that out.

        After a failed attempt, the solution is annealed, so that the next attempt starts from other routes.
        """
        source = FoodSource(self._archive.shortest(self._archive.fleets[0]), self._archive.fleets[0])
        while self._archive.fleets[0] > fleet >= self._fleet_lower_bound and self._budget.spent < 1:
            with self._counting("squeeze"):
                effort = self._effort(2, constants.ATTEMPT_SHARE)
                smaller = yield from self._bee.eliminate_route(source.solution, effort)
            if smaller is not None:
                source = FoodSource(smaller, smaller.vehicles)
                continue
            with self._counting("employed_fleet"):
                effort = self._effort(0.5, constants.ELIMINATION_SHARE)
                source.solution = yield from self._bee.anneal(
                    source.solution, source.fleet, constants.HIGH_TEMPERATURE, effort, pooling=False
                )

    def run_cycles(self) -> Iterator[None]:
        """Improve the front on vehicles and distance until the budget is spent."""
        while True:
            steps_before = self._budget.steps_taken
            self._reserved_share = self._budget.share_of_remaining(1) * self._region_share()
            yield from self.add_distance_source()
            # Eliminating the last routes of a large solution takes long, and works best once it has been annealed.
            is_large = self._is_large
            yield from self._reduce_smallest_fleet(constants.ELIMINATION_SHARE / (4 if is_large else 1))
            yield from self._employ_on_distance()
            yield from self._employ_down_the_front()
            if is_large:
                yield from self._reduce_smallest_fleet(constants.ELIMINATION_SHARE)
            yield from self._employ_on_smallest_fleet()
            yield from self._restart_on_smallest_fleet()
            yield from self._employ_up_the_front()
            self._reserved_share = 0.0
            if is_large:
                yield from self._send_onlookers_to_regions(self._budget.steps_taken - steps_before)
            else:
                yield from self._send_onlookers()
            yield from self._send_scouts()
            self._cycle += 1
            yield
            if self._budget.spent >= 1:
                return

    def explore_trade_offs(self, trade_offs: TradeOffArchive) -> Iterator[None]:
        """Run the trade-off phase, which follows `run_cycles`: solve scalarised subproblems until the budget ends."""
        bee = self._bee
        # The routes that the cycles have pooled lack their waiting.
        clear(bee.pool)
        bee.recombination_credit = 0.0
        one_route_per_customer = np.column_stack([np.arange(bee.customers) + 1, np.zeros(bee.customers)]).ravel()
        bee.offer_trade_off(one_route_per_customer)
        lone_values = trade_offs.last_offered
        for fleet in self._archive.fleets:
            bee.offer_trade_off(self._archive.shortest(fleet).nodes)

        shortest = self._archive.shortest(bee.customers)
        sampler = SubproblemSampler(trade_offs, lone_values, shortest, bee.speed, bee.rng)
        for subproblem in sampler.sweep():
            effort = self._effort(1, constants.SWEEP_SHARE)
            yield from self._solve_subproblem("scout", trade_offs, subproblem, constants.HIGH_TEMPERATURE, effort)

        failures = 0
        while self._budget.spent < 1:
            effort = self._effort(constants.SUBPROBLEM_RUNS, constants.SUBPROBLEM_SHARE)
            changes_before = trade_offs.changes
            is_scout = bee.rng.random() < failures / (failures + constants.STAGNATION_RUNS)
            lowest, highest = sampler.temperature_range()
            if is_scout:
                highest = constants.MAX_SCOUT_TEMPERATURE
            limit = constants.MAX_TEMPERATURE_PER_RUN * self._affordable_runs(effort)
            temperature = self._draw_temperature(lowest, highest, limit)
            if self._pools_trade_offs:
                effort = self._effort(constants.POOLED_SUBPROBLEM_RUNS, constants.SUBPROBLEM_SHARE)
            operator = "scout" if is_scout else "employed_trade_off"
            subproblem = sampler.at_random() if is_scout else sampler.near_gap()
            yield from self._solve_subproblem(operator, trade_offs, subproblem, temperature, effort)
            while bee.recombination_credit > 0 and self._budget.spent < 1:
                with self._counting("recombination"):
                    subproblem = sampler.near_gap()
                    bee.recombine_trade_offs(subproblem.member, subproblem.weights[0])
                    trade_offs.thin()
                yield
            failures = 0 if trade_offs.changes > changes_before else min(failures + 1, constants.STAGNATION_RUNS)

    def _solve_subproblem(
        self,
        operator: str,
        trade_offs: TradeOffArchive,
        subproblem: ScalarisedSubproblem,
        temperature: float,
        effort: Effort,
    ) -> Iterator[None]:
        """Make one run on a subproblem, and then cross members of the front."""
        nodes = trade_offs.nodes_of(subproblem.member)
        steps_before = self._budget.steps_taken
        fleet = trade_offs.max_vehicles
        if subproblem.extra_vehicles is not None:
            fleet = min(fleet, max(self._fleet_lower_bound, count_routes(nodes) + subproblem.extra_vehicles))
        with self._counting(operator):
            for _ in self._bee.anneal_subproblem(nodes, subproblem, fleet, temperature, effort, self._pools_trade_offs):
                trade_offs.thin()
                yield
        if self._parameters.recombine and self._budget.spent < 1:
            with self._counting("recombination"):
                run_steps = min(effort.steps, self._budget.steps_taken - steps_before)
                self._bee.cross_trade_offs(round(constants.CROSSOVER_SHARE * run_steps))
                trade_offs.thin()

    def _reduce_smallest_fleet(self, share: float) -> Iterator[None]:
        """Eliminate routes from the solution with the fewest vehicles, until an attempt fails or `share` is spent.

        The more attempts have failed in a row, and the more customers the last one left unassigned, the more cycles
        pass before the next. There is no such pause while every solution exceeds the goal's fleet.
        """
        spent_before = self._budget.spent
        while (fewest := self._archive.fleets[0]) > self._fleet_lower_bound:
            exceeds_goal = fewest > self._goal.fleet
            share_left = share - (self._budget.spent - spent_before)
            if not exceeds_goal and (self._cycle < self._next_elimination_cycle or not self._goal.minimises_vehicles):
                return
            with self._counting("squeeze"):
                effort = Effort(2 * self._full_run_steps, share_left)
                smaller = yield from self._bee.eliminate_route(self._archive.shortest(fewest), effort)
            if smaller is None:
                self._next_elimination_cycle = self._cycle + self._failed_eliminations * self._bee.fewest_unassigned
                self._failed_eliminations += 1
                return
            self._failed_eliminations = 0

    def _employ_on_distance(self) -> Iterator[None]:
        """Give each distance source a run. Its fleet is capped only once the shortest solution exceeds the goal's."""
        fleets = self._archive.fleets
        exceeds_goal = fleets[-1] > self._goal.fleet
        is_single_point = len(fleets) == 1 and (self._cycle > 0 or fleets[0] <= self._fleet_lower_bound)
        if exceeds_goal or is_single_point or not self._goal.minimises_vehicles:
            share = constants.SOLE_GOAL_SHARE
        else:
            # On a narrow front, the run on the smallest fleet serves the other end too.
            share = self._goal.distance_share * min(1, len(fleets) / fleets[-1] / constants.WIDE_FRONT_SHARE)
        for source in self._distance_sources:
            if exceeds_goal:
                source.fleet = max(self._goal.fleet, fleets[0])
            if source.solution.vehicles > source.fleet:
                source.solution = self._archive.shortest(source.fleet)
            yield from self._improve("employed_distance", source, self._effort(1, share))

    def _employ_on_smallest_fleet(self) -> Iterator[None]:
        """Drop the sources of fleets that are off the front, and give the smallest fleet's source a run."""
        fleets = self._vehicle_bee_fleets()
        self._fleet_sources = {fleet: source for fleet, source in self._fleet_sources.items() if fleet in fleets}
        if fleets:
            source = self._fleet_source(fleets[0])
            yield from self._improve("employed_fleet", source, self._effort(1, constants.SMALLEST_FLEET_SHARE))

    def _restart_on_smallest_fleet(self) -> Iterator[None]:
        """Anneal a few new solutions for the smallest fleet and then its source, while full runs are affordable.

        Runs from a single source stay in its basin, and leave the pool with little to recombine.
        """
        fleets = self._vehicle_bee_fleets()
        if not fleets:
            return
        fleet = fleets[0]
        for restart in range(constants.RESTARTS + 1):
            source = self._fleet_source(fleet)
            effort = self._effort(1, constants.RESTART_SHARE)
            if self._affordable_runs(effort) < 1:
                return
            challenger = source
            if restart < constants.RESTARTS:
                with self._counting("scout"):
                    solution = yield from self._scout(fleet, from_larger_fleet=True)
                challenger = FoodSource(solution, fleet)
            yield from self._improve("employed_fleet", challenger, effort)
            if challenger.solution.distance < source.solution.distance:
                source.solution = challenger.solution
                source.failures = 0

    def _employ_down_the_front(self) -> Iterator[None]:
        """Pass improvements down through the fleets between the extreme points, with the same effort for each.

        A large instance gets few cycles, so there the pass also gives the smallest fleet a better start.
        """
        fleets = self._vehicle_bee_fleets()[0 if self._is_large else 1 :]
        if not fleets:
            return
        runs = min(1, constants.MIDDLE_FLEET_RUNS / len(fleets))
        effort = self._effort(runs, constants.DOWNWARD_SHARE / (len(fleets) + 2))
        for fleet in reversed(fleets):
            yield from self._pass_down(fleet, effort)

    def _employ_up_the_front(self) -> Iterator[None]:
        """Pass improvements up through the fleets between the extreme points, with the same effort for each."""
        fleets = self._vehicle_bee_fleets()[1:]
        if not fleets:
            return
        runs = min(1, constants.MIDDLE_FLEET_RUNS / len(fleets))
        effort = self._effort(runs, constants.UPWARD_SHARE / len(fleets))
        for fleet in fleets:
            yield from self._pass_up(fleet, effort)

    def _pass_down(self, fleet: int, effort: Effort) -> Iterator[None]:
        """Eliminate a route from the next larger fleet's solution, and anneal the result as a source for this fleet."""
        larger = self._archive.shortest(fleet + 1)
        has_solution = self._archive.shortest(fleet).vehicles == fleet
        if larger.vehicles <= fleet or (has_solution and self._passed_down.get(fleet) == larger.distance):
            return
        self._passed_down[fleet] = larger.distance
        with self._counting("squeeze"):
            solution = yield from self._bee.eliminate_route(larger, effort._replace(share=effort.share / 2))
        if solution is None:
            return
        source = FoodSource(solution, fleet, failures=0)
        yield from self._improve("employed_fleet", source, effort._replace(steps=effort.steps // 2 + 1))
        if fleet > self._archive.fleets[0] and source.solution.distance <= self._archive.shortest(fleet).distance:
            self._fleet_sources[fleet] = source

    def _pass_up(self, fleet: int, effort: Effort) -> Iterator[None]:
        """Give this fleet's source a run, which starts from a smaller fleet's solution if that is the shortest."""
        shortest = self._archive.shortest(fleet)
        source = self._fleet_sources.setdefault(fleet, FoodSource(shortest, fleet, failures=0))
        if shortest.vehicles < fleet:
            source.solution = shortest
        yield from self._improve("employed_fleet", source, effort)

    def _send_onlookers(self) -> Iterator[None]:
        """Give further runs to sources drawn by roulette, which favours those near the front and recently improved."""
        sources = self._all_sources()
        for _ in range(self._parameters.onlookers):
            gaps = np.array([self._gap_to_front(source) for source in sources])
            failures = np.array([source.failures for source in sources])
            fitness = 1 / ((2 + failures) * (constants.ONLOOKER_HALVING_GAP + gaps))
            source = sources[self._bee.rng.choice(len(sources), p=fitness / fitness.sum())]
            yield from self._improve("onlooker", source, self._effort(1, constants.DISTANCE_SHARE))

    def _send_onlookers_to_regions(self, employed_steps: int) -> Iterator[None]:
        """Search one region after another. Each onlooker gets as many steps as the cycle has taken so far."""
        last_step = self._budget.steps_taken + self._parameters.onlookers * employed_steps
        while self._budget.steps_taken < last_step and self._budget.spent < 1:
            most_vehicles = max(self._goal.fleet, self._archive.fleets[0])
            wanted = [solution for solution in self._archive.solutions if solution.vehicles <= most_vehicles]
            region, fleet = draw_region(self._bee, wanted if self._goal.minimises_vehicles else wanted[-1:])
            with self._counting("onlooker"):
                yield from region.search(min(fleet, most_vehicles), self._parameters.recombine)
                for found in region.improved_solutions():
                    self._share(found)

    def _share(self, found: EncodedSolution) -> None:
        """Offer a solution to the archive, and then its children with each solution of the front."""
        others = self._archive.solutions if self._parameters.recombine else []
        self._archive.offer(found)
        for other in others:
            for child in exchange_groups(other, found, self._bee.network.distance):
                self._archive.offer(child)

    def _send_scouts(self) -> Iterator[None]:
        """Replace the solution of each exhausted source, if half of the remaining budget affords it a full run."""
        for source in self._all_sources():
            if source.failures >= self._parameters.limit and self._affordable_runs(self._effort(1, 0.5)) >= 1:
                with self._counting("scout"):
                    from_larger_fleet = self._bee.rng.random() < 0.5
                    source.solution = yield from self._scout(source.fleet, from_larger_fleet)
                    source.failures = 0

    def _scout(self, fleet: int, from_larger_fleet: bool) -> BatchedSearch:
        """Find a new solution for a fleet: by route elimination from the next larger fleet, or else by perturbation."""
        larger = self._archive.shortest(fleet + 1)
        effort = self._effort(0.5, constants.ELIMINATION_SHARE)
        if from_larger_fleet and larger.vehicles > fleet:
            solution = yield from self._bee.eliminate_route(larger, effort)
            if solution is not None:
                return solution
        return (yield from self._bee.perturb(fleet, self._full_run_steps // PERTURBATIONS_PER_RUN))

    def _improve(self, operator: str, source: FoodSource, effort: Effort) -> Iterator[None]:
        """Anneal a source's solution, recombine the result, and keep that in the source if it is shorter."""
        if self._budget.spent >= 1:
            return
        high = constants.HIGH_TEMPERATURE
        limit = 2 * high * math.sqrt(self._affordable_runs(effort))
        temperature = self._draw_temperature(constants.MILD_TEMPERATURE, high, limit)
        if source.failures == NEW:
            temperature = high
        recombine = self._parameters.recombine
        with self._counting(operator):
            found = yield from self._bee.anneal(source.solution, source.fleet, temperature, effort, pooling=recombine)
        if recombine:
            with self._counting("recombination"):
                found = yield from self._bee.recombine(found, source.fleet)
        if self._is_large:
            self._share(found)
        if found.distance < source.solution.distance:
            source.solution = found
            source.failures = 0
        else:
            source.failures = max(0, source.failures) + 1

    def _draw_temperature(self, lowest: float, highest: float, limit: float) -> float:
        """Draw a starting temperature on a logarithmic scale, up to a `limit` from which the run has time to cool."""
        return min(draw_between(self._bee.rng, lowest, highest), max(constants.QUENCH_TEMPERATURE, limit))

    def _effort(self, runs: float, share_of_remaining: float) -> Effort:
        """Return the effort of this many full runs, limited to a share of the remaining budget that is not reserved."""
        share = self._budget.share_of_remaining(share_of_remaining) - share_of_remaining * self._reserved_share
        return Effort(max(1, round(runs * self._full_run_steps)), max(0.0, share))

    def _region_share(self) -> float:
        """Return the share of the remaining budget to keep for regions. They gain less the longer the routes are."""
        if not (self._is_large and self._parameters.onlookers):
            return 0.0
        mean_route = self._bee.customers / self._archive.fleets[0]
        return constants.REGION_SHARE * min(1, constants.SHORT_ROUTE_CUSTOMERS / mean_route)

    def _affordable_runs(self, effort: Effort) -> float:
        """Estimate how many full runs this effort amounts to."""
        return self._bee.expected_steps(effort) / self._full_run_steps

    def _gap_to_front(self, source: FoodSource) -> float:
        """Return by what share a source is longer than the shortest solution for its fleet."""
        return (1 + source.solution.distance) / (1 + self._archive.shortest(source.fleet).distance) - 1

    def _vehicle_bee_fleets(self) -> range:
        """Return the fleet sizes on the front that are below both the shortest solution's and the goal's."""
        if not self._goal.minimises_vehicles:
            return range(0)
        fleets = self._archive.fleets
        return range(fleets[0], min(fleets[-1], self._goal.fleet))

    def _fleet_source(self, fleet: int) -> FoodSource:
        """Return the vehicle bees' source for a fleet, which is made from the archive if there is none yet."""
        return self._fleet_sources.setdefault(fleet, FoodSource(self._archive.shortest(fleet), fleet))

    def _all_sources(self) -> list[FoodSource]:
        return [*self._distance_sources, *self._fleet_sources.values()]

    @contextmanager
    def _counting(self, operator: str) -> Iterator[None]:
        """Count the enclosed work as one use of an operator, and as a success if it changes a front."""
        changes_before = self._front_changes
        self.uses[operator] += 1
        yield
        if self._front_changes > changes_before:
            self.successes[operator] += 1

    @property
    def _is_large(self) -> bool:
        """Whether the solutions have enough customers and routes for a region to be a small part of them."""
        has_many_routes = self._archive.fleets[0] >= 4 * constants.MIN_PART_ROUTES
        return self._bee.customers > constants.REGIONS_ABOVE and has_many_routes

    @property
    def _front_changes(self) -> int:
        return self._archive.changes + (0 if self._bee.trade_offs is None else self._bee.trade_offs.changes)


def _full_run_steps(flight_length: float, customers: int) -> int:
    steps = flight_length * customers**2 * max(constants.CUBIC_GROWTH_FROM, customers) / constants.NOMINAL_CUSTOMERS
    return max(MIN_RUN_STEPS, round(steps))
