"""How a bee makes a neighbour of a food source: it applies a random number of randomly chosen operators in turn."""

from typing import NamedTuple

import numpy as np

from veabc.search.kernels.compiled import compiled, inlined
from veabc.search.kernels.random_stream import random_below, random_bits
from veabc.search.kernels.scaled import UNLIMITED, Scaled
from veabc.solvers.paper.costs import FORBIDDEN, ArcCosts, matrix_index, reversal_cost, update_distance
from veabc.solvers.paper.extensions import Extensions, evaluate_further, has_stopped, is_above_fleet
from veabc.solvers.paper.moves import Move, are_routes_feasible, is_feasible, make_move
from veabc.solvers.paper.operators import MERGE, VectorView, draw_move, view_of
from veabc.solvers.paper.own_operators import FIRST_OWN_OPERATOR, draw_change, make_change, measure_change
from veabc.solvers.paper.roulette import Roulette, record_success, spin
from veabc.solvers.paper.vectors import (
    FIRST_FURTHER,
    MAKESPAN,
    PACKING,
    VEHICLES,
    Vectors,
    copy_row,
    depends_on_schedule,
    evaluate_packing,
    evaluate_schedule,
    is_better,
    needs_evaluation,
)

# These rows follow the food sources. The first holds the best neighbour so far, and the operators write their
# results to the other two in turn.
SPARE_ROWS = 3


class Neighbourhood(NamedTuple):
    """All that a bee needs to make a neighbour.

    Attributes:
        problem: The problem in whole numbers.
        costs: The arc costs from which the cost of a move is computed.
        roulette: The wheel that chooses each operator.
        stream: The state of the random number generator.
        most_operators: A neighbour is made by 1 to this many operators.
        subsequence_share: The longest subsequence that an operator takes, as a share of the vector.
        keep_worse: Whether an operator's feasible result is kept even if it is worse than what it was made from.
        evaluations_left: How many more operators may be applied, in an array of one element.
    """

    problem: Scaled
    costs: ArcCosts
    roulette: Roulette
    stream: np.ndarray
    most_operators: int
    subsequence_share: float
    keep_worse: bool
    evaluations_left: np.ndarray


@compiled
def improve_source(
    neighbourhood: Neighbourhood,
    extensions: Extensions | None,
    vectors: Vectors,
    source: int,
    objective: int,
    bees: int,
) -> bool:
    """Let each of `bees` bees make a neighbour of the source, and return whether the source was improved.

    The best of the neighbours replaces the source if it is better on `objective`. While the source is above
    `max_vehicles`, the bees minimise its vehicles instead.
    """
    aim = objective
    if extensions is not None and is_above_fleet(extensions, vectors, source):
        # Ties are broken by the distance for half of the sources, and by the routes' sizes for the others. The first
        # kind arrive with shorter routes, and the second can reach a smaller fleet.
        aim = PACKING if source % 2 else VEHICLES
        evaluate_packing(vectors, source)
    arcs = neighbourhood.costs.arcs[matrix_index(aim)]
    view = view_of(arcs, vectors, source, neighbourhood.subsequence_share)
    best_row = len(vectors.length) - SPARE_ROWS
    best = source
    # A solution with a single customer has no neighbours.
    for _ in range(bees if view.length > 1 else 0):
        neighbour = _make_neighbour(neighbourhood, extensions, vectors, source, view, aim)
        if neighbour != source and is_better(vectors, neighbour, best, aim):
            copy_row(vectors, neighbour, vectors, best_row)
            best = best_row
    if best != source:
        copy_row(vectors, best, vectors, source)
        if extensions is not None and aim != objective and not is_above_fleet(extensions, vectors, source):
            # From now on the source is judged on its own objective, whose value is out of date.
            evaluate_schedule(neighbourhood.problem, vectors, source)
            if objective >= FIRST_FURTHER:
                evaluate_further(extensions, vectors, source, objective)
    return best != source


