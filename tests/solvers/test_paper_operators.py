"""Each compiled operator against a plain statement of what the paper says it does, and against the checker."""

from itertools import combinations_with_replacement, groupby

import numba
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.meeting import meet, must_meet
from support.problems import instances

from veabc.problem.checker import check
from veabc.search.kernels.random_stream import new_stream, random_bits
from veabc.search.kernels.scaled import scale
from veabc.solvers.paper.costs import FORBIDDEN, matrix_index, new_arc_costs, reversal_cost, update_distance
from veabc.solvers.paper.moves import is_feasible, make_move
from veabc.solvers.paper.names import OPERATORS
from veabc.solvers.paper.operators import draw_move, view_of
from veabc.solvers.paper.roulette import new_roulette, record_success, spin
from veabc.solvers.paper.vectors import DISTANCE, VEHICLES, as_solution, copy_row, new_vectors, randomise

# Like every caller of these functions, without reference counting.
jit = numba.njit(_nrt=False)


@jit
def attempt(problem, costs, vectors, objective, operator, stream):
    """Makes one move from row 0 into row 1, feasible or not. Says if there was one, and if it was judged feasible."""
    view = view_of(costs.arcs[matrix_index(objective)], vectors, 0, 1.0)
    move, cost = draw_move(operator, view, vectors, 0, random_bits(stream), stream)
    if move.left == 0:
        return False, False
    if move.reverse and not costs.symmetric:
        cost += reversal_cost(problem.distance, view.nodes, move)
    make_move(vectors, 0, move, 1)
    update_distance(vectors, 0, 1, cost, costs.vehicle if objective == VEHICLES else 0)
    return True, cost < FORBIDDEN // 2 and is_feasible(problem, view.nodes, move)


start = jit(randomise)


def routes_of(vector):
    return [list(route) for is_route, route in groupby(vector, bool) if is_route]


def neighbours(operator, vector):
    """Every vector that the operator can make."""
    turn = -1 if "reverse" in operator else 1
    if operator == "merge":
        return [vector[:at] + vector[at + 1 :] for at in range(len(vector)) if not vector[at]]
    if operator == "split":
        return [[*vector[:at], 0, *vector[at:]] for at in range(len(vector))]
    made = []
    for a, b, c, d in combinations_with_replacement(range(len(vector) + 1), 4):
        sizes = sorted([b - a, d - c])
        allowed = {
            "swap": sizes == [1, 1],
            "insert": sizes == [0, 1],
            "reverse": b == c == d and b - a > 1,
        }.get(operator, sizes[0] > 0 if "swap" in operator else sizes[0] == 0 < sizes[1])
        if allowed:
            made.append(vector[:a] + vector[c:d][::turn] + vector[b:c] + vector[a:b][::turn] + vector[d:])
    return made


@pytest.mark.parametrize("operator", OPERATORS)
@must_meet("a move", "a feasible solution")
@settings(max_examples=15)
@given(instances(2, 6), st.sampled_from([VEHICLES, DISTANCE]), st.integers(0, 1000))
def test_operator_is_the_papers_and_its_cost_and_feasibility_are_the_checkers(operator, instance, objective, seed):
    problem, vectors, stream = scale(instance.problem()), new_vectors(2, instance.customers), new_stream(seed)
    costs, others = new_arc_costs(problem), np.random.default_rng(seed)
    start(problem, vectors, 0, stream)
    for step in range(40):
        # Other operators walk the vector somewhere new in between.
        name = operator if step % 2 else OPERATORS[others.integers(len(OPERATORS))]
        before = vectors.nodes[0, 1 : vectors.length[0] + 1].tolist()
        moved, feasible = attempt(problem, costs, vectors, objective, OPERATORS.index(name), stream)
        if not moved:
            continue
        after = as_solution(problem, vectors, 1)
        verdict = check(instance, after.routes)
        if name == operator:
            meet("a move")
            assert after.routes in map(routes_of, neighbours(name, before))
        assert feasible == (not verdict.violations)
        if feasible:
            meet("a feasible solution")
            assert (after.vehicles, after.distance) == (
                verdict.solution.vehicles,
                pytest.approx(verdict.solution.distance),
            )
            copy_row(vectors, 1, vectors, 0)


def test_the_start_gives_each_customer_a_vehicle_in_random_order(tiny):
    problem, vectors, stream = scale(tiny.problem()), new_vectors(1, 3), new_stream(1)
    seen = set()
    for _ in range(60):
        start(problem, vectors, 0, stream)
        seen.add(tuple(vectors.nodes[0, 1:6].tolist()))
        assert vectors.values[0, :2].tolist() == [3, 24]
    assert len(seen) == 6
    assert all(vector[1] == vector[3] == 0 for vector in seen)


def test_the_roulette_follows_its_counters_and_resets_at_20():
    roulette = new_roulette(OPERATORS, reset_at=20, adaptive=True)
    for _ in range(18):
        record_success(roulette, 4)
    spins = [spin(roulette, draw << 48) for draw in range(0, 2**15, 8)]
    assert spins.count(4) / len(spins) == pytest.approx(19 / 27, abs=0.002)
    record_success(roulette, 4)
    assert roulette.counters.tolist() == [1] * 9
    assert roulette.tickets[: roulette.ticket_count[0]].tolist() == list(range(9))
    assert roulette.successes[4] == 19


def test_a_uniform_roulette_counts_successes_but_ignores_them():
    roulette = new_roulette(OPERATORS, reset_at=20, adaptive=False)
    record_success(roulette, 4)
    assert (roulette.ticket_count[0], roulette.successes[4]) == (9, 1)
