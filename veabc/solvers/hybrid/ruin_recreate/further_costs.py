"""The cost of the further objectives, which the kernels know only by asking for the value of a route or a solution.

Each objective adds one *term* to the cost of a solution: a weight times an *amount*. For a sum, and for a function of
a whole solution, the amount is the objective's value. A maximum or a range would give most insertions no direction, so
its amount is the routes' total excess: above a cap, or outside a band around the middle of their range.

Nothing is assumed about a function. The bounds that prune insertions are learnt from the values that it has returned.
Values are cached under a hash of the route's arcs, which an insertion updates in constant time.
"""

from typing import Any, NamedTuple

import numpy as np

from veabc.search.kernels.compiled import compiled, inlined, signed, unsigned
from veabc.search.kernels.random_stream import new_stream, random_fraction
from veabc.search.kernels.scaled import DEPOT
from veabc.search.user_code.objectives import (
    MAX,
    RANGE,
    SUM,
    WHOLE,
    ObjectiveFunctions,
    ObjectiveTable,
    joined,
    objective_join,
    route_value,
)
from veabc.solvers.hybrid import constants
from veabc.solvers.hybrid.ruin_recreate.linked_routes import LinkedRoutes, depot_stop, node_of, write_nodes

# The costs of insertions are whole numbers, and are kept within this so that their sums cannot overflow.
LARGEST_COST = 2.0**58
# The number of cached values, which must be a power of two. A call of Python is worth a slower, larger cache.
CACHED_VALUES = 1 << 16
CACHED_PYTHON_VALUES = 1 << 20

TERM = np.dtype(
    [
        # Python sets these two.
        ("weight", np.float64),  # The cost of each unit of the amount, in scaled distance
        ("bound", np.float64),  # The cap of a maximum, or the width of a range's band
        # These describe the solution as it stands.
        ("value", np.float64),
        ("amount", np.float64),
        ("magnitude", np.float64),  # The sum of the routes' absolute values, to which rounding errors are relative
        ("centre", np.float64),  # The middle of the routes' range, when at most one customer was last missing
        ("lower", np.float64),  # This and the next are the band outside which the next insertion counts an excess
        ("upper", np.float64),
        # These are learnt from all calls so far.
        ("lowest", np.float64),
        ("highest", np.float64),
        ("largest_drop", np.float64),  # The most by which an insertion has lowered a route's value
    ]
)
FURTHER_ROUTE = np.dtype(
    [
        ("key", np.int64),  # The sum of the hashes of the route's arcs
        ("saving", np.float64),  # The most that the next insertion is expected to lower the route's cost
    ]
)
FURTHER_STATUS = np.dtype(
    [
        ("cost", np.float64),  # The sum of the terms
        ("saving", np.float64),  # The most that the remaining insertions are expected to lower it
        ("noise", np.float64),  # Each position that an insertion tries is made cheaper by a random part of this
        ("reserve", np.float64),  # The share of their usual value that the remaining customers may add to a route
        ("max_vehicles", np.int64),  # A function of a whole solution is not asked about one with more
        ("missing", np.int64),  # The number of customers that are in no route
    ]
)
CACHED_VALUE = np.dtype([("key", np.int64), ("value", np.float64)])


class FurtherCosts(NamedTuple):
    """The further objectives of one solution.

    Attributes:
        functions: The means to compute them.
        terms: A TERM record for each objective.
        values: Each route's value on each objective.
        routes: A FURTHER_ROUTE record for each route.
        status: One FURTHER_STATUS record.
        cache: CACHED_VALUE records. A new value replaces the one in its slot.
        nodes: Working memory for the route or solution that a function is asked about.
        stream: The state of the random numbers for the noise.
    """

    functions: ObjectiveFunctions
    terms: np.ndarray
    values: np.ndarray
    routes: np.ndarray
    status: np.ndarray
    cache: np.ndarray
    nodes: np.ndarray
    stream: np.ndarray


