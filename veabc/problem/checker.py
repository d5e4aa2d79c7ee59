"""The checker, which tests a solution for feasibility and recomputes its objective values.

It works in plain Python from the instance's own numbers and shares no code with any solver, so that a solver's mistake
cannot be repeated here.
"""

import math
import warnings
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from veabc.errors import CheckError, InputError, InputWarning
from veabc.problem.globe import EARTH_RADIUS_KM
from veabc.problem.instance import Instance
from veabc.problem.objectives.built_in import (
    DEFAULT_OBJECTIVES,
    OBJECTIVES,
    PAPERS_OBJECTIVES,
    Objective,
    Visit,
    computed_with,
    duration,
)
from veabc.problem.objectives.calling import UserObjective, missing_decorator_advice
from veabc.problem.objectives.names import Objectives, import_objective, user_objectives_among
from veabc.problem.objectives.per_route import JOINS
from veabc.problem.problem import OPENING
from veabc.problem.solution import Routes, Solution, solution_of, values_of

DEPOT = 0

# These only absorb the error of adding floats. They are far below the 0.1 by which truncated times can differ.
ABSOLUTE_TOLERANCE = 1e-6
RELATIVE_TOLERANCE = 1e-12
# The solutions of a long Pareto front share most of their routes, so checked routes are cached, up to this many stops.
MOST_CACHED_STOPS = 200_000


@dataclass(frozen=True)
class CheckResult:
    """A solution with its recomputed values, and its violations in words. It is feasible if there are none."""

    solution: Solution
    violations: list[str]


class _CheckedRoute(NamedTuple):
    """One route's valid customers, its violations, and what it contributes to each built-in objective."""

    customers: list[int]
    violations: list[str]
    amounts: dict[str, list[float]]


