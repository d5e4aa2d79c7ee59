"""The main loop of VE-ABC. The numbers of the steps are those of the paper's section II.B.

`extensions` is None unless there are further objectives, operators of the user's own or a `max_vehicles`. numba then
leaves out all code that tests for it, so the paper's own search pays nothing for them.
"""

from typing import NamedTuple

import numpy as np

from veabc.search.kernels.compiled import compiled, inlined, kernel, signed
from veabc.search.kernels.random_stream import random_below, random_fraction
from veabc.solvers.paper.archive import PaperArchive, add_if_non_dominated, has_room
from veabc.solvers.paper.extensions import Extensions, evaluate_further, further_value, is_above_fleet, is_overdue
from veabc.solvers.paper.neighbours import Neighbourhood, improve_source
from veabc.solvers.paper.vectors import (
    FIRST_FURTHER,
    VEHICLES,
    Vectors,
    evaluate_schedule,
    randomise,
)

# The onlookers see no cost beyond this size, so that every fitness is finite and above 0.
LARGEST_COST = 1e300


class PaperColony(NamedTuple):
    """The state of the colony. Its food sources, which are solutions, form one block for each objective.

    Attributes:
        sources: A row for each food source, followed by the spare rows in which neighbours are built.
        neighbourhood: All that is needed to make a neighbour of a source.
        objectives: Each block's objective, as a column of `sources.values`.
        objective_scales: For each entry of `COLUMNS`, the number of scaled units in one unit of the problem.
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
def run_colony(colony: PaperColony, extensions: Extensions | None, archive: PaperArchive, done: int, until: int) -> int:
    """Continue the search from `done` iterations to `until`, and return the number of iterations done by then.

    It returns early if the archive must grow before the next iteration, or if no evaluations are left. The iteration in
    which they run out goes on without operators, so the archive still gets what that iteration has found.
    """
    if done == 0:
        for source in range(len(colony.stalled)):
            _find_new_source(colony, extensions, source)  # Steps 2 and 3
        _update_archive(colony, extensions, archive)  # Step 4
    while done < until and has_room(archive, len(colony.stalled)):  # Step 5
        _employed_and_onlooker_phases(colony, extensions)
        _update_archive(colony, extensions, archive)
        _scout_phase(colony, extensions)
        done += 1
        if colony.neighbourhood.evaluations_left[0] == 0:
            break
    return done


@compiled
def _employed_and_onlooker_phases(colony: PaperColony, extensions: Extensions | None) -> None:
    """Let every bee try one neighbour of a source, on the objective of its block.

    The two phases share a function because numba optimises `improve_source` again for each function that calls it.
    """
    neighbourhood, sources = colony.neighbourhood, colony.sources
    # Step 5a: each employed bee tries a neighbour of its own source.
    for block, objective in enumerate(colony.objectives):
        for source in range(colony.block_starts[block], colony.block_starts[block + 1]):
            improved = improve_source(neighbourhood, extensions, sources, source, objective, signed(1))
            colony.stalled[source] = 0 if improved else colony.stalled[source] + 1
    # Steps 5b to 5d: each onlooker picks a source by roulette. The neighbours of source i are the paper's set G_i, and
    # the best of them replaces the source if it is better.
    for block, objective in enumerate(colony.objectives):
        _pick_sources(colony, extensions, block)
        for source in range(colony.block_starts[block], colony.block_starts[block + 1]):
            if improve_source(neighbourhood, extensions, sources, source, objective, colony.followers[source]):
                colony.stalled[source] = 0


@compiled
def _pick_sources(colony: PaperColony, extensions: Extensions | None, block: int) -> None:
    """Share the block's onlookers among its sources by roulette.

    The fitness is the usual one of ABC: 1 / (1 + cost), or 1 - cost if that is negative.
    """
    first, end = colony.block_starts[block], colony.block_starts[block + 1]
    objective = colony.objectives[block]
    stream = colony.neighbourhood.stream
    values = colony.sources.values
    for source in range(first, end):
        if extensions is not None and objective >= FIRST_FURTHER:
            cost = min(max(further_value(values[source, objective]), -LARGEST_COST), LARGEST_COST)
        else:
            cost = values[source, objective] / colony.objective_scales[objective]
        colony.fitness[source] = 1 / (1 + cost) if cost >= 0 else 1 - cost
    if extensions is not None:
        _demote_above_fleet(colony, extensions, first, end)
    best_fitness = 0.0
    for source in range(first, end):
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


@inlined
def _demote_above_fleet(colony: PaperColony, extensions: Extensions, first: int, end: int) -> None:
    """Make a block's sources above `max_vehicles` less fit than all others, the more so the more vehicles they use."""
    worst_fitness = 1.0
    for source in range(first, end):
        if not is_above_fleet(extensions, colony.sources, source):
            worst_fitness = min(worst_fitness, colony.fitness[source])
    for source in range(first, end):
        if is_above_fleet(extensions, colony.sources, source):
            colony.fitness[source] = worst_fitness * extensions.max_vehicles / colony.sources.values[source, VEHICLES]


@compiled
def _update_archive(colony: PaperColony, extensions: Extensions | None, archive: PaperArchive) -> None:
    """Add the non-dominated sources to the archive (step 5e). Unchanged sources were tested in an earlier call."""
    for source in range(len(colony.stalled)):
        if extensions is not None and is_above_fleet(extensions, colony.sources, source):
            continue
        if colony.stalled[source] == 0:
            _evaluate(colony, extensions, source)
            if extensions is not None and is_overdue(extensions) and archive.size[0] > 0:
                return
            if add_if_non_dominated(archive, colony.sources, source):
                # A reported solution states all its values, also those that are not being optimised.
                evaluate_schedule(colony.neighbourhood.problem, archive.vectors, archive.size[0] - 1)


@compiled
def _scout_phase(colony: PaperColony, extensions: Extensions | None) -> None:
    """Replace each source that has not improved for `limit` iterations by a new one (step 5f)."""
    for source in range(len(colony.stalled)):
        if colony.stalled[source] >= colony.limit:
            _find_new_source(colony, extensions, source)


@inlined
def _find_new_source(colony: PaperColony, extensions: Extensions | None, source: int) -> None:
    randomise(colony.neighbourhood.problem, colony.sources, source, colony.neighbourhood.stream)
    _evaluate(colony, extensions, source)
    colony.stalled[source] = 0


@inlined
def _evaluate(colony: PaperColony, extensions: Extensions | None, source: int) -> None:
    """Bring all values of a source up to date that are being optimised. Above `max_vehicles`, none is needed."""
    if extensions is not None and is_above_fleet(extensions, colony.sources, source):
        return
    if colony.needs_schedules:
        evaluate_schedule(colony.neighbourhood.problem, colony.sources, source)
    if extensions is not None:
        for objective in range(FIRST_FURTHER, colony.sources.values.shape[1]):
            evaluate_further(extensions, colony.sources, source, objective)
