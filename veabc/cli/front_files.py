"""A front as route files and as a picture, for `solve` and `export`."""

import sys
import tempfile
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import vrplib

from veabc.cli.front_lines import LONGEST_WHOLE
from veabc.errors import InputError
from veabc.problem.instance import Instance
from veabc.problem.objectives.built_in import DEFAULT_OBJECTIVES
from veabc.problem.result_readers.routes import file_name_of
from veabc.problem.solution import Solution

if TYPE_CHECKING:
    from veabc.analysis.plots.routes import Picture

PICTURE_SUFFIXES = (".png", ".pdf", ".svg")


def check_destinations(route_folder: Path | None, picture: Path | None) -> None:
    """Before the search, so that a mistake costs no waiting."""
    if picture and picture.suffix.lower() not in PICTURE_SUFFIXES:
        raise InputError(f"--plot needs a file name that ends in {', '.join(PICTURE_SUFFIXES)}, not '{picture}'")
    for folder in filter(None, [route_folder, picture and picture.parent]):
        with _writing(folder) as path:
            path.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=path).close()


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


def write_picture(file: Path, instance: Instance, picture: "Picture") -> None:
    import matplotlib

    from veabc.analysis.plots.routes import solution_figure
    from veabc.analysis.plots.style import STYLE

    with matplotlib.rc_context(STYLE), _writing(file) as path:
        solution_figure(instance, picture).savefig(path)
    print(f"Wrote {path}", file=sys.stderr)


@contextmanager
def _writing(path: Path) -> Iterator[Path]:
    try:
        yield path.expanduser()
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from error