class Checker:
    """Checks solutions of one instance. It computes the named objectives, and those in `ALWAYS_COMPUTED`.

    Searches begin above `max_vehicles`, so with `allows_any_fleet` that constraint is left to the caller.
    """

    def __init__(
        self, instance: Instance, objectives: Objectives = DEFAULT_OBJECTIVES, allows_any_fleet: bool = False
    ) -> None:
        self.instance, self.objectives = instance, objectives
        self._max_vehicles = None if allows_any_fleet else instance.max_vehicles
        self._built_in = {name: OBJECTIVES[name] for name in computed_with(objectives) if name in OBJECTIVES}
        self._user_functions = {name: import_objective(name) for name in user_objectives_among(objectives)}
        self._route_cache: dict[tuple[int, ...], _CheckedRoute] = {}
        self._cached_stops = 0

    def check(self, routes: Routes) -> CheckResult:
        """Recompute the values and list every violation. Empty routes and forbidden arcs add to no value."""
        checked = [self._check_route(tuple(route)) for route in routes]
        violations = [
            f"route {number}: {violation}"
            for number, route in enumerate(checked, start=1)
            for violation in route.violations
        ]
        used = [route for route in checked if route.customers]
        valid_routes = [list(route.customers) for route in used]
        violations += _coverage_violations(self.instance, valid_routes)
        values = {}
        for name, objective in self._built_in.items():
            amounts = list(chain.from_iterable([route.amounts[name] for route in used]))
            values[name] = _joined_without_float_noise(objective, amounts)
        # A user's function need not cope with infeasible routes. But searches call it above `max_vehicles` too.
        if self._user_functions and not violations:
            values |= {name: objective.value(valid_routes) for name, objective in self._user_objectives.items()}
        if self._max_vehicles is not None and len(used) > self._max_vehicles:
            violations.append(f"it uses {len(used)} vehicles, over the max_vehicles of {self._max_vehicles}")
        return CheckResult(solution_of(values, valid_routes), violations)

    def verified(self, found: Solution | Routes) -> Solution:
        """Return the recomputed solution. Raises CheckError if it is infeasible, or if a stated value is wrong."""
        result = self.check(found.routes if isinstance(found, Solution) else found)
        faults = list(result.violations)
        if isinstance(found, Solution):
            faults += self._wrong_claims(found, result.solution)
        if faults:
            raise CheckError("the checker refused a solution: " + "; ".join(faults[:10]))
        return result.solution

    def _wrong_claims(self, stated: Solution, recomputed: Solution) -> Iterator[str]:
        names = [*self._built_in, *self._user_functions]
        for name, claimed, actual in zip(names, values_of(stated, names), values_of(recomputed, names), strict=True):
            # A solver may leave out any value but the paper's three, and an infeasible solution has no user's values.
            if name not in PAPERS_OBJECTIVES and math.isnan(claimed + actual):
                continue
            if name in self._built_in:
                if not math.isclose(claimed, actual, rel_tol=RELATIVE_TOLERANCE, abs_tol=self._tolerances[name]):
                    yield f"the solver says {name} is {claimed}, but it is {actual}"
            elif not self._user_objectives[name].agrees(recomputed.routes, claimed, actual):
                yield (
                    f"the objective {name} was {claimed} in the search, but is {actual} for the checker. Either the "
                    "function is not deterministic, or it gives another value when compiled, or the solver is wrong"
                )

    def _check_route(self, route: tuple[int, ...]) -> _CheckedRoute:
        if route in self._route_cache:
            return self._route_cache[route]
        instance, count = self.instance, self.instance.customers
        invalid = [node for node in route if not (1 <= node <= count and node == int(node))]
        violations = [f"{node} is not a customer; they are numbered 1 to {count}" for node in invalid]
        amounts = {}
        if customers := [int(node) for node in route if node not in invalid]:
            visits = schedule(instance, customers)
            violations += _route_violations(instance, visits)
            for name, objective in self._built_in.items():
                amounts[name] = objective.amounts(visits, instance.capacity)
                if objective.join == "sum":
                    # Zeros are dropped to save time and memory.
                    amounts[name] = list(filter(None, amounts[name]))
        self._cached_stops += len(route)
        if self._cached_stops > MOST_CACHED_STOPS:
            self._route_cache, self._cached_stops = {}, 0
        return self._route_cache.setdefault(route, _CheckedRoute(customers, violations, amounts))

    @cached_property
    def _user_objectives(self) -> dict[str, UserObjective]:
        # Each gets a problem of its own, since the solver or another objective may change the arrays of theirs.
        return {
            name: UserObjective(name, function, self.instance.problem(self.objectives))
            for name, function in self._user_functions.items()
        }

    @cached_property
    def _tolerances(self) -> dict[str, float]:
        by_unit = _claim_tolerances(self.instance)
        return {name: by_unit[objective.unit] for name, objective in self._built_in.items()}


def check(instance: Instance, routes: Routes) -> CheckResult:
    """Check one solution. To check many of the same instance, keep a `Checker`."""
    return Checker(instance).check(routes)


def verified(instance: Instance, found: Solution | Routes) -> Solution:
    """Return one solution recomputed, or raise CheckError, as `Checker.verified` does."""
    return Checker(instance).verified(found)


def require_lateness_allowed(objectives: Objectives, is_allowed: bool) -> None:
    """Raise InputError if lateness is to be minimised although no service may start late."""
    if "lateness" in objectives and not is_allowed:
        raise InputError(
            "the objective lateness is always 0 unless service may start late. Say by how much, with --max-lateness "
            "(instances.max_lateness in a run, max_lateness= in Python)."
        )


def require_measurable(instance: Instance, objectives: Objectives) -> None:
    """Raise InputError if an objective cannot be computed, so that the user learns of it before a long search."""
    require_lateness_allowed(objectives, bool(instance.max_lateness))
    try:
        if user_objectives_among(objectives):
            Checker(instance, objectives).check([[customer] for customer in range(1, instance.customers + 1)])
    except CheckError as error:
        raise InputError(f"with a route for each customer of {instance.name}, {error}") from error
    for name in user_objectives_among(objectives):
        if advice := missing_decorator_advice(import_objective(name)):
            warnings.warn(f"the objective {name} may lack its decorator. {advice}", InputWarning, 2)


