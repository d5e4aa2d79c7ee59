"""Read the keys and sections of a VRPLIB or LKH file.

The library `vrplib` is not used for this, because it reports no line numbers, drops the ids, and accepts features
that veabc does not model.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NoReturn

import numpy as np

from veabc.errors import InputError
from veabc.problem.readers.draft import Draft, require_size
from veabc.problem.readers.matrices.triangles import handle_empty_triangle
from veabc.problem.readers.sheets.cells import MAX_ROWS, plain_number, tidy_id
from veabc.problem.readers.units import unit_of
from veabc.problem.readers.vrplib.edge_weights import EdgeWeights

# In the sets of CMT and Golden, DISTANCE limits travel and service together. A limit of 0 means no limit.
_DURATION_KEYS = ("DISTANCE", "VEHICLES_MAX_DURATION")
_NUMERIC_KEYS = ("DIMENSION", "VEHICLES", "CAPACITY", "SERVICE_TIME", "SCALE", *_DURATION_KEYS)
_TEXT_KEYS = ("TYPE", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "EDGE_WEIGHT_UNIT_OF_MEASUREMENT")
_IGNORED_KEYS = ("NAME", "COMMENT", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE", "BEST_KNOWN", "OPTIMAL_VALUE")
_PROBLEM_TYPES = ("VRP", "CVRP", "ACVRP", "DCVRP", "VRPTW", "CVRPTW")
# The sections with a row for each node, and the fields that follow the node's id.
_NODE_SECTIONS = {
    "NODE_COORD": ("x", "y"),
    "DEMAND": ("demand",),
    "TIME_WINDOW": ("ready", "due"),
    "SERVICE_TIME": ("service",),
}
_OTHER_SECTIONS = ("EDGE_WEIGHT", "DEPOT", "DISPLAY_DATA")
_SECTIONS_IGNORED_IF_ZERO = ("RELEASE_TIME", "BACKHAUL", "PICKUP")
# The roundings that a pair of EDGE_WEIGHT_TYPE and SCALE declares.
_ROUNDINGS: dict[tuple[str, float | None], str] = {("FLOOR_2D", 10): "trunc1", ("EUC_2D", 1): "round"}
# EUC_2D without a SCALE is rounded in some sets and not in others. A draft declares it as one of these two.
ROUNDED_EUC_2D = "EUC_2D"
UNROUNDED_EUC_2D = "EUC_2D, unrounded"

_SECTION_LINE = re.compile(r"\s*([A-Z][A-Z_ ]*)[_ ]SECTION\s*:?\s*", re.IGNORECASE)
_KEY_LINE = re.compile(r"\s*([A-Z][A-Z_ ]*):(.*)", re.IGNORECASE)
_VRPLIB_LINE = re.compile(r"\s*(EDGE[_ ]WEIGHT[_ ]TYPE\s*:|(NODE[_ ]COORD|EDGE[_ ]WEIGHT)[_ ]SECTION)")
_COORDINATES_AND_NAME = re.compile(r"(\s*\S+\s+\S+\s+\S+)\s+[^\d\s+.-].*")


@dataclass
class _VrplibFile:
    """A file split into keys and sections. Each key has its line number and value; each section its line and rows.

    The rows of EDGE_WEIGHT_SECTION are in `edge_weights` instead.
    """

    origin: str
    edge_weights: EdgeWeights
    last_line: int = 0
    keys: dict[str, tuple[int, str]] = field(default_factory=dict)
    sections: dict[str, tuple[int, list[tuple[int, str]]]] = field(default_factory=dict)

    @property
    def dimension(self) -> float:
        return float(self.text("DIMENSION"))

    def text(self, key: str, default: str = "") -> str:
        return self.keys[key][1] if key in self.keys else default

    def number(self, key: str) -> float | None:
        return float(self.text(key)) if key in self.keys else None

    def refuse(self, line: int, cause: str) -> NoReturn:
        raise InputError(f"{self.origin}, line {line}: {cause}")


def is_vrplib(lines: Sequence[str]) -> bool:
    """Return whether the first lines have a key or a section that only VRPLIB files have."""
    return any(_VRPLIB_LINE.match(line[:100].upper()) for line in lines)


def read_vrplib(origin: str, lines: Iterable[str]) -> Draft:
    """Return the draft of a VRPLIB file, or raise InputError if it is malformed or has a feature not modelled."""
    file = _split_into_sections(origin, lines)
    _refuse_unmodelled_sections(file)
    if "DIMENSION" not in file.keys:
        raise InputError(f"{origin} has no DIMENSION line")
    _convert_optaplanner_rows(file)
    sections = {name: _read_node_section(file, name) for name in _NODE_SECTIONS if name in file.sections}
    if "DEMAND" not in sections and "CAPACITY" in file.keys:
        file.refuse(file.last_line, "the file ends without a DEMAND_SECTION")
    if "TIME_WINDOW" not in sections and file.text("TYPE").endswith("TW"):
        file.refuse(file.last_line, "the file ends without the TIME_WINDOW_SECTION that its TYPE promises")
    if sections:
        listed_ids = list(next(iter(sections.values())))
    else:
        listed_ids = [str(node) for node in range(1, int(file.dimension) + 1)]
    ids = _depot_first(file, listed_ids)

    draft = Draft(origin, ids, {}, capacity=file.number("CAPACITY"), fleet=file.number("VEHICLES"))
    draft.max_duration = min((limit for key in _DURATION_KEYS if (limit := file.number(key))), default=None)
    if (service := file.number("SERVICE_TIME")) is not None:
        if "SERVICE_TIME" in sections:
            file.refuse(file.keys["SERVICE_TIME"][0], "SERVICE_TIME is given both here and as a section")
        draft.columns["service"] = np.array([0.0] + [service] * (len(ids) - 1))
    known_ids = set(ids)
    for name, rows in sections.items():
        for label, (line, _) in rows.items():
            if label not in known_ids:
                file.refuse(line, f"the id {label} is not in the other sections")
        line_numbers, values = zip(*(rows[label] for label in ids), strict=True)
        for column, numbers in zip(_NODE_SECTIONS[name], np.array(values).T, strict=True):
            draft.columns[column] = numbers
            draft.lines[column] = list(line_numbers)
    _add_distances(file, draft, listed_ids)
    return draft


def _split_into_sections(origin: str, lines: Iterable[str]) -> _VrplibFile:
    file = _VrplibFile(origin, EdgeWeights(origin))
    name = ""
    for number, line in enumerate(lines, start=1):
        file.last_line = number
        head = line[:200].strip()
        if head.upper() == "EOF":
            break
        if not head or head.startswith("#"):
            continue
        if match := _SECTION_LINE.fullmatch(head):
            name = "_".join(match[1].upper().split())
            if name in file.sections:
                file.refuse(number, f"a second {name}_SECTION")
            file.sections[name] = (number, [])
        elif match := _KEY_LINE.fullmatch(head):
            _add_key(file, number, match[1].strip(), match[2].strip())
        elif name == "EDGE_WEIGHT":
            file.edge_weights.add(number, line)
        elif name:
            start, rows = file.sections[name]
            rows.append((number, line))
            if len(rows) > MAX_ROWS:
                file.refuse(start, f"{name}_SECTION has more than {MAX_ROWS:,} rows")
        elif file.keys:
            file.refuse(number, f"'{head[:40]}' is neither `KEY : VALUE` nor the name of a section")
    return file


def _refuse_unmodelled_sections(file: _VrplibFile) -> None:
    for name, (line, rows) in file.sections.items():
        if name in (*_NODE_SECTIONS, *_OTHER_SECTIONS):
            continue
        is_all_zero = all(plain_number(cell) == 0 for _, text in rows for cell in text.split()[1:] or [""])
        if not (is_all_zero and name in _SECTIONS_IGNORED_IF_ZERO):
            file.refuse(line, f"{name}_SECTION gives a feature that is not modelled")


def _add_key(file: _VrplibFile, line: int, written_key: str, value: str) -> None:
    key = "_".join(written_key.upper().split())
    if key == "VEHICLE":
        key = "VEHICLES"
    if key not in (*_NUMERIC_KEYS, *_TEXT_KEYS, *_IGNORED_KEYS):
        # A title above the first key may have a colon too.
        if file.keys or written_key.isupper():
            file.refuse(line, f"{key} gives a feature that is not modelled")
        return
    if key in file.keys and key not in _IGNORED_KEYS:
        file.refuse(line, f"a second {key}")
    if key in _NUMERIC_KEYS and plain_number(value) is None:
        file.refuse(line, f"{key} '{value[:40]}' is not a number")
    if key in _DURATION_KEYS and float(value) < 0:
        file.refuse(line, f"{key} is negative")
    if key == "DIMENSION":
        require_size(file.origin, float(value))
    if key == "TYPE" and value.upper() not in _PROBLEM_TYPES:
        file.refuse(line, f"TYPE {value} is not modelled; the types read are {', '.join(_PROBLEM_TYPES)}")
    file.keys[key] = (line, value.upper())


def _convert_optaplanner_rows(file: _VrplibFile) -> None:
    """Bring OptaPlanner's rows into the usual sections.

    Its files have a name after each node's coordinates, and the time window and service time after its demand.
    """
    if "NODE_COORD" in file.sections:
        start, rows = file.sections["NODE_COORD"]
        file.sections["NODE_COORD"] = (start, [(line, _without_name(row)) for line, row in rows])
    start, rows = file.sections.get("DEMAND", (0, []))
    if {len(row.split()) for _, row in rows} == {5} and not {"TIME_WINDOW", "SERVICE_TIME"} & file.sections.keys():
        for name, columns in (("DEMAND", [0, 1]), ("TIME_WINDOW", [0, 2, 3]), ("SERVICE_TIME", [0, 4])):
            section_rows = [(line, " ".join(row.split()[column] for column in columns)) for line, row in rows]
            file.sections[name] = (start, section_rows)


def _without_name(row: str) -> str:
    match = _COORDINATES_AND_NAME.fullmatch(row)
    return match[1] if match else row


def _read_node_section(file: _VrplibFile, name: str) -> dict[str, tuple[int, list[float]]]:
    """Return each node's line number and values, by its id."""
    start, rows = file.sections[name]
    if len(rows) != file.dimension:
        file.refuse(
            start, f"{name}_SECTION has {len(rows)} rows, and DIMENSION is {file.dimension:g}; is the file cut off?"
        )
    width = len(_NODE_SECTIONS[name])
    by_id = {}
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


