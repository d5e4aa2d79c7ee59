"""The true Pareto front of a tiny instance on any route objectives, by enumerating all feasible routes."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

import moocore
import numpy as np

import veabc
from veabc.problem.checker import route_violations, schedule
from veabc.problem.objectives.built_in import OBJECTIVES
from veabc.problem.objectives.names import import_objective
from veabc.problem.objectives.per_route import JOINS, join_of

# For each set of customers, as a bit mask, and each objective: the values of the feasible routes that serve the set.
RouteValues = Mapping[int, Mapping[str, Sequence[float]]]


def feasible_extensions(instance: veabc.Instance, route: list[int]) -> Iterator[list[int]]:
    """Yield every feasible route that starts with `route` and is longer.

    An infeasible route is not extended. A further stop cannot make it feasible, because service times exceed the 0.1
    that a detour can save under truncation.
    """
    for customer in set(range(1, instance.customers + 1)).difference(route):
        longer = [*route, customer]
        if not route_violations(instance, longer):
            yield longer
            yield from feasible_extensions(instance, longer)


def route_values(instance: veabc.Instance, objectives: Sequence[str]) -> RouteValues:
    """Return the values of all feasible routes."""
    problem = instance.problem()
    functions = {name: import_objective(name) for name in objectives if name not in OBJECTIVES}
    built_in = {name: OBJECTIVES[name] for name in objectives if name in OBJECTIVES}
    values: dict[int, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    for route in feasible_extensions(instance, []):
        visits = schedule(instance, route)
        of_set = values[sum(1 << (customer - 1) for customer in route)]
        for name, objective in built_in.items():
            of_set[name].append(JOINS["sum"](objective.amounts(visits, instance.capacity)))
        for name, function in functions.items():
            of_set[name].append(function(problem, np.array(route)))
    return values


def true_front(values: RouteValues, objectives: Sequence[str]) -> np.ndarray:
    """Return the Pareto front, rounded to six decimals, by dynamic programming over the sets of customers.

    A solution for a set is one route that serves the set's lowest customer, joined to a solution for the rest. Until
    the end, a range is kept as two maxima: that of the routes' values, and that of their negatives.
    """
    joins = {
        name: OBJECTIVES[name].join if name in OBJECTIVES else join_of(import_objective(name)) for name in objectives
    }
    columns = [(name, sign) for name in objectives for sign in ((1, -1) if joins[name] == "range" else (1,))]
    is_sum = np.array([joins[name] == "sum" for name, _ in columns])
    route_fronts = {
        served: _non_dominated(np.column_stack([sign * np.array(of_set[name]) for name, sign in columns]))
        for served, of_set in values.items()
    }
    everybody = (1 << max(values).bit_length()) - 1
    fronts = {0: np.where(is_sum, 0.0, -np.inf)[None]}
    for served in range(1, everybody + 1):
        lowest_customer = served & -served
        candidates = []
        for on_route, route_front in route_fronts.items():
            if on_route & served == on_route and on_route & lowest_customer:
                first, rest = route_front[:, None], fronts[served ^ on_route]
                candidates.append(np.where(is_sum, first + rest, np.maximum(first, rest)).reshape(-1, len(columns)))
        fronts[served] = _non_dominated(np.vstack(candidates))
    belongs_to = np.array([[name == objective for objective in objectives] for name, _ in columns])
    return moocore.filter_dominated((fronts[everybody] @ belongs_to).round(6))


def _non_dominated(points: np.ndarray) -> np.ndarray:
    # The rounding lets equal sums tie, and is fine enough not to show in the sixth decimal.
    return points[moocore.is_nondominated(points.round(9))]
