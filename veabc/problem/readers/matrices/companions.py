"""Find an instance file's companions: the matrix files in the same folder that are named after it."""

import re
from collections.abc import Iterable
from pathlib import Path

from veabc.errors import InputError
from veabc.problem.readers.sheets.cells import normalised
from veabc.problem.readers.units import without_unit

# The two kinds of matrix, each with a pattern for the words that name it in a file's name, a title or a heading.
MATRIX_KINDS = {"distance": "dist(ances?)?", "travel_time": "(travel|driving|drive)?(times?|durations?)"}
_STOPS_ENDING = re.compile(r"[\W_]*(specs|stops|customers|nodes|locations|places)$")
_MATRIX_EXTENSIONS = (".csv", ".tsv", ".txt", ".dat", ".xlsx")


def matrix_kind_of(title: str) -> str | None:
    """Return the kind of matrix that a title such as `Distances (km)` or `time_matrix` names, or None."""
    name = normalised(without_unit(title))
    for kind, words in MATRIX_KINDS.items():
        if re.fullmatch(f"(matrix)?{words}(matrix)?", name):
            return kind
    return None


def companions_of(instance: Path, candidates: Iterable[Path]) -> dict[str, Path]:
    """Return the candidates that are an instance file's matrices, by kind.

    For city.csv or city_stops.csv, those are city_distance.csv and city_time.csv, or files with similar names.
    """
    stems = {instance.stem.lower(), _STOPS_ENDING.sub("", instance.stem.lower())}
    found: dict[str, Path] = {}
    for path in candidates:
        name = path.stem.lower()
        kinds = (matrix_kind_of(name.removeprefix(stem)) for stem in stems if name.startswith(stem))
        kind = next(filter(None, kinds), None)
        if not kind or path.suffix.lower() not in _MATRIX_EXTENSIONS or _mentions_demands(path):
            continue
        if found.setdefault(kind, path) != path:
            raise InputError(f"{instance}: {found[kind].name} and {path.name} could both be its {kind}. Move one away.")
    return found


def possible_matrices_beside(path: Path) -> list[Path]:
    """Return the files in the same folder whose names end like that of a matrix."""
    ending = re.compile(f"({'|'.join(MATRIX_KINDS.values())})(matrix)?$")
    try:
        return sorted(other for other in path.parent.iterdir() if ending.search(normalised(other.stem)))
    except OSError:
        return []


def lists_latitude_first(origin: str) -> bool:
    """Return whether a file is named like Castro-Gutierrez's, which have the latitude under Solomon's XCOORD."""
    return origin.endswith("Specs.dat")


def _mentions_demands(path: Path) -> bool:
    """Return whether a file starts like a table of stops. city_times.csv may be a second instance, and no matrix."""
    try:
        with path.open("rb") as file:
            return b"demand" in file.read(1000).lower()
    except OSError:
        return False
