"""VRPLIB and LKH files. The library `vrplib` knows no line numbers, drops the ids and accepts any feature."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NoReturn

import numpy as np

from veabc.errors import InputError
from veabc.problem.readers.draft import Draft, require_size
from veabc.problem.readers.matrices.halves import mend_half
from veabc.problem.readers.sheets.cells import plain_number, tidy_id
from veabc.problem.readers.units import unit_of
from veabc.problem.readers.vrplib.edge_weights import read_matrix

# In CMT and Golden, DISTANCE limits travel and service together. A limit of 0 is none.
_LIMITS = ("DISTANCE", "VEHICLES_MAX_DURATION")
_NUMERIC_KEYS = ("DIMENSION", "VEHICLES", "CAPACITY", "SERVICE_TIME", "SCALE", *_LIMITS)
_WORD_KEYS = ("TYPE", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "EDGE_WEIGHT_UNIT_OF_MEASUREMENT")
_IDLE_KEYS = ("NAME", "COMMENT", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE", "BEST_KNOWN", "OPTIMAL_VALUE")
_TYPES = ("VRP", "CVRP", "ACVRP", "DCVRP", "VRPTW", "CVRPTW")
_NODE_SECTIONS = {
    "NODE_COORD": ("x", "y"),
    "DEMAND": ("demand",),
    "TIME_WINDOW": ("ready", "due"),
    "SERVICE_TIME": ("service",),
}
_OTHER_SECTIONS = ("EDGE_WEIGHT", "DEPOT", "DISPLAY_DATA")
_HARMLESS_WHEN_ZERO = ("RELEASE_TIME", "BACKHAUL", "PICKUP")
_ROUNDINGS: dict[Any, str | None] = {
    ("FLOOR_2D", 10): "trunc1",
    ("EUC_2D", 1): "round",
}
TSPLIB_ROUNDING, UNROUNDED_EUC_2D = "EUC_2D", "EUC_2D, unrounded"
_SECTION = re.compile(r"\s*([A-Z][A-Z_ ]*)[_ ]SECTION\s*:?\s*", re.IGNORECASE)
_KEY = re.compile(r"\s*([A-Z][A-Z_ ]*):(.*)", re.IGNORECASE)


@dataclass
class _File:
    """Keys and sections, each with its line number."""

    origin: str
    keys: dict[str, tuple[int, str]] = field(default_factory=dict)
    sections: dict[str, tuple[int, list[tuple[int, str]]]] = field(default_factory=dict)

    def number(self, key: str) -> float | None:
        return float(self.keys[key][1]) if key in self.keys else None

    def refuse(self, line: int, cause: str) -> NoReturn:
        raise InputError(f"{self.origin}, line {line}: {cause}")


def is_vrplib(lines: Sequence[str]) -> bool:
    heads = [line[:100].upper() for line in lines[:100]]
    return any(
        re.match(r"\s*(EDGE[_ ]WEIGHT[_ ]TYPE\s*:|(NODE[_ ]COORD|EDGE[_ ]WEIGHT)[_ ]SECTION)", head) for head in heads
    )


def read_vrplib(origin: str, lines: Sequence[str]) -> Draft:
    file = _scan(origin, lines)
    if "DIMENSION" not in file.keys:
        raise InputError(f"{origin} has no DIMENSION line")
    _split_wide_rows(file)
    rows = {name: _node_rows(file, name) for name in _NODE_SECTIONS if name in file.sections}
    if "DEMAND" not in rows and "CAPACITY" in file.keys:
        file.refuse(len(lines), "the file ends without a DEMAND_SECTION")
    if "TIME_WINDOW" not in rows and file.keys.get("TYPE", (0, ""))[1].endswith("TW"):
        file.refuse(len(lines), "the file ends without the TIME_WINDOW_SECTION that its TYPE promises")
    listed = list(next(iter(rows.values()), map(str, range(1, int(float(file.keys["DIMENSION"][1])) + 1))))
    ids = _depot_first(file, listed)
    draft = Draft(origin, ids, {}, capacity=file.number("CAPACITY"), fleet=file.number("VEHICLES"))
    draft.max_duration = min(filter(None, map(file.number, _LIMITS)), default=None)
    if (service := file.number("SERVICE_TIME")) is not None:
        if "SERVICE_TIME" in rows:
            file.refuse(file.keys["SERVICE_TIME"][0], "SERVICE_TIME is given both here and as a section")
        draft.columns["service"] = np.array([0.0, *[service] * (len(ids) - 1)])
    for name, by_id in rows.items():
        for label in by_id.keys() - set(ids):
            file.refuse(by_id[label][0], f"the id {label} is not in the other sections")
        lines_of, values = zip(*(by_id[label] for label in ids), strict=True)
        for column, numbers in zip(_NODE_SECTIONS[name], np.array(values).T, strict=True):
            draft.columns[column], draft.lines[column] = numbers, list(lines_of)
    _add_distances(file, draft, listed)
    return draft


def _scan(origin: str, lines: Sequence[str]) -> _File:
    file = _File(origin)
    rows: list[tuple[int, str]] | None = None
    for number, line in enumerate(lines, start=1):
        head = line[:200].strip()
        if head.upper() == "EOF":
            break
        if not head or head.startswith("#"):
            continue
        if match := _SECTION.fullmatch(head):
            name, rows = "_".join(match[1].upper().split()), []
            if name in file.sections:
                file.refuse(number, f"a second {name}_SECTION")
            file.sections[name] = (number, rows)
        elif match := _KEY.fullmatch(head):
            _note_key(file, number, match[1].strip(), match[2].strip())
        elif rows is not None:
            rows.append((number, line))
        elif file.keys:
            file.refuse(number, f"'{head[:40]}' is neither `KEY : VALUE` nor the name of a section")
    _refuse_unmodelled_sections(file)
    return file


def _refuse_unmodelled_sections(file: _File) -> None:
    for name, (line, rows) in file.sections.items():
        if name in (*_NODE_SECTIONS, *_OTHER_SECTIONS):
            continue
        all_zero = all(plain_number(cell) == 0 for _, text in rows for cell in text.split()[1:] or [""])
        if not (all_zero and name in _HARMLESS_WHEN_ZERO):
            file.refuse(line, f"{name}_SECTION gives a feature that is not modelled")


def _note_key(file: _File, line: int, written: str, value: str) -> None:
    key = "_".join(written.upper().split())
    key = "VEHICLES" if key == "VEHICLE" else key
    if key not in (*_NUMERIC_KEYS, *_WORD_KEYS, *_IDLE_KEYS):
        # Above the first key stands a title, which may have a colon too.
        if file.keys or written.isupper():
            file.refuse(line, f"{key} gives a feature that is not modelled")
        return
    if key in file.keys and key not in _IDLE_KEYS:
        file.refuse(line, f"a second {key}")
    if key in _NUMERIC_KEYS and plain_number(value) is None:
        file.refuse(line, f"{key} '{value[:40]}' is not a number")
    if key in _LIMITS and float(value) < 0:
        file.refuse(line, f"{key} is negative")
    if key == "DIMENSION":
        require_size(file.origin, float(value))
    if key == "TYPE" and value.upper() not in _TYPES:
        file.refuse(line, f"TYPE {value} is not modelled; the types read are {', '.join(_TYPES)}")
    file.keys[key] = (line, value.upper())


def _split_wide_rows(file: _File) -> None:
    """OptaPlanner's files name each place after its coordinates, and put windows and service after the demand."""
    if "NODE_COORD" in file.sections:
        start, rows = file.sections["NODE_COORD"]
        named = re.compile(r"(\s*\S+\s+\S+\s+\S+)\s+[^\d\s+.-].*")
        file.sections["NODE_COORD"] = start, [(line, (named.fullmatch(row) or [row, row])[1]) for line, row in rows]
    start, rows = file.sections.get("DEMAND", (0, []))
    if {len(row.split()) for _, row in rows} == {5} and not {"TIME_WINDOW", "SERVICE_TIME"} & file.sections.keys():
        for name, columns in (("DEMAND", [0, 1]), ("TIME_WINDOW", [0, 2, 3]), ("SERVICE_TIME", [0, 4])):
            file.sections[name] = start, [(line, " ".join(row.split()[at] for at in columns)) for line, row in rows]


