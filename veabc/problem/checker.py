"""Recomputes a solution in plain Python from the instance's own numbers. It shares no code with any solver."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from veabc.errors import CheckError
from veabc.problem.globe import EARTH_RADIUS_KM
from veabc.problem.instance import Instance
from veabc.problem.solution import Routes, Solution

DEPOT = 0

# Only for the error of adding floats: far below the 0.1 by which truncated times can differ.
ABSOLUTE_TOLERANCE = 1e-6
RELATIVE_TOLERANCE = 1e-12


class Visit(NamedTuple):
    """One stop. `load` is the demand served so far on the route, this stop included."""

    node: int
    arrival: float
    start: float
    load: float


@dataclass(frozen=True)
class Verdict:
    """The recomputed solution, which is feasible if there are no violations."""

    solution: Solution
    violations: list[str]


def check(instance: Instance, routes: Routes) -> Verdict:
    """Recompute the routes and name every violation. Empty routes use no vehicle, and forbidden arcs add nothing."""
    violations = []
    known_routes = []
    for number, route in enumerate(routes, start=1):
        known = [int(node) for node in route if _is_customer(instance, node)]
        violations += [
            f"route {number}: {node} is not a customer; they are numbered 1 to {instance.customers}"
            for node in route
            if not _is_customer(instance, node)
        ]
        if known:
            known_routes.append(known)
            violations += [f"route {number}: {fault}" for fault in route_faults(instance, known)]
    violations += _coverage_faults(instance, known_routes)
    arcs = [arc for route in known_routes for arc in pairwise([DEPOT, *route, DEPOT])]
    distance = math.fsum(_distance(instance, *arc) for arc in arcs)
    waiting = math.fsum(visit.start - visit.arrival for route in known_routes for visit in schedule(instance, route))
    return Verdict(Solution(len(known_routes), round(distance, 9), round(waiting, 9), known_routes), violations)


def verified(instance: Instance, found: Solution | Routes) -> Solution:
    """The recomputed solution. Raises CheckError if it is infeasible or differs from the values claimed."""
    verdict = check(instance, found.routes if isinstance(found, Solution) else found)
    faults = list(verdict.violations)
    if isinstance(found, Solution):
        for objective, tolerance in _claim_tolerances(instance).items():
            claimed, actual = getattr(found, objective), getattr(verdict.solution, objective)
            if not math.isclose(claimed, actual, rel_tol=RELATIVE_TOLERANCE, abs_tol=tolerance):
                faults.append(f"the solver says {objective} is {claimed}, but it is {actual}")
    if faults:
        raise CheckError("the checker refused a solution: " + "; ".join(faults[:10]))
    return verdict.solution


def schedule(instance: Instance, route: Sequence[int]) -> list[Visit]:
    """The stops from depot to depot. The vehicle puts off leaving while that saves waiting and breaks no window."""
    opening = instance.ready.item(DEPOT)
    waited, delay = 0.0, math.inf
    for visit in _drive(instance, route, opening):
        waited += visit.start - visit.arrival
        delay = min(delay, waited + instance.due.item(visit.node) - visit.start)
    return _drive(instance, route, opening + max(0.0, min(delay, waited)))


def _claim_tolerances(instance: Instance) -> dict[str, float]:
    """A solver may keep only eleven digits of the longest arc, and of the longest that a route could last."""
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
        "vehicles": 0,
        "distance": ABSOLUTE_TOLERANCE + arcs * longest_arc * 1e-11,
        "waiting": ABSOLUTE_TOLERANCE + arcs * (longest_time * 1e-11 + 2 * grain),
    }


def _drive(instance: Instance, route: Sequence[int], departure: float) -> list[Visit]:
    visits = [Visit(DEPOT, departure, departure, 0.0)]
    for node in [*route, DEPOT]:
        last = visits[-1]
        arrival = last.start + instance.service.item(last.node) + _travel_time(instance, last.node, node)
        start = max(arrival, instance.ready.item(node))
        visits.append(Visit(node, arrival, start, last.load + instance.demand.item(node)))
    return visits


def route_faults(instance: Instance, route: Sequence[int]) -> list[str]:
    visits = _drive(instance, route, instance.ready.item(DEPOT))
    faults = [
        f"drives from {_label(instance, origin)} to {_label(instance, target)}, which is forbidden"
        for origin, target in pairwise([DEPOT, *route, DEPOT])
        if _is_forbidden(instance, origin, target)
    ]
    faults += [
        f"reaches {_label(instance, visit.node)} at {instance.write_time(visit.arrival)}, "
        f"after its window closes at {instance.write_time(instance.due.item(visit.node))}"
        for visit in visits
        if exceeds(visit.arrival, instance.due.item(visit.node))
    ]
    if exceeds(visits[-1].load, instance.capacity):
        faults.append(f"carries {visits[-1].load:.12g}, over the capacity of {instance.capacity:.12g}")
    return faults


def _coverage_faults(instance: Instance, routes: Routes) -> list[str]:
    visits = Counter(customer for route in routes for customer in route)
    return [
        f"{_label(instance, customer)} is " + (f"served {visits[customer]} times" if visits[customer] else "not served")
        for customer in range(1, instance.customers + 1)
        if visits[customer] != 1
    ]


def _is_customer(instance: Instance, node: int) -> bool:
    return 1 <= node <= instance.customers and node == int(node)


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


def _distance(instance: Instance, origin: int, target: int) -> float:
    return _rounded(_length(instance, origin, target), instance.rounding)


def _travel_time(instance: Instance, origin: int, target: int) -> float:
    if instance.travel_time is None:
        return _rounded(_length(instance, origin, target) * (instance.pace or 1), instance.rounding)
    return _rounded(instance.travel_time.item(origin, target), instance.rounding)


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
