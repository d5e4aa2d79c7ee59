"""The restricted master problem: the linear relaxation of set partitioning over the routes found so far.

It only suggests dual values, so no bound depends on its accuracy. With long routes those values swing wildly. Each
solve therefore keeps them near a stability centre by a quadratic penalty, and then moves the centre to them. HiGHS with
the dual values in a box took three times as many rounds on RC204.100, and three times as long for each.

The rows are, in order:

- the fleet: the routes and the unused vehicles add up to the largest fleet allowed;
- one for each customer, which must be visited once;
- a limit on the unused vehicles, which enforces the smallest fleet allowed;
- one for each cut.

The first columns are slack variables: the unused vehicles, the slack of their limit, and the slack of each cut. The
routes follow.
"""

from copy import copy
from typing import NamedTuple

import numpy as np

from veabc.solvers.exact.budget import ProofBudget
from veabc.solvers.exact.cuts.subset_row import SubsetRowCuts, no_cuts
from veabc.solvers.exact.master import proximal
from veabc.solvers.exact.model.bitsets import BITSET_SIZE, pack_bits
from veabc.solvers.exact.model.dual_bound import FleetRange
from veabc.solvers.exact.model.dual_values import DualValues, reduced_costs
from veabc.solvers.exact.model.routes import arc_sums, is_elementary, stack_routes

# A cut's dual value, or a route's weight, counts as 0 up to this size.
NEGLIGIBLE_DUAL = 1e-7
NEGLIGIBLE_WEIGHT = 1e-3
# With dual values within this limit, a reduced cost fits in 64 bits even if a route pays every penalty at each stop.
MAX_DUAL = 2**48
# The dual value of a vehicle is that of many customers, so its steps must be this many times as large.
FLEET_STEP_FACTOR = 30
# While routes with cycles have more than this share of the weight, larger ng-sets gain more than cuts, and cost less.
MAX_CYCLIC_SHARE = 0.2
_WORK_PER_SOLVE = 400_000


class MasterSolution(NamedTuple):
    """The result of one stabilised solve of the restricted master problem.

    Attributes:
        value: The objective value of the dual solution.
        duals: The dual values, rounded to integers.
        entry_threshold: A new route improves the master if its reduced cost is at most this.
        routes: The routes in use.
        weights: The value of each of those routes' variables.
        violation: The most by which the primal solution misses the right-hand side of a row.
        dual_gain: What the move of the dual values away from the stability centre gained.
    """

    value: float
    duals: DualValues
    entry_threshold: int
    routes: np.ndarray
    weights: np.ndarray
    violation: float
    dual_gain: float

    @property
    def is_integral(self) -> bool:
        """Whether the routes in use look like a solution: each has a weight of about 1, and no row is missed."""
        return bool((self.weights > 1 - 10 * NEGLIGIBLE_WEIGHT).all()) and self.violation < 0.5

    @property
    def has_many_cycles(self) -> bool:
        """Whether routes that visit a customer twice have more than MAX_CYCLIC_SHARE of the weight."""
        return bool(self.weights[~is_elementary(self.routes)].sum() > MAX_CYCLIC_SHARE * self.weights.sum())


