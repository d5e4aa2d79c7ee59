"""`read_instance`, which turns a file, a benchmark's name, arrays or a DataFrame into a checked Instance."""

import os
import re
import warnings
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any, Protocol, Unpack, cast

import numpy as np
from numpy.typing import ArrayLike

from veabc.errors import InputError, InputWarning, unknown_name_error
from veabc.problem.benchmarks import catalogue
from veabc.problem.instance import Instance
from veabc.problem.readers.checks.constraints import apply_constraints
from veabc.problem.readers.checks.feasibility import (
    require_demands_within_capacity,
    require_direct_trips,
    require_enough_vehicles,
)
from veabc.problem.readers.checks.plausibility import warn_of_implausible_values
from veabc.problem.readers.checks.travel import add_travel
from veabc.problem.readers.checks.values import build_instance
from veabc.problem.readers.draft import Draft, Matrix
from veabc.problem.readers.files import read_instance_file, read_matrix_file
from veabc.problem.readers.matrices.companions import MATRIX_KINDS
from veabc.problem.readers.matrices.from_memory import matrix_from_array
from veabc.problem.readers.matrices.matching import match_to_stops
from veabc.problem.readers.options import (
    OPTIONS,
    Arrays,
    ColumnHeadings,
    DeclaredOptions,
    Duration,
    ReadingOptions,
    checked_options,
)
from veabc.problem.readers.stops.corrections import parse_corrections
from veabc.problem.readers.stops.drafting import TableOptions
from veabc.problem.readers.stops.from_memory import draft_from_columns, draft_from_instance
from veabc.problem.readers.stops.headings import field_of
from veabc.problem.readers.summary import summarise_reading
from veabc.problem.readers.units import SECONDS_IN
from veabc.problem.readers.vrplib.sections import ROUNDED_EUC_2D, UNROUNDED_EUC_2D
from veabc.problem.rounding import ROUNDINGS

