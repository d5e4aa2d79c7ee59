"""Writing a Pareto front as route files, a figure and drivers' sheets, for `solve`, `export` and `check`."""

import argparse
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import vrplib

from veabc.analysis.solutions.front_lines import MOST_POINTS_IN_FULL
from veabc.analysis.solutions.published import is_vehicles_and_distance
from veabc.api.solved import Solved, point_number, solution_with_routes
from veabc.errors import InputError
from veabc.problem.instance import Instance
from veabc.problem.result_readers.route_files import file_name_of
from veabc.problem.solution import Solution

_SUFFIXES_BY_FLAG = {"plot": (".png", ".pdf", ".svg"), "sheets": (".xlsx",)}


def check_destinations(options: argparse.Namespace) -> None:
    """Raise InputError unless the files that the options ask for can be written, and create their folders.

    Call this before the search, so that the user does not wait for a result that cannot be saved. Not every command
    has all of the options.
    """
    point = getattr(options, "point", None)
    if point is not None and point < 1:
        raise InputError(f"--point counts the front from 1, and cannot be {point}")
    folders = [getattr(options, "sol", None)]
    for flag, suffixes in _SUFFIXES_BY_FLAG.items():
        file = getattr(options, flag, None)
        if not file:
            continue
        if file.suffix.lower() not in suffixes:
            raise InputError(f"--{flag} needs a file name that ends in {', '.join(suffixes)}, not '{file}'")
        inputs = (getattr(options, name, None) for name in ("instance", "distance", "travel_time"))
        if file.expanduser().resolve() in [Path(name).expanduser().resolve() for name in inputs if name]:
            raise InputError(f"--{flag} would overwrite {file}, which the instance is read from")
        folders.append(file.parent)
    for folder in filter(None, folders):
        with _writing(folder) as path:
            path.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=path).close()


def write_plot_and_sheets(options: argparse.Namespace, solved: Solved) -> None:
    """Write the files of `--plot` and `--sheets`, if the options name any."""
    if options.plot:
        figure = solved.plot(options.point)
        with _writing(options.plot) as path:
            figure.savefig(path)
        print(f"Wrote {path}", file=sys.stderr)
    if options.sheets:
        number = point_number(solved.front, solved.instance, options.point)
        remark = ""
        if options.point is None and len(solved.front) > 1:
            remark = f", for point {number}; choose another with --point"
        write_sheets(options.sheets, solved.instance, solution_with_routes(solved, number), remark)


def write_sheets(file: Path, instance: Instance, solution: Solution, remark: str = "") -> None:
    """Write the drivers' sheets of one solution. `remark` is appended to the line that reports the file."""
    from veabc.analysis.solutions.drivers_sheets import drivers_workbook

    with _writing(file) as path:
        drivers_workbook(instance, solution).save(path)
    print(f"Wrote {path}{remark}", file=sys.stderr)


def write_route_files(
    folder: Path,
    name: str,
    rounding: str,
    objectives: Sequence[str],
    front: Sequence[Solution],
    answer: Solution | None = None,
) -> None:
    """Write each solution as a VRPLIB file, named after the instance and its number of vehicles.

    Further solutions with the same number of vehicles are numbered from 2. The file of `answer` is marked as such.
    """
    is_long = len(front) > MOST_POINTS_IN_FULL
    files_by_vehicles: Counter[int] = Counter()
    for solution in front:
        files_by_vehicles[solution.vehicles] += 1
        stem = f"{file_name_of(name)}-{solution.vehicles}-vehicles"
        if files_by_vehicles[solution.vehicles] > 1:
            stem += f"-{files_by_vehicles[solution.vehicles]}"
        fields = {"Cost": round(solution.distance, 6), "Rounding": rounding}
        # `veabc import` needs the objectives to know which solutions to keep. The format leaves out the usual pair.
        if not is_vehicles_and_distance(objectives):
            fields["Objectives"] = " ".join(objectives)
        if solution is answer:
            # This text is a part of the released file format. Its "tour" is the whole solution.
            fields["Answer"] = "the shortest tour within the fleet"
        with _writing(folder / f"{stem}.sol") as path:
            vrplib.write_solution(path, solution.routes, fields)
        if not is_long:
            print(f"Wrote {path}", file=sys.stderr)
    if is_long:
        print(f"Wrote {len(front)} route files to {folder}", file=sys.stderr)


@contextmanager
def _writing(path: Path) -> Iterator[Path]:
    """Yield the path with `~` expanded, and turn a failure to write it into an InputError."""
    try:
        yield path.expanduser()
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from error