class RestrictedMaster:
    """The routes and cuts of one node's master problem, with the last solution as the start for the next solve.

    Arguments and results are in the units of `arc_costs`. Inside, they are divided by `cost_unit`, which is about what
    one customer costs. No array is changed in place, so a shallow copy is independent of its original.
    """

    def __init__(self, arc_costs: np.ndarray, cost_unit: float, initial_duals: np.ndarray, budget: ProofBudget) -> None:
        self.cuts = no_cuts(len(arc_costs))
        self.routes = np.zeros((0, 1), dtype=np.uint8)
        self._arc_costs = arc_costs
        self._cost_unit = cost_unit
        self._budget = budget
        self._centre = np.concatenate([[0], initial_duals[1:] / cost_unit, [0]])
        self._slacks = np.zeros(2)
        self._weights = np.zeros(0)

    def add_routes(self, routes: np.ndarray) -> None:
        """Add a column for each route of a route matrix."""
        self.routes = stack_routes(self.routes, routes)
        self._weights = np.append(self._weights, np.zeros(len(routes)))

    def keep_routes(self, kept: np.ndarray) -> None:
        """Remove the routes for which the boolean array `kept` is false."""
        self.routes = self.routes[kept]
        self._weights = self._weights[kept]

    def without_arcs(self, forbidden: np.ndarray) -> "RestrictedMaster":
        """Return a copy without the routes that use a forbidden arc."""
        master = copy(self)
        master.keep_routes(arc_sums(forbidden, self.routes) == 0)
        return master

    def keep_cuts(self, kept: np.ndarray) -> None:
        """Remove the cuts for which the boolean array `kept` is false."""
        kept_rows = np.append(np.ones(len(self._arc_costs) + 1, dtype=np.bool_), kept)
        self.cuts = self.cuts.select(kept)
        self._slacks = self._slacks[np.append([True, True], kept)]
        self._centre = self._centre[kept_rows]

    def extend_cuts(self, cuts: SubsetRowCuts) -> None:
        """Replace the cuts by a collection that begins with the present ones, whose memory may have grown."""
        zeros = np.zeros(cuts.size - self.cuts.size)
        self.cuts = cuts
        self._slacks = np.append(self._slacks, zeros)
        self._centre = np.append(self._centre, zeros)

    def solve(self, fleets: FleetRange, step_size: float) -> MasterSolution:
        """Take one proximal step, and move the stability centre to the new dual values.

        The larger `step_size` is, the further the dual values may move. Repeated calls converge to the optimum.
        """
        program = self._program(fleets, step_size)
        weights, row_duals, work = proximal.solve(program, np.append(self._slacks, self._weights))
        self._slacks, self._weights = np.split(weights, [len(self._slacks)])
        self._centre = row_duals
        self._budget.spend(_WORK_PER_SOLVE + work)

        duals, fleet_dual = self._integer_duals(row_duals)
        # The threshold lies below every route that is here already, whatever tolerances and rounding have done.
        lowest = reduced_costs(duals, self.routes).min(initial=fleet_dual)
        entry_threshold = int(lowest - proximal.TOLERANCE * self._cost_unit) - 1
        dual_move = row_duals - program.centre
        residuals = dual_move / program.step_sizes
        is_used = self._weights > NEGLIGIBLE_WEIGHT
        return MasterSolution(
            value=float(program.right_sides @ row_duals) * self._cost_unit,
            duals=duals,
            entry_threshold=entry_threshold,
            routes=self.routes[is_used],
            weights=self._weights[is_used],
            violation=float(np.abs(residuals).max()),
            dual_gain=float(dual_move @ residuals) * self._cost_unit,
        )

    def _integer_duals(self, row_duals: np.ndarray) -> tuple[DualValues, int]:
        """Return the dual values for pricing, and that of the fleet, as integers in the units of the arc costs."""
        nodes = len(self._arc_costs)
        rounded = np.rint(np.clip(np.nan_to_num(row_duals) * self._cost_unit, -MAX_DUAL, MAX_DUAL)).astype(np.int64)
        penalties = np.zeros(BITSET_SIZE, dtype=np.int64)
        is_binding = row_duals[nodes + 1 :] < -NEGLIGIBLE_DUAL
        penalties[: self.cuts.size] = np.minimum(np.where(is_binding, -rounded[nodes + 1 :], 0), MAX_DUAL // 16)
        # A cut without a penalty would only keep labels from being dominated, so pricing does not see it.
        members = self.cuts.members & pack_bits(penalties > 0)
        customer_duals = np.append(0, rounded[1:nodes])
        return DualValues(self._arc_costs, customer_duals, members, self.cuts.memory, penalties), rounded[0]

    def _program(self, fleets: FleetRange, step_size: float) -> proximal.ProximalProgram:
        limit_row = len(self._arc_costs)
        slacks = len(self._slacks)
        rows, lengths = self.cuts.master_columns(self.routes, first_cut_row=limit_row + 1, reserved=slacks)
        # Each slack variable is in one row, except that the unused vehicles are in the fleet's row as well.
        rows[:slacks, 0] = np.append(limit_row, np.arange(limit_row, limit_row + slacks - 1))
        rows[0, 1] = 0
        lengths[:slacks] = 1
        lengths[0] = 2
        costs = np.append(np.zeros(slacks), arc_sums(self._arc_costs, self.routes) / self._cost_unit)
        right_sides = np.ones(len(self._centre))
        right_sides[0] = fleets.most
        right_sides[limit_row] = fleets.most - fleets.fewest
        step_sizes = np.full(len(self._centre), step_size)
        step_sizes[[0, limit_row]] *= FLEET_STEP_FACTOR
        return proximal.ProximalProgram(rows, lengths, costs, right_sides, self._centre, step_sizes)
