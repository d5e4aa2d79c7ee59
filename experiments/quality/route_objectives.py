"""Objectives as a user would write them, for the benchmarks of this folder. Each of the three joins has one."""

import numpy as np

import veabc

MODULE = __name__


def waiting_and_duration(problem: veabc.Problem, route: np.ndarray) -> tuple[float, float]:
    """Return a route's waiting and duration, if it leaves as late as saves waiting and makes no stop late."""
    time = problem.ready[0]
    waited, slack, last = 0.0, np.inf, 0
    for customer in route:
        arrival = time + problem.travel_time[last, customer]
        start = max(arrival, problem.ready[customer])
        waited += start - arrival
        slack = min(slack, waited + problem.due[customer] - start)
        time = start + problem.service[customer]
        last = customer
    delay = min(slack, waited)
    return waited - delay, time + problem.travel_time[last, 0] - problem.ready[0] - delay


@veabc.route_objective(join="sum")
def own_waiting(problem: veabc.Problem, route: np.ndarray) -> float:
    return waiting_and_duration(problem, route)[0]


@veabc.route_objective(join="max")
def own_makespan(problem: veabc.Problem, route: np.ndarray) -> float:
    return waiting_and_duration(problem, route)[1]


@veabc.route_objective(join="sum")
def latency(problem: veabc.Problem, route: np.ndarray) -> float:
    """Return the sum of the distances that are driven before each customer is reached."""
    total, driven, last = 0.0, 0.0, 0
    for customer in route:
        driven += problem.distance[last, customer]
        total += driven
        last = customer
    return total


@veabc.route_objective(join="max")
def largest_load(problem: veabc.Problem, route: np.ndarray) -> float:
    return problem.demand[route].sum()


@veabc.route_objective(join="range")
def duration_range(problem: veabc.Problem, route: np.ndarray) -> float:
    return waiting_and_duration(problem, route)[1]