def new_further_costs(table: ObjectiveTable, customers: int, max_vehicles: int, seed: int) -> FurtherCosts:
    """Allocate the costs of a table's objectives, with all weights zero. The table must be kept alive."""
    terms = np.zeros(len(table.names), dtype=TERM)
    terms["lowest"], terms["highest"] = np.inf, -np.inf
    status = np.zeros(1, dtype=FURTHER_STATUS)
    status["max_vehicles"] = max_vehicles
    return FurtherCosts(
        functions=table.functions,
        terms=terms,
        values=np.zeros((customers, len(terms))),
        routes=np.zeros(customers, dtype=FURTHER_ROUTE),
        status=status,
        cache=np.zeros(CACHED_PYTHON_VALUES if table.calls_python else CACHED_VALUES, dtype=CACHED_VALUE),
        nodes=np.zeros(2 * customers, dtype=np.uint32),
        stream=new_stream(seed),
    )


def without_objectives(further: FurtherCosts | None) -> FurtherCosts | None:
    """Return costs that are always zero but have the same type, so that the kernels need no other variant for them."""
    if further is None:
        return None
    return further._replace(
        terms=further.terms[:0], routes=np.zeros_like(further.routes), status=np.zeros_like(further.status)
    )


@inlined
def further_cost(further: FurtherCosts | None) -> float:
    """Return the sum of the terms."""
    if further is None:
        return 0.0
    return further.status[0].cost


@inlined
def further_saving(further: FurtherCosts | None) -> float:
    """Return the most that the remaining insertions are expected to lower the sum of the terms."""
    if further is None:
        return 0.0
    return further.status[0].saving


@inlined
def further_route_saving(further: FurtherCosts | None, route: int) -> int:
    """Return the most that the next insertion is expected to lower one route's part of the terms."""
    if further is None:
        return 0
    return int(min(further.routes[route].saving, LARGEST_COST))


@inlined
def further_insertion_cost(further: FurtherCosts | None, solution: LinkedRoutes, customer: int, after: int) -> float:
    """Return the change in the terms if a customer is inserted after a stop. After DEPOT, it gets a new route."""
    if further is None:
        return 0.0
    route, key, is_new = signed(0), _arc_key(DEPOT, customer) + _arc_key(customer, DEPOT), True
    if after != DEPOT:
        stop, node = solution.stops[after], node_of(solution, after)
        route = signed(stop.route)
        is_new = not solution.routes[route].size
        key = further.routes[route].key - _arc_key(node, stop.next_node)
        key += _arc_key(node, customer) + _arc_key(customer, stop.next_node)
    return _insertion_cost(further, solution, key, signed(-1) if is_new else route, signed(customer), signed(after))


@compiled
def _insertion_cost(
    further: FurtherCosts, solution: LinkedRoutes, key: int, route: int, customer: int, after: int
) -> float:
    cost = -further.status[0].noise * random_fraction(further.stream)
    for objective in range(len(further.terms)):
        term, join = further.terms[objective], objective_join(further.functions, objective)
        if join != WHOLE:
            value = _route_value(further, solution, objective, key, route, customer, after)
            before = further.values[route, objective] if route >= 0 else 0.0
            term.largest_drop = max(term.largest_drop, before - value)
            if join == RANGE and further.status[0].missing == 1:
                value, before = _excess_of_range(further, solution, objective, route, value), term.amount
            elif join != SUM:
                value = _excess(value, term.lower, term.upper)
                before = _excess(before, term.lower, term.upper) if route >= 0 else 0.0
            cost += term.weight * (value - before)
    return max(-LARGEST_COST, min(cost, LARGEST_COST))