def schedule(instance: Instance, route: Sequence[int]) -> list[Visit]:
    """Return the visits of a route, from depot to depot.

    Unless all vehicles must leave when the depot opens, the departure is delayed for as long as that saves waiting,
    makes no stop late, and makes no late stop later.
    """
    opening = instance.ready.item(DEPOT)
    arcs = [_arc(instance, origin, target) for origin, target in pairwise([DEPOT, *route, DEPOT])]
    visits = _visits_from(instance, arcs, opening)
    waited, slack = 0.0, math.inf
    for visit in visits:
        waited += visit.start - visit.arrival
        slack = min(slack, waited + max(visit.due, visit.start) - visit.start)
    delay = 0.0 if instance.departure == OPENING else min(slack, waited)
    return _visits_from(instance, arcs, opening + delay) if delay > 0 else visits


def route_violations(instance: Instance, route: Sequence[int]) -> list[str]:
    """Return the violations of a single route, in words."""
    return _route_violations(instance, schedule(instance, route))


def fewest_vehicles_for_demand(instance: Instance) -> int:
    """Return the number of vehicles that can just carry the total demand, which is a lower bound on any solution's."""
    demand = float(instance.demand.sum())
    return next(fleet for fleet in range(1, instance.customers + 2) if not exceeds(demand / fleet, instance.capacity))


def _joined_without_float_noise(objective: Objective, amounts: Sequence[float]) -> float:
    """Return the value to nine decimals. A distance below 1 keeps ten digits, as the error of a sum shrinks with it."""
    value = JOINS[objective.join](amounts)
    if objective.unit == "count":
        return round(value)
    if objective.join == "range" and value:
        # The error of a difference is that of its larger term, so routes of equal length must give exactly 0.
        return round(value, 11 - math.floor(math.log10(max(map(abs, amounts)))))
    is_tiny = objective.unit == "distance" and 0 < value < 1
    return float(f"{value:.9e}") if is_tiny else round(value, 9)


def _claim_tolerances(instance: Instance) -> dict[str, float]:
    """Return, for each unit, how far a value that a solver states may lie from the recomputed one.

    A solver that works in scaled whole numbers may keep only eleven digits of the longest arc, and of the longest time
    that a route could take.
    """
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
        # The solver was given a finite travel time of about this size in place of infinity.
        longest_arc = longest_time = 2 * longest_time + 5
    # Very large times, such as seconds since 1970, leave few digits for their fractions.
    float_spacing = math.ulp(abs(instance.ready.item(DEPOT)) + longest_time)
    return {
        "count": 0,
        "distance": ABSOLUTE_TOLERANCE + arcs * longest_arc * 1e-11,
        "time": ABSOLUTE_TOLERANCE + arcs * (longest_time * 1e-11 + 2 * float_spacing),
    }


def _visits_from(instance: Instance, arcs: Sequence[tuple[int, float, float]], departure: float) -> list[Visit]:
    """Return the visits of a vehicle that leaves at `departure` and starts each service as early as it can."""
    ready, due, demand, service = instance.ready.item, instance.due.item, instance.demand.item, instance.service.item
    visits = [last := Visit(DEPOT, departure, departure, 0.0, 0.0, due(DEPOT))]
    for node, distance, time in arcs:
        arrival = last.start + service(last.node) + time
        last = Visit(node, arrival, max(arrival, ready(node)), last.load + demand(node), distance, due(node))
        visits.append(last)
    return visits


