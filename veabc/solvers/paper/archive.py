"""The archive, which is the paper's set E: the non-dominated solutions of all iterations, or Pareto front so far."""

from typing import NamedTuple

import numpy as np

from veabc.problem.solution import Solution
from veabc.search.kernels.compiled import compiled, inlined
from veabc.search.kernels.scaled import Scaled
from veabc.solvers.paper.vectors import Vectors, as_solution, column_count, copy_row, new_vectors


class PaperArchive(NamedTuple):
    """The non-dominated solutions that the colony has found.

    Attributes:
        vectors: The members, in the first `size[0]` rows.
        unreported: For each row, whether the driver has yet to pass that solution on.
        size: The number of members, in an array of one element so that kernels can change it.
        objectives: The columns of `vectors.values` on which dominance is tested.
    """

    vectors: Vectors
    unreported: np.ndarray
    size: np.ndarray
    objectives: np.ndarray


def new_archive(objectives: np.ndarray, customers: int, room: int) -> PaperArchive:
    """Return an empty archive that can hold `room` solutions."""
    vectors = new_vectors(room, customers, column_count(objectives))
    return PaperArchive(vectors, np.zeros(room, dtype=np.bool_), np.array([0]), objectives)


def with_room(archive: PaperArchive, new_members: int) -> PaperArchive:
    """Return the archive, doubled in size if it could not take this many new members.

    Kernels cannot allocate memory, so the archive grows here, between their calls.
    """
    if has_room(archive, new_members):
        return archive

    def doubled(array: np.ndarray) -> np.ndarray:
        return np.concatenate([array, np.zeros_like(array)])

    return archive._replace(vectors=Vectors(*map(doubled, archive.vectors)), unreported=doubled(archive.unreported))


def take_unreported(problem: Scaled, archive: PaperArchive) -> list[Solution]:
    """Return the members that have joined the archive since the last call."""
    rows = np.flatnonzero(archive.unreported[: archive.size[0]])
    archive.unreported[:] = False
    return [as_solution(problem, archive.vectors, row) for row in rows.tolist()]


@inlined
def has_room(archive: PaperArchive, new_members: int) -> bool:
    """Return whether the archive can take this many new members without growing."""
    return archive.size[0] + new_members <= len(archive.unreported)


@compiled
def add_if_non_dominated(archive: PaperArchive, vectors: Vectors, row: int) -> bool:
    """Add the solution in `row` unless a member dominates or equals it, and return whether it was added.

    The members that it dominates are removed, and it becomes the last member.
    """
    members = archive.vectors
    for member in range(archive.size[0]):
        if _weakly_dominates(archive, members.values[member], vectors.values[row]):
            return False
    size = archive.size[0]
    for member in range(size - 1, -1, -1):
        if _weakly_dominates(archive, vectors.values[row], members.values[member]):
            # The last member fills the gap.
            size -= 1
            copy_row(members, size, members, member)
            archive.unreported[member] = archive.unreported[size]
    copy_row(vectors, row, members, size)
    archive.unreported[size] = True
    archive.size[0] = size + 1
    return True


@inlined
def _weakly_dominates(archive: PaperArchive, values: np.ndarray, other_values: np.ndarray) -> bool:
    is_no_worse = True
    for objective in archive.objectives:
        is_no_worse &= values[objective] <= other_values[objective]
    return is_no_worse
