"""One bee's flights. Each goes in short stretches, since neither a clock nor Ctrl-C reaches compiled code."""

import math
from collections.abc import Generator, Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from veabc.solvers.hybrid import constants
from veabc.solvers.hybrid.archive import Archive, Tour
from veabc.solvers.hybrid.budget import Budget
from veabc.solvers.hybrid.penalties import ELIMINATION_STRETCH, Penalties, elimination_stages
from veabc.solvers.hybrid.questions import Question
from veabc.solvers.hybrid.recombination.crossing import cross, new_crossing
from veabc.solvers.hybrid.recombination.partition import neighbouring_routes, recombine
from veabc.solvers.hybrid.search.annealing import anneal, new_state, start
from veabc.solvers.hybrid.search.front import new_front
from veabc.solvers.hybrid.search.network import Network, with_distances
from veabc.solvers.hybrid.search.pool import empty_if_crowded
from veabc.solvers.hybrid.search.schedules import Schedules
from veabc.solvers.hybrid.search.terms import Terms
from veabc.solvers.hybrid.trade_offs import TradeOffs
from veabc.solvers.kernels.scaled import DEPOT, UNLIMITED

LONGEST_STRETCH, SHORTEST_STRETCH, FEWEST_STRETCHES = 2000, 100, 40
_NO_TOUR = np.zeros(0, dtype=np.uint32)

# A flight pauses, yielding nothing, after each stretch, and returns the best complete tour that it saw.
Flight = Generator[None, None, Tour]


class Effort(NamedTuple):
    """So many steps or this share of the budget, whichever ends first."""

    steps: int
    share: float


class Timing(NamedTuple):
    """What a bee needs where times count: under `max_duration`, and with `trade_offs` on objectives of a schedule."""

    schedules: Schedules
    trade_offs: TradeOffs | None