def _depot_first(file: _VrplibFile, ids: list[str]) -> list[str]:
    """Return the ids with the depot first. Without a DEPOT_SECTION, the first node is the depot."""
    _, rows = file.sections.get("DEPOT", (0, []))
    depots = [(line, tidy_id(cell)) for line, text in rows for cell in text.split() if plain_number(cell) != -1]
    if len(depots) > 1:
        file.refuse(depots[1][0], f"{len(depots)} depots; several depots are not modelled")
    line, depot = depots[0] if depots else (0, ids[0])
    if depot not in ids:
        file.refuse(line, f"the depot {depot} is not among the ids")
    return [depot, *(label for label in ids if label != depot)]


def _add_distances(file: _VrplibFile, draft: Draft, listed_ids: list[str]) -> None:
    """Give the draft the file's matrix or, if the distances come from coordinates, the rounding that it declares."""
    has_matrix = "EDGE_WEIGHT" in file.sections
    line, kind = file.keys.get("EDGE_WEIGHT_TYPE", (1, "EXPLICIT" if has_matrix else "EUC_2D"))
    scale = file.number("SCALE")
    draft.length_unit = unit_of(f"({file.text('EDGE_WEIGHT_UNIT_OF_MEASUREMENT')})")
    # If the ids are numbers, a matrix is in their numerical order, whichever order the sections list them in.
    ids_are_numbers = all(label.isdecimal() and len(label) < 19 for label in listed_ids)
    matrix_ids = sorted(listed_ids, key=int) if ids_are_numbers else listed_ids
    position = {label: index for index, label in enumerate(matrix_ids)}
    draft.positions = [position[label] for label in draft.ids]
    if kind in ("EUC_2D", "FLOOR_2D", "CEIL_2D", "EXACT_2D") and not has_matrix:
        draft.declared_rounding = _declared_rounding(draft, kind, scale)
        return
    if kind != "EXPLICIT" or scale not in (None, 1):
        file.refuse(
            line, f"EDGE_WEIGHT_TYPE {kind} is not read here: give planar coordinates, or an unscaled EXPLICIT matrix"
        )
    if not has_matrix:
        file.refuse(line, "EXPLICIT needs an EDGE_WEIGHT_SECTION")
    layout = file.text("EDGE_WEIGHT_FORMAT", default="FULL_MATRIX")
    section_line, _ = file.sections["EDGE_WEIGHT"]
    matrix = file.edge_weights.as_matrix(section_line, layout, len(listed_ids))
    handle_empty_triangle(file.origin, matrix, np.arange(len(matrix)), is_from_file=True)
    draft.distance = matrix if matrix_ids == draft.ids else matrix[np.ix_(draft.positions, draft.positions)]


def _declared_rounding(draft: Draft, kind: str, scale: float | None) -> str | None:
    if kind == "EXACT_2D":
        return None
    if kind == "EUC_2D" and scale is None:
        return ROUNDED_EUC_2D if _resembles_rounded_sets(draft) else UNROUNDED_EUC_2D
    return _ROUNDINGS.get((kind, scale), f"{kind} with SCALE {scale or 1:g}")


def _resembles_rounded_sets(draft: Draft) -> bool:
    """Return whether the draft has whole coordinates and no time windows, like CVRPLIB's sets A, B, E, P and X.

    Those sets are rounded. Most sets with decimals or with windows are not.
    """
    columns = draft.columns
    return (
        "x" in columns
        and "due" not in columns
        and all((columns[axis] == np.rint(columns[axis])).all() for axis in ("x", "y"))
    )
