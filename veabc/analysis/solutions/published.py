"""The published results for one instance: its best-known solution, and its best-known Pareto front."""

from collections.abc import Iterable

import numpy as np

from veabc.problem.benchmarks.best_known import BestKnown, default_reference, published_values
from veabc.problem.benchmarks.catalogue import benchmark_of
from veabc.problem.benchmarks.shipped_fronts import KnownFront, reference_front
from veabc.problem.instance import Instance, constraints_text
from veabc.problem.objectives.built_in import VEHICLES_AND_DISTANCE
from veabc.problem.objectives.names import Objectives


def is_vehicles_and_distance(objectives: Iterable[str]) -> bool:
    """Return whether the objectives are the pair that best-known solutions are published for.

    A front of this pair has at most one point for each fleet size: the solution with the least total distance.
    """
    return set(objectives) == set(VEHICLES_AND_DISTANCE)


def best_known(instance: Instance) -> tuple[str, BestKnown] | None:
    """Return a label that names the benchmark and the source, and the values of the best-known solution.

    The result is None if nothing is published for this instance under its rounding and constraints.
    """
    benchmark = benchmark_of(instance)
    source = default_reference(benchmark, instance.customers, instance.rounding, constraints_text(instance))
    if not benchmark or not source:
        return None
    return f"{benchmark}.{instance.customers} ({source})", published_values(source)[benchmark, instance.customers]


def published_front(instance: Instance, objectives: Objectives) -> KnownFront:
    """Return the reference front that comes with veabc, or else the best-known solution as a front of one point.

    The front is empty if there is neither for these objectives.
    """
    constraints = constraints_text(instance)
    shipped = reference_front(benchmark_of(instance), instance.customers, instance.rounding, objectives, constraints)
    if len(shipped.points) or not is_vehicles_and_distance(objectives):
        return shipped
    known = best_known(instance)
    if known is None:
        return shipped
    _, best = known
    values = {"vehicles": best.vehicles or 0, "distance": best.distance}
    return KnownFront(np.array([[values[name] for name in objectives]]), proved=np.array([False]))
