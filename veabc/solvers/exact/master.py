"""The linear relaxation of set partitioning over the routes found so far. It only suggests prices.

With long routes the duals of such a program swing wildly, so each solve keeps them near a centre, which then moves
to them. A quadratic penalty does that: HiGHS with duals in a box took three times the rounds on RC204.100, and three
times as long for each.

Row 0 counts the routes and the vehicles to spare, and each customer has a row. The next limits the spare vehicles, and
then each cut has one. The first columns are the slacks: of the fleet, of that limit, and of each cut.
"""

from copy import copy
from typing import NamedTuple

import numpy as np

from veabc.solvers.exact import proximal
from veabc.solvers.exact.budget import Budget
from veabc.solvers.exact.cuts import Cuts, no_cuts
from veabc.solvers.exact.duals import Fleets
from veabc.solvers.exact.routes import Prices, arc_sums, is_elementary, reduced_costs, stacked
from veabc.solvers.exact.sets import MOST_MEMBERS, packed

NEGLIGIBLE, FRACTIONAL = 1e-7, 1e-3
# Even if a route paid every penalty at each of its stops, the sum would fit in 64 bits.
LARGEST_PRICE = 2**48
# The price of a vehicle is that of many customers, and must move as much further.
REACH_OF_THE_FLEET = 30
# While more of the solution than this goes in cycles, larger ng-sets gain more than cuts, and for less.
CYCLIC_SHARE = 0.2
_WORK_OF_A_SOLVE = 400_000


class Relaxation(NamedTuple):
    """`routes` are those in use, by `amounts`, which miss no row by more than `shortfall`.

    A route improves on it if its reduced cost is within `entry_cost`. `progress` is what the move of the duals gained.
    """

    value: float
    prices: Prices
    entry_cost: int
    routes: np.ndarray
    amounts: np.ndarray
    shortfall: float
    progress: float

    @property
    def is_whole(self) -> bool:
        return bool((self.amounts > 1 - 10 * FRACTIONAL).all()) and self.shortfall < 0.5

    @property
    def is_mostly_cycles(self) -> bool:
        return bool(self.amounts[~is_elementary(self.routes)].sum() > CYCLIC_SHARE * self.amounts.sum())


class Master:
    """All that it takes and gives is in the goal's costs; inside they are divided by `unit`, what a customer costs.

    No array is changed in place, so a shallow copy goes its own way.
    """

    def __init__(self, cost: np.ndarray, unit: float, prizes: np.ndarray, budget: Budget) -> None:
        self.cuts, self.routes = no_cuts(len(cost)), np.zeros((0, 1), dtype=np.uint8)
        self._cost, self._unit, self._budget = cost, unit, budget
        self._centre = np.concatenate([[0], prizes[1:] / unit, [0]])
        self._slacks, self._amounts = np.zeros(2), np.zeros(0)

    def add(self, routes: np.ndarray) -> None:
        self.routes, self._amounts = stacked(self.routes, routes), np.append(self._amounts, np.zeros(len(routes)))

    def keep(self, kept: np.ndarray) -> None:
        self.routes, self._amounts = self.routes[kept], self._amounts[kept]

    def keeping(self, kept: np.ndarray) -> "Master":
        twin = copy(self)
        twin.keep(kept)
        return twin

    def keep_cuts(self, kept: np.ndarray) -> None:
        rows = np.append(np.ones(len(self._cost) + 1, dtype=np.bool_), kept)
        self.cuts, self._slacks = self.cuts.only(kept), self._slacks[np.append([True, True], kept)]
        self._centre = self._centre[rows]

    def extend_cuts(self, cuts: Cuts) -> None:
        """They begin with the present ones, whose memory may have grown."""
        more, self.cuts = np.zeros(cuts.size - self.cuts.size), cuts
        self._slacks, self._centre = np.append(self._slacks, more), np.append(self._centre, more)

    def solve(self, fleets: Fleets, reach: float) -> Relaxation:
        program, nodes = self._program(fleets, reach), len(self._cost)
        amounts, duals, work = proximal.solve(program, np.append(self._slacks, self._amounts))
        self._slacks, self._amounts = np.split(amounts, [len(self._slacks)])
        self._centre = duals
        self._budget.spend(_WORK_OF_A_SOLVE + work)
        whole = np.rint(np.clip(np.nan_to_num(duals) * self._unit, -LARGEST_PRICE, LARGEST_PRICE)).astype(np.int64)
        penalties = np.zeros(MOST_MEMBERS, dtype=np.int64)
        is_binding = duals[nodes + 1 :] < -NEGLIGIBLE
        penalties[: self.cuts.size] = np.minimum(-whole[nodes + 1 :] * is_binding, LARGEST_PRICE // 16)
        # A cut without a penalty would only keep labels from being dominated.
        members = self.cuts.members & packed(penalties > 0)
        prices = Prices(self._cost, np.append(0, whole[1:nodes]), members, self.cuts.memory, penalties)
        # Below every route that is here already, whatever tolerances and rounding have done to them.
        entry_cost = int(reduced_costs(prices, self.routes).min(initial=whole[0]) - proximal.TOLERANCE * self._unit) - 1
        moved, used = duals - program.centre, self._amounts > FRACTIONAL
        shortfalls = moved / program.reach
        value, progress = (float(total) * self._unit for total in (program.targets @ duals, moved @ shortfalls))
        shortfall = float(np.abs(shortfalls).max())
        return Relaxation(value, prices, entry_cost, self.routes[used], self._amounts[used], shortfall, progress)

    def _program(self, fleets: Fleets, reach: float) -> proximal.Program:
        nodes, slacks = len(self._cost), len(self._slacks)
        rows, lengths = self.cuts.rows_of(self.routes, first_cut=nodes + 1, empty_columns=slacks)
        rows[:slacks, 0], rows[0, 1] = np.append(nodes, np.arange(nodes, nodes + slacks - 1)), 0
        lengths[:slacks], lengths[0] = 1, 2
        costs = np.append(np.zeros(slacks), arc_sums(self._cost, self.routes) / self._unit)
        targets, reaches = np.ones(len(self._centre)), np.full(len(self._centre), reach)
        targets[0], targets[nodes] = fleets.most, fleets.most - fleets.fewest
        reaches[[0, nodes]] *= REACH_OF_THE_FLEET
        return proximal.Program(rows, lengths, costs, targets, self._centre, reaches)
