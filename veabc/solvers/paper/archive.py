"""The paper's set E: the non-dominated solutions of all iterations."""

from typing import NamedTuple

import numpy as np

from veabc.problem.solution import Solution
from veabc.solvers.kernels.compiled import compiled, inlined
from veabc.solvers.kernels.scaled import Scaled
from veabc.solvers.paper.vectors import Vectors, as_solution, copy_row, new_vectors


class Archive(NamedTuple):
    """Rows below `size[0]` are members; `unreported` marks those that Python has not seen."""

    vectors: Vectors
    unreported: np.ndarray
    size: np.ndarray
    objectives: np.ndarray


def new_archive(objectives: np.ndarray, customers: int, room: int) -> Archive:
    return Archive(new_vectors(room, customers), np.zeros(room, dtype=np.bool_), np.array([0]), objectives)


def with_room(archive: Archive, newcomers: int) -> Archive:
    """Kernels cannot allocate, so the archive grows here, between their calls."""
    if has_room(archive, newcomers):
        return archive

    def doubled(array: np.ndarray) -> np.ndarray:
        return np.concatenate([array, np.zeros_like(array)])

    return archive._replace(vectors=Vectors(*map(doubled, archive.vectors)), unreported=doubled(archive.unreported))


def take_unreported(problem: Scaled, archive: Archive) -> list[Solution]:
    rows = np.flatnonzero(archive.unreported[: archive.size[0]])
    archive.unreported[:] = False
    return [as_solution(problem, archive.vectors, row) for row in rows.tolist()]


@inlined
def has_room(archive: Archive, newcomers: int) -> bool:
    return archive.size[0] + newcomers <= len(archive.unreported)


@compiled
def offer(archive: Archive, vectors: Vectors, row: int) -> bool:
    """Add the solution as the last member unless a member is as good, and remove the members that it dominates."""
    members = archive.vectors
    for member in range(archive.size[0]):
        if _is_as_good(archive, members.score[member], vectors.score[row]):
            return False
    size = archive.size[0]
    for member in range(size - 1, -1, -1):
        if _is_as_good(archive, vectors.score[row], members.score[member]):
            size -= 1
            copy_row(members, size, members, member)
            archive.unreported[member] = archive.unreported[size]
    copy_row(vectors, row, members, size)
    archive.unreported[size] = True
    archive.size[0] = size + 1
    return True


@inlined
def _is_as_good(archive: Archive, score: np.ndarray, other: np.ndarray) -> bool:
    as_good = True
    for objective in archive.objectives:
        as_good &= score[objective] <= other[objective]
    return as_good