def _node_rows(file: _File, name: str) -> dict[str, tuple[int, list[float]]]:
    start, rows = file.sections[name]
    width, by_id = len(_NODE_SECTIONS[name]), {}
    dimension = float(file.keys["DIMENSION"][1])
    if len(rows) != dimension:
        file.refuse(start, f"{name}_SECTION has {len(rows)} rows, and DIMENSION is {dimension:g}; is the file cut off?")
    for line, text in rows:
        label, *cells = text.split()
        if len(cells) != width:
            file.refuse(line, f"the row with id {label} has {len(cells)} values, and {name}_SECTION needs {width}")
        for cell in cells:
            if plain_number(cell) is None:
                file.refuse(line, f"'{cell[:40]}' is not a number")
        if tidy_id(label) in by_id:
            file.refuse(line, f"the row repeats the id {label}")
        by_id[tidy_id(label)] = (line, [float(cell) for cell in cells])
    return by_id


def _depot_first(file: _File, ids: list[str]) -> list[str]:
    _, rows = file.sections.get("DEPOT", (0, []))
    depots = [(line, tidy_id(cell)) for line, text in rows for cell in text.split() if plain_number(cell) != -1]
    if len(depots) > 1:
        file.refuse(depots[1][0], f"{len(depots)} depots; several depots are not modelled")
    line, depot = depots[0] if depots else (0, ids[0])
    if depot not in ids:
        file.refuse(line, f"the depot {depot} is not among the ids")
    return [depot, *(label for label in ids if label != depot)]


