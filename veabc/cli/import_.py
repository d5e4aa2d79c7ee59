"""`veabc import`: store other people's routes or objective values as an experiment."""

import argparse
import re
import shlex
import sys
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from veabc.cli.arguments import Parser, named_objectives, show_reading
from veabc.errors import InputError
from veabc.problem.objectives.built_in import OBJECTIVES, computed_with
from veabc.problem.readers.options import OPTIONS, checked_options
from veabc.wording import counted, listed

if TYPE_CHECKING:
    from veabc.runner.importing.storing import ImportedFronts

_READING_OPTIONS = ("capacity", "encoding", "decimal", "speed", "coordinates", "columns", "time_unit")
_MOST_NAMED_CONSTRAINT_SETS = 3
_MOST_NAMED_SETTINGS = 6


def main(arguments: list[str]) -> int:
    """Run the command, and return its exit code."""
    options = _parse(arguments)
    if options.name.strip() in ("", "latest") or not options.name.isprintable():
        raise InputError(f"the name cannot be {options.name!r}")

    from veabc.problem.result_readers.columns import Request
    from veabc.runner.importing.from_routes import fronts_from_routes, holds_routes
    from veabc.runner.importing.from_values import fronts_from_values
    from veabc.runner.importing.known_instances import KnownInstances
    from veabc.runner.importing.storing import store_fronts
    from veabc.runner.planning.config import InstancesConfig
    from veabc.runner.planning.selection import constraints_given, select_instances

    path = options.source.expanduser()
    folder = options.output.expanduser()
    if not path.exists():
        raise InputError(f"{path} does not exist")
    objectives = _objectives_in_order(options)
    corrections, columns_of_instances = _divided_columns(options, objectives)
    reading = {name: getattr(options, name) for name in _READING_OPTIONS}
    reading["columns"] = columns_of_instances or None
    checked_options(reading)
    constraints = constraints_given(options)
    files = InstancesConfig("files", ["*"], path=options.instances, **reading, **constraints)
    given_instances = list(select_instances(files, options.rounding)) if files.path else []
    known = KnownInstances(given_instances, folder, options.rounding, constraints)
    # An objective that is not always computed is read only if it is named, since `duration` is often a run time.
    possible = computed_with([*objectives, *(name for name in corrections if name in OBJECTIVES)])
    request = Request(
        possible, objectives, corrections, known.sizes_in, options.decimal, options.encoding, options.runs
    )
    if not holds_routes(path, request):
        imported = fronts_from_values(path, known, options.customers, request, show_reading)
    elif corrections:
        raise InputError(f"{path} holds routes, which have no column for {next(iter(corrections))}")
    else:
        imported = fronts_from_routes(path, known, options.customers, request)
    name = store_fronts(folder, options.name, imported)
    _print_summary(folder, name, imported, known.inherited, objectives_were_given=bool(objectives))
    other = "" if len({run.setting for run in imported.fronts}) > 1 else " -e OTHER"
    print(f"To compare: {shlex.join(['veabc', 'table', str(folder), '-e', options.name])}{other}", file=sys.stderr)
    return 0


def _objectives_in_order(options: argparse.Namespace) -> list[str]:
    """Return the objectives as --objectives lists them, which is the order of the columns in a file of points."""
    objectives = named_objectives(options) or ()
    words = re.findall(r"[\w.]+", options.objectives or "")
    return sorted(objectives, key=words.index)


def _divided_columns(options: argparse.Namespace, objectives: Sequence[str]) -> tuple[dict[str, str], dict[str, str]]:
    """Return what --column says of the results, and what it says of the files of --instances."""
    from veabc.problem.objectives.names import objective_headings
    from veabc.problem.readers.stops.corrections import OPTION_WORDS
    from veabc.problem.result_readers.headings import FEASIBLE, LABEL_SPELLINGS

    fields = {name.lower(): name for name in (*LABEL_SPELLINGS, FEASIBLE, *OBJECTIVES, *objectives)}
    fields |= {heading.lower(): name for name, heading in objective_headings(objectives).items()}
    of_results, of_instances = {}, {}
    for word, heading in (options.columns or {}).items():
        if word in fields:
            of_results[fields[word]] = heading.strip()
        elif word in (*OPTION_WORDS, *OPTION_WORDS.values()):
            of_instances[word] = heading
        else:
            raise InputError(
                f"--column takes {', '.join(LABEL_SPELLINGS)}, {FEASIBLE} or an objective, or a field of the files of "
                f"--instances, and not '{word}'"
            )
    return of_results, of_instances


