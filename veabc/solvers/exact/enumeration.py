"""Lists every real route whose reduced cost is within a ceiling: for each set of customers, the cheapest order."""

from typing import Any, NamedTuple

import numpy as np

from veabc.solvers.exact.budget import DONE, FULL, PAUSED, Budget
from veabc.solvers.exact.joining import NO_JOIN, join
from veabc.solvers.exact.labels import LABEL, Direction, Labels, extend, may_visit, routes_of
from veabc.solvers.kernels.compiled import inlined, kernel
from veabc.solvers.kernels.scaled import DEPOT

# `distance` is the true cost, and `chain` the next label with the same hash.
_DETAILS = np.dtype([("distance", np.int64), ("chain", np.int32), ("is_dominated", np.bool_)], align=True)
_COUNTS = np.dtype([("labels", np.int64), ("extended", np.int64), ("work", np.int64)])
_WORK_OF_AN_ARC, _WORK_OF_A_LABEL = 4, 150


class Paths(NamedTuple):
    """In the order of their number of stops. The depot's own label, 0, ends each chain."""

    labels: np.ndarray
    details: np.ndarray
    chains: np.ndarray
    counts: np.ndarray


def list_routes(
    directions: tuple[Direction, Direction], backward: Labels, ceiling: int, room: int, budget: Budget
) -> np.ndarray | None:
    """None if they take more than `room` labels. `backward` must cover the end of every route within the ceiling."""
    chains = np.zeros(1 << room.bit_length(), dtype=np.int32)
    paths = Paths(np.zeros(room, dtype=LABEL), np.zeros(room, dtype=_DETAILS), chains, np.zeros(1, dtype=_COUNTS))
    paths.counts["labels"] = 1
    forward, mirrored = directions
    # Its lists of origins are those of the mirror, and so say where arcs lead.
    onward = forward._replace(
        ng_sets=np.full_like(forward.ng_sets, -1), origins=mirrored.origins, degrees=mirrored.degrees
    )
    if budget.run(lambda until: _go_on(onward, paths, backward, ceiling, until), paths.counts) != DONE:
        return None
    made = slice(1, paths.counts["labels"][0])
    ends = 1 + np.flatnonzero((paths.labels["node"][made] == DEPOT) & ~paths.details["is_dominated"][made])
    return routes_of(paths.labels, ends, paths.labels, np.zeros_like(ends))


@kernel
def _go_on(direction: Direction, paths: Paths, backward: Labels, ceiling: int, until_work: int) -> int:
    counts = paths.counts[0]
    while counts.extended < counts.labels:
        if counts.work >= until_work:
            return PAUSED
        if counts.labels + len(direction.due) > len(paths.labels):
            return FULL
        index = counts.extended
        label = paths.labels[index]
        counts.extended += 1
        if paths.details[index].is_dominated or (index and label.node == DEPOT):
            continue
        counts.work += _WORK_OF_AN_ARC * direction.degrees[label.node]
        for place in range(direction.degrees[label.node]):
            node = direction.origins[label.node, place]
            if label.time + direction.time[label.node, node] > direction.due[node] or not may_visit(
                direction, label, node
            ):
                continue
            if join(direction, label, node, backward, ceiling, True, counts)[0] != NO_JOIN:
                longer = paths.labels[counts.labels]
                extend(direction, label, index, node, longer)
                # Nothing follows a whole route, so when it ends does not matter.
                longer.time *= node != DEPOT
                _keep_if_undominated(paths, paths.details[index].distance + direction.prices.cost[label.node, node])
                counts.work += _WORK_OF_A_LABEL
    return DONE


@inlined
def _keep_if_undominated(paths: Paths, distance: int) -> None:
    """Of the newest label. Its rivals have as many stops, so none of them has been extended yet."""
    index = paths.counts[0].labels
    label = paths.labels[index]
    slot = _hash(label) & (len(paths.chains) - 1)
    rival = paths.chains[slot]
    while rival:
        other, details = paths.labels[rival], paths.details[rival]
        if (other.node, other.barred_low, other.barred_high) == (label.node, label.barred_low, label.barred_high):
            if other.time <= label.time and details.distance <= distance:
                return
            details.is_dominated |= label.time <= other.time and distance <= details.distance
        rival = details.chain
    paths.details[index].distance, paths.details[index].chain = distance, paths.chains[slot]
    paths.chains[slot] = index
    paths.counts[0].labels += 1


@inlined
def _hash(label: Any) -> int:
    mixed = (label.barred_low ^ (label.barred_low >> 31)) * 0x2545F4914F6CDD1D + label.node
    mixed = (mixed ^ (mixed >> 29) ^ label.barred_high) * 0x2545F4914F6CDD1D
    return ((mixed ^ (mixed >> 32)) * 0x2545F4914F6CDD1D) >> 32
