"""The solvers start from a vehicle for each customer, so that must be feasible."""

from dataclasses import replace

import numpy as np

from veabc.problem.checker import DEPOT, exceeds, route_faults, schedule
from veabc.problem.instance import Instance
from veabc.problem.objectives.built_in import duration
from veabc.problem.problem import latest_starts
from veabc.problem.readers.checks.doubts import HOURS_IN_TWO_DAYS
from veabc.problem.readers.draft import Draft


def require_light_enough(draft: Draft, instance: Instance) -> None:
    for customer, demand in enumerate(instance.demand.tolist()):
        if exceeds(demand, instance.capacity):
            draft.refuse(customer, "demand", f"is too heavy: demand {demand:.12g}, capacity {instance.capacity:.12g}")


def require_direct_trips(draft: Draft, instance: Instance) -> None:
    customers, without_limit = range(1, instance.customers + 1), replace(instance, max_duration=None)
    for customer in customers:
        for fault in route_faults(without_limit, [customer]):
            alone = f"a vehicle sent for it alone {fault}"
            if _has_detour(instance, customer):
                draft.refuse(
                    customer,
                    "due",
                    f"can be served only by a detour through other customers: {alone}. The solvers need a direct "
                    "trip to each customer and back, so put the quickest way into the matrix. `veabc check` takes "
                    "the instance as it is.",
                )
            if instance.clock and not instance.clock.day and instance.due[customer] < instance.ready[DEPOT]:
                closes, opens = map(instance.write_time, (instance.due[customer], instance.ready[DEPOT]))
                cause = f"has a window that closes at {closes}, before the depot opens at {opens}."
                draft.refuse(customer, "due", f"{cause} After midnight the hours count on: write 24:30 for 0:30.")
            hint = _hint(draft) * ("forbidden" not in fault)
            draft.refuse(customer, "due", f"is unreachable{' in time' * ('forbidden' not in fault)}: {alone}{hint}")
    if instance.max_duration is not None:
        needed, furthest = max((duration(schedule(instance, [customer])), customer) for customer in customers)
        if route_faults(instance, [furthest]):
            cause = f"cannot be served within the max_duration of {instance.write_length(instance.max_duration)}"
            draft.refuse(furthest, "id", f"{cause}: a vehicle sent for it alone takes {instance.write_length(needed)}")


def _hint(draft: Draft) -> str:
    if draft.time_unit:
        return f". Are the travel times in {draft.time_unit}?"
    is_timed, due = draft.pace is not None or draft.travel_time is not None, draft.columns.get("due", np.zeros(0))
    could_be_hours = is_timed and 0 < due.max(where=np.isfinite(due), initial=0) <= HOURS_IN_TWO_DAYS
    return ". Are the windows in hours? Then say --time-unit hours." * bool(could_be_hours)


def _has_detour(instance: Instance, customer: int) -> bool:
    """Whether the quickest ways there and back keep every window. Only a matrix can beat the straight line."""
    if instance.distance is None and instance.travel_time is None:
        return False
    problem = instance.problem()
    legs = problem.service[:, None] + problem.travel_time
    due = latest_starts(problem)
    earliest = _earliest_starts(legs, problem.ready, due)[customer]
    # The way back is the same search, with time running backwards.
    latest = -_earliest_starts(legs.T, -due, -problem.ready)[customer]
    return bool(earliest < np.inf and not exceeds(earliest, latest))


def _earliest_starts(legs: np.ndarray, ready: np.ndarray, due: np.ndarray) -> np.ndarray:
    starts, is_open = np.full(len(legs), np.inf), np.ones(len(legs), dtype=bool)
    starts[DEPOT] = ready[DEPOT]
    while (waiting := np.where(is_open, starts, np.inf)).min() < np.inf:
        is_open[node := waiting.argmin()] = False
        onward = np.maximum(starts[node] + legs[node], ready)
        starts = np.where(is_open & (onward <= due), np.minimum(starts, onward), starts)
    return starts
