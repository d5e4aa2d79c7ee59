"""A problem as the files that a program reads."""

from collections.abc import Iterable
from pathlib import Path
from typing import TextIO

import numpy as np

from veabc.problem.problem import Problem
from veabc.problem.rounding import ROUNDINGS, round_arcs

# How a program that is given coordinates rounds their distances: as in the DIMACS challenge, and as TSPLIB defines.
USUAL_ROUNDING = {"solomon": "trunc1", "vrplib": "round"}
FILE_NAMES = {"solomon": "instance.txt", "vrplib": "instance.vrp"}
_SOLOMON_HEADINGS = "CUST NO.  XCOORD.   YCOORD.    DEMAND   READY TIME  DUE DATE   SERVICE   TIME"


def roundings_of(problem: Problem) -> list[str]:
    """Those under which the coordinates give the problem's distances. None do if these came as a matrix."""
    if problem.coordinates is None:
        return []
    possible, (x, y) = list(ROUNDINGS), problem.coordinates.T
    for node, row in enumerate(problem.distance):
        straight = np.sqrt((x - x[node]) ** 2 + (y - y[node]) ** 2)
        possible = [name for name in possible if np.array_equal(round_arcs(straight.copy(), name), row)]
    return possible


def has_own_times(problem: Problem) -> bool:
    return problem.travel_time is not problem.distance and not np.array_equal(problem.travel_time, problem.distance)


def write_solomon(path: Path, problem: Problem) -> None:
    places = np.zeros((problem.customers + 1, 2)) if problem.coordinates is None else problem.coordinates
    rows = np.column_stack(
        [np.arange(len(places)), places, problem.demand, problem.ready, _due(problem), problem.service]
    )
    with path.open("w") as file:
        file.write(f"INSTANCE\n\nVEHICLE\nNUMBER     CAPACITY\n  {_fleet(problem)}  {_capacity(problem)}\n\n")
        file.write(f"CUSTOMER\n{_SOLOMON_HEADINGS}\n\n")
        _write_rows(file, rows, width=10)


def write_vrplib(path: Path, problem: Problem, with_matrix: bool) -> None:
    # HGS skips three lines, whatever they hold. LKH knows the problem only as CVRPTW.
    fields: dict[str, object] = {"NAME": "instance", "COMMENT": "written by veabc", "TYPE": "CVRPTW"}
    fields |= {"DIMENSION": problem.customers + 1, "VEHICLES": _fleet(problem), "CAPACITY": _capacity(problem)}
    fields |= {} if problem.max_duration is None else {"VEHICLES_MAX_DURATION": _number(problem.max_duration)}
    fields |= {"EDGE_WEIGHT_TYPE": "EXPLICIT" if with_matrix else "EUC_2D"}
    if with_matrix:
        fields |= {"EDGE_WEIGHT_FORMAT": "FULL_MATRIX"}
        fields |= {} if problem.coordinates is None else {"NODE_COORD_TYPE": "TWOD_COORDS"}
    sections = {
        "NODE_COORD": problem.coordinates,
        "DEMAND": problem.demand,
        "TIME_WINDOW": np.column_stack([problem.ready, _due(problem)]),
        "SERVICE_TIME": problem.service,
    }
    with path.open("w") as file:
        file.writelines(f"{name} : {value}\n" for name, value in fields.items())
        if with_matrix:
            file.write("EDGE_WEIGHT_SECTION\n")
            _write_rows(file, problem.distance)
        for name, columns in sections.items():
            if columns is not None:
                file.write(f"{name}_SECTION\n")
                _write_rows(file, np.column_stack([1 + np.arange(len(columns)), columns]))
        file.write("DEPOT_SECTION\n1\n-1\nEOF\n")


def write_matrix(path: Path, matrix: np.ndarray) -> None:
    with path.open("w") as file:
        _write_rows(file, matrix)


def _fleet(problem: Problem) -> int:
    return problem.fleet or problem.customers


def _capacity(problem: Problem) -> str:
    return _number(problem.capacity if np.isfinite(problem.capacity) else max(1.0, np.ceil(problem.demand.sum())))


def _due(problem: Problem) -> np.ndarray:
    """Neither format has infinity, so an open window closes at a time that no route can reach."""
    horizon = np.ceil(problem.ready.max() + problem.service.sum() + problem.travel_time.max(axis=1).sum())
    return np.where(np.isfinite(problem.due), problem.due, horizon)


def _write_rows(file: TextIO, rows: Iterable[np.ndarray], width: int = 0) -> None:
    file.writelines(" ".join(_number(value).rjust(width) for value in row.tolist()) + "\n" for row in rows)


def _number(value: float) -> str:
    """With every digit that the number has."""
    return repr(float(value)).removesuffix(".0")
