"""One bee's flights. Each goes in short stretches, since neither a clock nor Ctrl-C reaches compiled code."""

import math
from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from veabc.solvers.hybrid import constants
from veabc.solvers.hybrid.archive import Archive, Tour
from veabc.solvers.hybrid.budget import Budget
from veabc.solvers.hybrid.penalties import ELIMINATION_STRETCH, Penalties, elimination_stages
from veabc.solvers.hybrid.recombination.partition import neighbouring_routes, recombine
from veabc.solvers.hybrid.search.annealing import anneal, new_state, start
from veabc.solvers.hybrid.search.network import Network, with_distances
from veabc.solvers.hybrid.search.pool import empty_if_crowded
from veabc.solvers.hybrid.search.terms import Terms

LONGEST_STRETCH, SHORTEST_STRETCH, FEWEST_STRETCHES = 2000, 100, 40
_NO_TOUR = np.zeros(0, dtype=np.uint32)

# A flight pauses, yielding nothing, after each stretch, and returns the best complete tour that it saw.
Flight = Generator[None, None, Tour]


class Effort(NamedTuple):
    """So many steps or this share of the budget, whichever ends first."""

    steps: int
    share: float


class Bee:
    """Every complete tour that it finds is offered to the archive."""

    def __init__(self, network: Network, archive: Archive, budget: Budget, mean_removed: float, seed: int) -> None:
        self.network, self.archive, self.budget = network, archive, budget
        self.customers = len(network.nodes) - 1
        self.choice = np.random.default_rng(seed)
        self._state = new_state(network, seed)
        self.pool = self._state.pool
        self._uncapped = Terms(self.customers, float(mean_removed))
        self._recombination_credit = 0.0

    def build(self) -> Tour:
        """A new tour, by greedy insertion in a random order."""
        self._start(self.network, _NO_TOUR, self.customers)
        return self._complete_tour()

    def anneal(self, tour: Tour, fleet: int, heat: float, effort: Effort, pooling: bool) -> Flight:
        """Cool from `heat`."""
        terms, penalties = (
            self._start(self.network, tour.nodes, fleet),
            Penalties(self.network, fleet, heat, tour.vehicles),
        )
        self._state.absence_penalties[:] = constants.FIRST_ABSENCE_PENALTY * self._unit
        expected = min(effort.steps, self.budget.steps_in(effort.share))
        stretch = int(np.clip(expected / FEWEST_STRETCHES, SHORTEST_STRETCH, LONGEST_STRETCH))
        pooled_share = min(constants.POOLED_SHARE, constants.MOST_POOLED_STEPS / max(1, expected))
        best, taken, began = self._complete_tour(), 0, self.budget.spent
        share = min(effort.share, 1 - began)
        while share > 0 and (progress := max(taken / effort.steps, (self.budget.spent - began) / share)) < 1:
            if penalties.is_stuck and progress > constants.GIVE_UP_AT:
                penalties.forbid()
                self._start(self.network, best.nodes, fleet)
            unit, is_pooled = self._unit, pooling and 1 - progress <= pooled_share
            terms = terms._replace(
                temperature=_temperature(heat, progress) * unit,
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

    def eliminate_route(self, tour: Tour, effort: Effort) -> Generator[None, None, Tour | None]:
        """Drop one route, the smallest of three, and try to fit its customers into the others."""
        routes, unit = tour.routes(), self._unit
        del routes[min(self.choice.integers(len(routes), size=3), key=lambda index: len(routes[index]))]
        nodes, fleet, until = np.concatenate(routes), len(routes), min(1, self.budget.spent + effort.share)
        rules = {
            "temperature": constants.ELIMINATION_HEAT * unit,
            "ejection_step": constants.EJECTION_PENALTY_STEP * unit,
        }
        for load_penalties, absence_penalty in elimination_stages(self.network, fleet, effort.steps):
            terms = Terms(fleet, self._uncapped.mean_removed, load_penalty=load_penalties[0] * unit, **rules)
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
        distance, part_steps = self.network.distance, 0.0
        while self._recombination_credit > 0 and self.budget.steps_in(1 - self.budget.spent) > 2 * part_steps:
            tour, part_steps = recombine(
                self.pool, distance, tour, neighbouring_routes(tour, distance, self.choice), fleet
            )
            self._recombination_credit -= part_steps
            self.archive.offer(tour)
            yield
        empty_if_crowded(self.pool)
        return tour

    @property
    def fewest_absent(self) -> int:
        """How close the last flight came to serving everybody."""
        return int(self._state.record["absent"][0])

    @property
    def _unit(self) -> float:
        return max(1.0, self.archive.shortest(self.customers).distance / self.customers)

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