def _parse(arguments: list[str]) -> argparse.Namespace:
    parser = Parser(
        "import",
        "Store results from elsewhere as an experiment, to compare with `veabc table -e A -e B`.\n"
        "Route files must be named after their instances, and each is checked. Objective values that come\n"
        "without routes cannot be checked, and stay marked as unchecked.",
        "rival-routes --name rival --runs --output results/runs",
        "table3.csv --name tabu-2004 --rounding exact",
        "results.xlsx --name rivals --column setting=Method --column distance='Best TD'",
        "jmetal/data --name jmetal --objectives distance,makespan",
        "routes --name planner --instances depots --capacity 120",
    )
    parser.add_argument(
        "source",
        metavar="SOURCE",
        type=Path,
        help="a table of objective values, as text or .xlsx; or a folder of route files, or of jMetal's or moocore's",
    )
    parser.add_argument("--name", required=True, help="the name to give the experiment")
    parser.add_argument(
        "-o",
        "--output",
        metavar="DIR",
        type=Path,
        default="results/runs",
        help="the results folder to add it to; default: results/runs",
    )
    parser.add_argument(
        "--instances",
        metavar="PATH",
        action="append",
        help="the instances, as a file, folder or pattern; not needed for benchmarks or instances already run in DIR",
    )
    parser.add_argument(
        "--runs",
        action="store_true",
        help="keep route files apart by the seed3, run1 or the like in their names; in a table, take any number that "
        "ends a heading as a run",
    )
    parser.add_reading_options(*_READING_OPTIONS)
    # The flag also serves the table of results here.
    parser._option_string_actions["--column"].help = (
        "which column, by its heading or its number, gives instance, customers, setting, seed, feasible, rounding or "
        "an objective, or a field of the files of --instances; `seed=` pools the runs; may be repeated"
    )
    parser.add_argument(
        "--customers",
        metavar="N",
        type=int,
        help="the number of customers, where an instance's name does not give it as R101.25 does",
    )
    parser.add_argument(
        "--rounding",
        choices=OPTIONS["rounding"].choices,
        default="auto",
        help="how distances were rounded; default: what the source states, or else as in the instance's runs in DIR",
    )
    parser.add_objectives(
        "the objectives of the fronts, in the order of the columns if those have no headings; "
        "by default those in the source, or of the latest run in DIR"
    )
    parser.add_constraints()
    return parser.parse_args(arguments)


def _print_summary(
    folder: Path, name: str, imported: "ImportedFronts", inherited: Collection[str], objectives_were_given: bool
) -> None:
    """Say what was stored and what was left out, and point out values that are impossible or beat a record."""
    from veabc.analysis.result_frames import unreachable_of
    from veabc.analysis.tables.notes import name_trials, record_notes, unreachable_notes
    from veabc.api.results import load_results
    from veabc.problem.objectives.names import objectives_in_words
    from veabc.problem.readers.summary import quoted
    from veabc.store.imported import IMPORTED_VALUES

    results = load_results(folder, name)
    trials = results.trials
    fronts = imported.fronts
    is_unchecked = imported.kind == IMPORTED_VALUES
    objectives = objectives_in_words(imported.objectives)
    kept = trials["front_size"].sum() + len(unreachable_of(results))
    instances = {run.instance for run in fronts}
    settings = dict.fromkeys(run.setting for run in fronts)
    names = f" ({listed(map(quoted, settings), ', ', _MOST_NAMED_SETTINGS)})" if len(settings) > 1 else ""
    sizes = ", ".join(map(str, sorted({instance.customers for instance in instances})))
    roundings = " and ".join(sorted({instance.rounding for instance in instances}))
    constraints = [text for text in trials["rules"].unique()[:_MOST_NAMED_CONSTRAINT_SETS] if text]
    conditions = " and ".join([f"{roundings} rounding", *constraints])
    print(
        f"Imported {name}: {counted(len(settings), 'setting')}{names}, {counted(len(fronts), 'run')} and "
        f"{counted(kept, 'point')}, {'unchecked' if is_unchecked else 'all checked'}, on the fronts of "
        f"{counted(len(instances), 'instance')} of {sizes} customers, under {conditions}, on {objectives}."
    )
    if inherited:
        print(
            f"Inherited from the latest results on these instances in {folder}: {listed(sorted(inherited), ', ')}. "
            "Flags override these. To lift a constraint, import into a new folder and `veabc merge` it."
        )
    has_no_points = (trials["front_size"] == 0) & ~trials["trial_id"].isin(unreachable_of(results)["trial_id"])
    if has_no_points.any():
        print(f"Unsolved, with no feasible solution ({has_no_points.sum()}): {name_trials(trials[has_no_points])}.")
    dropped = sum(map(len, fronts.values())) - kept
    if dropped > 0:
        is_explained = objectives_were_given or imported.advice
        advice = "" if is_explained else " For a front on other objectives, give --objectives."
        print(f"Left out {counted(dropped, 'solution')} that others equal or beat on {objectives}.{advice}")
    if imported.advice:
        print(imported.advice)
    notes = [*unreachable_notes(results), *record_notes(results)]
    if notes and is_unchecked:
        notes.append("Are --customers and --rounding right?")
    for note in notes:
        print(note)
