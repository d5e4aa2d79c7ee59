"""`read_instance`: from a file, a benchmark's name, arrays or a DataFrame to a checked Instance."""

import os
import re
import warnings
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from numbers import Integral, Real
from pathlib import Path
from typing import Any, Protocol, TypedDict, Unpack

import numpy as np
from numpy.typing import ArrayLike

from veabc.errors import InputError, InputWarning, unknown
from veabc.problem.benchmarks import catalogue
from veabc.problem.instance import Instance
from veabc.problem.readers.account import account_of
from veabc.problem.readers.checks.doubts import doubt_the_reading
from veabc.problem.readers.checks.rules import Length, with_rules
from veabc.problem.readers.checks.servable import require_direct_trips, require_light_enough
from veabc.problem.readers.checks.travel import COORDINATES, settle_travel
from veabc.problem.readers.checks.values import assemble
from veabc.problem.readers.draft import Draft, Matrix
from veabc.problem.readers.files import read_instance_file, read_matrix_file
from veabc.problem.readers.matrices.companions import MATRICES
from veabc.problem.readers.matrices.from_memory import matrix_from_array
from veabc.problem.readers.matrices.matching import in_order_of
from veabc.problem.readers.stops.corrections import as_corrections
from veabc.problem.readers.stops.drafting import TableOptions
from veabc.problem.readers.stops.from_memory import draft_from_columns, draft_from_instance
from veabc.problem.readers.stops.headings import field_of
from veabc.problem.readers.units import SECONDS_IN, TIME_UNITS
from veabc.problem.readers.vrplib.sections import TSPLIB_ROUNDING, UNROUNDED_EUC_2D
from veabc.problem.rounding import ROUNDINGS

MatrixSource = ArrayLike | os.PathLike[str]
_SPEEDS = (0.01, 1e6)
_EUC_2D = {
    TSPLIB_ROUNDING: (
        "round",
        "EUC_2D was taken as TSPLIB defines it, with each distance rounded to a whole number. "
        "Some sets, such as CMT, are not rounded: for those, say --rounding exact (rounding=exact in a run).",
    ),
    UNROUNDED_EUC_2D: (
        "exact",
        "EUC_2D was not rounded, as is usual with windows or with decimals in the coordinates. "
        "TSPLIB rounds each distance to a whole number: for that, say --rounding round (rounding=round in a run).",
    ),
}


class Arrays(TypedDict, total=False):
    """One value for each place, the depot first; a single number stands for every customer.

    Beside a source, `coordinates` says what its coordinates are: "planar" or "degrees".
    """

    coordinates: ArrayLike
    latitude: ArrayLike
    longitude: ArrayLike
    demand: ArrayLike
    ready: ArrayLike
    due: ArrayLike
    service: ArrayLike
    ids: ArrayLike


class ReadingOptions(Arrays, total=False):
    """The keywords of `read_instance`, for functions that pass them on."""

    customers: int | None
    capacity: float | None
    fleet: int | None
    rounding: str
    distance: MatrixSource | None
    travel_time: MatrixSource | None
    speed: float | None
    name: str | None
    encoding: str | None
    decimal: str | None
    max_duration: Length | None
    max_lateness: Length | None
    departure: str | None
    columns: Mapping[str, str | int | None] | None
    time_unit: str | None


class Columns(Protocol):
    """A DataFrame, or a mapping from headings to columns."""

    def items(self) -> Iterable[tuple[Any, Any]]: ...


Source = str | os.PathLike[str] | Instance | Columns
# Is given the lines that say how a file was read.
Teller = Callable[[list[str]], None]