@inlined
def _excess_of_range(further: FurtherCosts, solution: LinkedRoutes, objective: int, route: int, value: float) -> float:
    """Return the amount of a range if this route had this value, with the band moved to the middle of the new range."""
    largest = smallest = value
    for other in range(solution.totals[0].slots):
        if other != route and solution.routes[other].size:
            largest = max(largest, further.values[other, objective])
            smallest = min(smallest, further.values[other, objective])
    lower = (largest + smallest - further.terms[objective].bound) / 2
    upper = lower + further.terms[objective].bound
    excess = _excess(value, lower, upper)
    for other in range(solution.totals[0].slots):
        if other != route and solution.routes[other].size:
            excess += _excess(further.values[other, objective], lower, upper)
    return excess


@inlined
def revalue_route(further: FurtherCosts | None, solution: LinkedRoutes, route: int, capacity: int) -> None:
    """Look up the values of a route that has changed. `update_terms` must follow."""
    if further is not None:
        _revalue_route(further, solution, route, capacity)


@compiled
def _revalue_route(further: FurtherCosts, solution: LinkedRoutes, route: int, capacity: int) -> None:
    totals, summary = solution.totals[0], solution.routes[route]
    if route >= totals.slots:
        return
    key = 0
    stop = depot_stop(solution, route)
    for _ in range(summary.size + 1):
        key += _arc_key(node_of(solution, stop), solution.stops[stop].next_node)
        stop = solution.stops[stop].next
    further.routes[route].key = key
    # A function need not be defined for a route that is overloaded or late. Such a step is undone in any case.
    if summary.size and summary.load <= capacity and not totals.is_late:
        for objective in range(len(further.terms)):
            if objective_join(further.functions, objective) != WHOLE:
                value = _route_value(further, solution, objective, key, route, signed(DEPOT), signed(DEPOT))
                further.values[route, objective] = value


@inlined
def update_terms(further: FurtherCosts | None, solution: LinkedRoutes, schedules: Any) -> None:
    """Recompute the terms from the routes' values, and the savings that the next insertions may bring."""
    if further is not None:
        _update_terms(further, solution, schedules.routes, schedules.max_duration)


@compiled
def _update_terms(further: FurtherCosts, solution: LinkedRoutes, times: np.ndarray, max_duration: int) -> None:
    totals, status = solution.totals[0], further.status[0]
    status.cost = 0.0
    status.saving = status.noise
    missing = len(solution.routes)
    is_feasible = not (totals.overload or totals.is_late) and totals.vehicles <= status.max_vehicles
    for route in range(totals.slots):
        missing -= solution.routes[route].size
        is_feasible &= times[route].duration <= max_duration
        further.routes[route].saving = status.noise
    status.missing = missing
    for objective in range(len(further.terms)):
        if objective_join(further.functions, objective) == WHOLE:
            saving = _update_whole_term(further, solution, objective, is_feasible and not missing)
        else:
            saving = _update_route_term(further, solution, objective, missing)
        term = further.terms[objective]
        status.cost += term.weight * term.amount
        status.saving += term.weight * saving


@inlined
def _update_route_term(further: FurtherCosts, solution: LinkedRoutes, objective: int, missing: int) -> float:
    """Update a term that joins routes' values, and return by how much `missing` insertions may lower its amount."""
    term, join = further.terms[objective], objective_join(further.functions, objective)
    totals = solution.totals[0]
    total, magnitude, largest, smallest = 0.0, 0.0, -np.inf, np.inf
    for route in range(totals.slots):
        if solution.routes[route].size:
            value = further.values[route, objective]
            total += value
            magnitude += abs(value)
            largest = max(largest, value)
            smallest = min(smallest, value)
    term.value = joined(join, total, largest, smallest)
    term.magnitude = magnitude

    lower, upper, reserved = -np.inf, term.bound, 0.0
    if join == RANGE:
        if missing <= 1 and totals.vehicles:
            term.centre = (largest + smallest) / 2
        lower, upper = term.centre - term.bound / 2, term.centre + term.bound / 2
        # Without this, the first insertion into a ruined route would make a detour that leaves no room for the rest.
        usual_value = term.centre * totals.vehicles / len(solution.routes)
        reserved = further.status[0].reserve * max(0, missing - 1) * usual_value
    term.lower = lower - max(reserved, 0.0)
    term.upper = upper - min(reserved, 0.0)

    excess = 0.0
    for route in range(totals.slots):
        if solution.routes[route].size:
            value = further.values[route, objective]
            saving = min(term.largest_drop, value - term.lowest)
            if join != SUM:
                excess += _excess(value, lower, upper)
                saving = max(0.0, term.lower - value, min(saving, value - term.upper))
                # The last insertion moves the band, and so lowers the excess on its other side too.
                saving *= 2 if join == RANGE and missing == 1 else 1
            further.routes[route].saving += term.weight * saving
    term.amount = total if join == SUM else excess
    if join == RANGE:
        return excess
    saving = missing * term.largest_drop
    return min(saving, term.amount) if join == MAX or term.lowest >= 0 else saving


