"""Whole numbers on a long horizon, where one scaled unit of time is more than the checker tolerates."""

from importlib.util import find_spec
from itertools import pairwise, permutations
from pathlib import Path

import numpy as np
import pytest

import veabc
from veabc.problem.checker import route_violations
from veabc.problem.instance import Instance
from veabc.search.kernels.scaled import scale

SOLVERS = ["hybrid", "paper", *(["pyvrp"] if find_spec("pyvrp") else [])]
ITERATIONS = {"hybrid": 200, "paper": 5, "pyvrp": 30}


def tight_instance(seed, customers=4):
    """Every time is a whole number give or take a few scaled units, and each limit is what some direct trip needs.

    So many routes miss a limit, or meet it, by less than the rounding.
    """
    random, nodes = np.random.default_rng(seed), customers + 1
    horizon = random.choice([2.6e6, 1.1e7, 9e8])
    unit = 10.0 ** np.ceil(np.log10(horizon) - 12)

    def times(most, *shape):
        return random.integers(0, most + 1, shape) + unit * random.uniform(0, 1.5, shape) * random.integers(0, 2, shape)

    travel_time = times(2, nodes, nodes) * (1 - np.eye(nodes))
    service = np.append(0, times(1, customers)) * random.integers(0, 2)
    ready = np.append(0, times(4, customers) + horizon * (random.random(customers) < 0.5))
    ready[-1] += horizon * (ready.max() < horizon)
    start = np.maximum(ready, travel_time[0])
    max_lateness = random.choice([0, float(times(1))])
    due = np.maximum(ready, start - max_lateness) + times(2, nodes) * random.integers(0, 2, nodes)
    back = start + service + travel_time[:, 0]
    due[0] = back.max() + random.choice([0, 9])
    departure = random.choice(["latest", "latest", "opening"])
    duration = back if departure == "opening" else travel_time[0] + service + travel_time[:, 0]
    return Instance(
        "tight",
        np.append(0, np.ones(customers)),
        ready,
        due,
        service,
        capacity=9,
        rounding="exact",
        distance=random.uniform(1, 9, (nodes, nodes)),
        travel_time=travel_time,
        max_duration=random.choice([None, duration.max(), duration.max() + float(times(2))]),
        max_lateness=float(max_lateness),
        departure=str(departure),
    )


def is_feasible(scaled, route):
    time = waited = 0
    delay = 0 if scaled.leaves_at_opening else scaled.due[0]
    for origin, node in pairwise([0, *route, 0]):
        arrival = time + scaled.service[origin] + scaled.travel_time[origin, node]
        time = max(arrival, scaled.ready[node])
        waited += time - arrival
        delay = min(delay, waited + max(0, scaled.on_time[node] - time))
        if time > scaled.due[node]:
            return False
    return time - min(delay, waited) <= scaled.max_duration


def test_direct_trips_stay_feasible_and_no_other_route_becomes_so():
    feasible = kept = 0
    for seed in range(300):
        instance = tight_instance(seed)
        scaled = scale(instance.problem())
        assert scaled.travel_time.min() >= 0
        for route in (route for size in (1, 2, 3) for route in permutations(range(1, 5), size)):
            if route_violations(instance, route):
                assert not is_feasible(scaled, route), (seed, route)
            elif len(route) == 1:
                assert is_feasible(scaled, route), (seed, route)
            else:
                feasible += 1
                kept += is_feasible(scaled, route)
    # Routes that come within the rounding of a limit may be lost, but most must stay.
    assert kept > 0.7 * feasible > 500


@pytest.mark.filterwarnings("ignore:.*columns are missing")
@pytest.mark.parametrize("solver", SOLVERS)
def test_a_detour_gains_nothing_from_a_window_that_the_direct_trip_just_meets(solver):
    path = Path(__file__).parents[1] / "support/cases/long-horizon.csv"
    front = veabc.solve(path, solver, capacity=3, iterations=200).front
    assert front[0].vehicles == 2 or solver == "pyvrp"
    assert front[-1].distance < 275


@pytest.mark.parametrize("solver", SOLVERS)
def test_the_checker_accepts_the_routes_and_values_of_each_solver(solver):
    pyvrp_fronts = []
    for seed in range(25):
        instance = tight_instance(seed, customers=2 + seed % 5)
        if solver != "pyvrp":
            assert veabc.solve(instance, solver, objectives="distance,makespan", iterations=ITERATIONS[solver]).front
        elif instance.max_duration is None or not instance.max_lateness:
            pyvrp_fronts.append(veabc.solve(instance, solver, iterations=ITERATIONS[solver]).front)
    assert solver != "pyvrp" or any(pyvrp_fronts)