def read_instance(
    source: Source | None = None,
    *,
    customers: int | None = None,
    capacity: float | None = None,
    fleet: int | None = None,
    rounding: str = "auto",
    distance: MatrixSource | None = None,
    travel_time: MatrixSource | None = None,
    speed: float | None = None,
    name: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    max_duration: Length | None = None,
    max_lateness: Length | None = None,
    departure: str | None = None,
    columns: Mapping[str, str | int | None] | None = None,
    time_unit: str | None = None,
    **arrays: Unpack[Arrays],
) -> Instance:
    """Raises InputError, naming the place and the cause, for anything that cannot be solved as given.

    `source` is a path, a benchmark's name (`R101`, `R101.25`), a DataFrame, a mapping of columns or an Instance.
    Without one, give arrays: `coordinates` or `latitude` and `longitude`, `demand`, `ready`, `due`, `service` and
    `ids`. The depot comes first. `customers` keeps only the first so many. `capacity`, `fleet`, `distance` and
    `travel_time` replace the source's own; a matrix is an array, a DataFrame or a path. `speed`, in km/h, gives travel
    times from distances. `encoding`, `decimal` (point or comma) and `coordinates` ("planar" or "degrees") settle what
    a file leaves open. `max_duration` and `max_lateness` are in the unit of the windows, or texts such as "8:00";
    `departure` is "latest" or "opening". `columns` says which heading gives a field, as in {"demand": "Menge"}, and
    `time_unit` ("seconds", "minutes", "hours" or "hhmm") is that of the times that state none.
    """
    refuse_unknown_keywords(arrays)
    given: dict[str, Any] = dict(arrays)
    coordinates = given.pop("coordinates") if isinstance(given.get("coordinates"), str) else None
    if source is not None and given:
        raise InputError(f"give either a source or arrays, not both: '{next(iter(given))}' is an array")
    data = customers, capacity, fleet, rounding, distance, travel_time, speed, coordinates, encoding, decimal
    reading = Reading(*data, max_duration, max_lateness, departure, columns, time_unit)
    return reading.solvable(given if source is None else source, name)


