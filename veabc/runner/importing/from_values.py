"""Imports Pareto fronts from objective values: tables as papers and programs give them, and files of bare points."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from veabc.errors import InputError, unknown_name_error
from veabc.problem.instance import Instance
from veabc.problem.objectives.built_in import DEFAULT_OBJECTIVES, VEHICLES_AND_DISTANCE, is_count
from veabc.problem.objectives.names import Objectives, parse_objectives
from veabc.problem.readers.stops.headings import column_flag
from veabc.problem.readers.summary import quoted
from veabc.problem.result_readers.columns import Request
from veabc.problem.result_readers.header import NoTableError
from veabc.problem.result_readers.objective_values import ValueTable, read_value_tables
from veabc.problem.result_readers.point_files import is_jmetal_front, point_lines, read_point_sets
from veabc.problem.result_readers.value_rows import ValueRow
from veabc.problem.rounding import ROUNDINGS
from veabc.problem.solution import Solution, solution_of
from veabc.runner.importing.file_names import TABLE_SUFFIXES, FileLabels, files_in, labels_of, setting_names
from veabc.runner.importing.known_instances import KnownInstances
from veabc.runner.importing.storing import ImportedFronts, Run
from veabc.store.imported import IMPORTED_VALUES
from veabc.wording import joined, listed

_MOST_LISTED = 6


class _Source(NamedTuple):
    """A table or a file of points, with what its path says. That applies wherever its rows do not say otherwise."""

    table: ValueTable
    labels: FileLabels


def fronts_from_values(
    source: Path, known: KnownInstances, customers: int | None, request: Request, show: Callable[[list[str]], None]
) -> ImportedFronts:
    """Return the solutions in a file or a folder of objective values. `show` is given the lines that say how they read.

    `customers` is the size of any instance whose row gives none. By default, the objectives are those that have values.
    """
    files = files_in(source)
    jmetal_files = list(filter(is_jmetal_front, files))
    sources, unused_files = _read_files(jmetal_files or files, source, known, request)
    # The summary comes before the checks, because it may explain why one of them fails.
    show(_summary([table for table, _ in sources], unused_files))
    objectives = parse_objectives(request.named) if request.named else _objectives_with_values(sources)
    rows = [
        (row, _instance_of(row, labels, known, customers, is_one_of_several=len(sources) > 1), labels)
        for table, labels in sources
        for row in table.rows
    ]
    if not rows:
        raise InputError(f"{source} has no values under its headings")
    uses = {(labels.setting, (instance, row.setting)) for row, instance, labels in rows}
    names = setting_names(uses, always_apart=bool(jmetal_files))
    keeps_settings, keeps_seeds = (request.corrections.get(field) != "" for field in ("setting", "seed"))

    solutions: dict[Run, list[Solution]] = defaultdict(list)
    precisions: dict[Run, float] = {}
    first_source: dict[Run, tuple[FileLabels, str]] = {}
    for row, instance, labels in rows:
        setting = f"{names[labels.setting]} {row.setting}".strip()
        seed = _seed_of(row, labels, instance)
        run = Run(instance, setting if keeps_settings else "", seed if keeps_seeds else None)
        other_labels, other_place = first_source.setdefault(run, (labels, row.place))
        if other_labels is not labels and keeps_settings and keeps_seeds:
            raise InputError(
                f"{other_place} and {row.place} give the same run on {instance.name}. Put seed1, seed2 and so on in "
                "the names of the files, or give --column seed= to pool them."
            )
        found = solutions[run]
        if row.values:
            found.append(_solution(row.values, objectives, instance, row.place))
            precisions[run] = max(precisions.get(run, 0), row.distance_precision)
    for run, (_, place) in first_source.items():
        if run.seed is not None and (unnumbered := first_source.get(run._replace(seed=None))):
            raise InputError(f"{unnumbered[1]} has no seed, though {place} has one for the same setting and instance")
    return ImportedFronts(IMPORTED_VALUES, objectives, solutions, precisions, _pooling_advice(sources, request))


def _read_files(
    paths: Sequence[Path], source: Path, known: KnownInstances, request: Request
) -> tuple[list[_Source], list[str]]:
    """Return what the files hold, and the names of those in a folder that hold no results."""
    sources = []
    unused = {}
    for path in paths:
        labels = labels_of(path, source, known)
        try:
            lines = _lines_if_points(path, request)
            if lines is not None:
                sources.append(_points_in(path, lines, labels, request))
                continue
            tables = read_value_tables(path, request, is_named_after_instance=labels.instance is not None)
        except NoTableError as error:
            # To leave out a file like those that were read would take its results out of the comparison.
            if path == source or is_jmetal_front(path):
                raise
            unused[path] = (error, labels)
            continue
        for table in tables:
            is_named = len(tables) > 1 or known.name_in(table.title)
            sources.append(_Source(table, labels_of(path, source, known, table.title) if is_named else labels))
    read_suffixes = {path.suffix for path in paths if path not in unused}
    for path, (refusal, labels) in unused.items():
        if labels.instance and path.suffix in read_suffixes:
            raise refusal
    if not sources:
        causes = "".join(f". {refusal}" for refusal, _ in list(unused.values())[:1])
        raise InputError(f"{source} holds no route file, with lines such as `Route #1: 5 3 7`, and no values{causes}")
    return sources, [path.name for path in unused]


def _lines_if_points(path: Path, request: Request) -> list[str] | None:
    try:
        return point_lines(path, request.encoding)
    except InputError as error:
        # Files that are not text, such as pickles, may lie beside the results.
        if path.suffix.lower() in TABLE_SUFFIXES:
            raise
        raise NoTableError(str(error)) from error


def _points_in(path: Path, lines: Sequence[str], labels: FileLabels, request: Request) -> _Source:
    """Return the points of a file without headings. Several sets in it are runs, which moocore numbers from 1."""
    if not any(lines) and not is_jmetal_front(path):
        raise NoTableError(f"{path} is empty")
    if labels.instance is None:
        raise NoTableError(
            f"{path}: neither its name nor its folder's is that of an instance. Name it like R101.25.dat or "
            "R101/FUN.0.tsv, and give the files of your own instances with --instances"
        )
    sets = read_point_sets(path, lines, request)
    are_runs = len(sets) > 1 and not is_jmetal_front(path) and labels.seed is None
    rows = [row._replace(seed=run if are_runs else None) for run, rows in enumerate(sets, start=1) for row in rows]
    columns = [f"{name}={number}" for number, name in enumerate(request.named, start=1)]
    if is_jmetal_front(path) and labels.numbers and labels.seed is None and re.search(r"\d\D*$", path.name):
        # The number in FUN25.csv is never a size.
        labels = labels._replace(seed=labels.numbers[-1], numbers=labels.numbers[:-1])
    return _Source(ValueTable(rows, list(request.named), columns), labels)


def _summary(tables: Sequence[ValueTable], unused_files: Sequence[str]) -> list[str]:
    """Return the lines that say which column gave which field, and what was not used."""
    columns = dict.fromkeys(", ".join(table.columns) for table in tables)
    lines = [f"Columns: {listed(columns, '; or ', 3)}."]
    unused = [part for table in tables for part in table.unused_parts] + [f"the file {name}" for name in unused_files]
    if headings := list(dict.fromkeys(quoted(heading) for table in tables for heading in table.unused_columns)):
        unused.insert(0, f"the {'columns' if len(headings) > 1 else 'column'} {joined(headings)}")
    if unused:
        lines.append(f"Not used: {listed(unused, most=_MOST_LISTED)}.")
    return lines


def _pooling_advice(sources: Sequence[_Source], request: Request) -> str:
    dividers = list(dict.fromkeys(heading for table, _ in sources for heading in table.dividers))
    if not dividers or "" in (request.corrections.get("setting"), request.corrections.get("seed")):
        return ""
    flags = f"{column_flag('setting', ','.join(dividers))} or {column_flag('seed', dividers[0])}"
    headings = listed((f"'{heading}'" for heading in dividers), " or ")
    return f"Rows that differ in {headings} were pooled. If they are different settings or runs, give {flags}."


def _objectives_with_values(sources: Sequence[_Source]) -> Objectives:
    rows = [row for table, _ in sources for row in table.rows]
    present = {name for row in rows for name in row.values}
    # A blank column of vehicles or distances is more likely a mistake than a front without them.
    present |= {name for table, _ in sources for name in table.objectives if name in VEHICLES_AND_DISTANCE}
    # Lateness that is 0 throughout shows hard time windows, under which it is no objective.
    if not any(row.values.get("lateness") for row in rows):
        present.discard("lateness")
    return parse_objectives(present or DEFAULT_OBJECTIVES)


def _seed_of(row: ValueRow, labels: FileLabels, instance: Instance) -> int | None:
    if row.seed is not None:
        return row.seed
    # A number in the name of a table of many instances may be anything.
    return labels.seed if row.instance else labels.run_besides(instance.customers)


def _instance_of(
    row: ValueRow, labels: FileLabels, known: KnownInstances, customers: int | None, is_one_of_several: bool
) -> Instance:
    """Return the row's instance. Its size is from its column, its name or `customers`, or else the largest known."""
    if not (named := known.name_in(row.instance) if row.instance else labels.instance):
        raise InputError(
            f"{row.place}: '{row.instance[:40]}' is no benchmark, and no instance of these results. "
            "Take out rows of totals, and give the files of your own instances with --instances"
        )
    if row.rounding not in (None, *ROUNDINGS):
        raise InputError(f"{row.place}: {unknown_name_error('rounding', row.rounding, ROUNDINGS)}")
    sizes = known.sizes(named.name)
    numbers = list(map(int, re.findall(r"\d{1,9}", f"{named.after} {named.before}"))) if row.instance else []
    # Several files or sheets may be named after the size of their instances.
    if not customers and (is_one_of_several or not row.instance):
        numbers += labels.numbers
    size = named.size or next((number for number in numbers if number in sizes), None)
    # In a table, unlike in a file's name, any number after the instance's name and a point is a size.
    if row.instance and not size and (suffix := re.fullmatch(r"([._ -])(\d{1,9})", named.after)):
        if suffix[1] == ".":
            size = int(suffix[2])
        elif not (row.customers or customers):
            raise InputError(
                f"{row.place}: is the {suffix[2]} in '{row.instance[:40]}' a size or a run? Write a size after a "
                "point, as in R101.30, and put runs into a column `seed`."
            )
    return known.instance(named.name, row.customers or size or customers or sizes[-1], row.rounding)


def _solution(values: dict[str, float], objectives: Objectives, instance: Instance, place: str) -> Solution:
    if lacking := [name for name in objectives if name not in values]:
        raise InputError(
            f"{place}: a point of a front needs its {' and its '.join(objectives)}, and has no {lacking[0]}"
        )
    for name in filter(is_count, values):
        if not values[name].is_integer() or values[name] > instance.customers:
            raise InputError(f"{place}: no solution has {values[name]:g} {name}. Give solutions, not means of runs")
    if instance.max_vehicles is not None and values.get("vehicles", 0) > instance.max_vehicles:
        raise InputError(
            f"{place}: it uses {values['vehicles']:g} vehicles, over the max_vehicles of {instance.max_vehicles}"
        )
    return solution_of({name: int(value) if is_count(name) else value for name, value in values.items()}, [])
