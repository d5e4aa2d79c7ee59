"""Check that the vehicles can carry the demand, and that each customer can be served by a route of its own."""

from dataclasses import replace

import numpy as np

from veabc.errors import InputError
from veabc.problem.checker import DEPOT, exceeds, fewest_vehicles_for_demand, route_violations, schedule
from veabc.problem.instance import Instance
from veabc.problem.objectives.built_in import duration
from veabc.problem.problem import latest_starts
from veabc.problem.readers.checks.plausibility import HOURS_IN_TWO_DAYS
from veabc.problem.readers.draft import Draft


def require_demands_within_capacity(draft: Draft, instance: Instance) -> None:
    """Raise InputError if a customer's demand does not fit into one vehicle."""
    for customer, demand in enumerate(instance.demand.tolist()):
        if exceeds(demand, instance.capacity):
            draft.refuse(customer, "demand", f"is too heavy: demand {demand:.12g}, capacity {instance.capacity:.12g}")


def require_enough_vehicles(draft: Draft, instance: Instance) -> None:
    """Raise InputError if `max_vehicles` vehicles cannot carry the total demand."""
    if instance.max_vehicles is not None and instance.max_vehicles < (fewest := fewest_vehicles_for_demand(instance)):
        raise InputError(
            f"max_vehicles is {instance.max_vehicles}, but {draft.origin} needs at least {fewest} vehicles: its "
            f"{instance.customers} customers have a total demand of {instance.demand.sum():.12g}, and the capacity "
            f"is {instance.capacity:.12g}"
        )


def require_direct_trips(draft: Draft, instance: Instance) -> None:
    """Raise InputError if the route from the depot to one customer and back is infeasible for some customer."""
    customers = range(1, instance.customers + 1)
    # The duration is checked last, for the customer who needs the most, so that the message gives a limit that will do.
    without_limit = replace(instance, max_duration=None)
    for customer in customers:
        if fault := next(iter(route_violations(without_limit, [customer])), None):
            draft.refuse(customer, "due", _explain_unreachable(draft, instance, customer, fault))
    if instance.max_duration is not None:
        needed, slowest = max((duration(schedule(instance, [customer])), customer) for customer in customers)
        if route_violations(instance, [slowest]):
            cause = f"cannot be served within the max_duration of {instance.write_length(instance.max_duration)}"
            draft.refuse(slowest, "id", f"{cause}: a vehicle sent for it alone takes {instance.write_length(needed)}")


def _explain_unreachable(draft: Draft, instance: Instance, customer: int, fault: str) -> str:
    """Return the likely cause of `fault`, which the checker found in the customer's direct trip."""
    direct_trip = f"a vehicle sent for it alone {fault}"
    if _has_feasible_detour(instance, customer):
        return (
            f"can be served only by a detour through other customers: {direct_trip}. The solvers need a direct "
            "trip to each customer and back, so put the quickest way into the matrix. `veabc check` takes "
            "the instance as it is."
        )
    if instance.clock and not instance.clock.day and instance.due[customer] < instance.ready[DEPOT]:
        closes = instance.write_time(instance.due[customer])
        opens = instance.write_time(instance.ready[DEPOT])
        return (
            f"has a window that closes at {closes}, before the depot opens at {opens}. "
            "After midnight the hours count on: write 24:30 for 0:30."
        )
    if "forbidden" in fault:
        return f"is unreachable: {direct_trip}"
    return f"is unreachable in time: {direct_trip}{_unit_hint(draft)}"


def _unit_hint(draft: Draft) -> str:
    if draft.time_unit:
        return f". Are the travel times in {draft.time_unit}?"
    has_travel_times = draft.pace is not None or draft.travel_time is not None
    due = draft.columns.get("due", np.zeros(0))
    if has_travel_times and 0 < due.max(where=np.isfinite(due), initial=0) <= HOURS_IN_TWO_DAYS:
        return ". Are the windows in hours? Then say --time-unit hours."
    return ""


def _has_feasible_detour(instance: Instance, customer: int) -> bool:
    """Return whether the quickest paths to the customer and back, through other customers, meet every time window."""
    # Only a matrix can break the triangle inequality.
    if instance.distance is None and instance.travel_time is None:
        return False
    problem = instance.problem()
    arc_times = problem.service[:, None] + problem.travel_time
    due = latest_starts(problem)
    earliest = _earliest_starts(arc_times, problem.ready, due)[customer]
    # The way back is the same search, with time running backwards.
    latest = -_earliest_starts(arc_times.T, -due, -problem.ready)[customer]
    return bool(earliest < np.inf and not exceeds(earliest, latest))


def _earliest_starts(arc_times: np.ndarray, ready: np.ndarray, due: np.ndarray) -> np.ndarray:
    """Return each node's earliest start of service, by Dijkstra's algorithm with time windows, from the depot."""
    starts = np.full(len(arc_times), np.inf)
    starts[DEPOT] = ready[DEPOT]
    is_unvisited = np.ones(len(arc_times), dtype=bool)
    while (candidates := np.where(is_unvisited, starts, np.inf)).min() < np.inf:
        node = candidates.argmin()
        is_unvisited[node] = False
        via_node = np.maximum(starts[node] + arc_times[node], ready)
        starts = np.where(is_unvisited & (via_node <= due), np.minimum(starts, via_node), starts)
    return starts
