"""Fronts from a folder of route files, each of which must pass the checker."""

import warnings
from collections import defaultdict
from pathlib import Path

from veabc.errors import InputError, InputWarning
from veabc.problem.checker import Checker
from veabc.problem.instance import Instance, constraints_text
from veabc.problem.objectives.names import Objectives, own_among, parse_objectives
from veabc.problem.result_readers.routes import Judged, NoRoutesError, RouteFile, judge, passing_roundings, read_routes
from veabc.problem.solution import Solution
from veabc.runner.importing.known import KnownInstances
from veabc.runner.importing.storing import Imported
from veabc.wording import listed

# What lies beside route files without being one. Any other file must be text.
_NOT_ROUTES = (".png", ".pdf", ".svg", ".jpg", ".html", ".md", ".py", ".zip", ".gz", ".xlsx", ".parquet")
MOST_NAMED = 20


def fronts_from_routes(
    source: Path, known: KnownInstances, customers: int | None, objectives: Objectives | None
) -> Imported:
    """Refuses all if one is invalid: leaving it out would leave its instance out of every comparison.

    By default the objectives are those that the files state, or else those of these instances' latest run.
    """
    solutions: dict[Instance, list[Solution]] = defaultdict(list)
    stated, faults, passed_over, rounded_otherwise = set(), [], [], []
    for path in _files(source):
        try:
            for file in read_routes(path):
                instance = _instance_of(path, source, file, known, customers)
                verdict = _checked(path, file, instance)
                solutions[instance].append(verdict.solution)
                stated |= {file.objectives} if file.objectives else set()
                rounded_otherwise += [f"{path.name}: {note}" for note in verdict.notes]
        except InputError as error:
            if isinstance(error, NoRoutesError) and path.suffix.lower() != ".sol" and path != source:
                passed_over.append(path.name)
            else:
                faults.append(str(error))
    if faults:
        named = listed(faults, "\n  ", MOST_NAMED)
        raise InputError(f"nothing was imported. Mend or take out these files ({len(faults)}):\n  {named}")
    if not solutions:
        raise InputError(f"{source} holds no route file, with lines such as `Route #1: 5 3 7`")
    if passed_over:
        warnings.warn(f"passed over files that hold no routes: {listed(passed_over, ', ')}", InputWarning, 2)
    if rounded_otherwise:
        message = "distances were worked out anew under the import's rounding, which --rounding changes."
        warnings.warn(f"{message} In {listed(rounded_otherwise, most=2)}", InputWarning, 2)
    objectives = objectives or parse_objectives(stated or known.latest_objectives(solutions))
    if own_among(objectives):
        for instance, found in solutions.items():
            found[:] = map(Checker(instance, objectives).verified, found)
    return Imported(objectives, solutions)


def _files(source: Path) -> list[Path]:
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
    """By the file's name, or else its subfolder's. Without a size in that name, the smallest that holds its routes."""
    places = [path.name] if path == source else reversed(path.relative_to(source).parts)
    if not (named := next(filter(None, map(known.name_in, places)), None)):
        # Bare numbers under some other name may be anything.
        raise (NoRoutesError if file.layout == "bare" else InputError)(
            f"{path}: its name is that of no instance. Name it like R101.sol or R101.25-run2.sol, "
            "and give the files of your own instances with --instances"
        )
    name, size = named
    last, sizes = max(customer for route in file.routes for customer in [0, *route]), known.sizes(name)
    if file.layout == "tour":
        # It ends with a copy of the depot for each further vehicle.
        last = max((size for size in sizes if size < last), default=0)
    size = size or customers or next((size for size in sizes if size >= last), sizes[-1])
    return known.instance(name, size, file.rounding)


def _checked(path: Path, file: RouteFile, instance: Instance) -> Judged:
    verdict = judge(instance, file, under_any_rounding=True)
    if faults := verdict.violations:
        more = f", and {len(faults) - 1} more faults" * (len(faults) > 1)
        advice = "".join(f". It passes with --rounding {other}" for other in passing_roundings(instance, file)[:1])
        place = f"{instance.name}.{instance.customers} under {instance.rounding} {constraints_text(instance)}".strip()
        raise InputError(f"{path}, on {place}: {faults[0]}{more}{advice}")
    return verdict
