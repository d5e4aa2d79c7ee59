"""Compare the fronts that `hybrid` finds in 2 s with the true Pareto fronts, on instances of ten customers.

    python -m experiments.quality.ten_customers

The instances are the first ten customers of some of Solomon's, and their true fronts come from enumerating all
feasible routes. It takes two minutes.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import moocore
import numpy as np

import veabc
from experiments.common.run_conditions import FIVE_OBJECTIVES
from veabc.problem.checker import route_violations, schedule
from veabc.problem.objectives.built_in import OBJECTIVES
from veabc.problem.objectives.per_route import JOINS
from veabc.problem.solution import as_points

NAMES = ("C101", "C105", "C201", "R101", "R102", "R105", "R110", "R201", "RC101", "RC105")
MAKESPAN = FIVE_OBJECTIVES.index("makespan")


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


def true_front(instance: veabc.Instance) -> np.ndarray:
    """Return the Pareto front on all five objectives, by dynamic programming over sets of customers as bit masks.

    A solution for a set is one route that serves the set's lowest customer, joined to a solution for the rest.
    """
    objectives = [OBJECTIVES[name] for name in FIVE_OBJECTIVES]
    route_values = defaultdict(list)
    for route in feasible_extensions(instance, []):
        visits = schedule(instance, route)
        served = sum(1 << (customer - 1) for customer in route)
        route_values[served].append(
            [JOINS[objective.join](objective.amounts(visits, instance.capacity)) for objective in objectives]
        )
    route_fronts = {served: moocore.filter_dominated(np.round(values, 6)) for served, values in route_values.items()}
    fronts = {0: np.zeros((1, len(objectives)))}
    for served in range(1, 1 << instance.customers):
        lowest_customer = served & -served
        candidates = []
        for on_route, route_front in route_fronts.items():
            if on_route & served == on_route and on_route & lowest_customer:
                first, rest = route_front[:, None], fronts[served ^ on_route]
                joined = first + rest
                joined[..., MAKESPAN] = np.maximum(first, rest)[..., MAKESPAN]
                candidates.append(joined.reshape(-1, len(objectives)))
        fronts[served] = moocore.filter_dominated(np.vstack(candidates).round(6))
    return fronts[(1 << instance.customers) - 1]


def hybrid_front(instance: veabc.Instance, objectives: Sequence[str]) -> np.ndarray:
    return as_points(veabc.solve(instance, objectives=objectives, time_limit=2).front, objectives).round(6)


def points_found(instance: veabc.Instance, front: np.ndarray, second_objective: str) -> str:
    """Return, as text, how many points hybrid finds of the true front on distance and a second objective."""
    pair = ["distance", second_objective]
    columns = [FIVE_OBJECTIVES.index(name) for name in pair]
    true_points = set(map(tuple, moocore.filter_dominated(front[:, columns])))
    found = true_points.intersection(map(tuple, hybrid_front(instance, pair)))
    return f"{second_objective} {len(found)} of {len(true_points)}"


def hypervolume_share(instance: veabc.Instance, front: np.ndarray) -> float:
    """Return hybrid's hypervolume on all five objectives, as a share of the true front's."""
    least = front.min(axis=0)
    spans = np.maximum(np.ptp(front, axis=0), 1e-9)
    found = moocore.hypervolume((hybrid_front(instance, FIVE_OBJECTIVES) - least) / spans, ref=1.1)
    return found / moocore.hypervolume((front - least) / spans, ref=1.1)


if __name__ == "__main__":
    for name in NAMES:
        instance = veabc.read_instance(name, customers=10, max_lateness=15)
        front = true_front(instance)
        pairs = [points_found(instance, front, second) for second in ("waiting", "makespan", "lateness")]
        all_five = f"all five: {hypervolume_share(instance, front):.4f} of the hypervolume of {len(front)} points"
        print(f"{name:6}", *pairs, all_five, sep="  ", flush=True)
