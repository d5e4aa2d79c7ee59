"""What has been published on one instance, in vehicles and distance."""

from veabc.problem.benchmarks.best_known import BestKnown, default_reference, published_figures
from veabc.problem.benchmarks.catalogue import benchmark_of
from veabc.problem.benchmarks.fronts import ReferencePoint, reference_front
from veabc.problem.instance import Instance, alters_what_is_feasible, rules_text


def best_known(instance: Instance) -> tuple[str, BestKnown] | None:
    """With the names of the benchmark and of the source."""
    benchmark, customers = benchmark_of(instance), instance.customers
    reference = default_reference(benchmark, customers, instance.rounding)
    if not (benchmark and reference) or alters_what_is_feasible(rules_text(instance)):
        return None
    return f"{benchmark}.{customers} ({reference})", published_figures(reference)[benchmark, customers]


def known_points(instance: Instance) -> list[ReferencePoint]:
    if not (known := best_known(instance)):
        return []
    shipped, (vehicles, distance) = (
        reference_front(benchmark_of(instance), instance.customers, instance.rounding),
        known[1],
    )
    return shipped or [ReferencePoint(int(vehicles or 0), distance, proved=False)]
