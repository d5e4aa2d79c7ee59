"""A front as route files, a picture and drivers' sheets, for `solve`, `export` and `check`."""

import argparse
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import vrplib

from veabc.analysis.solutions.front_lines import LONGEST_WHOLE
from veabc.api.solved import Solved, point_number, with_routes
from veabc.errors import InputError
from veabc.problem.instance import Instance
from veabc.problem.objectives.built_in import DEFAULT_OBJECTIVES
from veabc.problem.result_readers.routes import file_name_of
from veabc.problem.solution import Solution

PICTURE_SUFFIXES = (".png", ".pdf", ".svg")


def check_destinations(options: argparse.Namespace) -> None:
    """Before the search, so that a mistake costs no waiting."""
    folders = [getattr(options, "sol", None)]
    if (point := getattr(options, "point", None)) is not None and point < 1:
        raise InputError(f"--point counts the front from 1, and cannot be {point}")
    for flag, suffixes in (("plot", PICTURE_SUFFIXES), ("sheets", (".xlsx",))):
        if file := getattr(options, flag, None):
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
    if options.plot:
        figure = solved.plot(options.point)
        with _writing(options.plot) as path:
            figure.savefig(path)
        print(f"Wrote {path}", file=sys.stderr)
    if options.sheets:
        number = point_number(solved.front, solved.instance, options.point)
        which = f", for point {number}; --point takes another" * (options.point is None and len(solved.front) > 1)
        write_sheets(options.sheets, solved.instance, with_routes(solved, number), which)


def write_sheets(file: Path, instance: Instance, point: Solution, remark: str = "") -> None:
    from veabc.analysis.solutions.sheets import drivers_workbook

    with _writing(file) as path:
        drivers_workbook(instance, point).save(path)
    print(f"Wrote {path}{remark}", file=sys.stderr)


def write_route_files(
    folder: Path,
    name: str,
    rounding: str,
    objectives: Sequence[str],
    front: Sequence[Solution],
    answer: Solution | None = None,
) -> None:
    # `import` must know which points to keep.
    stated = {"Objectives": " ".join(objectives)} if objectives != DEFAULT_OBJECTIVES else {}
    with_fleet: Counter[int] = Counter()
    for point in front:
        with_fleet[point.vehicles] += 1
        number = f"-{with_fleet[point.vehicles]}" * (with_fleet[point.vehicles] > 1)
        with _writing(folder / f"{file_name_of(name)}-{point.vehicles}-vehicles{number}.sol") as path:
            fields = {"Cost": round(point.distance, 6), "Rounding": rounding} | stated
            fields |= {"Answer": "the shortest tour within the fleet"} if point is answer else {}
            vrplib.write_solution(path, point.routes, fields)
        if len(front) <= LONGEST_WHOLE:
            print(f"Wrote {path}", file=sys.stderr)
    if len(front) > LONGEST_WHOLE:
        print(f"Wrote {len(front)} route files to {folder}", file=sys.stderr)


@contextmanager
def _writing(path: Path) -> Iterator[Path]:
    try:
        yield path.expanduser()
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from error
