"""Runs labelling in both directions, to find the cheapest routes or the arcs that survive reduced-cost fixing."""

import math

import numpy as np

from veabc.search.kernels.scaled import DEPOT
from veabc.solvers.exact.budget import CYCLING, DONE, PAUSED, NodeUnresolved, ProofBudget
from veabc.solvers.exact.model.network import IntegerNetwork
from veabc.solvers.exact.model.routes import as_lists
from veabc.solvers.exact.pricing.labelling.extension import CANDIDATE, LabellingLimits, resume_labelling
from veabc.solvers.exact.pricing.labelling.joining import ArcJoins, new_arc_joins, resume_joining
from veabc.solvers.exact.pricing.labelling.labels import (
    Direction,
    LabelStore,
    new_label_store,
    restart_search,
    trace_routes,
)
from veabc.solvers.exact.pricing.result import PricingResult

# The store of each direction grows from the first size to the second as needed. A label takes 85 bytes.
INITIAL_LABELS = 2**14
MAX_LABELS = 2**22
FORWARD, BACKWARD = 0, 1
# If one direction takes this many times the work of the other, its part of the horizon shrinks by this share.
MAX_IMBALANCE = 1.3
MIDPOINT_STEP = 0.06
UNLIMITED_BEAM = math.inf
TOO_MANY_LABELS = "there were too many partial routes to keep in memory"
_WORK_PER_SEARCH = 700_000


class EndlessCycle(NodeUnresolved):
    """Labelling has met a `path` that repeats cycles which its ng-sets allow, perhaps in no time and so for ever."""

    def __init__(self, path: list[int]) -> None:
        super().__init__("a path goes round in circles")
        self.path = path


class BidirectionalLabeller:
    """Runs the labelling kernels. It holds the memory for labels, which all searches of a proof use in turn.

    A search raises NodeUnresolved if one of its passes needs more than MAX_LABELS labels or `max_work` work.
    """

    def __init__(self, network: IntegerNetwork, budget: ProofBudget) -> None:
        self._nodes = network.customers + 1
        self._horizon = int(network.due[DEPOT])
        self._budget = budget
        self._has_short_arcs = bool((network.time[1:, 1:][network.arcs[1:, 1:]] < network.level_width).any())
        self._stores = [new_label_store(self._nodes, min(INITIAL_LABELS, MAX_LABELS)) for _ in range(2)]
        self._midpoint = self._horizon // 2

    @property
    def backward_labels(self) -> LabelStore:
        """The backward labels of the last search."""
        return self._stores[BACKWARD]

    def cheapest_routes(
        self,
        directions: tuple[Direction, Direction],
        threshold: int,
        max_routes: int,
        beam_width: float,
        max_work: float,
    ) -> PricingResult:
        """Label each direction up to the midpoint, join the labels there, and return routes within the threshold."""
        self._budget.spend(_WORK_PER_SEARCH)
        for side, midpoint in ((BACKWARD, self._horizon - self._midpoint - 1), (FORWARD, self._midpoint)):
            self._label(directions, side, midpoint, midpoint, threshold, beam_width, max_work)
        joins = self._join(directions, self._midpoint, threshold, max_work)
        heads, tails = joins.label_pairs.reshape(-1, 2)[_diverse_arcs(joins.costs, threshold, max_routes)].T
        routes = trace_routes(self._stores[FORWARD].labels, heads, self._stores[BACKWARD].labels, tails)
        if beam_width == UNLIMITED_BEAM:
            self._rebalance_midpoint()
        is_exact = not any(store.counters["is_truncated"][0] for store in self._stores)
        return PricingResult(routes, int(joins.costs.min()), is_exact)

    def arcs_within_threshold(
        self, directions: tuple[Direction, Direction], threshold: int, max_work: float
    ) -> np.ndarray:
        """Return, for each arc, whether it is on any route whose reduced cost is at most `threshold`.

        Afterwards, `backward_labels` cover the ends of all such routes.
        """
        # Each pass gives the completion bounds with which the next can cover the whole horizon.
        backward_midpoint = self._horizon - self._midpoint - 1
        self._label(directions, BACKWARD, backward_midpoint, backward_midpoint, threshold, UNLIMITED_BEAM, max_work)
        self._label(directions, FORWARD, self._midpoint, self._horizon, threshold, UNLIMITED_BEAM, max_work)
        self._label(directions, BACKWARD, -1, self._horizon, threshold, UNLIMITED_BEAM, max_work)
        return self._join(directions, -1, threshold, max_work).costs <= threshold

    def _label(
        self,
        directions: tuple[Direction, Direction],
        side: int,
        midpoint: int,
        end_time: int,
        threshold: int,
        beam_width: float,
        max_work: float,
    ) -> None:
        """Make the labels of one direction. If its store is too small, start again with a larger one."""
        store, opposite = self._stores[side], self._stores[1 - side]
        heap = np.empty(int(min(beam_width, len(store.labels) // 4)), dtype=CANDIDATE)
        limits = LabellingLimits(midpoint, end_time, threshold, heap)
        restart_search(store, self._has_short_arcs)
        status = self._budget.run_kernel(
            lambda pause_at: resume_labelling(directions[side], store, opposite, limits, pause_at),
            store.counters,
            max_work,
        )
        if status == CYCLING:
            [path] = as_lists(trace_routes(store.labels, store.counters["newest"], store.labels, np.zeros(1, int)))
            raise EndlessCycle(path if side == FORWARD else path[::-1])
        if status == DONE and not (beam_width == UNLIMITED_BEAM and store.counters["is_truncated"][0]):
            return
        if status == PAUSED or len(store.labels) >= MAX_LABELS:
            raise NodeUnresolved(TOO_MANY_LABELS)
        self._stores[side] = new_label_store(self._nodes, min(4 * len(store.labels), MAX_LABELS))
        self._label(directions, side, midpoint, end_time, threshold, beam_width, max_work)

    def _join(
        self, directions: tuple[Direction, Direction], midpoint: int, threshold: int, max_work: float
    ) -> ArcJoins:
        joins = new_arc_joins(self._nodes, midpoint, threshold)
        forward, backward = self._stores
        status = self._budget.run_kernel(
            lambda pause_at: resume_joining(directions[FORWARD], forward, backward, joins, pause_at),
            joins.counters,
            max_work,
        )
        if status != DONE:
            raise NodeUnresolved(TOO_MANY_LABELS)
        return joins

    def _rebalance_midpoint(self) -> None:
        forward_work, backward_work = (int(store.counters["work"][0]) for store in self._stores)
        if forward_work > MAX_IMBALANCE * backward_work:
            self._midpoint -= int(MIDPOINT_STEP * self._midpoint)
        elif backward_work > MAX_IMBALANCE * forward_work:
            self._midpoint += int(MIDPOINT_STEP * (self._horizon - self._midpoint))


def _diverse_arcs(costs: np.ndarray, threshold: int, max_arcs: int) -> np.ndarray:
    """Return the flat indices of up to `max_arcs` arcs whose best route is within the threshold.

    The best arcs out of and into each node come first, because the very cheapest routes are much alike.
    """
    arcs = np.flatnonzero(costs <= threshold)
    origins, targets = np.divmod(arcs, len(costs))
    route_costs = costs.ravel()[arcs]
    rank = (route_costs > costs.min(axis=1)[origins]).astype(int) + (route_costs > costs.min(axis=0)[targets])
    return arcs[np.lexsort((route_costs, rank))[:max_arcs]]