def _add_distances(file: _File, draft: Draft, listed: list[str]) -> None:
    line, kind = file.keys.get("EDGE_WEIGHT_TYPE", (1, "EXPLICIT" if "EDGE_WEIGHT" in file.sections else "EUC_2D"))
    scale = file.number("SCALE")
    draft.length_unit = unit_of(f"({file.keys.get('EDGE_WEIGHT_UNIT_OF_MEASUREMENT', (0, ''))[1]})")
    # A matrix runs in the order of the numbers, whichever order the rows have.
    ranked = sorted(listed, key=int) if all(label.isdecimal() and len(label) < 19 for label in listed) else listed
    rank = {label: index for index, label in enumerate(ranked)}
    draft.positions = order = [rank[label] for label in draft.ids]
    if kind in ("EUC_2D", "FLOOR_2D", "CEIL_2D", "EXACT_2D") and "EDGE_WEIGHT" not in file.sections:
        in_words = None if kind == "EXACT_2D" else f"{kind} with SCALE {scale or 1:g}"
        draft.declared_rounding = _ROUNDINGS.get((kind, scale), in_words)
        if (kind, scale) == ("EUC_2D", None):
            draft.declared_rounding = TSPLIB_ROUNDING if _is_like_the_rounded_sets(draft) else UNROUNDED_EUC_2D
        return
    if kind != "EXPLICIT" or scale not in (None, 1):
        file.refuse(
            line, f"EDGE_WEIGHT_TYPE {kind} is not read here: give planar coordinates, or an unscaled EXPLICIT matrix"
        )
    if "EDGE_WEIGHT" not in file.sections:
        file.refuse(line, "EXPLICIT needs an EDGE_WEIGHT_SECTION")
    _, layout = file.keys.get("EDGE_WEIGHT_FORMAT", (0, "FULL_MATRIX"))
    matrix = read_matrix(file.origin, *file.sections["EDGE_WEIGHT"], layout, len(listed))
    mend_half(file.origin, matrix, np.arange(len(matrix)), is_from_file=True)
    draft.distance = matrix if ranked == draft.ids else matrix[np.ix_(order, order)]


def _is_like_the_rounded_sets(draft: Draft) -> bool:
    """CVRPLIB's A, B, E, P and X have whole coordinates and no windows. Sets with either are mostly not rounded."""
    columns = draft.columns
    return (
        "x" in columns
        and "due" not in columns
        and all((columns[axis] == np.rint(columns[axis])).all() for axis in "xy")
    )
