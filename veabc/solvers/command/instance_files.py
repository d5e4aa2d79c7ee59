"""Writing a problem to the files that a program reads: Solomon's format, VRPLIB, and plain matrices."""

from collections.abc import Iterable
from pathlib import Path
from typing import TextIO

import numpy as np

from veabc.problem.problem import Problem
from veabc.problem.rounding import ROUNDINGS, round_arcs

# A program that computes distances from coordinates is assumed to round them as the DIMACS challenge does if it reads
# Solomon's format, and as TSPLIB defines if it reads VRPLIB.
USUAL_ROUNDING = {"solomon": "trunc1", "vrplib": "round"}
FILE_NAMES = {"solomon": "instance.txt", "vrplib": "instance.vrp"}
_SOLOMON_HEADINGS = "CUST NO.  XCOORD.   YCOORD.    DEMAND   READY TIME  DUE DATE   SERVICE   TIME"


def matching_roundings(problem: Problem) -> list[str]:
    """Return the roundings under which the coordinates give exactly the problem's distances.

    The list is empty if there are no coordinates, or if the distances came from a matrix that differs from them.
    """
    if problem.coordinates is None:
        return []
    x, y = problem.coordinates.T
    matching = list(ROUNDINGS)
    for node, row in enumerate(problem.distance):
        euclidean = np.sqrt((x - x[node]) ** 2 + (y - y[node]) ** 2)
        matching = [name for name in matching if np.array_equal(round_arcs(euclidean.copy(), name), row)]
    return matching


def times_differ_from_distances(problem: Problem) -> bool:
    """Return whether any arc's travel time differs from its distance, which neither format can express."""
    return problem.travel_time is not problem.distance and not np.array_equal(problem.travel_time, problem.distance)


def write_solomon(path: Path, problem: Problem) -> None:
    """Write the problem in Solomon's format. If it has no coordinates, all are written as zeros."""
    nodes = problem.customers + 1
    coordinates = np.zeros((nodes, 2)) if problem.coordinates is None else problem.coordinates
    rows = np.column_stack(
        [np.arange(nodes), coordinates, problem.demand, problem.ready, _finite_due(problem), problem.service]
    )
    with path.open("w") as file:
        file.write(f"INSTANCE\n\nVEHICLE\nNUMBER     CAPACITY\n  {_fleet(problem)}  {_capacity_text(problem)}\n\n")
        file.write(f"CUSTOMER\n{_SOLOMON_HEADINGS}\n\n")
        _write_rows(file, rows, width=10)


def write_vrplib(path: Path, problem: Problem, with_matrix: bool) -> None:
    """Write the problem in VRPLIB's format, with an explicit distance matrix or else with Euclidean distances."""
    # HGS skips the first three lines, whatever they hold. LKH knows this type of problem only as CVRPTW.
    header: dict[str, object] = {
        "NAME": "instance",
        "COMMENT": "written by veabc",
        "TYPE": "CVRPTW",
        "DIMENSION": problem.customers + 1,
        "VEHICLES": _fleet(problem),
        "CAPACITY": _capacity_text(problem),
    }
    if problem.max_duration is not None:
        header["VEHICLES_MAX_DURATION"] = _number_text(problem.max_duration)
    header["EDGE_WEIGHT_TYPE"] = "EXPLICIT" if with_matrix else "EUC_2D"
    if with_matrix:
        header["EDGE_WEIGHT_FORMAT"] = "FULL_MATRIX"
        if problem.coordinates is not None:
            header["NODE_COORD_TYPE"] = "TWOD_COORDS"
    sections = {
        "NODE_COORD": problem.coordinates,
        "DEMAND": problem.demand,
        "TIME_WINDOW": np.column_stack([problem.ready, _finite_due(problem)]),
        "SERVICE_TIME": problem.service,
    }
    with path.open("w") as file:
        file.writelines(f"{name} : {value}\n" for name, value in header.items())
        if with_matrix:
            file.write("EDGE_WEIGHT_SECTION\n")
            _write_rows(file, problem.distance)
        for name, columns in sections.items():
            if columns is not None:
                file.write(f"{name}_SECTION\n")
                _write_rows(file, np.column_stack([1 + np.arange(len(columns)), columns]))
        file.write("DEPOT_SECTION\n1\n-1\nEOF\n")


def write_matrix(path: Path, matrix: np.ndarray) -> None:
    """Write a matrix as plain text, with one row on each line."""
    with path.open("w") as file:
        _write_rows(file, matrix)


def _fleet(problem: Problem) -> int:
    """Return the number of vehicles for the file: the instance's fleet, or `max_vehicles` if that is smaller."""
    fleet = problem.fleet or problem.customers
    return min(fleet, problem.max_vehicles or fleet)


def _capacity_text(problem: Problem) -> str:
    """Return the capacity as text. Neither format has infinity, so an unlimited capacity becomes the total demand."""
    if np.isfinite(problem.capacity):
        return _number_text(problem.capacity)
    return _number_text(max(1.0, np.ceil(problem.demand.sum())))


def _finite_due(problem: Problem) -> np.ndarray:
    """Return the due times. Neither format has infinity, so an open window closes at a time that no route reaches."""
    horizon = np.ceil(problem.ready.max() + problem.service.sum() + problem.travel_time.max(axis=1).sum())
    return np.where(np.isfinite(problem.due), problem.due, horizon)


def _write_rows(file: TextIO, rows: Iterable[np.ndarray], width: int = 0) -> None:
    file.writelines(" ".join(_number_text(value).rjust(width) for value in row.tolist()) + "\n" for row in rows)


def _number_text(value: float) -> str:
    """Return a number as text at full precision, and without a decimal point if it is whole."""
    return repr(float(value)).removesuffix(".0")
