"""The integer step of set partitioning: a depth-first search for the exact cover with the least reduced cost.

A solution costs at least the dual bound plus its routes' reduced costs, so few combinations of routes can improve on
the incumbent. This search gets through them many times faster than a general branch and cut. It is limited by a count
of branches instead of by time, which makes it reproducible.
"""

from typing import NamedTuple

import numpy as np

from veabc.search.kernels.compiled import inlined, kernel
from veabc.search.kernels.instructions import count_bits, lowest_bit
from veabc.search.kernels.scaled import DEPOT

# What `_most_constrained_customer` returns when there is no customer to branch on.
ALL_COVERED = 0
DEAD_END = -1
# Stands for a column where none has been tried yet, or none is left to try.
NO_COLUMN = -1


class CoverSearchState(NamedTuple):
    """The columns and the stack of the search. A set of columns is an array of 64-bit words, with a bit for each.

    Attributes:
        rows: The customers of all the columns, each column ending in a zero.
        starts: Where each column begins in `rows`.
        costs: The cost of each column, in ascending order.
        serving: For each customer, the set of the columns that serve it.
        usable: For each depth, the set of the untried columns that overlap none of those chosen above.
        customer: For each depth, the customer that is branched on.
        column: For each depth, the column that is being tried for that customer.
        cost_above: For each depth, the cost of the columns chosen above it.
        is_covered: For each customer, whether a chosen column serves it.
        covers: A row of columns for each cover that has been found, filled up with NO_COLUMN.
    """

    rows: np.ndarray
    starts: np.ndarray
    costs: np.ndarray
    serving: np.ndarray
    usable: np.ndarray
    customer: np.ndarray
    column: np.ndarray
    cost_above: np.ndarray
    is_covered: np.ndarray
    covers: np.ndarray


def find_covers(
    rows: np.ndarray,
    costs: np.ndarray,
    customers: int,
    fleet: int,
    cost_limit: float,
    max_branches: int,
    max_covers: int = 1,
) -> tuple[np.ndarray, int]:
    """Search for choices of at most `fleet` columns that serve each customer once, and cost less than `cost_limit`.

    `rows` lists the customers of each column and then a zero. The columns must be in ascending order of `costs`.
    Return a row of columns for each cover, filled up with NO_COLUMN, and the number of branches visited. Once there
    are `max_covers`, only a cheaper one replaces the last, so a single cover is the cheapest that the search meets.
    """
    ends = np.flatnonzero(rows == DEPOT) + 1
    starts = np.append(0, ends[:-1])
    words = len(costs) // 64 + 1
    columns = np.repeat(np.arange(len(costs)), ends - starts)
    serving, usable = np.zeros((2, customers + 1, words), dtype=np.int64)
    np.bitwise_or.at(serving, (rows, columns >> 6), 1 << (columns & 63))
    # Every column ends at the depot, so this is the set of all columns.
    usable[0] = serving[DEPOT]
    customer, column = np.zeros((2, customers + 1), dtype=np.int64)
    covers = np.empty((max_covers, fleet), dtype=np.int64)
    cost_above = np.zeros(customers + 1)
    is_covered = np.zeros(customers + 1, dtype=np.bool_)
    state = CoverSearchState(
        rows.astype(np.int64), starts, costs, serving, usable, customer, column, cost_above, is_covered, covers
    )
    found, branches = _search(state, fleet, float(cost_limit), max_branches)
    return covers[:found], branches


@kernel
def _search(state: CoverSearchState, fleet: int, cost_limit: float, max_branches: int) -> tuple[int, int]:
    """Fill `state.covers`, and return the number of covers and the number of branches visited."""
    depth = found = branches = 0
    state.customer[0] = _most_constrained_customer(state, 0, cost_limit)
    state.column[0] = NO_COLUMN
    while depth >= 0 and branches < max_branches:
        if state.column[depth] >= 0:
            _set_covered(state, state.column[depth], False)
        column = state.column[depth] = _take_next_column(state, depth)
        if column < 0 or state.cost_above[depth] + state.costs[column] >= cost_limit:
            depth -= 1
            continue
        branches += 1
        cost = state.cost_above[depth] + state.costs[column]
        _set_covered(state, column, True)
        _exclude_overlaps(state, depth, column)
        customer = _most_constrained_customer(state, depth + 1, cost_limit - cost)
        if customer == ALL_COVERED:
            found = min(found + 1, len(state.covers))
            if found == len(state.covers):
                cost_limit = cost - 1e-9
            for level in range(fleet):
                state.covers[found - 1, level] = state.column[level] if level <= depth else NO_COLUMN
        elif customer != DEAD_END and depth + 1 < fleet:
            depth += 1
            state.customer[depth] = customer
            state.column[depth] = NO_COLUMN
            state.cost_above[depth] = cost
    return found, branches


@inlined
def _take_next_column(state: CoverSearchState, depth: int) -> int:
    """Return the cheapest usable column that serves this depth's customer, and remove it from the usable ones."""
    usable, customer = state.usable[depth], state.customer[depth]
    if customer > 0:
        for word in range(len(usable)):
            bits = usable[word] & state.serving[customer, word]
            if bits != 0:
                usable[word] ^= 1 << lowest_bit(bits)
                return 64 * word + lowest_bit(bits)
    return NO_COLUMN


@inlined
def _set_covered(state: CoverSearchState, column: int, is_covered: bool) -> None:
    position = state.starts[column]
    while state.rows[position] != DEPOT:
        state.is_covered[state.rows[position]] = is_covered
        position += 1


@inlined
def _exclude_overlaps(state: CoverSearchState, depth: int, column: int) -> None:
    """Give the next depth those usable columns of this depth that share no customer with `column`."""
    usable = state.usable[depth + 1]
    position = state.starts[column]
    for word in range(len(usable)):
        usable[word] = state.usable[depth, word]
    while state.rows[position] != DEPOT:
        serving = state.serving[state.rows[position]]
        for word in range(len(usable)):
            usable[word] &= ~serving[word]
        position += 1


@inlined
def _most_constrained_customer(state: CoverSearchState, depth: int, allowance: float) -> int:
    """Return the uncovered customer with the fewest usable columns, or else ALL_COVERED or DEAD_END.

    Only the words whose first column costs less than `allowance` are counted.
    """
    usable = state.usable[depth]
    words = 0
    while 64 * words < len(state.costs) and state.costs[64 * words] < allowance:
        words += 1
    chosen = ALL_COVERED
    fewest = len(state.costs) + 1
    for customer in range(1, len(state.is_covered)):
        if state.is_covered[customer]:
            continue
        serving = state.serving[customer]
        count = 0
        for word in range(words):
            count += count_bits(usable[word] & serving[word])
        if not count:
            return DEAD_END
        if count < fewest:
            chosen, fewest = customer, count
    return chosen