_BENCHMARK_NAME = re.compile(r"[cr]{1,2}[\d_]+(\.\d+)?", re.IGNORECASE)
# For each way to read VRPLIB's EUC_2D: the rounding, and the warning that says so.
_EUC_2D_ROUNDINGS = {
    ROUNDED_EUC_2D: (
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


class Columns(Protocol):
    """A DataFrame, or a mapping from headings to columns."""

    def items(self) -> Iterable[tuple[Any, Any]]: ...


Source = str | os.PathLike[str] | Instance | Columns
# A function that shows the user the lines that summarise how a source was read.
ShowSummary = Callable[[list[str]], None]


def read_instance(
    source: Source | None = None,
    *,
    customers: int | None = None,
    capacity: float | None = None,
    fleet: int | None = None,
    rounding: str = "auto",
    distance: ArrayLike | os.PathLike[str] | None = None,
    travel_time: ArrayLike | os.PathLike[str] | None = None,
    speed: float | None = None,
    name: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    max_duration: Duration | None = None,
    max_lateness: Duration | None = None,
    departure: str | None = None,
    columns: ColumnHeadings | None = None,
    time_unit: str | None = None,
    max_vehicles: int | None = None,
    **arrays: Unpack[Arrays],
) -> Instance:
    """Read and check an instance from a file, a benchmark's name, a DataFrame or arrays.

    Whatever is read on an assumption gives an `InputWarning`. docs/instance-files.md describes the file formats.

    Args:
        source: The path of a CSV, Solomon, VRPLIB or .xlsx file; a benchmark's name, such as "R101", or "R101.25" for
            its first 25 customers; a DataFrame or a mapping of columns, with the headings that a file would have; or
            an `Instance`, to get a copy with other options. Leave it out to give arrays.
        customers: Keep only this many customers, counted from the first.
        capacity: The capacity of each vehicle. It replaces the source's.
        fleet: The number of vehicles available. It replaces the source's.
        rounding: How each arc's distance and travel time are rounded: "trunc1" (down to one decimal), "round" (to a
            whole number) or "exact". "auto" is "trunc1" for the data of a benchmark, or else what the source
            declares, or else "exact".
        distance: A distance matrix, as an array, a DataFrame or a path. It replaces the source's. Labels are matched
            to the stops' ids or names; without labels, the rows and columns are in the source's order.
        travel_time: A matrix of travel times, given like `distance`, in the unit of the time windows.
        speed: The speed in km/h, which gives travel times from distances.
        name: The instance's name. By default it is the benchmark's, or the file's name without its extension.
        encoding: The encoding of text files, if it is neither Unicode nor Windows-1252.
        decimal: The decimal mark, "point" or "comma", for a file in which 1,234 could have either.
        max_duration: The longest that a route may take, as a number in the unit of the time windows, or as a text
            such as "8:00" or "30 min". It replaces the source's limit, and infinity removes it.
        max_lateness: How long after a window closes service may still start, given like `max_duration`.
        departure: When vehicles leave the depot. "latest", the default, delays the departure for as long as that
            saves waiting. With "opening", they leave when the depot opens.
        columns: Which column gives a field, by its heading or its number from 1, as in `{"demand": "Menge"}`. None
            says that no column gives the field. The fields are id, name, x, y, lat, lon, demand, ready, due, service,
            window and depot.
        time_unit: The unit of the times that state none: "seconds", "minutes" or "hours". With "hhmm", windows such
            as 830 and 8.30 are clock times.
        max_vehicles: The most vehicles that a solution may use. It is a constraint, and so a part of the problem, while
            a solution that exceeds `fleet` is only flagged.
        **arrays: The data, in place of a source: `coordinates` (a row of x and y for each node) or `latitude` and
            `longitude`, and `demand`, `ready`, `due`, `service` and `ids`. Each has a value for every node, the depot
            first; a single number stands for every customer. With a source, `coordinates` may be "planar" or
            "degrees", which says what the source's x and y are.

    Returns:
        The instance. Each of its customers can be served by a route of its own.

    Raises:
        InputError: The source or an option cannot be read, or the instance cannot be solved as it is given. The
            message names the file, the line and the cause, as far as they are known.

    Example:
        >>> veabc.read_instance("R101.25")
        <Instance R101: 25 customers, capacity 200, fleet 25, trunc1>
        >>> veabc.read_instance("examples/deliveries.csv", capacity=40, speed=25).customers
        7
        >>> veabc.read_instance(coordinates=[[0, 0], [3, 4], [6, 8]], demand=2, capacity=5).demand
        array([0., 2., 2.])
    """
    # This must come first, while the arguments are the only local variables.
    options = {keyword: value for keyword, value in locals().items() if keyword in OPTIONS}
    refuse_unknown_keywords(arrays)
    data: dict[str, Any] = dict(arrays)
    if isinstance(data.get("coordinates"), str):
        options["coordinates"] = data.pop("coordinates")
    if source is not None and data:
        raise InputError(f"give either a source or arrays, not both: '{next(iter(data))}' is an array")
    return InstanceReader(**options).read_for_solving(data if source is None else source, name)


class InstanceReader:
    """Reads instances with one set of options, which are checked when it is made."""

    def __init__(self, **options: Unpack[DeclaredOptions]) -> None:
        self._options = checked_options(options)
        # Here this option is always the kind of coordinates, and never an array of them.
        self._coordinates = cast(str | None, self._options["coordinates"])

    def read_for_solving(self, source: Source, name: str | None = None, show: ShowSummary | None = None) -> Instance:
        """Return the instance, or refuse it if a customer cannot be served alone or `max_vehicles` is too small."""
        draft, instance = self._read(source, name, show)
        require_direct_trips(draft, instance)
        require_enough_vehicles(draft, instance)
        return instance

    def read_for_checking(self, source: Source, show: ShowSummary | None = None) -> Instance:
        """Return the instance, even if the solvers could not start on it, so that routes can be checked against it."""
        _, instance = self._read(source, None, show)
        return instance

    def _read(self, source: Source, name: str | None, show_summary: ShowSummary | None) -> tuple[Draft, Instance]:
        """Take a source through the stages of reading, in their order."""
        options = self._options
        if isinstance(source, str) and _BENCHMARK_NAME.fullmatch(source) and not os.path.exists(source):
            source = catalogue.by_name(source)
        is_raw_data = not isinstance(source, Instance)

        draft, matrices, default_name = self._read_draft(source)
        matrices = {kind: match_to_stops(matrices[kind], draft) for kind in MATRIX_KINDS if kind in matrices}
        if is_raw_data:
            self._fill_in_time_unit(draft, matrices)
        add_travel(draft, matrices, self._coordinates, options["speed"])
        # The summary comes before the checks, because it may explain why one of them fails.
        if show_summary and is_raw_data:
            show_summary(summarise_reading(draft, matrices, options["speed"]))

        if options["capacity"] is not None:
            draft.capacity = options["capacity"]
        if options["fleet"] is not None:
            draft.fleet = options["fleet"]
        # A file's name may hold bytes that are not valid text, and Parquet could not store those.
        whole = build_instance(draft, (name or default_name).encode(errors="replace").decode())
        if is_raw_data:
            warn_of_implausible_values(draft)

        customers = options["customers"] or whole.customers
        if customers > whole.customers:
            raise InputError(f"{draft.origin} has {whole.customers} customers; it cannot be cut to {customers}")
        instance = whole.first(customers)
        rounding = options["rounding"]
        if rounding == "auto":
            rounding = source.rounding if isinstance(source, Instance) else _automatic_rounding(draft, whole, instance)
        require_demands_within_capacity(draft, instance)
        return draft, replace(apply_constraints(draft, instance, options), rounding=rounding)

    def _read_draft(self, source: Source) -> tuple[Draft, dict[str, Matrix], str]:
        """Return the source's draft, its matrices (not yet matched to the stops) and its default name."""
        options = self._options
        matrices: dict[str, Matrix] = {}
        paths: dict[str, Path] = {}
        for kind in MATRIX_KINDS:
            given = options.get(kind)
            if isinstance(given, str | os.PathLike):
                paths[kind] = Path(given).expanduser()
            elif given is not None:
                matrices[kind] = matrix_from_array(kind, given)
        table_options = TableOptions(
            decimal=options["decimal"],
            coordinates=self._coordinates,
            has_matrix=bool(matrices or paths),
            corrections=parse_corrections(options["columns"]),
            time_unit=options["time_unit"],
        )
        if isinstance(source, Instance):
            if table_options.corrections or table_options.time_unit:
                raise InputError(f"{source.name} is read already, so its columns and its unit of time are settled")
            draft = draft_from_instance(source)
            name = source.name
        elif isinstance(source, str | os.PathLike):
            path = Path(source).expanduser()
            draft, workbook_matrices = read_instance_file(path, options["encoding"], table_options)
            matrices = workbook_matrices | matrices
            name = path.stem
        else:
            if paths and not matrices and not _has_an_array(source):
                # Only a matrix file can then say how many stops there are, so one is read first.
                kind = next(iter(paths))
                matrices[kind] = self._read_matrix(paths.pop(kind), kind, ids=[])
            draft = draft_from_columns(source, table_options, next(iter(matrices.values()), None))
            name = "instance"
        for kind, path in paths.items():
            matrices[kind] = self._read_matrix(path, kind, draft.ids)
        return draft, matrices, name

    def _read_matrix(self, path: Path, kind: str, ids: list[str]) -> Matrix:
        return read_matrix_file(path, kind, ids, self._options["encoding"], self._options["decimal"])

    def _fill_in_time_unit(self, draft: Draft, matrices: dict[str, Matrix]) -> None:
        """Give the user's unit of time to the stops and to the travel times, where they state none."""
        unit = self._options["time_unit"]
        if unit not in SECONDS_IN:
            return
        draft.time_unit = draft.time_unit or unit
        if "travel_time" in matrices and not matrices["travel_time"].unit:
            matrices["travel_time"] = matrices["travel_time"]._replace(unit=unit)


def refuse_unknown_keywords(given: Iterable[str], other_keywords: Iterable[str] = ()) -> None:
    """Raise InputError for a keyword that `read_instance` does not take, and suggest the nearest valid one.

    An array may be passed under any heading that a file could give it. `other_keywords` are the caller's own, which
    are only used for the suggestion.
    """
    for keyword in given:
        if keyword not in ReadingOptions.__annotations__ and not field_of(keyword):
            raise unknown_name_error("keyword", keyword, [*ReadingOptions.__annotations__, *other_keywords])


def _has_an_array(source: Columns) -> bool:
    return hasattr(source, "items") and any(np.ndim(values) for _, values in source.items())


def _automatic_rounding(draft: Draft, whole: Instance, shortened: Instance) -> str:
    """Return the rounding that "auto" stands for. `shortened` has only the customers that the user keeps."""
    if catalogue.benchmark_of(whole) or catalogue.benchmark_of(shortened):
        return catalogue.BENCHMARK_ROUNDING
    if draft.declared_rounding in _EUC_2D_ROUNDINGS:
        if whole.distance is not None or whole.degrees or whole.pace is not None:
            return "exact"
        rounding, warning = _EUC_2D_ROUNDINGS[draft.declared_rounding]
        warnings.warn(warning, InputWarning, 2)
        return rounding
    if draft.declared_rounding not in (None, *ROUNDINGS):
        raise InputError(
            f"{draft.origin} declares {draft.declared_rounding}, a rounding that veabc does not have. "
            f"Choose one with --rounding (rounding= in a run): {', '.join(ROUNDINGS)}."
        )
    return draft.declared_rounding or "exact"
