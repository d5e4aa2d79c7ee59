"""`hybrid` for 2 s on the first ten customers of Solomon's instances, against all their solutions. Two minutes."""

from collections import defaultdict
from collections.abc import Iterator

import moocore
import numpy as np

import veabc
from veabc.problem.checker import route_faults, schedule
from veabc.problem.objectives.built_in import OBJECTIVES
from veabc.problem.solution import as_points

NAMES = ("C101", "C105", "C201", "R101", "R102", "R105", "R110", "R201", "RC101", "RC105")
FIVE, MAKESPAN = list(OBJECTIVES), list(OBJECTIVES).index("makespan")


def routes_from(instance: veabc.Instance, route: list[int]) -> Iterator[list[int]]:
    """With service times above the 0.1 that truncation can save, no further stop mends an infeasible route."""
    for customer in set(range(1, instance.customers + 1)).difference(route):
        if not route_faults(instance, longer := [*route, customer]):
            yield longer
            yield from routes_from(instance, longer)


def true_front(instance: veabc.Instance) -> np.ndarray:
    """Of all five. Each set of customers has a front, made of a route with its lowest customer and the rest's front."""
    routes = defaultdict(list)
    for route in routes_from(instance, []):
        visits = schedule(instance, route)
        routes[sum(1 << (stop - 1) for stop in route)].append(
            [own.join(own.amounts(visits)) for own in OBJECTIVES.values()]
        )
    best = {served: moocore.filter_dominated(np.round(values, 6)) for served, values in routes.items()}
    fronts = {0: np.zeros((1, len(FIVE)))}
    for served in range(1, 1 << instance.customers):
        joined = []
        for part in (part for part in best if part & served == part and part & served & -served):
            one, rest = best[part][:, None], fronts[served ^ part]
            both = one + rest
            both[..., MAKESPAN] = np.maximum(one, rest)[..., MAKESPAN]
            joined.append(both.reshape(-1, len(FIVE)))
        fronts[served] = moocore.filter_dominated(np.vstack(joined).round(6))
    return fronts[(1 << instance.customers) - 1]


def found(instance: veabc.Instance, objectives: list[str]) -> np.ndarray:
    return as_points(veabc.solve(instance, objectives=objectives, time_limit=2).front, objectives).round(6)


if __name__ == "__main__":
    for name in NAMES:
        instance = veabc.read_instance(name, customers=10, max_lateness=15)
        whole, line = true_front(instance), f"{name:6}"
        for other in FIVE[2:]:
            best = set(map(tuple, moocore.filter_dominated(whole[:, [1, FIVE.index(other)]])))
            line += (
                f"  {other} {len(best.intersection(map(tuple, found(instance, ['distance', other]))))} of {len(best)}"
            )
        least, spans = whole.min(axis=0), np.maximum(np.ptp(whole, axis=0), 1e-9)
        ours, all_there_is = (
            moocore.hypervolume((points - least) / spans, ref=1.1) for points in (found(instance, FIVE), whole)
        )
        print(f"{line}  all five: {ours / all_there_is:.4f} of the hypervolume of {len(whole)} points", flush=True)
