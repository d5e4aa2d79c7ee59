"""The roulette wheel of the paper's section III, which chooses operators and favours those that have succeeded."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from veabc.search.kernels.compiled import inlined, signed
from veabc.search.kernels.random_stream import draw_below


class Roulette(NamedTuple):
    """A wheel that holds as many tickets of each operator as its counter says, so that a spin is a single look-up.

    Attributes:
        tickets: The operator of each ticket. The array starts with one ticket for each operator in use.
        ticket_count: The number of tickets on the wheel, in an array of one element so that kernels can change it.
        counters: For each operator, 1 plus its successes since the last reset.
        uses: For each operator, how often it has been applied in the whole search.
        successes: For each operator, how often it has given a better vector in the whole search.
        operator_count: The number of operators in use.
        reset_at: When any counter reaches this value, all counters return to 1.
        adaptive: Whether successes add tickets. If not, all operators stay equally likely.
    """

    tickets: np.ndarray
    ticket_count: np.ndarray
    counters: np.ndarray
    uses: np.ndarray
    successes: np.ndarray
    operator_count: int
    reset_at: int
    adaptive: bool


def new_roulette(names: Sequence[str], reset_at: int, adaptive: bool, without: Collection[str] = ()) -> Roulette:
    """Return a wheel with one ticket for each operator that is not left out. It knows each by its index in `names`."""
    operators = [operator for operator, name in enumerate(names) if name not in without]
    tickets = np.zeros(len(operators) * reset_at, dtype=np.uint8)
    tickets[: len(operators)] = operators
    return Roulette(
        tickets=tickets,
        ticket_count=np.array([len(operators)]),
        counters=np.ones(len(names), dtype=np.int64),
        uses=np.zeros(len(names), dtype=np.int64),
        successes=np.zeros(len(names), dtype=np.int64),
        operator_count=len(operators),
        reset_at=reset_at,
        adaptive=adaptive,
    )


@inlined
def spin(roulette: Roulette, bits: int) -> int:
    """Return the operator that part 0 of the random `bits` selects."""
    return signed(roulette.tickets[np.uint64(draw_below(bits, 0, roulette.ticket_count[0]))])


@inlined
def record_success(roulette: Roulette, operator: int) -> None:
    """Count a success of the operator. An adaptive wheel also gives it another ticket, which may cause a reset."""
    roulette.successes[operator] += 1
    if not roulette.adaptive:
        return
    roulette.counters[operator] += 1
    roulette.tickets[roulette.ticket_count[0]] = operator
    roulette.ticket_count[0] += 1
    if roulette.counters[operator] >= roulette.reset_at:
        roulette.ticket_count[0] = roulette.operator_count
        for other in range(len(roulette.counters)):
            roulette.counters[other] = 1
