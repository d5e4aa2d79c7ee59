"""Imports Pareto fronts from route files, each of which must pass the checker."""

import warnings
from collections import defaultdict
from pathlib import Path

from veabc.errors import InputError, InputWarning
from veabc.problem.checker import Checker
from veabc.problem.instance import Instance, constraints_text
from veabc.problem.objectives.built_in import ALWAYS_COMPUTED
from veabc.problem.objectives.names import Objectives, parse_objectives
from veabc.problem.result_readers.route_files import (
    NoRoutesError,
    RouteFile,
    RouteFileCheck,
    check_route_file,
    passing_roundings,
    read_routes,
)
from veabc.problem.solution import Solution
from veabc.runner.importing.known_instances import KnownInstances
from veabc.runner.importing.storing import ImportedFronts
from veabc.wording import listed

# Files of these types often lie beside route files, and are ignored. Any other file must be text.
_NOT_ROUTES = (".png", ".pdf", ".svg", ".jpg", ".html", ".md", ".py", ".zip", ".gz", ".xlsx", ".parquet")
_MOST_FAULTS_SHOWN = 20


def fronts_from_routes(
    source: Path, known: KnownInstances, customers: int | None, objectives: Objectives | None
) -> ImportedFronts:
    """Return the checked solutions in a route file, or in a folder of them.

    If any file is invalid, InputError is raised, because omitting that file would take its instance out of every
    comparison. `customers` is the size of any instance whose file name gives none. By default, the objectives are those
    that the files state, or else those of the latest run on these instances.
    """
    solutions: dict[Instance, list[Solution]] = defaultdict(list)
    stated_objectives = set()
    faults = []
    skipped = []
    rounding_notes = []
    for path in _candidate_files(source):
        try:
            for file in read_routes(path):
                instance = _instance_of(path, source, file, known, customers)
                checked = _require_valid(path, file, instance)
                solutions[instance].append(checked.solution)
                if file.objectives:
                    stated_objectives.add(file.objectives)
                rounding_notes += [f"{path.name}: {note}" for note in checked.notes]
        except InputError as error:
            if isinstance(error, NoRoutesError) and path.suffix.lower() != ".sol" and path != source:
                skipped.append(path.name)
            else:
                faults.append(str(error))
    if faults:
        named = listed(faults, "\n  ", _MOST_FAULTS_SHOWN)
        raise InputError(f"nothing was imported. Mend or take out these files ({len(faults)}):\n  {named}")
    if not solutions:
        raise InputError(f"{source} holds no route file, with lines such as `Route #1: 5 3 7`")
    if skipped:
        warnings.warn(f"skipped files that hold no routes: {listed(skipped, ', ')}", InputWarning, 2)
    if rounding_notes:
        message = "distances were recomputed under the import's rounding, which --rounding changes."
        warnings.warn(f"{message} In {listed(rounding_notes, most=2)}", InputWarning, 2)
    objectives = objectives or parse_objectives(stated_objectives or known.latest_objectives(solutions))
    # The check of each file gave only the objectives that are always computed.
    if not set(objectives) <= set(ALWAYS_COMPUTED):
        for instance, found in solutions.items():
            found[:] = map(Checker(instance, objectives).verified, found)
    return ImportedFronts(objectives, solutions)


def _candidate_files(source: Path) -> list[Path]:
    if not source.is_dir():
        return [source]
    return [
        path
        for path in sorted(source.rglob("*"))
        if path.is_file()
        and path.suffix.lower() not in _NOT_ROUTES
        and not any(part.startswith((".", "__")) for part in path.relative_to(source).parts)
    ]


def _instance_of(path: Path, source: Path, file: RouteFile, known: KnownInstances, customers: int | None) -> Instance:
    """Return the instance that the file's name gives, or else the name of a subfolder that it is in.

    If neither that name nor `customers` gives a size, it is the smallest known size that has all the routes' customers.
    """
    names = [path.name] if path == source else reversed(path.relative_to(source).parts)
    if not (named := next(filter(None, map(known.name_in, names)), None)):
        # A file of bare numbers that is not named after an instance may well be no route file.
        error_type = NoRoutesError if file.layout == "bare" else InputError
        raise error_type(
            f"{path}: its name is that of no instance. Name it like R101.sol or R101.25-run2.sol, "
            "and give the files of your own instances with --instances"
        )
    name, size = named
    sizes = known.sizes(name)
    highest = max(customer for route in file.routes for customer in [0, *route])
    if file.layout == "tour":
        # The highest nodes of a giant tour are copies of the depot, one for each further vehicle.
        highest = max((size for size in sizes if size < highest), default=0)
    size = size or customers or next((size for size in sizes if size >= highest), sizes[-1])
    return known.instance(name, size, file.rounding)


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
    raise InputError(message)
