"""Imports Pareto fronts from route files, each of which must pass the checker."""

import warnings
from collections import defaultdict
from collections.abc import Collection, Mapping
from pathlib import Path

from veabc.errors import InputError, InputWarning
from veabc.problem.checker import Checker
from veabc.problem.instance import Instance, constraints_text
from veabc.problem.objectives.built_in import ALWAYS_COMPUTED
from veabc.problem.objectives.names import parse_objectives
from veabc.problem.result_readers.columns import Request
from veabc.problem.result_readers.point_files import is_jmetal_front, point_lines
from veabc.problem.result_readers.route_files import (
    NoRoutesError,
    RouteFile,
    RouteFileCheck,
    check_route_file,
    passing_roundings,
    read_routes,
)
from veabc.problem.solution import Solution
from veabc.runner.importing.file_names import TABLE_SUFFIXES, FileLabels, files_in, labels_of, setting_names
from veabc.runner.importing.known_instances import KnownInstances
from veabc.runner.importing.storing import ImportedFronts, Run
from veabc.store.imported import IMPORTED_ROUTES
from veabc.wording import listed

_MOST_FAULTS_SHOWN = 20


class _FewNumbersError(InputError):
    """A file of bare numbers has too few of the customers to be meant as a solution. It may be a program's log."""


def holds_routes(source: Path, request: Request) -> bool:
    """Return whether a file or a folder is to be imported as routes, and not as objective values."""
    if source.is_file() and source.suffix.lower() in TABLE_SUFFIXES:
        return False
    files = files_in(source)
    if any(path.suffix.lower() == ".sol" for path in files):
        return True
    # Beside jMetal's fronts lie its decision variables, which look like bare routes.
    return not any(map(is_jmetal_front, files)) and any(_looks_like_routes(path, request) for path in files)


def _looks_like_routes(path: Path, request: Request) -> bool:
    try:
        lines = point_lines(path, request.encoding)
    except InputError:
        return False
    if lines == []:
        return False
    try:
        file = next(read_routes(path, request.encoding))
    except InputError as error:
        return not isinstance(error, NoRoutesError) and lines is None and path.suffix.lower() not in TABLE_SUFFIXES
    # Whole objective values look like bare routes, but are not the numbers from 1 to n.
    stops = sorted(stop for route in file.routes for stop in route)
    are_points = lines is not None and max(map(len, file.routes)) <= len(request.named)
    return not are_points or stops == list(range(1, len(stops) + 1))


def fronts_from_routes(source: Path, known: KnownInstances, customers: int | None, request: Request) -> ImportedFronts:
    """Return the checked solutions in a route file, or in a folder of them.

    If any file is invalid, InputError is raised, because omitting that file would take its instance out of every
    comparison. `customers` is the size of any instance whose file name gives none. By default, the objectives are those
    that the files state, or else those of the latest run on these instances.
    """
    labels = {path: labels_of(path, source, known) for path in files_in(source) if path.suffix.lower() != ".xlsx"}
    valid: list[tuple[Path, Instance, RouteFile, RouteFileCheck]] = []
    faults: dict[Path, InputError] = {}
    for path in labels:
        try:
            found = (
                (file, _instance_of(path, labels[path], file, known, customers))
                for file in read_routes(path, request.encoding)
            )
            valid += [(path, instance, file, _require_valid(path, file, instance)) for file, instance in found]
        except InputError as error:
            faults[path] = error
    route_files = {path for path, *_ in valid}
    skipped = [path for path in faults if path != source and _is_no_solution(path, faults[path], route_files)]
    if causes := [str(error) for path, error in faults.items() if path not in skipped]:
        named = listed(causes, "\n  ", _MOST_FAULTS_SHOWN)
        raise InputError(f"nothing was imported. Mend or take out these files ({len(causes)}):\n  {named}")
    if not valid:
        raise InputError(f"{source} holds no route file, with lines such as `Route #1: 5 3 7`")
    if skipped:
        names = listed((path.name for path in skipped), ", ")
        warnings.warn(f"these files hold no solution, and were not used: {names}", InputWarning, 2)
    if rounding_notes := [f"{path.name}: {note}" for path, _, _, checked in valid for note in checked.notes]:
        message = "distances were recomputed under the import's rounding, which --rounding changes."
        warnings.warn(f"{message} In {listed(rounding_notes, most=2)}", InputWarning, 2)

    stated_objectives = {file.objectives for _, _, file, _ in valid if file.objectives}
    instances = [instance for _, instance, _, _ in valid]
    objectives = parse_objectives(request.named or stated_objectives or known.latest_objectives(instances))
    settings = setting_names({(labels[path].setting, instance) for path, instance, _, _ in valid})
    solutions: dict[Run, list[Solution]] = defaultdict(list)
    for path, instance, _, checked in valid:
        run = _run_of(path, labels[path], instance, settings) if request.numbers_are_runs else Run(instance)
        solutions[run].append(checked.solution)
    # The check of each file gave only the objectives that are always computed.
    if not set(objectives) <= set(ALWAYS_COMPUTED):
        for run, of_run in solutions.items():
            of_run[:] = map(Checker(run.instance, objectives).verified, of_run)
    named_runs = {(instance, labels[path].seed) for path, instance, _, _ in valid}
    advice = "The files of several runs were joined. To keep them apart, give --runs."
    advice = advice if len(named_runs) > len(solutions) else ""
    return ImportedFronts(IMPORTED_ROUTES, objectives, solutions, advice=advice)