@inlined
def _update_whole_term(further: FurtherCosts, solution: LinkedRoutes, objective: int, may_ask: bool) -> float:
    """Update the term of a function of a whole solution, and return by how much insertions may lower its amount.

    A solution that the function may not be asked about counts as the worst so far.
    """
    term = further.terms[objective]
    if not may_ask:
        spread = term.highest - term.lowest
        term.amount = term.highest if spread >= 0 else 0.0
        return (1 + constants.HOPED_FOR_GAIN) * max(0.0, spread)
    key = 0
    for route in range(solution.totals[0].slots):
        if solution.routes[route].size:
            key += further.routes[route].key
    cached = _cache_slot(further, objective, key)
    if cached.key != key + objective:
        _call(further, objective, key, write_nodes(solution, further.nodes))
    term.value = term.amount = cached.value
    term.magnitude = abs(cached.value)
    return 0.0


@inlined
def _route_value(
    further: FurtherCosts, solution: LinkedRoutes, objective: int, key: int, route: int, customer: int, after: int
) -> float:
    """Return the value of a route with `customer` inserted after the stop `after`, where `key` is the result's key.

    If `after` is DEPOT nothing is inserted, and if `route` is negative the customer is served alone.
    """
    cached = _cache_slot(further, objective, key)
    if cached.key != key + objective:
        further.nodes[0] = customer
        length = signed(route < 0)
        if route >= 0:
            stop = depot_stop(solution, route)
            for _ in range(solution.routes[route].size + 1):
                if stop == after:
                    further.nodes[length] = customer
                    length += 1
                further.nodes[length] = solution.stops[stop].next_node
                length += 1
                stop = solution.stops[stop].next
            # The closing depot is left out.
            length -= 1
        _call(further, objective, key, length)
    return cached.value


@inlined
def _call(further: FurtherCosts, objective: int, key: int, length: int) -> None:
    """Ask the function about the first `length` entries of `further.nodes`, and cache its answer."""
    term, cached = further.terms[objective], _cache_slot(further, objective, key)
    cached.key = key + objective
    cached.value = route_value(further.functions, objective, further.nodes, signed(0), length)
    term.lowest = min(term.lowest, cached.value)
    term.highest = max(term.highest, cached.value)


@inlined
def _cache_slot(further: FurtherCosts, objective: int, key: int) -> Any:
    return further.cache[unsigned((key + objective) & (len(further.cache) - 1))]


@inlined
def _arc_key(origin: int, target: int) -> int:
    """Return a hash of an arc. The products overflow on purpose."""
    mixed = ((signed(origin) << 24) + signed(target) + 1) * 0x2545F4914F6CDD1D
    mixed = (mixed ^ (mixed >> 32)) * 0x5851F42D4C957F2D
    return mixed ^ (mixed >> 29)


@inlined
def _excess(value: float, lower: float, upper: float) -> float:
    return max(0.0, lower - value, value - upper)
