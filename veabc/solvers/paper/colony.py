"""VE-ABC, in the steps of the paper's section II.B."""

from typing import NamedTuple

import numpy as np

from veabc.solvers.kernels.compiled import compiled, inlined, kernel, signed
from veabc.solvers.kernels.random_stream import random_below, random_fraction
from veabc.solvers.paper.archive import Archive, has_room, offer
from veabc.solvers.paper.neighbours import Neighbourhood, exploit, measure_times
from veabc.solvers.paper.vectors import DISTANCE, Vectors, randomise


class Colony(NamedTuple):
    """Arrays hold one entry for each food source. Block j, from `blocks[j]` to `blocks[j + 1]`, has objective j."""

    sources: Vectors
    neighbourhood: Neighbourhood
    objectives: np.ndarray
    objective_scales: np.ndarray
    blocks: np.ndarray
    stalled: np.ndarray
    fitness: np.ndarray
    followers: np.ndarray
    onlookers: int
    limit: int


@kernel
def run_colony(colony: Colony, archive: Archive, done: int, until: int) -> int:
    """Go on from `done` iterations to `until`, or until the archive needs room. Returns the iterations done."""
    if done == 0:
        for source in range(len(colony.stalled)):
            _find_new_source(colony, source)  # Steps 2 and 3
        _update_archive(colony, archive)  # Step 4
    while done < until and has_room(archive, len(colony.stalled)):  # Step 5
        _employed_phase(colony)
        _onlooker_phase(colony)
        _update_archive(colony, archive)
        _scout_phase(colony)
        done += 1
    return done


@compiled
def _employed_phase(colony: Colony) -> None:
    """Step 5a: each employed bee tries one neighbour of its source, on the objective of its block."""
    for block, objective in enumerate(colony.objectives):
        for source in range(colony.blocks[block], colony.blocks[block + 1]):
            improved = exploit(colony.neighbourhood, colony.sources, source, objective, signed(1))
            colony.stalled[source] = 0 if improved else colony.stalled[source] + 1


@compiled
def _onlooker_phase(colony: Colony) -> None:
    """Steps 5b to 5d: onlookers pick sources by roulette, and the best of each G_i may replace source i."""
    for block, objective in enumerate(colony.objectives):
        _pick_sources(colony, block)
        for source in range(colony.blocks[block], colony.blocks[block + 1]):
            if exploit(colony.neighbourhood, colony.sources, source, objective, colony.followers[source]):
                colony.stalled[source] = 0


@compiled
def _pick_sources(colony: Colony, block: int) -> None:
    """One spin for each of the block's onlookers, with the usual ABC fitness 1 / (1 + cost)."""
    first, end = colony.blocks[block], colony.blocks[block + 1]
    objective, stream = colony.objectives[block], colony.neighbourhood.stream
    fittest = 0.0
    for source in range(first, end):
        colony.fitness[source] = 1 / (1 + colony.sources.score[source, objective] / colony.objective_scales[objective])
        colony.followers[source] = 0
        fittest = max(fittest, colony.fitness[source])
    blocks = len(colony.objectives)
    unplaced = colony.onlookers * (block + 1) // blocks - colony.onlookers * block // blocks
    # Drawing a source and accepting it in proportion to its fitness is the wheel, without the search along its rim.
    while unplaced:
        source = first + random_below(stream, end - first)
        accepted = random_fraction(stream) * fittest < colony.fitness[source]
        colony.followers[source] += accepted
        unplaced -= accepted


@compiled
def _update_archive(colony: Colony, archive: Archive) -> None:
    """Step 5e. A source that has not changed has been offered before."""
    for source in range(len(colony.stalled)):
        if colony.stalled[source] == 0:
            _time_if_sought(colony, source)
            if offer(archive, colony.sources, source):
                measure_times(colony.neighbourhood.problem, archive.vectors, archive.size[0] - 1)


@compiled
def _scout_phase(colony: Colony) -> None:
    """Step 5f: a source that has not improved for `limit` iterations is abandoned."""
    for source in range(len(colony.stalled)):
        if colony.stalled[source] >= colony.limit:
            _find_new_source(colony, source)


@inlined
def _find_new_source(colony: Colony, source: int) -> None:
    randomise(colony.neighbourhood.problem, colony.sources, source, colony.neighbourhood.stream)
    _time_if_sought(colony, source)
    colony.stalled[source] = 0


@inlined
def _time_if_sought(colony: Colony, source: int) -> None:
    if colony.objectives[-1] > DISTANCE:
        measure_times(colony.neighbourhood.problem, colony.sources, source)
