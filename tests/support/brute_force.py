"""Every solution of a small instance with its objectives, by the definitions alone and without the checker."""

from itertools import combinations, pairwise, permutations

import numpy as np
from hypothesis import strategies as st

import veabc

FIVE = ("vehicles", "distance", "waiting", "makespan", "lateness")
EIGHT = (*FIVE, "duration", "fuel", "imbalance")
CONSTRAINTS = [
    {},
    {"departure": "opening"},
    {"max_lateness": 9},
    {"max_duration": 31},
    {"max_duration": 45, "departure": "opening"},
    {"max_duration": 31, "max_lateness": 9},
    {"max_duration": 45, "max_lateness": 9, "departure": "opening"},
]


def whole_instance(seed, customers, rules):
    """In whole numbers, so that trying every whole departure finds the best. A detour can be quicker."""
    random, nodes = np.random.default_rng(seed), customers + 1
    ready = np.append(3, random.integers(0, 33, customers))
    return veabc.read_instance(
        distance=random.integers(1, 30, (nodes, nodes)),
        travel_time=random.integers(1, 13, (nodes, nodes)),
        demand=np.append(0, random.integers(1, 5, customers)),
        ready=ready,
        due=np.append(95, np.maximum(ready[1:], 15) + random.integers(0, 25, customers)),
        service=random.choice([0, 4]),
        capacity=random.choice([9, 30]),
        **rules,
    )


def whole_instances(fewest, most, rules):
    return st.builds(whole_instance, st.integers(0, 10**6), st.integers(fewest, most), st.just(rules))


def drive(instance, route, departure):
    """The time of return, the waiting, and how late each customer is."""
    time, here, waiting, late = departure, 0, 0, []
    for stop in route:
        time += instance.travel_time[here, stop]
        waiting += max(0, instance.ready[stop] - time)
        time = max(time, instance.ready[stop])
        late.append(max(0, time - instance.due[stop]))
        time, here = time + instance.service[stop], stop
    return time + instance.travel_time[here, 0], waiting, late


def route_values(instance, route):
    """None if it breaks a rule."""
    departure = instance.ready[0]
    back, waiting, late = drive(instance, route, departure)
    if (
        max(late) > instance.max_lateness
        or back > instance.due[0]
        or instance.demand[list(route)].sum() > instance.capacity
    ):
        return None
    while instance.departure == "latest":
        _, less_waiting, as_late = drive(instance, route, departure + 1)
        if less_waiting >= waiting or as_late != late:
            break
        departure, waiting = departure + 1, less_waiting
    if instance.max_duration is not None and back - departure > instance.max_duration:
        return None
    distance = sum(instance.distance[arc] for arc in zip((0, *route), (*route, 0), strict=True))
    return 1, distance, waiting, back - departure, sum(late)


def all_solutions(instance):
    """Their routes, and their values in the order of FIVE."""

    def covers(customers):
        if not customers:
            yield [], (0, 0, 0, 0, 0)
        for size in range(len(customers)):
            for others in combinations(customers[1:], size):
                rest = list(covers([customer for customer in customers[1:] if customer not in others]))
                for route in permutations([customers[0], *others]):
                    if own := route_values(instance, route):
                        for routes, values in rest:
                            sums = [a + b for a, b in zip(own, values, strict=True)]
                            yield [list(route), *routes], (*sums[:3], max(own[3], values[3]), sums[4])

    most = instance.max_vehicles or instance.customers
    return [solution for solution in covers(list(range(1, instance.customers + 1))) if len(solution[0]) <= most]


def with_all_objectives(instance, solutions):
    """Return the same solutions with their values in the order of EIGHT. Fuel is rounded as `scores` rounds it."""

    def further(routes):
        _, distances, _, durations, _ = zip(*(route_values(instance, route) for route in routes), strict=True)
        fuel = sum(
            instance.distance[arc] * (1 + instance.demand[route[served:]].sum() / instance.capacity)
            for route in routes
            for served, arc in enumerate(pairwise([0, *route, 0]))
        )
        return sum(durations), round(float(fuel), 6), max(distances) - min(distances)

    return [(routes, (*values, *further(routes))) for routes, values in solutions]


def true_front(solutions, objectives):
    points = {tuple(values[EIGHT.index(name)] for name in objectives) for _, values in solutions}
    front = []
    for point in sorted(points):
        if not any(all(a <= b for a, b in zip(kept, point, strict=True)) for kept in front):
            front.append(point)
    return front
