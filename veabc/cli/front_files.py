"""Writing a Pareto front as route files, a figure and drivers' sheets, for `solve`, `export` and `check`."""

import argparse
import io
import os
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from veabc.analysis.solutions.front_lines import MOST_POINTS_IN_FULL
from veabc.analysis.solutions.published import is_vehicles_and_distance
from veabc.api.solved import Solved, point_number, solution_with_routes
from veabc.errors import InputError
from veabc.problem.instance import Instance
from veabc.problem.result_readers.route_files import file_name_of
from veabc.problem.solution import Solution

_SUFFIXES_BY_FLAG = {"plot": (".png", ".pdf", ".svg"), "sheets": (".xlsx",)}


def check_destinations(options: argparse.Namespace) -> None:
    """Raise InputError unless the files that the options ask for can be written.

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
        # The folder is created only with its files, so that a failure leaves none behind.
        path = folder.expanduser().absolute()
        with _reporting_failure(folder):
            tempfile.TemporaryFile(dir=next(filter(os.path.lexists, (path, *path.parents)))).close()


def write_plot_and_sheets(options: argparse.Namespace, solved: Solved) -> None:
    """Write the files of `--plot` and `--sheets`, if the options name any."""
    if options.plot:
        solved.plot(options.point).savefig(content := io.BytesIO(), format=options.plot.suffix[1:].lower())
        _write({options.plot.expanduser(): content.getvalue()})
    if options.sheets:
        number = point_number(solved.front, solved.instance, options.point)
        remark = ""
        if options.point is None and len(solved.front) > 1:
            remark = f", for point {number}; choose another with --point"
        write_sheets(options.sheets, solved.instance, solution_with_routes(solved, number), remark)


def write_sheets(file: Path, instance: Instance, solution: Solution, remark: str = "") -> None:
    """Write the drivers' sheets of one solution. `remark` is appended to the line that reports the file."""
    from veabc.analysis.solutions.drivers_sheets import drivers_workbook

    # openpyxl keeps each sheet in a temporary file.
    with _reporting_failure(Path(tempfile.gettempdir())):
        drivers_workbook(instance, solution).save(content := io.BytesIO())
    _write({file.expanduser(): content.getvalue()}, remark)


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
    contents = {}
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
        lines = [" ".join([f"Route #{number}:", *map(str, route)]) for number, route in enumerate(solution.routes, 1)]
        lines += [f"{key}: {value}" for key, value in fields.items()]
        contents[folder.expanduser() / f"{stem}.sol"] = "".join(f"{line}\n" for line in lines).encode()
    _write(contents)


def _write(contents: dict[Path, bytes], remark: str = "") -> None:
    """Write all the files or none, and report them. Only route files come in numbers too large to list."""
    # This loads pyarrow, which a command that writes no file should not wait for.
    from veabc.store.file_access import write_files

    for path in contents:
        # A rename would replace the file in spite of its protection.
        if os.path.exists(path) and not os.access(path, os.W_OK):
            raise InputError(f"cannot write to {path}: it is write-protected")
    write_files(contents.items())
    if len(contents) > MOST_POINTS_IN_FULL:
        print(f"Wrote {len(contents)} route files to {next(iter(contents)).parent}", file=sys.stderr)
        return
    for path in contents:
        print(f"Wrote {path}{remark}", file=sys.stderr)


@contextmanager
def _reporting_failure(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot write to {folder}: {error.strerror}") from error
