"""Check a draft's values, and build an Instance from them."""

import numpy as np

from veabc.errors import InputError
from veabc.problem.instance import Instance
from veabc.problem.readers.draft import ABOUT_LARGEST_INT64, NODE_DEFAULTS, Draft, require_size, restore_infinities

LARGEST_VALUE = 1e12
_NAMES_IN_MESSAGES = {"ready": "ready time", "due": "due time", "service": "service time"}


def build_instance(draft: Draft, name: str) -> Instance:
    """Return the draft as an Instance with exact rounding, after all the checks that do not depend on the rounding."""
    require_size(draft.origin, len(draft.ids))
    _check_ids(draft)
    columns = {field: np.full(len(draft.ids), default) for field, default in NODE_DEFAULTS.items()} | draft.columns
    restore_infinities(columns["due"])
    _shift_very_large_times(draft, columns)
    _check_nodes(draft, columns)
    if draft.degrees:
        _check_degrees(draft, columns)
    for label, matrix in (("distance", draft.distance), ("travel time", draft.travel_time)):
        if matrix is not None:
            _check_matrix(draft, label, matrix)
    if "x" not in columns and draft.distance is None:
        raise InputError(f"{draft.origin} has neither coordinates nor a matrix")
    if draft.fleet is not None and not (1 <= draft.fleet <= LARGEST_VALUE and float(draft.fleet).is_integer()):
        raise InputError(f"{draft.origin}: the number of vehicles must be a whole number above 0, not {draft.fleet:g}")
    return Instance(
        name=name,
        demand=columns["demand"],
        ready=columns["ready"],
        due=columns["due"],
        service=columns["service"],
        capacity=_checked_capacity(draft, columns["demand"]),
        rounding="exact",
        fleet=None if draft.fleet is None else int(draft.fleet),
        coordinates=np.column_stack([columns["x"], columns["y"]]) if "x" in columns else None,
        distance=draft.distance,
        travel_time=draft.travel_time,
        ids=tuple(draft.ids),
        degrees=draft.degrees,
        pace=draft.pace,
        place_names=None if draft.place_names is None else tuple(map(str, draft.place_names)),
        clock=draft.clock,
        epoch=draft.epoch,
        tick=draft.tick,
        details=tuple(draft.details),
    )


def _check_ids(draft: Draft) -> None:
    seen = set()
    for node, label in enumerate(draft.ids):
        if label in seen:
            draft.refuse(node, "id", "repeats an id")
        seen.add(label)


def _shift_very_large_times(draft: Draft, columns: dict[str, np.ndarray]) -> None:
    """Count times from the first opening if all are above LARGEST_VALUE, as milliseconds since 1970 are."""
    times = np.concatenate([columns["ready"], columns["due"]])
    stated = times[np.isfinite(times) & (times != 0)]
    if not (len(stated) and LARGEST_VALUE < stated.min() < ABOUT_LARGEST_INT64):
        return
    draft.epoch = float(stated.min())
    if not columns["ready"][0]:
        # The depot is always open, so vehicles must be able to leave long before the first window opens.
        draft.epoch -= LARGEST_VALUE / 1000
    columns["ready"] = np.maximum(columns["ready"] - draft.epoch, 0)
    columns["due"] = columns["due"] - draft.epoch


def _check_degrees(draft: Draft, columns: dict[str, np.ndarray]) -> None:
    for field, axis, limit in (("y", "latitude", 90), ("x", "longitude", 360)):
        if (node := _first_true(np.abs(columns[field]) > limit)) is not None:
            cause = f"has {axis} {columns[field][node]:g}, which is not on the globe."
            advice = "Are the two swapped (x is the longitude), or are they --coordinates planar?"
            draft.refuse(node, field, f"{cause} {advice}")


def _check_nodes(draft: Draft, columns: dict[str, np.ndarray]) -> None:
    for field, values in columns.items():
        is_too_large = np.abs(values) > LARGEST_VALUE
        if field == "due":
            is_too_large &= values != np.inf
        faults = {
            "which is not a number": np.isnan(values),
            f"beyond the limit of {LARGEST_VALUE:g}, where sums would overflow": is_too_large,
        }
        if field in ("demand", "service"):
            faults["which is negative"] = values < 0
        for cause, is_faulty in faults.items():
            if (node := _first_true(is_faulty)) is not None:
                draft.refuse(node, field, f"has {_NAMES_IN_MESSAGES.get(field, field)} {values[node]:g}, {cause}")
    ready, due = columns["ready"], columns["due"]
    if (node := _first_true(due < ready)) is not None:
        draft.refuse(node, "due", f"has a window that closes at {due[node]:g}, before it opens at {ready[node]:g}")
    if columns["demand"][0]:
        draft.refuse(0, "demand", "has a demand. The first row must be the depot, with demand 0.")
    if columns["service"][0]:
        draft.refuse(0, "service", "has a service time, which is not modelled. Add it to the depot's ready time.")


def _check_matrix(draft: Draft, label: str, matrix: np.ndarray) -> None:
    """Check a matrix. In place, set its diagonal to zero and its forbidden arcs to infinity."""
    if matrix.shape != (len(draft.ids), len(draft.ids)):
        raise InputError(f"{draft.origin}: the {label} matrix has shape {matrix.shape}, for {len(draft.ids)} places")
    # No route drives from a node to itself, and files fill the diagonal with anything from 0 to infinity.
    np.fill_diagonal(matrix, 0)
    for start, row in enumerate(restore_infinities(matrix)):
        is_valid = (row >= 0) & ((row <= LARGEST_VALUE) | (row == np.inf))
        if (end := _first_true(~is_valid)) is not None:
            cause = f"has {label} {row[end]:g} to id {draft.ids[end]}; it must be from 0 to {LARGEST_VALUE:g}"
            draft.refuse(start, label, f"{cause}, or inf for a forbidden arc")


def _checked_capacity(draft: Draft, demand: np.ndarray) -> float:
    if draft.capacity is None:
        if not demand.any():
            # Without demands, any capacity will do.
            return 1.0
        raise InputError(
            f"{draft.origin} does not give the vehicles' capacity. "
            "Set it with --capacity (instances.capacity in a run, capacity= in Python)."
        )
    if not 0 < draft.capacity <= LARGEST_VALUE:
        raise InputError(
            f"{draft.origin}: capacity must be above 0 and at most {LARGEST_VALUE:g}, not {draft.capacity}"
        )
    return float(draft.capacity)


def _first_true(mask: np.ndarray) -> int | None:
    return int(mask.argmax()) if mask.any() else None
