"""The searches that one bee can make: annealing runs, route elimination, perturbation and recombination.

Neither a clock nor Ctrl-C reaches compiled code, so a search calls the kernels for one short *batch* of steps at a
time. It is a generator that yields None after each batch, which lets the driver report solutions or stop.
"""

import math
import time
from collections.abc import Generator, Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from veabc.search.kernels.scaled import DEPOT, UNLIMITED
from veabc.solvers.hybrid import constants
from veabc.solvers.hybrid.budget import StepBudget
from veabc.solvers.hybrid.fleet_archive import EncodedSolution, FleetArchive, count_routes, split_routes
from veabc.solvers.hybrid.further_weights import FurtherWeights
from veabc.solvers.hybrid.objectives import DISTANCE, VEHICLES, WAITING
from veabc.solvers.hybrid.penalties import (
    ELIMINATION_BATCH_STEPS,
    AdaptivePenalties,
    LoadWeights,
    adapted_excess_penalty,
    elimination_stages,
    fleet_lower_bound,
)
from veabc.solvers.hybrid.recombination.crossover import cross_members, new_crossover_buffers
from veabc.solvers.hybrid.recombination.partition import neighbouring_routes, recombine_part
from veabc.solvers.hybrid.recombination.trade_offs import TimedRoutes, recombine_trade_offs
from veabc.solvers.hybrid.ruin_recreate.annealing import AnnealingState, load_solution, new_annealing_state, take_steps
from veabc.solvers.hybrid.ruin_recreate.controls import PROHIBITIVE_PENALTY, StepControls
from veabc.solvers.hybrid.ruin_recreate.further_costs import without_objectives
from veabc.solvers.hybrid.ruin_recreate.linked_routes import BASE_LOAD_WEIGHT
from veabc.solvers.hybrid.ruin_recreate.network import NeighbourNetwork, subnetwork, with_distances
from veabc.solvers.hybrid.ruin_recreate.pool import clear_if_nearly_full
from veabc.solvers.hybrid.ruin_recreate.schedules import RouteSchedules, schedules_for
from veabc.solvers.hybrid.ruin_recreate.trade_off_front import new_front
from veabc.solvers.hybrid.scalarisation import ScalarisedSubproblem
from veabc.solvers.hybrid.trade_off_archive import TradeOffArchive

# An annealing run is cut into this many batches, unless they would then have too few or too many steps.
BATCHES_PER_RUN = 40
MIN_BATCH_STEPS = 100
MAX_BATCH_STEPS = 2000
# A user's function may be very slow. So under a time limit, a batch on further objectives aims to last at most this.
MAX_BATCH_SECONDS = 0.01

_NO_ROUTES = np.zeros(0, dtype=np.uint32)

# A search that pauses after each batch, and returns the best complete solution that it found.
BatchedSearch = Generator[None, None, EncodedSolution]


class Effort(NamedTuple):
    """The limits of one search: a number of steps and a share of the budget. The first to be reached ends it."""

    steps: int
    share: float