def _route_violations(instance: Instance, visits: Sequence[Visit]) -> list[str]:
    has_matrix = instance.distance is not None or instance.travel_time is not None
    violations = [
        f"drives from {_stop_name(instance, origin.node)} to {_stop_name(instance, target.node)}, which is forbidden"
        for origin, target in pairwise(visits)
        if has_matrix and _is_forbidden(instance, origin.node, target.node)
    ]
    for visit in visits:
        allowed_lateness = instance.max_lateness if visit.node != DEPOT else 0.0
        if visit.arrival > visit.due and exceeds(visit.arrival, visit.due + allowed_lateness):
            when = f"more than {instance.write_length(allowed_lateness)} after" if allowed_lateness else "after"
            violations.append(
                f"reaches {_stop_name(instance, visit.node)} at {instance.write_time(visit.arrival)}, "
                f"{when} its window closes at {instance.write_time(visit.due)}"
            )
    if exceeds(visits[-1].load, instance.capacity):
        violations.append(f"carries {visits[-1].load:.12g}, over the capacity of {instance.capacity:.12g}")
    if instance.max_duration is not None and exceeds(visits[-1].arrival, visits[0].start + instance.max_duration):
        violations.append(
            f"is out for {instance.write_length(duration(visits))}, from {instance.write_time(visits[0].start)} to "
            f"{instance.write_time(visits[-1].arrival)}, over the max_duration of "
            f"{instance.write_length(instance.max_duration)}"
        )
    return violations


def _coverage_violations(instance: Instance, routes: Routes) -> list[str]:
    visits = Counter(chain.from_iterable(routes))
    if len(visits) == visits.total() == instance.customers:
        return []
    return [
        f"{_stop_name(instance, customer)} is "
        + (f"served {visits[customer]} times" if visits[customer] else "not served")
        for customer in range(1, instance.customers + 1)
        if visits[customer] != 1
    ]


def exceeds(value: float, bound: float) -> bool:
    """Return whether the value is above the bound by more than floating-point error."""
    return value > bound + ABSOLUTE_TOLERANCE + RELATIVE_TOLERANCE * abs(bound)


def _stop_name(instance: Instance, node: int) -> str:
    if node == DEPOT:
        return "the depot"
    if instance.ids is None or instance.ids[node] == str(node):
        return f"customer {node}"
    return f"customer {node} (id {instance.ids[node]})"


def _is_forbidden(instance: Instance, origin: int, target: int) -> bool:
    matrices = instance.distance, instance.travel_time
    return any(matrix is not None and matrix.item(origin, target) == math.inf for matrix in matrices)


def _arc(instance: Instance, origin: int, target: int) -> tuple[int, float, float]:
    """Return the arc's target, its rounded distance and its rounded travel time."""
    length = _length(instance, origin, target)
    time = length * (instance.pace or 1) if instance.travel_time is None else instance.travel_time.item(origin, target)
    distance = _rounded(length, instance.rounding)
    return target, distance, distance if time == length else _rounded(time, instance.rounding)


def _length(instance: Instance, origin: int, target: int) -> float:
    if instance.distance is not None:
        return instance.distance.item(origin, target)
    assert instance.coordinates is not None
    place = instance.coordinates.item
    dx = place(origin, 0) - place(target, 0)
    dy = place(origin, 1) - place(target, 1)
    if not instance.degrees:
        return math.sqrt(dx * dx + dy * dy)
    cosines = math.cos(math.radians(place(origin, 1))) * math.cos(math.radians(place(target, 1)))
    haversine = math.sin(math.radians(dy) / 2) ** 2 + cosines * math.sin(math.radians(dx) / 2) ** 2
    return 2 * EARTH_RADIUS_KM * math.asin(math.sqrt(min(1, haversine)))


def _rounded(length: float, rounding: str) -> float:
    if length == math.inf:
        return 0.0
    if rounding == "trunc1":
        return math.floor(length * 10 + 1e-9) / 10
    if rounding == "round":
        return float(math.floor(length + 0.5))
    return length