@inlined
def _make_neighbour(
    neighbourhood: Neighbourhood,
    extensions: Extensions | None,
    vectors: Vectors,
    row: int,
    view: VectorView,
    objective: int,
) -> int:
    """Apply random operators to the vector in `row`, and return the row that holds the neighbour.

    Nothing is copied until a move is feasible, so the result is `row` itself if no move was kept.
    """
    roulette = neighbourhood.roulette
    stream = neighbourhood.stream
    # Where a move's cost tells for certain that it will be rejected, it is dropped at once. Otherwise only moves that
    # use a forbidden arc are.
    cost_decides = neighbourhood.costs.symmetric and not neighbourhood.keep_worse and not needs_evaluation(objective)
    highest_cost = 0 if cost_decides else FORBIDDEN // 2
    operators = min(1 + random_below(stream, neighbourhood.most_operators), neighbourhood.evaluations_left[0])
    neighbourhood.evaluations_left[0] -= operators
    next_bits = random_bits(stream)
    next_operator = spin(roulette, next_bits)
    for _ in range(operators):
        if extensions is not None and has_stopped(extensions):
            break
        # Spinning one turn ahead lets the processor learn early which operator's code comes next.
        operator, bits = next_operator, next_bits
        next_bits = random_bits(stream)
        next_operator = spin(roulette, next_bits)
        roulette.uses[np.uint64(operator)] += 1
        if extensions is not None and operator >= FIRST_OWN_OPERATOR:
            row = _try_own_operator(neighbourhood, extensions, vectors, row, objective, operator)
        else:
            move, cost = draw_move(operator, view, vectors, row, bits, stream)
            if cost > highest_cost:
                continue
            row = _try_move(neighbourhood, extensions, vectors, row, objective, operator, move, cost)
        view = view_of(view.arcs, vectors, row, neighbourhood.subsequence_share)
        # A success changes the wheel, so the spin that was made ahead is repeated with the same bits.
        next_operator = spin(roulette, next_bits)
    return row


@inlined
def _try_move(
    neighbourhood: Neighbourhood,
    extensions: Extensions | None,
    vectors: Vectors,
    row: int,
    objective: int,
    operator: int,
    move: Move,
    cost: int,
) -> int:
    """Return the spare row that holds the move's result if that is kept, or `row` itself if the move is rejected."""
    if move.reverse and not neighbourhood.costs.symmetric:
        cost += reversal_cost(neighbourhood.problem.distance, vectors.nodes[row], move)
    if cost > 0 and not neighbourhood.keep_worse and not needs_evaluation(objective):
        return row
    if not is_feasible(neighbourhood.problem, vectors.nodes[row], move):
        vectors.unmergeable[row, move.left] |= operator == MERGE
        return row
    target = _spare_row(vectors, row)
    make_move(vectors, row, move, target)
    update_distance(vectors, row, target, cost, neighbourhood.costs.vehicle if objective == VEHICLES else 0)
    if _is_too_long(neighbourhood.problem, vectors, target, objective):
        vectors.unmergeable[row, move.left] |= operator == MERGE
        return row
    return _kept_row(neighbourhood, extensions, vectors, row, target, objective, operator)


@inlined
def _try_own_operator(
    neighbourhood: Neighbourhood, extensions: Extensions, vectors: Vectors, row: int, objective: int, operator: int
) -> int:
    """Apply an operator of the user's own. Return the spare row that holds its result if that is kept, or `row`."""
    target = _spare_row(vectors, row)
    change = draw_change(extensions, vectors, row, operator, neighbourhood.stream)
    if not measure_change(extensions, neighbourhood.costs, vectors, row, change, target):
        return row
    if not neighbourhood.keep_worse and not needs_evaluation(objective) and is_better(vectors, row, target, objective):
        return row
    make_change(extensions, vectors, row, change, target)
    problem = neighbourhood.problem
    if not are_routes_feasible(problem, vectors, target, change.first + 1, change.new_end + 1):
        return row
    if _is_too_long(problem, vectors, target, objective):
        return row
    return _kept_row(neighbourhood, extensions, vectors, row, target, objective, operator)


@inlined
def _spare_row(vectors: Vectors, row: int) -> int:
    """Return the row for an operator's result: the last, or the one before it if the last holds the current vector."""
    last_row = len(vectors.length) - 1
    return last_row - (row == last_row)


@inlined
def _is_too_long(problem: Scaled, vectors: Vectors, row: int, objective: int) -> bool:
    """Return whether a route exceeds `max_duration`. The schedule is evaluated if that or the objective needs it."""
    if depends_on_schedule(objective) or problem.max_duration < UNLIMITED:
        evaluate_schedule(problem, vectors, row)
        return vectors.values[row, MAKESPAN] > problem.max_duration
    return False


@inlined
def _kept_row(
    neighbourhood: Neighbourhood,
    extensions: Extensions | None,
    vectors: Vectors,
    row: int,
    target: int,
    objective: int,
    operator: int,
) -> int:
    """Return `target`, whose routes are feasible, if it is to take the place of `row`. Otherwise return `row`."""
    if extensions is not None:
        # A solution within `max_vehicles` must stay so, and one above it must not get more vehicles.
        if vectors.values[target, VEHICLES] > max(extensions.max_vehicles, vectors.values[row, VEHICLES]):
            return row
        if objective == PACKING:
            evaluate_packing(vectors, target)
        elif objective >= FIRST_FURTHER:
            evaluate_further(extensions, vectors, target, objective)
    if is_better(vectors, target, row, objective):
        record_success(neighbourhood.roulette, operator)
    return target if neighbourhood.keep_worse or not is_better(vectors, row, target, objective) else row
