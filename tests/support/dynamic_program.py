"""The exact Pareto front by dynamic programming over sets of customers. It shares no code with a solver."""

import math

LATENESS_ALLOWED = 1e-6


def dynamic_front(instance):
    """Return the front as pairs of vehicles and distance, fewest vehicles first."""
    route_lengths = _shortest_route_of_each_set(instance.problem())
    everybody = (1 << instance.customers) - 1
    front, served = [], {0: 0.0}
    for vehicles in range(1, instance.customers + 1):
        before, served = served, {}
        for done, distance in before.items():
            left = more = everybody ^ done
            while more:
                if more & left & -left and more in route_lengths:
                    served[done | more] = min(served.get(done | more, math.inf), distance + route_lengths[more])
                more = (more - 1) & left
        if everybody in served and (not front or served[everybody] < front[-1][1] - 1e-9):
            front.append((vehicles, served[everybody]))
    return front


def _shortest_route_of_each_set(problem):
    distance, travel = problem.distance.tolist(), problem.travel_time.tolist()
    ready, due, service, demand = (getattr(problem, name).tolist() for name in ("ready", "due", "service", "demand"))
    route_lengths, paths = {}, {(0, 0): [(ready[0], 0.0)]}
    while paths:
        longer = {}
        for (visited, last), ways in paths.items():
            load = sum(demand[bit + 1] for bit in range(problem.customers) if visited >> bit & 1)
            shortest = math.inf
            for time, length in sorted(ways):
                if length >= shortest:
                    continue
                shortest, leaving = length, time + service[last]
                if visited and leaving + travel[last][0] <= due[0] + LATENESS_ALLOWED:
                    route_lengths[visited] = min(route_lengths.get(visited, math.inf), length + distance[last][0])
                for node in range(1, problem.customers + 1):
                    arrival = leaving + travel[last][node]
                    fits = arrival <= due[node] + LATENESS_ALLOWED and load + demand[node] <= problem.capacity + 1e-6
                    if fits and not visited >> (node - 1) & 1:
                        way = max(arrival, ready[node]), length + distance[last][node]
                        longer.setdefault((visited | 1 << (node - 1), node), []).append(way)
        paths = longer
    return route_lengths
