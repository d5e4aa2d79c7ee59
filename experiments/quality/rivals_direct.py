"""Check that the adapters in rivals/ are fair, by comparing each with its rival called as in the rival's own examples.

    python -m experiments.quality.rivals_direct

The direct calls share no code with the adapters, and return the vehicles and the distance that the rival itself
reports. It takes about two minutes on two cores.
"""

import math
import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from datetime import timedelta
from multiprocessing import get_context
from pathlib import Path
from typing import NamedTuple

import pandas as pd

import veabc

sys.path.append(str(Path(__file__).parents[1] / "rivals"))
NAMES = ("C104", "R101", "R110", "R205", "RC103", "RC207")
SECONDS = 3
VEHICLE_COST = 10**4
# Each of Solomon's instances has this many vehicles.
FLEET = 25


class Tenths(NamedTuple):
    """An instance in whole numbers, with its distances and times in tenths, as under trunc1."""

    distance: list[list[int]]
    demand: list[int]
    capacity: int
    ready: list[int]
    due: list[int]
    service: list[int]


def in_tenths(instance: veabc.Instance) -> Tenths:
    assert instance.coordinates is not None
    distance = [
        [int(10 * math.dist(one, other) + 1e-9) for other in instance.coordinates] for one in instance.coordinates
    ]
    times = ([int(10 * value) for value in values] for values in (instance.ready, instance.due, instance.service))
    return Tenths(distance, [int(value) for value in instance.demand], int(instance.capacity), *times)


def solve_with_ortools(data: Tenths, vehicles_first: bool) -> tuple[int, float]:
    from ortools.constraint_solver import pywrapcp, routing_enums_pb2

    manager = pywrapcp.RoutingIndexManager(len(data.demand), FLEET, 0)
    model = pywrapcp.RoutingModel(manager)
    node = manager.IndexToNode
    fixed_cost = VEHICLE_COST if vehicles_first else 0
    model.SetArcCostEvaluatorOfAllVehicles(model.RegisterTransitCallback(lambda i, j: data.distance[node(i)][node(j)]))
    model.SetFixedCostOfAllVehicles(fixed_cost)
    model.AddDimension(
        model.RegisterUnaryTransitCallback(lambda i: data.demand[node(i)]), 0, data.capacity, True, "load"
    )
    transit = model.RegisterTransitCallback(lambda i, j: data.service[node(i)] + data.distance[node(i)][node(j)])
    model.AddDimension(transit, data.due[0], data.due[0], False, "time")
    for customer in range(1, len(data.demand)):
        model.GetDimensionOrDie("time").CumulVar(manager.NodeToIndex(customer)).SetRange(
            data.ready[customer], data.due[customer]
        )
    search = pywrapcp.DefaultRoutingSearchParameters()
    search.local_search_metaheuristic = routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    search.time_limit.seconds = SECONDS
    best = model.SolveWithParameters(search)
    if not best:
        return 0, math.nan
    used = sum(model.IsVehicleUsed(best, vehicle) for vehicle in range(FLEET))
    return used, (best.ObjectiveValue() - used * fixed_cost) / 10


def solve_with_vroom(data: Tenths, vehicles_first: bool) -> tuple[int, float]:
    import vroom

    model = vroom.Input()
    day = vroom.TimeWindow(0, data.due[0])
    model.set_durations_matrix("car", data.distance)
    costs = vroom.VehicleCosts(fixed=VEHICLE_COST if vehicles_first else 0)
    model.add_vehicle(
        [vroom.Vehicle(k, 0, 0, capacity=[data.capacity], time_window=day, costs=costs) for k in range(FLEET)]
    )
    for i in range(1, len(data.demand)):
        window = vroom.TimeWindow(data.ready[i], data.due[i])
        model.add_job(
            vroom.Job(i, i, default_service=data.service[i], delivery=[data.demand[i]], time_windows=[window])
        )
    best = model.solve(5, nb_threads=1, timeout=timedelta(seconds=SECONDS))
    return best.routes["vehicle_id"].nunique(), best.summary.duration / 10


def solve_with_commiv(data: Tenths, vehicles_first: bool) -> tuple[int, float]:
    import commiv

    best = commiv.solve_vrptw(*data, fleet_min=vehicles_first, wall_ms=1000 * SECONDS)
    return best.vehicles, best.total_cost / 10


DIRECT_CALLS: dict[str, Callable[[Tenths, bool], tuple[int, float]]] = {
    "ortools_rival.OrTools": solve_with_ortools,
    "vroom_rival.Vroom": solve_with_vroom,
    "commiv_rival.Commiv": solve_with_commiv,
}


def solve_both_ways(target: str, name: str, vehicles_first: bool) -> dict[str, object]:
    """Solve an instance through the adapter `target` and by the direct call, and return both results as one row."""
    instance = veabc.read_instance(name)
    solved = veabc.solve(instance, target, time_limit=SECONDS, parameters={"vehicles_first": vehicles_first})
    adapted = solved.front[0 if vehicles_first else -1]
    vehicles, distance = DIRECT_CALLS[target](in_tenths(instance), vehicles_first)
    return {
        "rival": target.partition(".")[2],
        "vehicles first": vehicles_first,
        "vehicles": adapted.vehicles,
        "direct vehicles": vehicles,
        "distance": adapted.distance,
        "direct distance": distance,
        "seconds": solved.seconds,
    }


if __name__ == "__main__":
    rows = []
    for target in DIRECT_CALLS:
        with ProcessPoolExecutor(2, get_context("spawn")) as pool:
            jobs = [pool.submit(solve_both_ways, target, name, first) for name in NAMES for first in (False, True)]
            rows += [job.result() for job in jobs]
    table = pd.DataFrame(rows)
    print(table.to_string(), table.dropna().groupby(["rival", "vehicles first"]).mean().round(2).to_string(), sep="\n")
