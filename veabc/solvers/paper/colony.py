"""The main loop of VE-ABC. The numbers of the steps are those of the paper's section II.B."""

from typing import NamedTuple

import numpy as np

from veabc.search.kernels.compiled import compiled, inlined, kernel, signed
from veabc.search.kernels.random_stream import random_below, random_fraction
from veabc.solvers.paper.archive import PaperArchive, add_if_non_dominated, has_room
from veabc.solvers.paper.neighbours import Neighbourhood, improve_source
from veabc.solvers.paper.vectors import Vectors, evaluate_schedule, randomise


class PaperColony(NamedTuple):
    """The state of the colony. Its food sources, which are solutions, form one block for each objective.

    Attributes:
        sources: A row for each food source, followed by the spare rows in which neighbours are built.
        neighbourhood: All that is needed to make a neighbour of a source.
        objectives: Each block's objective, as a column of `sources.values`.
        objective_scales: For each such column, the number of scaled units in one unit of the problem.
        needs_schedules: Whether waiting, makespan or lateness is among the objectives.
        block_starts: Block j holds the sources from `block_starts[j]` up to, but without, `block_starts[j + 1]`.
        stalled: For each source, the number of iterations since it was found or last improved.
        fitness: For each source, its weight in the onlookers' roulette.
        followers: For each source, the number of onlookers that have picked it in this iteration.
        onlookers: The number of onlookers in all blocks together.
        limit: The number of iterations without improvement after which a source is abandoned.
    """

    sources: Vectors
    neighbourhood: Neighbourhood
    objectives: np.ndarray
    objective_scales: np.ndarray
    needs_schedules: bool
    block_starts: np.ndarray
    stalled: np.ndarray
    fitness: np.ndarray
    followers: np.ndarray
    onlookers: int
    limit: int


@kernel
def run_colony(colony: PaperColony, archive: PaperArchive, done: int, until: int) -> int:
    """Continue the search from `done` iterations to `until`, and return the number of iterations done by then.

    It returns early if the archive must grow before the next iteration.
    """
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
def _employed_phase(colony: PaperColony) -> None:
    """Let each employed bee try one neighbour of its source, on the objective of its block (step 5a)."""
    for block, objective in enumerate(colony.objectives):
        for source in range(colony.block_starts[block], colony.block_starts[block + 1]):
            improved = improve_source(colony.neighbourhood, colony.sources, source, objective, signed(1))
            colony.stalled[source] = 0 if improved else colony.stalled[source] + 1


@compiled
def _onlooker_phase(colony: PaperColony) -> None:
    """Let each onlooker pick a source by roulette and try one neighbour of it (steps 5b to 5d).

    The neighbours of source i are the paper's set G_i. The best of them replaces the source if it is better.
    """
    for block, objective in enumerate(colony.objectives):
        _pick_sources(colony, block)
        for source in range(colony.block_starts[block], colony.block_starts[block + 1]):
            if improve_source(colony.neighbourhood, colony.sources, source, objective, colony.followers[source]):
                colony.stalled[source] = 0


@compiled
def _pick_sources(colony: PaperColony, block: int) -> None:
    """Share the block's onlookers among its sources by roulette, with the usual ABC fitness of 1 / (1 + cost)."""
    first, end = colony.block_starts[block], colony.block_starts[block + 1]
    objective = colony.objectives[block]
    stream = colony.neighbourhood.stream
    best_fitness = 0.0
    for source in range(first, end):
        cost = colony.sources.values[source, objective] / colony.objective_scales[objective]
        colony.fitness[source] = 1 / (1 + cost)
        colony.followers[source] = 0
        best_fitness = max(best_fitness, colony.fitness[source])
    blocks = len(colony.objectives)
    unplaced = colony.onlookers * (block + 1) // blocks - colony.onlookers * block // blocks
    # A source is drawn uniformly, and accepted with a probability proportional to its fitness. That gives the same
    # distribution as a roulette wheel, without a search through the cumulative fitness.
    while unplaced:
        source = first + random_below(stream, end - first)
        accepted = random_fraction(stream) * best_fitness < colony.fitness[source]
        colony.followers[source] += accepted
        unplaced -= accepted


@compiled
def _update_archive(colony: PaperColony, archive: PaperArchive) -> None:
    """Add the non-dominated sources to the archive (step 5e). Unchanged sources were tested in an earlier call."""
    for source in range(len(colony.stalled)):
        if colony.stalled[source] == 0:
            _evaluate_schedule_if_needed(colony, source)
            if add_if_non_dominated(archive, colony.sources, source):
                # A reported solution states all its values, also those that are not being optimised.
                evaluate_schedule(colony.neighbourhood.problem, archive.vectors, archive.size[0] - 1)


@compiled
def _scout_phase(colony: PaperColony) -> None:
    """Replace each source that has not improved for `limit` iterations by a new one (step 5f)."""
    for source in range(len(colony.stalled)):
        if colony.stalled[source] >= colony.limit:
            _find_new_source(colony, source)


@inlined
def _find_new_source(colony: PaperColony, source: int) -> None:
    randomise(colony.neighbourhood.problem, colony.sources, source, colony.neighbourhood.stream)
    _evaluate_schedule_if_needed(colony, source)
    colony.stalled[source] = 0


@inlined
def _evaluate_schedule_if_needed(colony: PaperColony, source: int) -> None:
    if colony.needs_schedules:
        evaluate_schedule(colony.neighbourhood.problem, colony.sources, source)