class Bee:
    """The working memory and random numbers of one thread, which serve in turn as employed bee, onlooker and scout.

    The complete solutions that it finds are offered to `archive`. It needs `schedules` if the problem has a
    `max_duration` or a trade-off phase, and in the second case also `trade_offs`.

    Temperatures are in the cost units that constants.py defines. A `fleet` is a cap on the vehicles, and one that
    equals the number of customers is no cap.
    """

    def __init__(
        self,
        network: NeighbourNetwork,
        archive: FleetArchive,
        budget: StepBudget,
        mean_removed: float,
        seed: int,
        schedules: RouteSchedules | None = None,
        trade_offs: TradeOffArchive | None = None,
    ) -> None:
        self.network = network
        self.archive = archive
        self.budget = budget
        self.trade_offs = trade_offs
        self.customers = len(network.nodes) - 1
        self.rng = np.random.default_rng(seed)
        self._base_controls = StepControls(fleet=self.customers, mean_removed=float(mean_removed))

        # The colony's cycles use `_state`. It has the same type as the trade-off phase's, so that a problem needs only
        # one variant of the kernels, but its front has no room and it tracks times only under `max_duration`.
        self._state = self._trade_off_state = new_annealing_state(network, seed)
        if schedules is not None:
            self._base_controls = self._base_controls._replace(duration_cap=schedules.max_duration)
            if trade_offs is not None:
                schedules = schedules._replace(further=trade_offs.further if trade_offs.table.names else None)
                self._trade_off_state = self._state._replace(schedules=schedules, front=trade_offs.front)
            schedules = schedules_for(schedules, np.arange(self.customers + 1))._replace(
                tracks_times=schedules.max_duration < UNLIMITED, further=without_objectives(schedules.further)
            )
            self._state = self._state._replace(schedules=schedules, front=new_front((), self.customers, capacity=0))

        self.pool = self._state.pool
        self._crossover_buffers = new_crossover_buffers(self.customers)
        # The work, counted in steps, that annealing has earned for set partitioning.
        self.recombination_credit = 0.0
        # The steps on further objectives that fit in MAX_BATCH_SECONDS, going by the last batch.
        self._paced_steps = 1

    def for_nodes(self, numbers: np.ndarray) -> "Bee":
        """Return a bee for some of the nodes, which `numbers` lists from the depot on. It shares only the budget."""
        schedules = self._state.schedules and schedules_for(self._state.schedules, numbers)
        seed = int(self.rng.integers(2**32))
        network = subnetwork(self.network, numbers)
        return Bee(network, FleetArchive(), self.budget, self._base_controls.mean_removed, seed, schedules)

    def construct(self, nodes: np.ndarray = _NO_ROUTES) -> EncodedSolution:
        """Return a solution made from these routes, if any, by greedy insertion of the other customers."""
        self._load(self.network, nodes, self.customers)
        # Rounding to the safe side can make a route infeasible that only just passes the checker.
        if self.fewest_unassigned or self._state.candidate.totals["is_late"][0]:
            self._load(self.network, _NO_ROUTES, self.customers)
        return self._archive_best()

    def anneal(
        self, solution: EncodedSolution, fleet: int, temperature: float, effort: Effort, pooling: bool
    ) -> BatchedSearch:
        """Minimise distance in one run that cools from `temperature`. With `pooling`, good routes go to the pool."""
        load_factor = _load_factor(self.expected_steps(effort) / MAX_BATCH_STEPS)
        penalties = AdaptivePenalties(self.network, fleet, temperature, solution.vehicles, load_factor)
        long_route_factor = self._long_route_factor(solution, temperature)
        controls = self._load(self.network, solution.nodes, fleet)
        controls = controls._replace(mean_removed=long_route_factor * controls.mean_removed)
        size_factor = max(1.0, self.customers / constants.UNASSIGNED_PENALTY_GROWS_FROM)
        self._state.unassigned_penalties[:] = size_factor * constants.INITIAL_UNASSIGNED_PENALTY * self._cost_unit
        pooling_share = min(constants.POOLING_SHARE, constants.MAX_POOLING_STEPS / max(1, self.expected_steps(effort)))
        first_reward = self._route_reward(solution, fleet, temperature)
        best = self._archive_best()
        taken = 0
        for progress, batch_steps in self._batches(effort):
            has_diverged = self._state.current.totals["distance"][0] > constants.DIVERGED_RATIO * best.distance
            if penalties.awaits_feasibility and (progress > constants.RESTORE_BEST_AT or has_diverged):
                penalties.forbid_violations()
                self._load(self.network, best.nodes, fleet)
            unit = self._cost_unit
            route_reward = first_reward * max(0.0, 1 - progress / constants.RELAXED_UNTIL) * unit
            pool_threshold = -math.inf
            if pooling and 1 - progress <= pooling_share:
                pool_threshold = (1 + constants.POOLING_GAP) * self.archive.shortest(fleet).distance
                pool_threshold -= route_reward * self._state.current.totals["vehicles"][0]
            controls = controls._replace(
                temperature=_cooled(long_route_factor * temperature, progress) * unit,
                load_penalty=penalties.load_penalty * unit / BASE_LOAD_WEIGHT,
                overload_focus=penalties.overload_focus,
                unassigned_increment=penalties.unassigned_increment * unit,
                route_reward=route_reward,
                pool_threshold=pool_threshold,
            )
            taken += self._run_batch(self.network, self._state, controls, batch_steps)
            penalties.adapt(self._state, batch_steps, progress)
            if self._state.status["best_distance"][0] < best.distance:
                best = self._archive_best()
            yield
        if pooling:
            self.recombination_credit += constants.RECOMBINATION_SHARE * pooling_share * taken
        return best

    def eliminate_route(
        self, solution: EncodedSolution, effort: Effort
    ) -> Generator[None, None, EncodedSolution | None]:
        """Remove one route and try to fit its customers into the others. Return the result, or None on failure."""
        nodes = self._without_a_route(solution.nodes)
        fleet = solution.vehicles - 1
        unit = self._cost_unit
        deadline = min(1, self.budget.spent + effort.share)
        controls = self._base_controls._replace(
            fleet=fleet,
            temperature=constants.ELIMINATION_TEMPERATURE * unit,
            overload_focus=constants.RUIN_NEAR_VIOLATION_RATE,
            ejection_increment=constants.EJECTION_INCREMENT * unit,
        )
        for stage in elimination_stages(self.network, fleet, effort.steps):
            controls = controls._replace(load_penalty=stage.load_penalty * unit / BASE_LOAD_WEIGHT)
            load_solution(self.network, self._state, controls, nodes.astype(np.uint32))
            self._state.unassigned_penalties[:] = stage.unassigned_penalty * unit
            load_weights = LoadWeights(self.network, _load_factor(stage.batches))
            for _ in range(stage.batches):
                if not self.fewest_unassigned:
                    break
                if self.budget.spent >= deadline:
                    return None
                self._run_batch(self.network, self._state, controls, ELIMINATION_BATCH_STEPS)
                if stage.load_penalty < PROHIBITIVE_PENALTY:
                    load_weights.adapt(self._state)
                yield
            if not self.fewest_unassigned:
                return self._archive_best()
        return None

    def perturb(self, fleet: int, steps: int) -> BatchedSearch:
        """Find a different solution, by annealing with noise added to the arcs of the fleet's shortest solution.

        Runs without noise tend to return to that solution.
        """
        avoided = self.archive.shortest(fleet).nodes
        noise = self.rng.random(len(avoided)) * constants.MAX_ARC_NOISE * self._cost_unit
        distance = self.network.distance.copy()
        distance[np.roll(avoided, 1), avoided] += noise.astype(int)
        noisy_network = with_distances(self.network, distance)
        # With a capped fleet, a solution that is built from nothing might never become complete.
        controls = self._load(noisy_network, avoided if fleet < self.customers else _NO_ROUTES, fleet)
        batches = max(10, steps // MAX_BATCH_STEPS)
        cooling = 0.5 * constants.MILD_TEMPERATURE / constants.HIGH_TEMPERATURE
        for batch in range(batches):
            if self.budget.spent < 1:
                temperature = constants.HIGH_TEMPERATURE * cooling ** (batch / (batches - 1))
                controls = controls._replace(temperature=temperature * self._cost_unit)
                self._run_batch(noisy_network, self._state, controls, math.ceil(steps / batches))
                yield
        # Loading the result again measures it without the noise.
        self._load(self.network, self._best_nodes(), fleet)
        return self._archive_best()

    def recombine(self, solution: EncodedSolution, fleet: int) -> BatchedSearch:
        """Improve one part of a solution after another by set partitioning, while the credit from annealing lasts."""
        distance = self.network.distance
        patience = constants.RECOMBINATION_PATIENCE * self.recombination_credit
        part_steps = steps_without_gain = 0.0
        while self.recombination_credit > 0 and self.budget.steps_in(1 - self.budget.spent) > 2 * part_steps:
            distance_before = solution.distance
            part = neighbouring_routes(solution, distance, self.rng.uniform(*constants.PART_CUSTOMERS_RANGE), self.rng)
            solution, part_steps = recombine_part(self.pool, distance, solution, part, fleet)
            self.recombination_credit -= part_steps
            steps_without_gain = 0.0 if solution.distance < distance_before else steps_without_gain + part_steps
            if steps_without_gain > patience:
                self.recombination_credit = min(0.0, self.recombination_credit)
            self.archive.offer(solution)
            yield
        clear_if_nearly_full(self.pool)
        return solution

    def offer_trade_off(self, nodes: np.ndarray) -> None:
        """Evaluate a complete solution on all objectives, and offer it to `trade_offs`."""
        load_solution(self.network, self._trade_off_state, self._base_controls, nodes.astype(np.uint32))
        self._raise_if_a_function_failed()

    def anneal_subproblem(
        self,
        nodes: np.ndarray,
        subproblem: ScalarisedSubproblem,
        fleet: int,
        temperature: float,
        effort: Effort,
        pooling: bool,
    ) -> Iterator[None]:
        """Make one run on a scalarised subproblem, which starts from `nodes` and cools from `temperature`.

        The run need not end feasible, since its results are the solutions that it offers to `trade_offs` on the way.
        With `pooling`, good routes go to the pool.
        """
        assert self.trade_offs is not None
        state = self._trade_off_state
        waiting_weight, lateness_weight = subproblem.weights
        controls = self._base_controls._replace(
            fleet=fleet,
            waiting_weight=waiting_weight,
            lateness_weight=lateness_weight,
            duration_cap=min(subproblem.duration_cap, self._base_controls.duration_cap),
        )
        exceeds_fleet = count_routes(nodes) > fleet
        if exceeds_fleet:
            nodes = self._without_a_route(nodes)
        further = FurtherWeights(self.trade_offs, subproblem.further, subproblem.overtime_penalty)
        load_solution(self.network, state, controls, nodes.astype(np.uint32))
        self._raise_if_a_function_failed()

        # This record is a view, so it follows the changes that the kernels make.
        times = state.schedules.totals[0]
        time_cost = waiting_weight * times["waiting"] + lateness_weight * times["lateness"]
        cost = state.candidate.totals["distance"][0] + constants.TIME_SHARE_OF_COST_UNIT * time_cost
        unit = further.calibrate(float(cost), count_routes(nodes))
        state.unassigned_penalties[:] = constants.ELIMINATION_UNASSIGNED_PENALTY * unit
        if exceeds_fleet:
            controls = controls._replace(unassigned_increment=constants.MAX_UNASSIGNED_INCREMENT * unit)

        if pooling:
            points = self.trade_offs.points
            least_cost = (points[:, DISTANCE] + waiting_weight * points[:, WAITING]).min()
            controls = controls._replace(pool_threshold=(1 + constants.POOLING_GAP) * float(least_cost))

        overtime_penalty = subproblem.overtime_penalty
        is_paced = self.budget.has_time_limit and state.schedules.further is not None
        for progress, batch_steps in self._batches(effort, is_paced):
            controls = controls._replace(
                temperature=_cooled(temperature, progress) * unit,
                overtime_penalty=overtime_penalty * self.speed * further.emphasis,
            )
            taken = self._run_batch(self.network, state, controls, batch_steps)
            if pooling:
                self.recombination_credit += constants.RECOMBINATION_SHARE * taken
            self._raise_if_a_function_failed()
            further.adapt()
            overtime_penalty = adapted_excess_penalty(overtime_penalty, has_excess=times["overtime"] > 0)
            yield

    def recombine_trade_offs(self, member: int, waiting_weight: float) -> None:
        """Replace a part of a member of `trade_offs` by pooled routes, and offer it the results."""
        assert self.trade_offs is not None
        state, distance = self._trade_off_state, self.network.distance
        solution = EncodedSolution(self.trade_offs.nodes_of(member), distance=0)
        self.offer_trade_off(solution.nodes)
        values = np.column_stack([state.candidate.routes["distance"], state.schedules.routes["waiting"]])
        timed = TimedRoutes(solution.routes(), values[: solution.vehicles])
        part = neighbouring_routes(solution, distance, self.rng.uniform(*constants.TRADE_OFF_PART_RANGE), self.rng)
        points = self.trade_offs.points
        rivals = points[points[:, VEHICLES] <= points[member, VEHICLES]][:, [DISTANCE, WAITING]]
        children, steps = recombine_trade_offs(self.pool, distance, timed, part, waiting_weight, rivals)
        self.recombination_credit -= steps
        for nodes in children:
            self.offer_trade_off(nodes)
        clear_if_nearly_full(self.pool)

    def cross_trade_offs(self, steps: int) -> None:
        """Spend up to `steps` steps on crossover between the members of `trade_offs`."""
        allowed = self.budget.take(steps)
        cross_members(self.network, self._trade_off_state, self._base_controls, self._crossover_buffers, allowed)
        self._raise_if_a_function_failed()

    def expected_steps(self, effort: Effort) -> float:
        """Estimate how many steps a search with this effort will get."""
        return min(effort.steps, self.budget.steps_in(effort.share))

    @property
    def fewest_unassigned(self) -> int:
        """The fewest customers that the latest search has left unassigned, which is 0 if it served everybody."""
        return int(self._state.status["best_unassigned"][0])

    @cached_property
    def speed(self) -> float:
        """The distance that is driven in a unit of time between neighbours, or failing that from the depot."""
        arcs = self.network.successors[self.network.successors["customer"] > 0]
        distance, time = arcs["distance"].sum(), arcs["time"].sum()
        if not (distance and time):
            distance, time = self.network.distance[DEPOT].sum(), self.network.time[DEPOT].sum()
        return max(1.0, float(distance)) / max(1.0, float(time))

    @property
    def _cost_unit(self) -> float:
        """The distance per customer of the shortest solution so far."""
        return max(1.0, self.archive.shortest(self.customers).distance / self.customers)

    def _batches(self, effort: Effort, is_paced: bool = False) -> Iterator[tuple[float, int]]:
        """Yield a run's progress, from 0 to 1, and the number of steps in its next batch, until the effort is spent.

        If the run `is_paced`, the clock may shorten its batches.
        """
        batch_steps = int(np.clip(self.expected_steps(effort) / BATCHES_PER_RUN, MIN_BATCH_STEPS, MAX_BATCH_STEPS))
        taken = 0
        spent_before = self.budget.spent
        share = min(effort.share, 1 - spent_before)
        if share <= 0:
            return
        while (progress := max(taken / effort.steps, (self.budget.spent - spent_before) / share)) < 1:
            steps = min(batch_steps, self._paced_steps) if is_paced else batch_steps
            started = time.perf_counter()
            yield progress, steps
            if is_paced:
                # A batch may have been quick only because its values were cached, so the next is at most twice as long.
                seconds = max(time.perf_counter() - started, MAX_BATCH_SECONDS / 2)
                self._paced_steps = math.ceil(steps * MAX_BATCH_SECONDS / seconds)
            taken += steps

    def _raise_if_a_function_failed(self) -> None:
        if self.trade_offs is not None:
            self.trade_offs.table.raise_if_failed()

    def _long_route_factor(self, solution: EncodedSolution, temperature: float) -> float:
        """Return the factor by which long routes raise a run's temperature and the customers that its steps remove.

        A run at the high temperature gets the whole factor. The others get a random part of it, because no one size of
        step suits all solutions.
        """
        usual_customers = max(solution.vehicles * constants.SHORT_ROUTE_CUSTOMERS, constants.SMALL_INSTANCE_CUSTOMERS)
        ratio = max(1.0, self.customers / usual_customers)
        return ratio ** (0.5 if temperature >= constants.HIGH_TEMPERATURE else 0.5 * self.rng.random())

    def _route_reward(self, solution: EncodedSolution, fleet: int, temperature: float) -> float:
        """Return what each route takes off the cost at the start of a run. The reward fades in its relaxed part.

        A hot run merges routes more easily than it splits them, and so ends with too few. Without a cap, the reward
        follows the share of the vehicles that the demand does not need, since too many routes are hard to merge too.
        """
        share = float(fleet > solution.vehicles)
        if fleet >= self.customers:
            share = 1 - fleet_lower_bound(self.network) / solution.vehicles
        return constants.ROUTE_REWARD * share * min(1, temperature / constants.MILD_TEMPERATURE)

    def _without_a_route(self, nodes: np.ndarray) -> np.ndarray:
        """Return a node array without the route that has the fewest customers of three random ones."""
        routes = split_routes(nodes)
        drawn = self.rng.integers(len(routes), size=3)
        del routes[min(drawn, key=lambda index: len(routes[index]))]
        return np.concatenate(routes)

    def _load(self, network: NeighbourNetwork, nodes: np.ndarray, fleet: int) -> StepControls:
        """Make a node array the current solution, and return the basic controls for this fleet."""
        controls = self._base_controls._replace(fleet=fleet)
        load_solution(network, self._state, controls, nodes.astype(np.uint32))
        return controls

    def _run_batch(self, network: NeighbourNetwork, state: AnnealingState, controls: StepControls, steps: int) -> int:
        """Take up to `steps` steps from the budget, give back those that the kernel leaves, and return those used."""
        allowed = self.budget.take(steps)
        taken = take_steps(network, state, controls, allowed)
        self.budget.take(taken - allowed)
        return taken

    def _best_nodes(self) -> np.ndarray:
        return self._state.best_nodes[: self._state.status["best_length"][0]].copy()

    def _archive_best(self) -> EncodedSolution:
        """Offer the latest search's best solution, which must be complete, to the archive, and return it."""
        assert not self.fewest_unassigned, "the bee had no cap on its fleet, or started from a complete solution"
        solution = EncodedSolution(self._best_nodes(), int(self._state.status["best_distance"][0]))
        self.archive.offer(solution)
        return solution


def _load_factor(batches: float) -> float:
    """Return the factor by which a load penalty changes after each batch. It is lower in a search of many batches."""
    return constants.PENALTY_FACTOR ** math.sqrt(BATCHES_PER_RUN / max(BATCHES_PER_RUN, batches))


def _cooled(start_temperature: float, progress: float) -> float:
    """Return a run's temperature at this progress: it cools geometrically, and is quenched at the end."""
    if progress > constants.QUENCH_FROM:
        return constants.QUENCH_TEMPERATURE
    end_temperature = min(start_temperature, constants.LOW_TEMPERATURE)
    return start_temperature * (end_temperature / start_temperature) ** (progress / constants.QUENCH_FROM)
