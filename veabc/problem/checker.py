"""Recomputes a solution in plain Python from the instance's own numbers. It shares no code with any solver."""

import math
import reprlib
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, pairwise
from numbers import Real
from typing import NamedTuple

import numpy as np

from veabc.errors import CheckError, InputError
from veabc.problem.globe import EARTH_RADIUS_KM
from veabc.problem.instance import Instance
from veabc.problem.objectives.built_in import DEFAULT_OBJECTIVES, OBJECTIVES, PAPERS_OBJECTIVES, Visit, duration
from veabc.problem.objectives.names import Objectives, own_among, own_function
from veabc.problem.problem import OPENING, Problem
from veabc.problem.solution import Routes, Solution, solution_of, values_of

DEPOT = 0

# Only for the error of adding floats: far below the 0.1 by which truncated times can differ.
ABSOLUTE_TOLERANCE = 1e-6
RELATIVE_TOLERANCE = 1e-12
# The points of a long front share most of their routes. So many stops of checked routes are remembered.
MOST_REMEMBERED_STOPS = 200_000


@dataclass(frozen=True)
class CheckResult:
    """The recomputed solution, which is feasible if there are no violations."""

    solution: Solution
    violations: list[str]


class _CheckedRoute(NamedTuple):
    customers: list[int]
    faults: list[str]
    amounts: list[list[float]]


class Checker:
    """It computes every built-in objective, and a user's own if that is among `objectives`."""

    def __init__(self, instance: Instance, objectives: Objectives = DEFAULT_OBJECTIVES) -> None:
        self.instance, self.objectives = instance, objectives
        self._own = {name: own_function(name) for name in own_among(objectives)}
        self._routes: dict[tuple[int, ...], _CheckedRoute] = {}
        self._remembered_stops = 0

    def check(self, routes: Routes) -> CheckResult:
        """Names every violation. Empty routes use no vehicle, and forbidden arcs add nothing."""
        checked = [self._checked(tuple(route)) for route in routes]
        violations = [f"route {number}: {fault}" for number, own in enumerate(checked, start=1) for fault in own.faults]
        used = [route for route in checked if route.customers]
        known = [list(route.customers) for route in used]
        violations += _coverage_faults(self.instance, known)
        values = {
            name: _denoised(
                objective.join(chain.from_iterable([route.amounts[index] for route in used])), objective.unit
            )
            for index, (name, objective) in enumerate(OBJECTIVES.items())
        }
        # A user's function need not cope with routes that are no solution.
        values |= {name: self._own_value(name, known) for name in self._own if not violations}
        return CheckResult(solution_of(values, known), violations)

    def verified(self, found: Solution | Routes) -> Solution:
        """The recomputed solution. Raises CheckError if it is infeasible or differs from the values claimed."""
        verdict = self.check(found.routes if isinstance(found, Solution) else found)
        faults = list(verdict.violations)
        if isinstance(found, Solution):
            names = self._tolerances
            for name, claimed, actual in zip(
                names, values_of(found, names), values_of(verdict.solution, names), strict=True
            ):
                is_left_out = name not in PAPERS_OBJECTIVES and math.isnan(claimed + actual)
                if not (is_left_out or math.isclose(claimed, actual, rel_tol=RELATIVE_TOLERANCE, abs_tol=names[name])):
                    faults.append(f"the solver says {name} is {claimed}, but it is {actual}")
        if faults:
            raise CheckError("the checker refused a solution: " + "; ".join(faults[:10]))
        return verdict.solution

    def _checked(self, route: tuple[int, ...]) -> _CheckedRoute:
        if route in self._routes:
            return self._routes[route]
        instance, count = self.instance, self.instance.customers
        strangers = [node for node in route if not (1 <= node <= count and node == int(node))]
        faults = [f"{node} is not a customer; they are numbered 1 to {count}" for node in strangers]
        amounts = []
        if customers := [int(node) for node in route if node not in strangers]:
            visits = schedule(instance, customers)
            faults += _faults(instance, visits)
            amounts = [list(filter(None, objective.amounts(visits))) for objective in OBJECTIVES.values()]
        self._remembered_stops += len(route)
        if self._remembered_stops > MOST_REMEMBERED_STOPS:
            self._routes, self._remembered_stops = {}, 0
        return self._routes.setdefault(route, _CheckedRoute(customers, faults, amounts))

    def _own_value(self, name: str, routes: Routes) -> float:
        try:
            value = self._own[name](self._problem, [list(route) for route in routes])
        except Exception as error:
            raise CheckError(f"the objective {name} raised {type(error).__name__}: {error}") from error
        if not isinstance(value, Real) or not math.isfinite(value):
            raise CheckError(f"the objective {name} must return a finite number, not {reprlib.repr(value)}")
        return float(value)

    @cached_property
    def _problem(self) -> Problem:
        """Not the solver's, which it may have changed."""
        return self.instance.problem(self.objectives)

    @cached_property
    def _tolerances(self) -> dict[str, float]:
        by_unit = _claim_tolerances(self.instance)
        built_in = {name: by_unit[objective.unit] for name, objective in OBJECTIVES.items()}
        return built_in | dict.fromkeys(self._own, ABSOLUTE_TOLERANCE)


