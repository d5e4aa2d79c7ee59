"""The colony's cycle: employed bees on each objective, onlookers, recombination and scouts."""

from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from veabc.solvers.hybrid import constants
from veabc.solvers.hybrid.archive import Tour
from veabc.solvers.hybrid.bee import Bee, Effort, Flight
from veabc.solvers.hybrid.parameters import HybridParameters
from veabc.solvers.hybrid.questions import Question, Questions
from veabc.solvers.hybrid.trade_offs import TradeOffs

SHORTEST_FLIGHT = 500
SCOUT_FLIGHTS_PER_FLIGHT = 6
NEW = -1


class Aim(NamedTuple):
    """The most vehicles that the answer may have, and the share of the first cycle that goes to the shortest tour."""

    fleet: int
    distance_share: float
    seeks_vehicles: bool = True


@dataclass
class FoodSource:
    """A tour and the largest fleet that it may use. `stalled` counts the flights since it improved, or is NEW."""

    tour: Tour
    fleet: int
    stalled: int = NEW


class Colony:
    """Distance bees have sources of any fleet. Vehicle bees hold one source for each smaller fleet on the front."""

    def __init__(self, bee: Bee, settings: HybridParameters, aim: Aim) -> None:
        self.uses: Counter[str] = Counter()
        self.successes: Counter[str] = Counter()
        self._bee, self._archive, self._budget, self._settings, self._aim = bee, bee.archive, bee.budget, settings, aim
        steps = (
            settings.flight_length
            * bee.customers**2
            * max(constants.CUBIC_FROM, bee.customers)
            / constants.NOMINAL_SIZE
        )
        self._flight_steps = max(SHORTEST_FLIGHT, round(steps))
        self._distance_sources: list[FoodSource] = []
        self._fleet_sources: dict[int, FoodSource] = {}
        self._passed_down: dict[int, int] = {}
        self._fewest_possible = max(1, -(-int(bee.network.nodes["demand"].sum()) // max(1, bee.network.capacity)))
        self._cycle = self._next_elimination = self._failed_eliminations = 0

    def adopt(self, plans: Iterable[np.ndarray]) -> None:
        """Before `search`. Each plan is completed, and the shortest is the first source."""
        for nodes in plans:
            tour = self._bee.build(nodes)
            if (trade_offs := self._bee.trade_offs) is not None:
                self._bee.introduce(tour.nodes)
                trade_offs.thin()
        self._distance_sources.append(FoodSource(self._archive.shortest(self._bee.customers), self._bee.customers, 0))

    def search(self) -> Iterator[None]:
        """Pauses often, so that the caller can report."""
        while True:
            yield from self._found_source()
            yield from self._shrink_smallest_fleet()
            yield from self._employ_on_distance()
            yield from self._employ_between_the_ends(is_downward=True)
            yield from self._employ_on_smallest_fleet()
            yield from self._restart_on_smallest_fleet()
            yield from self._employ_between_the_ends(is_downward=False)
            yield from self._send_onlookers()
            yield from self._send_scouts()
            self._cycle += 1
            yield
            if self._budget.spent >= 1:
                return

    def trade_off(self, trade_offs: TradeOffs) -> Iterator[None]:
        """After `search`, where objectives rest on a schedule. Each flight asks its own question of the front."""
        bee, alone = self._bee, np.column_stack([np.arange(self._bee.customers) + 1, np.zeros(self._bee.customers)])
        for nodes in (alone.ravel(), *(self._archive.shortest(fleet).nodes for fleet in self._archive.fleets)):
            bee.introduce(nodes)
        questions = Questions(trade_offs.front, bee.pace, bee.choice)
        for question in questions.survey():
            yield from self._answer(
                "scout", trade_offs, question, constants.HOTTEST, self._effort(1, constants.SURVEY_SHARE)
            )
        stalled = 0
        while self._budget.spent < 1:
            effort, before = self._effort(constants.QUESTION_FLIGHTS, constants.QUESTION_SHARE), trade_offs.changes
            is_scout = bee.choice.random() < stalled / (stalled + constants.SETTLED_AFTER)
            coolest, hottest = constants.QUESTION_HEATS
            heat = coolest * ((constants.HOTTEST_QUESTION if is_scout else hottest) / coolest) ** bee.choice.random()
            heat = min(heat, max(constants.QUENCHED, constants.HEAT_A_FLIGHT * self._affordable(effort)))
            role, question = ("scout", questions.any()) if is_scout else ("employed_trade_off", questions.next())
            yield from self._answer(role, trade_offs, question, heat, effort)
            stalled = 0 if trade_offs.changes > before else min(stalled + 1, constants.SETTLED_AFTER)

    def _answer(
        self, role: str, trade_offs: TradeOffs, question: Question, heat: float, effort: Effort
    ) -> Iterator[None]:
        """A tour that is within the fleet of the answer stays so."""
        nodes, began = trade_offs.nodes_of(question.member), self._budget.steps_taken
        vehicles = Tour(nodes, 0).vehicles
        fleet = self._aim.fleet if vehicles <= self._aim.fleet else self._bee.customers
        if question.more_vehicles is not None:
            fleet = max(self._fewest_possible, vehicles + question.more_vehicles)
        with self._counted(role):
            for _ in self._bee.answer(nodes, question, min(fleet, self._bee.customers), heat, effort):
                trade_offs.thin()
                yield
        if self._settings.recombine and self._budget.spent < 1:
            with self._counted("recombination"):
                self._bee.cross(round(constants.CROSSING_SHARE * min(effort.steps, self._budget.steps_taken - began)))
                trade_offs.thin()

    def _found_source(self) -> Iterator[None]:
        """One joins in each cycle, so that a small budget is not spread thin. A short flight shows what it needs."""
        if len(self._distance_sources) < min(self._cycle + 1, self._settings.sources):
            tour, effort = self._bee.build(), self._effort(0.1, constants.PROBE_SHARE)
            yield
            tour = yield from self._bee.anneal(tour, self._bee.customers, constants.MILDEST, effort, pooling=False)
            self._distance_sources.append(FoodSource(tour, self._bee.customers))

    def _shrink_smallest_fleet(self) -> Iterator[None]:
        """Take routes off until that fails. The worse it fails, the later the next try, unless nothing fits yet."""
        began = self._budget.spent
        while (fewest := self._archive.fleets[0]) > self._fewest_possible:
            is_urgent = fewest > self._aim.fleet
            share = (constants.SOLE_SHARE / 2 if is_urgent else constants.ELIMINATION_SHARE) - (
                self._budget.spent - began
            )
            if not is_urgent and (self._cycle < self._next_elimination or not self._aim.seeks_vehicles):
                return
            with self._counted("squeeze"):
                effort = Effort(2 * self._flight_steps, share)
                smaller = yield from self._bee.eliminate_route(self._archive.shortest(fewest), effort)
            self._failed_eliminations = 0 if smaller else self._failed_eliminations + 1
            if not smaller:
                self._next_elimination = self._cycle + (self._failed_eliminations - 1) * self._bee.fewest_absent
                return

    def _employ_on_distance(self) -> Iterator[None]:
        """With any fleet, unless the shortest tour has more vehicles than the answer may."""
        fleets = self._archive.fleets
        is_over = fleets[-1] > self._aim.fleet
        share = (
            constants.SOLE_SHARE
            if is_over or len(fleets) == 1 or not self._aim.seeks_vehicles
            else self._aim.distance_share
        )
        for source in self._distance_sources:
            if is_over:
                source.fleet = max(self._aim.fleet, fleets[0])
            if source.tour.vehicles > source.fleet:
                source.tour = self._archive.shortest(source.fleet)
            yield from self._exploit("employed_distance", source, self._effort(1, share))

    def _employ_on_smallest_fleet(self) -> Iterator[None]:
        fleets = self._smaller_fleets()
        self._fleet_sources = {fleet: source for fleet, source in self._fleet_sources.items() if fleet in fleets}
        for fleet in fleets[:1]:
            source = self._source_of(fleet)
            yield from self._exploit("employed_fleet", source, self._effort(1, constants.SMALLEST_FLEET_SHARE))

    def _restart_on_smallest_fleet(self) -> Iterator[None]:
        """Flights from one source keep to its basin, and leave the pool with little to combine."""
        for fleet in self._smaller_fleets()[:1]:
            for restart in range(constants.RESTARTS + 1):
                source, effort = self._source_of(fleet), self._effort(1, constants.RESTART_SHARE)
                if self._affordable(effort) < 1:
                    return
                rival = source
                if restart < constants.RESTARTS:
                    with self._counted("scout"):
                        rival = FoodSource((yield from self._scout(fleet, from_larger=True)), fleet)
                yield from self._exploit("employed_fleet", rival, effort)
                if rival.tour.distance < source.tour.distance:
                    source.tour, source.stalled = rival.tour, 0

    def _employ_between_the_ends(self, is_downward: bool) -> Iterator[None]:
        """Gains pass down the front by taking a route off, and up by allowing one more. Each fleet gets equal time."""
        if not (count := len(fleets := self._smaller_fleets()[1:])):
            return
        share = constants.DOWNWARD_SHARE / (count + 2) if is_downward else constants.UPWARD_SHARE / count
        effort = self._effort(min(1, constants.MIDDLE_FLIGHTS / count), share)
        for fleet in reversed(fleets) if is_downward else fleets:
            yield from (self._pass_down if is_downward else self._pass_up)(fleet, effort)

    def _pass_down(self, fleet: int, effort: Effort) -> Iterator[None]:
        larger = self._archive.shortest(fleet + 1)
        if larger.vehicles > fleet and self._passed_down.get(fleet) != larger.distance:
            self._passed_down[fleet] = larger.distance
            with self._counted("squeeze"):
                tour = yield from self._bee.eliminate_route(larger, effort._replace(share=effort.share / 2))
            if tour:
                source, effort = FoodSource(tour, fleet, stalled=0), effort._replace(steps=effort.steps // 2 + 1)
                yield from self._exploit("employed_fleet", source, effort)
                if source.tour.distance <= self._archive.shortest(fleet).distance:
                    self._fleet_sources[fleet] = source

    def _pass_up(self, fleet: int, effort: Effort) -> Iterator[None]:
        shortest = self._archive.shortest(fleet)
        source = self._fleet_sources.setdefault(fleet, FoodSource(shortest, fleet, stalled=0))
        if shortest.vehicles < fleet:
            source.tour = shortest
        yield from self._exploit("employed_fleet", source, effort)

    def _send_onlookers(self) -> Iterator[None]:
        """They favour sources that are close to the front and have improved of late."""
        sources = self._sources()
        for _ in range(self._settings.onlookers):
            behind = [(1 + own.tour.distance) / (1 + self._archive.shortest(own.fleet).distance) - 1 for own in sources]
            appeal = 1 / (
                np.array([2 + own.stalled for own in sources]) * (constants.HALF_APPEAL_GAP + np.array(behind))
            )
            source = sources[self._bee.choice.choice(len(sources), p=appeal / appeal.sum())]
            yield from self._exploit("onlooker", source, self._effort(1, constants.DISTANCE_SHARE))

    def _send_scouts(self) -> Iterator[None]:
        """An exhausted source is left for another, if there is time to do that one justice."""
        for source in self._sources():
            if source.stalled >= self._settings.limit and self._affordable(self._effort(1, 0.5)) >= 1:
                with self._counted("scout"):
                    tour = yield from self._scout(source.fleet, from_larger=self._bee.choice.random() < 0.5)
                    source.tour, source.stalled = tour, 0

    def _scout(self, fleet: int, from_larger: bool) -> Flight:
        """From the next larger fleet's tour with a route taken off, or else away from this fleet's best tour."""
        larger, effort = self._archive.shortest(fleet + 1), self._effort(0.5, constants.ELIMINATION_SHARE)
        if from_larger and larger.vehicles > fleet and (tour := (yield from self._bee.eliminate_route(larger, effort))):
            return tour
        return (yield from self._bee.perturb(fleet, self._flight_steps // SCOUT_FLIGHTS_PER_FLIGHT))

    def _exploit(self, role: str, source: FoodSource, effort: Effort) -> Iterator[None]:
        """One flight from a source, and a recombination of its result, which replaces the source if shorter.

        A new source is flown at full heat. Any other gets no more than the flight has the time to take out again.
        """
        if self._budget.spent >= 1:
            return
        heat = constants.MILDEST * (constants.HOTTEST / constants.MILDEST) ** self._bee.choice.random()
        heat = min(heat, max(constants.QUENCHED, 2 * constants.HOTTEST * self._affordable(effort)))
        with self._counted(role):
            heat = constants.HOTTEST if source.stalled == NEW else heat
            found = yield from self._bee.anneal(source.tour, source.fleet, heat, effort, self._settings.recombine)
        if self._settings.recombine:
            with self._counted("recombination"):
                found = yield from self._bee.recombine(found, source.fleet)
        if found.distance < source.tour.distance:
            source.tour, source.stalled = found, 0
        else:
            source.stalled = max(0, source.stalled) + 1

    def _effort(self, flights: float, share_of_rest: float) -> Effort:
        return Effort(max(1, round(flights * self._flight_steps)), self._budget.share_of_rest(share_of_rest))

    def _affordable(self, effort: Effort) -> float:
        """In whole flights."""
        return min(effort.steps, self._budget.steps_in(effort.share)) / self._flight_steps

    def _smaller_fleets(self) -> range:
        fleets = self._archive.fleets
        return range(fleets[0], min(fleets[-1], self._aim.fleet) * self._aim.seeks_vehicles)

    def _source_of(self, fleet: int) -> FoodSource:
        return self._fleet_sources.setdefault(fleet, FoodSource(self._archive.shortest(fleet), fleet))

    def _sources(self) -> list[FoodSource]:
        return [*self._distance_sources, *self._fleet_sources.values()]

    @contextmanager
    def _counted(self, role: str) -> Iterator[None]:
        """A use is a success if it moves the front."""
        before = self._changes
        self.uses[role] += 1
        yield
        self.successes[role] += self._changes > before

    @property
    def _changes(self) -> int:
        return self._archive.changes + (0 if self._bee.trade_offs is None else self._bee.trade_offs.changes)
