"""A bee's flight: from a food source to a neighbour, by a random number of random operators."""

from typing import NamedTuple

import numpy as np

from veabc.solvers.kernels.compiled import compiled, inlined
from veabc.solvers.kernels.random_stream import random_below, random_bits
from veabc.solvers.kernels.scaled import UNLIMITED, Scaled
from veabc.solvers.kernels.times import times_of
from veabc.solvers.paper.moves import Move, is_feasible, make_move
from veabc.solvers.paper.operators import MERGE, Site, draw_move, new_site
from veabc.solvers.paper.prices import FORBIDDEN, Prices, carry_distance, reversal_price
from veabc.solvers.paper.roulette import Roulette, reward, spin
from veabc.solvers.paper.vectors import DISTANCE, LATENESS, MAKESPAN, VEHICLES, WAITING, Vectors, copy_row, is_better

# The last rows of the vectors: two that a flight writes to in turn, and the best neighbour so far.
SPARE_ROWS = 3


class Neighbourhood(NamedTuple):
    problem: Scaled
    prices: Prices
    roulette: Roulette
    stream: np.ndarray
    most_operators: int
    subsequence_share: float
    keep_worse: bool


@compiled
def exploit(neighbourhood: Neighbourhood, vectors: Vectors, source: int, objective: int, bees: int) -> bool:
    """Send bees from one source. The best of their neighbours replaces it if better, and then this is True."""
    arcs = neighbourhood.prices.arcs[VEHICLES if objective == VEHICLES else DISTANCE]
    site = new_site(arcs, vectors, source, neighbourhood.subsequence_share)
    best_row = len(vectors.length) - SPARE_ROWS
    best = source
    # A lone customer has no neighbours.
    for _ in range(bees if site.length > 1 else 0):
        neighbour = _fly(neighbourhood, vectors, source, site, objective)
        if neighbour != source and is_better(vectors, neighbour, best, objective):
            copy_row(vectors, neighbour, vectors, best_row)
            best = best_row
    if best != source:
        copy_row(vectors, best, vectors, source)
    return best != source


@inlined
def _fly(neighbourhood: Neighbourhood, vectors: Vectors, row: int, site: Site, objective: int) -> int:
    """The row of the neighbour. Nothing is copied until an operator's result is kept."""
    roulette, stream = neighbourhood.roulette, neighbourhood.stream
    price_decides = neighbourhood.prices.symmetric and not neighbourhood.keep_worse and objective <= DISTANCE
    highest_price = 0 if price_decides else FORBIDDEN // 2
    operators = 1 + random_below(stream, neighbourhood.most_operators)
    next_bits = random_bits(stream)
    next_operator = spin(roulette, next_bits)
    for _ in range(operators):
        # Spinning one turn ahead lets the processor learn early which operator's code comes next.
        operator, bits = next_operator, next_bits
        next_bits = random_bits(stream)
        next_operator = spin(roulette, next_bits)
        roulette.uses[np.uint64(operator)] += 1
        move, change = draw_move(operator, site, vectors, row, bits, stream)
        if change <= highest_price:
            row = _try_move(neighbourhood, vectors, row, objective, operator, move, change)
            site = new_site(site.arcs, vectors, row, neighbourhood.subsequence_share)
            next_operator = spin(roulette, next_bits)  # The counters may have changed.
    return row


@inlined
def _try_move(
    neighbourhood: Neighbourhood, vectors: Vectors, row: int, objective: int, operator: int, move: Move, change: int
) -> int:
    """The row of the result, which is the same row if the move is undone."""
    if move.reverse and not neighbourhood.prices.symmetric:
        change += reversal_price(neighbourhood.problem.distance, vectors.nodes[row], move)
    if change > 0 and not neighbourhood.keep_worse and objective <= DISTANCE:
        return row
    if not is_feasible(neighbourhood.problem, vectors.nodes[row], move):
        vectors.unmergeable[row, move.left] |= operator == MERGE
        return row
    last_row = len(vectors.length) - 1
    target = last_row - (row == last_row)
    make_move(vectors, row, move, target)
    carry_distance(vectors, row, target, change, neighbourhood.prices.vehicle if objective == VEHICLES else 0)
    if objective > DISTANCE or neighbourhood.problem.max_duration < UNLIMITED:
        measure_times(neighbourhood.problem, vectors, target)
        if vectors.score[target, MAKESPAN] > neighbourhood.problem.max_duration:
            vectors.unmergeable[row, move.left] |= operator == MERGE
            return row
    if is_better(vectors, target, row, objective):
        reward(neighbourhood.roulette, operator)
    return target if neighbourhood.keep_worse or not is_better(vectors, row, target, objective) else row


@inlined
def measure_times(problem: Scaled, vectors: Vectors, row: int) -> None:
    score = vectors.score[row]
    score[WAITING], score[MAKESPAN], score[LATENESS] = times_of(problem, vectors.nodes[row], vectors.length[row] + 2)