def check(instance: Instance, routes: Routes) -> CheckResult:
    return Checker(instance).check(routes)


def verified(instance: Instance, found: Solution | Routes) -> Solution:
    return Checker(instance).verified(found)


def require_lateness_allowed(objectives: Objectives, is_allowed: bool) -> None:
    if "lateness" in objectives and not is_allowed:
        raise InputError(
            "the objective lateness is always 0 unless service may start late. Say by how much, with --max-lateness "
            "(instances.max_lateness in a run, max_lateness= in Python)."
        )


def require_measurable(instance: Instance, objectives: Objectives) -> None:
    """Before any search, so that a mistake in a user's own objective costs no waiting."""
    require_lateness_allowed(objectives, bool(instance.max_lateness))
    try:
        if own_among(objectives):
            Checker(instance, objectives).check([[customer] for customer in range(1, instance.customers + 1)])
    except CheckError as error:
        raise InputError(f"with a route for each customer of {instance.name}, {error}") from error


def schedule(instance: Instance, route: Sequence[int]) -> list[Visit]:
    """The stops from depot to depot.

    Unless all leave at the opening, a vehicle puts that off while it saves waiting and makes no stop late, or later.
    """
    opening, arcs = instance.ready.item(DEPOT), [_arc(instance, *ends) for ends in pairwise([DEPOT, *route, DEPOT])]
    visits, waited, delay = _drive(instance, arcs, opening), 0.0, math.inf
    for visit in visits:
        waited += visit.start - visit.arrival
        delay = min(delay, waited + max(visit.due, visit.start) - visit.start)
    delay = 0.0 if instance.departure == OPENING else min(delay, waited)
    return _drive(instance, arcs, opening + delay) if delay > 0 else visits


def route_faults(instance: Instance, route: Sequence[int]) -> list[str]:
    return _faults(instance, schedule(instance, route))


def _denoised(value: float, unit: str) -> float:
    """To nine decimals. A distance is a plain sum, whose noise shrinks with it, so a tiny one keeps ten digits."""
    is_tiny = unit == "distance" and 0 < value < 1
    return float(f"{value:.9e}") if is_tiny else round(value, 9)


def _claim_tolerances(instance: Instance) -> dict[str, float]:
    """By unit. A solver may keep only eleven digits of the longest arc, and of the longest that a route could last."""
    extents = [matrix.max() for matrix in (instance.distance, instance.travel_time) if matrix is not None]
    if has_forbidden_arcs := math.inf in extents:
        given = (matrix for matrix in (instance.distance, instance.travel_time) if matrix is not None)
        extents = [matrix.max(where=np.isfinite(matrix), initial=0) for matrix in given]
    if instance.coordinates is not None:
        extent = 2 * (instance.coordinates.max(axis=0) - instance.coordinates.min(axis=0)).max()
        extents.append(EARTH_RADIUS_KM * math.radians(extent) if instance.degrees else extent)
    arcs, longest_arc = 2 * instance.customers, float(max(extents)) * max(1, instance.pace or 1)
    longest_time = float(instance.ready.max() - instance.ready[DEPOT] + instance.service.sum()) + arcs * longest_arc
    if has_forbidden_arcs:
        # What the solver is given in their place.
        longest_arc = longest_time = 2 * longest_time + 5
    # Times since 1970 leave few digits for their fractions.
    grain = math.ulp(abs(instance.ready.item(DEPOT)) + longest_time)
    return {
        "count": 0,
        "distance": ABSOLUTE_TOLERANCE + arcs * longest_arc * 1e-11,
        "time": ABSOLUTE_TOLERANCE + arcs * (longest_time * 1e-11 + 2 * grain),
    }