class Bee:
    """Every complete tour that it finds is offered to the archive."""

    def __init__(
        self,
        network: Network,
        archive: Archive,
        budget: Budget,
        mean_removed: float,
        seed: int,
        timing: Timing | None = None,
    ) -> None:
        self.network, self.archive, self.budget = network, archive, budget
        self.customers = len(network.nodes) - 1
        self.choice = np.random.default_rng(seed)
        self.trade_offs = timing.trade_offs if timing else None
        self._state = self._timed_state = new_state(network, seed)
        self._uncapped = Terms(self.customers, float(mean_removed))
        if timing:
            self._uncapped = self._uncapped._replace(shift=timing.schedules.max_duration)
            # One compiled search serves all that needs schedules, so tours have a front too, on nothing.
            timed = self._state._replace(schedules=timing.schedules, front=new_front((), self.customers, room=1))
            self._state = timed if self._uncapped.shift < UNLIMITED else self._state
            self._timed_state = timed if self.trade_offs is None else timed._replace(front=self.trade_offs.front)
        self.pool, self._crossing = self._state.pool, new_crossing(self.customers)
        self._recombination_credit = 0.0

    def build(self, nodes: np.ndarray = _NO_TOUR) -> Tour:
        """A tour from these routes, if any, by greedy insertion of the other customers in a random order."""
        self._start(self.network, nodes, self.customers)
        # Rounding to the safe side can refuse a route that only just passes the checker.
        if self.fewest_absent or self._state.trial.totals["is_late"][0]:
            self._start(self.network, _NO_TOUR, self.customers)
        return self._complete_tour()

    def anneal(self, tour: Tour, fleet: int, heat: float, effort: Effort, pooling: bool) -> Flight:
        """Cool from `heat`."""
        penalties, reach = Penalties(self.network, fleet, heat, tour.vehicles), self._reach(tour, heat)
        terms = self._start(self.network, tour.nodes, fleet)._replace(mean_removed=reach * self._uncapped.mean_removed)
        dearness = max(1.0, self.customers / constants.ABSENCE_DEARER_FROM)
        self._state.absence_penalties[:] = dearness * constants.FIRST_ABSENCE_PENALTY * self._unit
        expected = min(effort.steps, self.budget.steps_in(effort.share))
        pooled_share = min(constants.POOLED_SHARE, constants.MOST_POOLED_STEPS / max(1, expected))
        best, taken = self._complete_tour(), 0
        for progress, stretch in self._stretches(effort):
            if penalties.is_stuck and progress > constants.GIVE_UP_AT:
                penalties.forbid()
                self._start(self.network, best.nodes, fleet)
            unit, is_pooled = self._unit, pooling and 1 - progress <= pooled_share
            terms = terms._replace(
                temperature=_temperature(reach * heat, progress) * unit,
                load_penalty=penalties.load * unit,
                absence_step=penalties.absence_step * unit,
                pool_below=is_pooled * (1 + constants.POOL_WITHIN) * self.archive.shortest(fleet).distance,
            )
            taken += self._fly(self.network, terms, stretch)
            penalties.adapt(self._state, stretch, progress)
            if self._state.record["distance"][0] < best.distance:
                best = self._complete_tour()
            yield
        self._recombination_credit += pooling * constants.RECOMBINATION_SHARE * pooled_share * taken
        return best

    def introduce(self, nodes: np.ndarray) -> None:
        """Offer a complete tour to the trade-offs."""
        start(self.network, self._timed_state, self._uncapped, nodes.astype(np.uint32))

    def answer(self, nodes: np.ndarray, question: Question, fleet: int, heat: float, effort: Effort) -> Iterator[None]:
        """Cool from `heat`. The shift may be overstepped at a price, as only what is met on the way matters."""
        state, (waiting_weight, lateness_weight), pace = self._timed_state, question.weights, self.pace
        terms = self._uncapped._replace(fleet=fleet, waiting_weight=waiting_weight, lateness_weight=lateness_weight)
        terms, penalty = terms._replace(shift=min(question.shift, terms.shift)), question.overtime_penalty
        if is_short_of_vehicles := (tour := Tour(nodes, 0)).vehicles > fleet:
            nodes = self._without_a_route(tour)
        start(self.network, state, terms, nodes.astype(np.uint32))
        times = state.schedules.totals[0]
        weighed = waiting_weight * times["waiting"] + lateness_weight * times["lateness"]
        unit = max(1.0, float(state.trial.totals["distance"][0] + constants.TIME_HEAT * weighed) / self.customers)
        state.absence_penalties[:] = constants.ELIMINATION_PENALTY * unit
        terms = terms._replace(absence_step=is_short_of_vehicles * constants.LARGEST_ABSENCE_STEP * unit)
        for progress, stretch in self._stretches(effort):
            terms = terms._replace(temperature=_temperature(heat, progress) * unit, overtime_penalty=penalty * pace)
            self.budget.take(anneal(self.network, state, terms, allowed := self.budget.take(stretch)) - allowed)
            penalty *= constants.PENALTY_FACTOR ** (1 if times["overtime"] else -1)
            penalty = min(max(penalty, constants.OVERTIME_PENALTIES[0]), constants.OVERTIME_PENALTIES[1])
            yield

    def cross(self, steps: int) -> None:
        cross(self.network, self._timed_state, self._uncapped, self._crossing, self.budget.take(steps))

    def _stretches(self, effort: Effort) -> Iterator[tuple[float, int]]:
        """How far a flight has come, from 0 to 1, and the steps that it is to take next."""
        expected = min(effort.steps, self.budget.steps_in(effort.share))
        stretch = int(np.clip(expected / FEWEST_STRETCHES, SHORTEST_STRETCH, LONGEST_STRETCH))
        taken, began = 0, self.budget.spent
        share = min(effort.share, 1 - began)
        while share > 0 and (progress := max(taken / effort.steps, (self.budget.spent - began) / share)) < 1:
            yield progress, stretch
            taken += stretch

    def eliminate_route(self, tour: Tour, effort: Effort) -> Generator[None, None, Tour | None]:
        """Drop one route, and try to fit its customers into the others."""
        nodes, fleet, unit = self._without_a_route(tour), tour.vehicles - 1, self._unit
        until = min(1, self.budget.spent + effort.share)
        rules = self._uncapped._replace(
            temperature=constants.ELIMINATION_HEAT * unit, ejection_step=constants.EJECTION_PENALTY_STEP * unit
        )
        for load_penalties, absence_penalty in elimination_stages(self.network, fleet, effort.steps):
            terms = rules._replace(fleet=fleet, load_penalty=load_penalties[0] * unit)
            start(self.network, self._state, terms, nodes.astype(np.uint32))
            self._state.absence_penalties[:] = absence_penalty * unit
            for penalty in load_penalties:
                if not self.fewest_absent or self.budget.spent >= until:
                    return None if self.fewest_absent else self._complete_tour()
                self._fly(self.network, terms._replace(load_penalty=penalty * unit), ELIMINATION_STRETCH)
                yield
            if not self.fewest_absent:
                return self._complete_tour()
        return None

    def perturb(self, fleet: int, steps: int) -> Flight:
        """Anneal with noise on each arc of the fleet's shortest tour, which every plain flight is drawn back to."""
        avoided, distance = self.archive.shortest(fleet).nodes, self.network.distance.copy()
        noise = self.choice.random(len(avoided)) * constants.HIGHEST_NOISE * self._unit
        distance[np.roll(avoided, 1), avoided] += noise.astype(int)
        noisy = with_distances(self.network, distance)
        # Under a cap, a tour built from nothing might never be complete.
        terms = self._start(noisy, avoided if fleet < self.customers else _NO_TOUR, fleet)
        stretches = max(10, steps // LONGEST_STRETCH)
        for heat in np.geomspace(constants.HOTTEST, 0.5 * constants.MILDEST, stretches):
            if self.budget.spent < 1:
                self._fly(noisy, terms._replace(temperature=float(heat) * self._unit), math.ceil(steps / stretches))
                yield
        self._start(self.network, self._best_nodes(), fleet)
        return self._complete_tour()

    def recombine(self, tour: Tour, fleet: int) -> Flight:
        """Part after part, for as long as the steps flown since the last time pay for."""
        distance, part_steps, in_vain = self.network.distance, 0.0, 0.0
        patience = constants.RECOMBINATION_PATIENCE * self._recombination_credit
        while self._recombination_credit > 0 and self.budget.steps_in(1 - self.budget.spent) > 2 * part_steps:
            before, freed = tour.distance, neighbouring_routes(tour, distance, self.choice)
            tour, part_steps = recombine(self.pool, distance, tour, freed, fleet)
            self._recombination_credit -= part_steps
            in_vain = 0.0 if tour.distance < before else in_vain + part_steps
            if in_vain > patience:
                self._recombination_credit = min(0.0, self._recombination_credit)
            self.archive.offer(tour)
            yield
        empty_if_crowded(self.pool)
        return tour

    @property
    def fewest_absent(self) -> int:
        """How close the last flight came to serving everybody."""
        return int(self._state.record["absent"][0])

    @cached_property
    def pace(self) -> float:
        """The distance driven in a unit of time, between neighbours."""
        listed = self.network.successors[self.network.successors["customer"] > 0]
        distance, time = listed["distance"].sum(), listed["time"].sum()
        if not (distance and time):
            distance, time = self.network.distance[DEPOT].sum(), self.network.time[DEPOT].sum()
        return max(1.0, float(distance)) / max(1.0, float(time))

    @property
    def _unit(self) -> float:
        return max(1.0, self.archive.shortest(self.customers).distance / self.customers)

    def _reach(self, tour: Tour, heat: float) -> float:
        """In full for a flight at full heat. The others vary, as no one size of step suits all tours."""
        length = max(1.0, self.customers / max(tour.vehicles * constants.SHORT_ROUTE, constants.SMALL_INSTANCE))
        return length ** (0.5 if heat >= constants.HOTTEST else 0.5 * self.choice.random())

    def _without_a_route(self, tour: Tour) -> np.ndarray:
        """The smallest of three."""
        routes = tour.routes()
        del routes[min(self.choice.integers(len(routes), size=3), key=lambda index: len(routes[index]))]
        return np.concatenate(routes)

    def _start(self, network: Network, nodes: np.ndarray, fleet: int) -> Terms:
        terms = self._uncapped._replace(fleet=fleet)
        start(network, self._state, terms, nodes.astype(np.uint32))
        return terms

    def _fly(self, network: Network, terms: Terms, steps: int) -> int:
        allowed = self.budget.take(steps)
        taken = anneal(network, self._state, terms, allowed)
        self.budget.take(taken - allowed)
        return taken

    def _best_nodes(self) -> np.ndarray:
        return self._state.best_tour[: self._state.record["length"][0]].copy()

    def _complete_tour(self) -> Tour:
        assert not self.fewest_absent, "the bee had no cap on its fleet, or started from a complete tour"
        tour = Tour(self._best_nodes(), int(self._state.record["distance"][0]))
        self.archive.offer(tour)
        return tour


def _temperature(heat: float, progress: float) -> float:
    if progress > constants.QUENCH_FROM:
        return constants.QUENCHED
    return heat * (min(heat, constants.COLDEST) / heat) ** (progress / constants.QUENCH_FROM)
