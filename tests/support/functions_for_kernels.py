"""Objectives as users write them: some that numba compiles, some that it cannot, and some that fail."""

import os
import signal

import veabc


def arc(problem, origin, target):
    return problem.distance[origin, target]


def there_and_back(problem, route):
    return arc(problem, 0, route[0]) + arc(problem, route[-1], 0)


@veabc.route_objective(join="range")
def with_helpers(problem, route):
    """Reads every kind of field, and changes the array that it is given."""
    value = there_and_back(problem, route) - problem.demand[route].sum() / problem.capacity + problem.customers
    if problem.max_duration is not None:
        value *= problem.max_duration
    if problem.coordinates is not None:
        value += problem.coordinates[route[0], 1]
    route[:] = 0
    return value * (3 if problem.departure == "opening" else 1)


@veabc.route_objective(join="max")
def not_compilable(problem, route):
    stops = [0, *route, 0]
    return -sum(problem.travel_time[stops[index], stops[index + 1]] for index in range(len(route) + 1))


def whole(problem, routes):
    return max(map(len, routes)) - min(map(len, routes)) + problem.ready[routes[0][0]]


@veabc.route_objective()
def third_stop(problem, route):
    return problem.demand[route[2]]


def interrupted(problem, routes):
    os.kill(os.getpid(), signal.SIGINT)
    return 0