def _drive(instance: Instance, arcs: Sequence[tuple[int, float, float]], departure: float) -> list[Visit]:
    ready, due, demand, service = instance.ready.item, instance.due.item, instance.demand.item, instance.service.item
    visits = [last := Visit(DEPOT, departure, departure, 0.0, 0.0, due(DEPOT))]
    for node, distance, time in arcs:
        arrival = last.start + service(last.node) + time
        last = Visit(node, arrival, max(arrival, ready(node)), last.load + demand(node), distance, due(node))
        visits.append(last)
    return visits


def _faults(instance: Instance, visits: Sequence[Visit]) -> list[str]:
    has_matrix = instance.distance is not None or instance.travel_time is not None
    faults = [
        f"drives from {_label(instance, origin.node)} to {_label(instance, target.node)}, which is forbidden"
        for origin, target in pairwise(visits)
        if has_matrix and _is_forbidden(instance, origin.node, target.node)
    ]
    for visit in visits:
        grace = instance.max_lateness if visit.node != DEPOT else 0.0
        if visit.arrival > visit.due and exceeds(visit.arrival, visit.due + grace):
            faults.append(
                f"reaches {_label(instance, visit.node)} at {instance.write_time(visit.arrival)}, "
                + f"more than {instance.write_length(grace)} " * bool(grace)
                + f"after its window closes at {instance.write_time(visit.due)}"
            )
    if exceeds(visits[-1].load, instance.capacity):
        faults.append(f"carries {visits[-1].load:.12g}, over the capacity of {instance.capacity:.12g}")
    if instance.max_duration is not None and exceeds(visits[-1].arrival, visits[0].start + instance.max_duration):
        faults.append(
            f"is out for {instance.write_length(duration(visits))}, from {instance.write_time(visits[0].start)} to "
            f"{instance.write_time(visits[-1].arrival)}, over the max_duration of "
            f"{instance.write_length(instance.max_duration)}"
        )
    return faults


def _coverage_faults(instance: Instance, routes: Routes) -> list[str]:
    visits = Counter(chain.from_iterable(routes))
    if len(visits) == visits.total() == instance.customers:
        return []
    return [
        f"{_label(instance, customer)} is " + (f"served {visits[customer]} times" if visits[customer] else "not served")
        for customer in range(1, instance.customers + 1)
        if visits[customer] != 1
    ]


def exceeds(value: float, bound: float) -> bool:
    return value > bound + ABSOLUTE_TOLERANCE + RELATIVE_TOLERANCE * abs(bound)


def _label(instance: Instance, node: int) -> str:
    if node == DEPOT:
        return "the depot"
    if instance.ids is None or instance.ids[node] == str(node):
        return f"customer {node}"
    return f"customer {node} (id {instance.ids[node]})"


def _is_forbidden(instance: Instance, origin: int, target: int) -> bool:
    matrices = instance.distance, instance.travel_time
    return any(matrix is not None and matrix.item(origin, target) == math.inf for matrix in matrices)


def _arc(instance: Instance, origin: int, target: int) -> tuple[int, float, float]:
    """Its target, its distance and its travel time."""
    length = _length(instance, origin, target)
    time = length * (instance.pace or 1) if instance.travel_time is None else instance.travel_time.item(origin, target)
    distance = _rounded(length, instance.rounding)
    return target, distance, distance if time == length else _rounded(time, instance.rounding)


def _length(instance: Instance, origin: int, target: int) -> float:
    if instance.distance is not None:
        return instance.distance.item(origin, target)
    assert instance.coordinates is not None
    place = instance.coordinates.item
    across, along = place(origin, 0) - place(target, 0), place(origin, 1) - place(target, 1)
    if not instance.degrees:
        return math.sqrt(across * across + along * along)
    narrowing = math.cos(math.radians(place(origin, 1))) * math.cos(math.radians(place(target, 1)))
    haversine = math.sin(math.radians(along) / 2) ** 2 + narrowing * math.sin(math.radians(across) / 2) ** 2
    return 2 * EARTH_RADIUS_KM * math.asin(math.sqrt(min(1, haversine)))


def _rounded(length: float, rounding: str) -> float:
    if length == math.inf:
        return 0.0
    if rounding == "trunc1":
        return math.floor(length * 10 + 1e-9) / 10
    if rounding == "round":
        return float(math.floor(length + 0.5))
    return length