@dataclass(frozen=True)
class Reading:
    """The options of `read_instance`."""

    customers: int | None = None
    capacity: float | None = None
    fleet: int | None = None
    rounding: str = "auto"
    distance: MatrixSource | None = None
    travel_time: MatrixSource | None = None
    speed: float | None = None
    coordinates: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    max_duration: Length | None = None
    max_lateness: Length | None = None
    departure: str | None = None
    columns: Mapping[str, str | int | None] | None = None
    time_unit: str | None = None

    def __post_init__(self) -> None:
        choices: dict[str, tuple[str | None, tuple[str, ...]]] = {
            "rounding": (str(self.rounding), ("auto", *ROUNDINGS)),
            "decimal mark": (self.decimal, ("point", "comma")),
            "kind of coordinates": (self.coordinates, COORDINATES),
            "unit of time": (self.time_unit, TIME_UNITS),
        }
        for label, (choice, valid) in choices.items():
            if choice not in (None, *valid):
                raise unknown(label, choice, valid)
        if self.customers is not None and not (isinstance(self.customers, Integral) and int(self.customers) >= 1):
            raise InputError(f"customers must be a whole number above 0, not {self.customers!r}")
        for label in ("capacity", "fleet", "speed"):
            if (value := getattr(self, label)) is not None and not isinstance(value, Real):
                raise InputError(f"{label} must be a number, not {value!r}")
        if self.speed is not None and not _SPEEDS[0] <= self.speed <= _SPEEDS[1]:
            raise InputError(f"speed is in km/h, and must be from {_SPEEDS[0]} to {_SPEEDS[1]:,.0f}, not {self.speed}")

    def solvable(self, source: Source, name: str | None = None, tell: Teller | None = None) -> Instance:
        draft, instance = self._read(source, name, tell)
        require_direct_trips(draft, instance)
        return instance

    def checkable(self, source: Source, tell: Teller | None = None) -> Instance:
        """Routes can be checked on an instance that no solver here could start on."""
        return self._read(source, None, tell)[1]

    def _read(self, source: Source, name: str | None, tell: Teller | None) -> tuple[Draft, Instance]:
        """The stages, in their order."""
        is_benchmark = isinstance(source, str) and re.fullmatch(r"(?i)[cr]{1,2}[\d_]+(\.\d+)?", source)
        if is_benchmark and not os.path.exists(str(source)):
            source = catalogue.by_name(str(source))
        draft, matrices, own_name = self._draft(source)
        matched = {kind: in_order_of(draft, matrices[kind]) for kind in MATRICES if kind in matrices}
        if self.time_unit in SECONDS_IN and not isinstance(source, Instance):
            draft.time_unit = draft.time_unit or self.time_unit
            if (times := matched.get("travel_time")) and not times.unit:
                matched["travel_time"] = times._replace(unit=self.time_unit)
        settle_travel(draft, matched, self.coordinates, self.speed)
        # Before the checks, as it may explain why one fails.
        if tell and not isinstance(source, Instance):
            tell(account_of(draft, matched, self.speed))
        draft.capacity = draft.capacity if self.capacity is None else self.capacity
        draft.fleet = draft.fleet if self.fleet is None else self.fleet
        # A file's name may hold bytes that are no text, and names go into Parquet.
        whole = assemble(draft, (name or own_name).encode(errors="replace").decode())
        if not isinstance(source, Instance):
            doubt_the_reading(draft)
        if self.customers is not None and self.customers > whole.customers:
            raise InputError(f"{draft.origin} has {whole.customers} customers; it cannot be cut to {self.customers}")
        instance, rounding = whole.first(self.customers or whole.customers), self.rounding
        if rounding == "auto":
            rounding = source.rounding if isinstance(source, Instance) else _automatic_rounding(draft, whole, instance)
        require_light_enough(draft, instance)
        instance = with_rules(draft, instance, self.max_duration, self.max_lateness, self.departure)
        return draft, replace(instance, rounding=rounding)

    def _draft(self, source: Source) -> tuple[Draft, dict[str, Matrix], str]:
        """Also its matrices as they were given, and the source's own name."""
        given = {kind: matrix for kind in MATRICES if (matrix := getattr(self, kind)) is not None}
        paths = {kind: Path(path).expanduser() for kind, path in given.items() if isinstance(path, str | os.PathLike)}
        matrices = {kind: matrix_from_array(kind, values) for kind, values in given.items() if kind not in paths}
        options = TableOptions(
            self.decimal, self.coordinates, bool(given), as_corrections(self.columns), self.time_unit
        )
        if isinstance(source, Instance):
            if options.columns or self.time_unit:
                raise InputError(f"{source.name} is read already, so its columns and its unit of time are settled")
            draft, name = draft_from_instance(source), source.name
        elif isinstance(source, str | os.PathLike):
            draft, own = read_instance_file(path := Path(source).expanduser(), self.encoding, options)
            matrices, name = own | matrices, path.stem
        else:
            # Where no array is given, a file's matrix must say how many stops there are.
            if not matrices and paths and not any(np.ndim(values) for _, values in getattr(source, "items", list)()):
                first = next(iter(paths))
                matrices = self._matrix_files({first: paths.pop(first)}, [])
            draft, name = draft_from_columns(source, options, next(iter(matrices.values()), None)), "instance"
        return draft, matrices | self._matrix_files(paths, draft.ids), name

    def _matrix_files(self, paths: dict[str, Path], ids: list[str]) -> dict[str, Matrix]:
        return {kind: read_matrix_file(path, kind, ids, self.encoding, self.decimal) for kind, path in paths.items()}


def refuse_unknown_keywords(given: Iterable[str], callers_own: Iterable[str] = ()) -> None:
    """An array may also go by any heading that a file could give it."""
    for keyword in given:
        if keyword not in ReadingOptions.__annotations__ and not field_of(keyword):
            raise unknown("keyword", keyword, [*ReadingOptions.__annotations__, *callers_own])


def _automatic_rounding(draft: Draft, whole: Instance, kept: Instance) -> str:
    if catalogue.benchmark_of(whole) or catalogue.benchmark_of(kept):
        return catalogue.BENCHMARK_ROUNDING
    if draft.declared_rounding in _EUC_2D:
        if whole.distance is not None or whole.degrees or whole.pace is not None:
            return "exact"
        rounding, doubt = _EUC_2D[draft.declared_rounding]
        warnings.warn(doubt, InputWarning, 2)
        return rounding
    if draft.declared_rounding not in (None, *ROUNDINGS):
        raise InputError(
            f"{draft.origin} declares {draft.declared_rounding}, a rounding that veabc does not have. "
            f"Choose one with --rounding (rounding= in a run): {', '.join(ROUNDINGS)}."
        )
    return draft.declared_rounding or "exact"
