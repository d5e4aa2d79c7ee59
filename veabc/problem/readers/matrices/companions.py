"""The matrices that lie beside an instance, known by their names."""

import re
from collections.abc import Iterable
from pathlib import Path

from veabc.errors import InputError
from veabc.problem.readers.sheets.cells import normalised
from veabc.problem.readers.units import without_unit

MATRICES = {"distance": "dist(ances?)?", "travel_time": "(travel|driving|drive)?(times?|durations?)"}
_STOPS = re.compile(r"[\W_]*(specs|stops|customers|nodes|locations|places)$")
_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".xlsx")


def matrix_named(title: str) -> str | None:
    """The matrix that a title such as `Distances (km)` or `time_matrix` stands for."""
    name = normalised(without_unit(title))
    return next((kind for kind, words in MATRICES.items() if re.fullmatch(f"(matrix)?{words}(matrix)?", name)), None)


def companions_of(instance: Path, neighbours: Iterable[Path]) -> dict[str, Path]:
    """Beside city.csv or city_stops.csv, those are city_distance.csv and city_time.csv, or their like."""
    own, found = instance.stem.lower(), dict[str, Path]()
    stems = {own, _STOPS.sub("", own)}
    for path in neighbours:
        name = path.stem.lower()
        kinds = (matrix_named(name.removeprefix(stem)) for stem in stems if name.startswith(stem))
        if path.suffix.lower() not in _SUFFIXES or not (kind := next(filter(None, kinds), None)) or _has_demands(path):
            continue
        if found.setdefault(kind, path) != path:
            raise InputError(f"{instance}: {found[kind].name} and {path.name} could both be its {kind}. Move one away.")
    return found


def files_beside(path: Path) -> list[Path]:
    """Those that might be a matrix of some instance there."""
    ending = re.compile(f"({'|'.join(MATRICES.values())})(matrix)?$")
    try:
        return sorted(other for other in path.parent.iterdir() if ending.search(normalised(other.stem)))
    except OSError:
        return []


def lists_latitude_first(origin: str) -> bool:
    """Castro-Gutierrez's files have Solomon's headings, with the latitude under XCOORD."""
    return origin.endswith("Specs.dat")


def _has_demands(path: Path) -> bool:
    """As city_times.csv has, if it is a second instance."""
    try:
        with path.open("rb") as file:
            return b"demand" in file.read(1000).lower()
    except OSError:
        return False
