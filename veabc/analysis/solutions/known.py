"""What has been published on one instance, in vehicles and distance."""

import numpy as np

from veabc.problem.benchmarks.best_known import BestKnown, default_reference, published_figures
from veabc.problem.benchmarks.catalogue import benchmark_of
from veabc.problem.benchmarks.fronts import KnownFront, reference_front
from veabc.problem.instance import Instance, alters_what_is_feasible, rules_text


def best_known(instance: Instance) -> tuple[str, BestKnown] | None:
    """With the names of the benchmark and of the source."""
    benchmark, customers = benchmark_of(instance), instance.customers
    reference = default_reference(benchmark, customers, instance.rounding)
    if not (benchmark and reference) or alters_what_is_feasible(rules_text(instance)):
        return None
    return f"{benchmark}.{customers} ({reference})", published_figures(reference)[benchmark, customers]


def known_points(instance: Instance) -> KnownFront:
    known = best_known(instance)
    shipped = reference_front(benchmark_of(instance) if known else None, instance.customers, instance.rounding)
    if not known or len(shipped.points):
        return shipped
    return KnownFront(np.array([[known[1].vehicles or 0, known[1].distance]]), proved=np.array([False]))