def _is_no_solution(path: Path, fault: InputError, route_files: Collection[Path]) -> bool:
    """Return whether a file that failed is a log or the like, and not a solution that must be mended."""
    if path.suffix.lower() == ".sol":
        return False
    if isinstance(fault, NoRoutesError):
        return True
    if not route_files or any(other.suffix == path.suffix for other in route_files):
        return False
    return (
        isinstance(fault, _FewNumbersError)
        or path.suffix.lower() in (".log", ".err")
        or any(other.with_suffix("") == path.with_suffix("") for other in route_files)
    )


def _run_of(path: Path, labels: FileLabels, instance: Instance, settings: Mapping[tuple[str, ...], str]) -> Run:
    if (seed := labels.run_besides(instance.customers)) is None and not settings[labels.setting]:
        raise InputError(f"{path}: with --runs, its name must give its run, as in R101-seed3.sol or R101/run1.sol")
    return Run(instance, settings[labels.setting], seed or 0)


def _instance_of(
    path: Path, labels: FileLabels, file: RouteFile, known: KnownInstances, customers: int | None
) -> Instance:
    """Return the instance that the file's name gives, or else the name of a folder that it is in.

    If neither that name nor `customers` gives a size, it is the smallest known size that has all the routes' customers.
    """
    if not (named := labels.instance):
        # A file of bare numbers that is not named after an instance may well be no route file.
        error_type = NoRoutesError if file.layout == "bare" else InputError
        raise error_type(
            f"{path}: its name is that of no instance. Name it like R101.sol or R101.25-run2.sol, "
            "and give the files of your own instances with --instances"
        )
    sizes = known.sizes(named.name)
    highest = max(customer for route in file.routes for customer in [0, *route])
    if file.layout == "tour":
        # The highest nodes of a giant tour are copies of the depot, one for each further vehicle.
        highest = max((size for size in sizes if size < highest), default=0)
    size = named.size or customers or next((size for size in sizes if size >= highest), sizes[-1])
    return known.instance(named.name, size, file.rounding)


def _require_valid(path: Path, file: RouteFile, instance: Instance) -> RouteFileCheck:
    """Return the outcome of the file's check, or raise InputError with its first violation."""
    checked = check_route_file(instance, file, under_any_rounding=True)
    if not checked.violations:
        return checked
    problem = f"{instance.name}.{instance.customers} under {instance.rounding} {constraints_text(instance)}".strip()
    first, *others = checked.violations
    message = f"{path}, on {problem}: {first}"
    if others:
        message += f", and {len(others)} more faults"
    if passing := passing_roundings(instance, file):
        message += f". It passes with --rounding {passing[0]}"
    served = {customer for route in checked.solution.routes for customer in route}
    if file.layout == "bare" and 2 * len(served) < instance.customers:
        raise _FewNumbersError(f"{message}. If these are objective values, name each column with --objectives")
    raise InputError(message)
