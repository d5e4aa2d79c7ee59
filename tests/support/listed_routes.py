"""Every feasible route of an instance, and its exact Pareto front by an integer program, without our solvers."""

import math

import numpy as np
from scipy.optimize import LinearConstraint, milp
from scipy.sparse import csc_array


def feasible_routes(instance):
    """Yield each route with its distance. A path goes on even if it cannot return at once: a detour may be quicker."""
    problem = instance.problem()
    distance, travel = problem.distance.tolist(), problem.travel_time.tolist()
    ready, due, service, demand = (getattr(problem, name).tolist() for name in ("ready", "due", "service", "demand"))
    paths = [((), ready[0], 0, 0.0)]
    while paths:
        route, start, load, length = paths.pop()
        last = route[-1] if route else 0
        for node in range(not route, problem.customers + 1):
            arrival = start + service[last] + travel[last][node]
            if node in route or arrival > due[node] + 1e-6 or load + demand[node] > problem.capacity + 1e-6:
                continue
            if node:
                paths.append(
                    ((*route, node), max(arrival, ready[node]), load + demand[node], length + distance[last][node])
                )
            else:
                yield route, length + distance[last][0]


def programmed_front(instance):
    """Return the front as pairs of vehicles and distance, fewest vehicles first."""
    shortest = {}
    for route, length in feasible_routes(instance):
        shortest[frozenset(route)] = min(length, shortest.get(frozenset(route), math.inf))
    places = [(customer - 1, column) for column, served in enumerate(shortest) for customer in served]
    once = LinearConstraint(csc_array((np.ones(len(places)), np.transpose(places))), 1, 1)
    lengths, each = np.array(list(shortest.values())), np.ones(len(shortest))
    front, cap = [], instance.customers
    while True:
        best = milp(
            lengths, constraints=[once, LinearConstraint(each, 0, cap)], integrality=each, options={"mip_rel_gap": 0}
        )
        if best.x is None:
            return front
        vehicles, length = round(best.x.sum()), float(lengths @ best.x.round())
        front = [(vehicles, length), *(point for point in front if point[1] < length - 1e-9)]
        cap = vehicles - 1
