"""What has been published on one instance."""

import numpy as np

from veabc.problem.benchmarks.best_known import BestKnown, default_reference, published_values
from veabc.problem.benchmarks.catalogue import benchmark_of
from veabc.problem.benchmarks.shipped_fronts import KnownFront, reference_front
from veabc.problem.instance import Instance, alters_what_is_feasible, constraints_text
from veabc.problem.objectives.built_in import DEFAULT_OBJECTIVES
from veabc.problem.objectives.names import Objectives


def best_known(instance: Instance) -> tuple[str, BestKnown] | None:
    """With the names of the benchmark and of the source."""
    benchmark, customers = benchmark_of(instance), instance.customers
    reference = default_reference(benchmark, customers, instance.rounding)
    if not (benchmark and reference) or alters_what_is_feasible(constraints_text(instance)):
        return None
    return f"{benchmark}.{customers} ({reference})", published_values(reference)[benchmark, customers]


def known_points(instance: Instance, objectives: Objectives) -> KnownFront:
    benchmark, rules = benchmark_of(instance), constraints_text(instance)
    shipped = reference_front(benchmark, instance.customers, instance.rounding, objectives, rules)
    if len(shipped.points) or objectives != DEFAULT_OBJECTIVES or not (known := best_known(instance)):
        return shipped
    return KnownFront(np.array([[known[1].vehicles or 0, known[1].distance]]), proved=np.array([False]))
