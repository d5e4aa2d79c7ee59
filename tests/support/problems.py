"""Random instances, and their exact fronts by trying everything."""

from itertools import pairwise, permutations, product

import numpy as np
from hypothesis import strategies as st

import veabc
from veabc.problem.checker import check
from veabc.problem.objectives.built_in import DEFAULT_OBJECTIVES
from veabc.problem.solution import non_dominated, values_of


def random_instance(seed, customers, rounding="trunc1", asymmetric=False):
    """With `asymmetric`, both matrices are arbitrary, so a detour can be quicker than the direct way."""
    random = np.random.default_rng(seed)
    nodes = customers + 1
    ready = np.append(5, random.uniform(0, 200, customers))
    due = np.append(500, np.maximum(ready[1:], 80) + random.uniform(0, 100, customers))
    matrices = {name: random.uniform(0, 70, (nodes, nodes)) for name in ("distance", "travel_time") if asymmetric}
    return veabc.read_instance(
        coordinates=random.uniform(0, 50, (nodes, 2)),
        demand=np.append(0, random.uniform(0, 10, customers)),
        ready=ready,
        due=due,
        service=random.choice([0, 7.5]),
        capacity=random.uniform(12, 40),
        rounding=rounding,
        **matrices,
    )


def instances(fewest=1, most=12):
    roundings = st.sampled_from(["trunc1", "exact", "round"])
    return st.builds(random_instance, st.integers(0, 10**6), st.integers(fewest, most), roundings, st.booleans())


AWKWARD_KINDS = ("plane", "no windows", "no triangles", "ties", "no travel time")


def awkward_instance(seed, customers, rounding, kind):
    """Windows, loads and service times each bind in some of these and not in others."""
    random, nodes = np.random.default_rng(seed), customers + 1
    top = 4 if kind in ("ties", "no travel time") else 60

    def draw(*shape):
        return random.integers(0, top, shape) if top == 4 else random.uniform(0, top, shape)

    places = {"distance": draw(nodes, nodes), "travel_time": draw(nodes, nodes)}
    if kind == "no travel time":
        places["travel_time"] *= random.random((nodes, nodes)) < 0.4
    if kind in ("plane", "no windows"):
        places = {"coordinates": 0.7 * draw(nodes, 2)}
    ready = np.append(0, random.integers(0, 3 * top, customers))
    due = np.maximum(ready, top + 1) + random.integers(0, 1 + random.choice([0.3, 1, 4]) * top, nodes)
    due[0] = due.max() + 1.3 * top
    return veabc.read_instance(
        **places,
        ready=ready,
        due=np.inf if kind == "no windows" else due,
        demand=np.append(0, random.integers(0, 6, customers)) * random.choice([0, 1, 1]),
        service=0 if kind == "no travel time" else random.choice([0, top // 4]),
        capacity=random.choice([5, 9, 14, 40]),
        rounding=rounding,
    )


def awkward_instances(fewest, most):
    roundings, kinds = st.sampled_from(["trunc1", "exact", "round"]), st.sampled_from(AWKWARD_KINDS)
    return st.builds(awkward_instance, st.integers(0, 10**6), st.integers(fewest, most), roundings, kinds)


def exact_front(instance, objectives=DEFAULT_OBJECTIVES):
    customers, feasible, seen = instance.customers, [], set()
    for order, cuts in product(permutations(range(1, customers + 1)), product([0, 1], repeat=customers - 1)):
        bounds = [0, *(place + 1 for place, cut in enumerate(cuts) if cut), customers]
        routes = frozenset(order[start:end] for start, end in pairwise(bounds))
        if routes not in seen and not (verdict := check(instance, list(routes))).violations:
            feasible.append(verdict.solution)
        seen.add(routes)
    return non_dominated(feasible, objectives)


def scores(front, objectives=DEFAULT_OBJECTIVES):
    return [tuple(round(value, 6) for value in values_of(point, objectives)) for point in front]
