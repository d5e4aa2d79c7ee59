"""Users' objectives that break the assumptions which hold for distance, and some that watch how they are called."""

import time

import veabc

calls = []


@veabc.route_objective()
def tiny_reward(problem, route):
    """Negative and tiny, and lowered by detours."""
    return -1e-7 * (problem.distance[0, route[0]] + problem.distance[route[-1], 0])


@veabc.route_objective(join="max")
def huge_offset(problem, route):
    """Lowered by every insertion."""
    return 1e9 - problem.distance[0, route].sum()


@veabc.route_objective(join="range")
def watched_load(problem, route):
    """Not compiled, because it appends to a global list."""
    calls.append(route.tolist())
    return problem.demand[route].sum()


def watched_longest(problem, routes):
    calls.append(routes)
    return max(map(len, routes))


def slow(problem, routes):
    calls.append(routes)
    time.sleep(0.05)
    return len(routes)


def interrupted(problem, routes):
    calls.append(routes)
    if len(calls) == 50:
        raise KeyboardInterrupt
    return max(map(len, routes))


@veabc.route_objective()
def fails_on_three_stops(problem, route):
    return problem.demand[1000 if len(route) == 3 else 0]
