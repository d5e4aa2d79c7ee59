"""The checks of a draft's numbers, which make it an Instance."""

import numpy as np

from veabc.errors import InputError
from veabc.problem.instance import Instance
from veabc.problem.readers.draft import ABOUT_64_BITS, NODE_DEFAULTS, Draft, require_size, with_infinities

LARGEST_VALUE = 1e12
_WORDS = {"x": "x", "y": "y", "demand": "demand", "ready": "ready time", "due": "due time", "service": "service time"}


def assemble(draft: Draft, name: str) -> Instance:
    """Checks all that does not depend on the rounding, which is left at exact."""
    require_size(draft.origin, len(draft.ids))
    _check_ids(draft)
    columns = {name: np.full(len(draft.ids), value) for name, value in NODE_DEFAULTS.items()} | draft.columns
    with_infinities(columns["due"])
    _count_from_the_first_opening(draft, columns)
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
        capacity=_capacity(draft, columns["demand"]),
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


def _count_from_the_first_opening(draft: Draft, columns: dict[str, np.ndarray]) -> None:
    """Milliseconds since 1970 are beyond the limit, though the day that they span is not."""
    times = np.concatenate([columns["ready"], columns["due"]])
    stated = times[np.isfinite(times) & (times != 0)]
    if len(stated) and LARGEST_VALUE < stated.min() < ABOUT_64_BITS:
        # A depot that is always open keeps enough of the time before.
        draft.epoch = float(stated.min() if columns["ready"][0] else stated.min() - LARGEST_VALUE / 1000)
        columns["ready"], columns["due"] = np.maximum(columns["ready"] - draft.epoch, 0), columns["due"] - draft.epoch


def _check_degrees(draft: Draft, columns: dict[str, np.ndarray]) -> None:
    for name, word, limit in (("y", "latitude", 90), ("x", "longitude", 360)):
        for node in np.flatnonzero(np.abs(columns[name]) > limit).tolist():
            cause = f"has {word} {columns[name][node]:g}, which is not on the globe. "
            draft.refuse(
                node, name, cause + "Are the two swapped (x is the longitude), or are they --coordinates planar?"
            )


def _check_nodes(draft: Draft, columns: dict[str, np.ndarray]) -> None:
    for name, values in columns.items():
        faults = {
            "which is not a number": np.isnan(values),
            f"beyond the limit of {LARGEST_VALUE:g}, where sums would overflow": (np.abs(values) > LARGEST_VALUE)
            & ((values != np.inf) | (name != "due")),
            "which is negative": (values < 0) & (name in ("demand", "service")),
        }
        for cause, faulty in faults.items():
            for node in np.flatnonzero(faulty).tolist():
                draft.refuse(node, name, f"has {_WORDS[name]} {values[node]:g}, {cause}")
    ready, due = columns["ready"], columns["due"]
    for node in np.flatnonzero(due < ready).tolist():
        draft.refuse(node, "due", f"has a window that closes at {due[node]:g}, before it opens at {ready[node]:g}")
    if columns["demand"][0]:
        draft.refuse(0, "demand", "has a demand. The first row must be the depot, with demand 0.")
    if columns["service"][0]:
        draft.refuse(0, "service", "has a service time, which is not modelled. Add it to the depot's ready time.")


def _check_matrix(draft: Draft, label: str, matrix: np.ndarray) -> None:
    if matrix.shape != (len(draft.ids),) * 2:
        raise InputError(f"{draft.origin}: the {label} matrix has shape {matrix.shape}, for {len(draft.ids)} places")
    # Nobody drives from a place to itself, and files mark that with anything from 0 to infinity.
    np.fill_diagonal(matrix, 0)
    for origin, row in enumerate(with_infinities(matrix)):
        for target in np.flatnonzero(~((row >= 0) & ((row <= LARGEST_VALUE) | (row == np.inf)))).tolist():
            cause = f"has {label} {row[target]:g} to id {draft.ids[target]}; it must be from 0 to {LARGEST_VALUE:g}"
            draft.refuse(origin, label, f"{cause}, or inf for a forbidden arc")


def _capacity(draft: Draft, demand: np.ndarray) -> float:
    if draft.capacity is None:
        if not demand.any():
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
