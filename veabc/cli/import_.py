"""`veabc import`: store other people's routes or objective values as an experiment."""

import argparse
import shlex
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from veabc.cli.arguments import Parser, named_objectives
from veabc.errors import InputError
from veabc.problem.readers.options import OPTIONS, checked_options
from veabc.wording import counted

if TYPE_CHECKING:
    from veabc.runner.importing.storing import ImportedFronts

_READING_OPTIONS = ("capacity", "decimal", "speed", "coordinates", "columns", "time_unit")
_MOST_NAMED_CONSTRAINT_SETS = 3


def main(arguments: list[str]) -> int:
    """Run the command, and return its exit code."""
    options = _parse(arguments)
    if options.name.strip() in ("", "latest") or not options.name.isprintable():
        raise InputError(f"the name cannot be {options.name!r}")

    from veabc.runner.importing.from_routes import fronts_from_routes
    from veabc.runner.importing.from_values import fronts_from_values
    from veabc.runner.importing.known_instances import KnownInstances
    from veabc.runner.importing.storing import store_fronts
    from veabc.runner.planning.config import InstancesConfig
    from veabc.runner.planning.selection import constraints_given, select_instances
    from veabc.store.imported import IMPORTED_ROUTES, IMPORTED_VALUES

    path = options.source.expanduser()
    folder = options.output.expanduser()
    if not path.exists():
        raise InputError(f"{path} does not exist")
    reading = {name: getattr(options, name) for name in _READING_OPTIONS}
    checked_options(reading)
    constraints = constraints_given(options)
    objectives = named_objectives(options)
    files = InstancesConfig("files", ["*"], path=options.instances, **reading, **constraints)
    given_instances = list(select_instances(files, options.rounding)) if files.path else []
    known = KnownInstances(given_instances, folder, options.rounding, constraints)
    is_table_of_values = path.is_file() and path.suffix.lower() in (".csv", ".tsv")
    if is_table_of_values:
        imported = fronts_from_values(path, known, options.customers, options.decimal, objectives)
    else:
        imported = fronts_from_routes(path, known, options.customers, objectives)
    name = store_fronts(folder, options.name, IMPORTED_VALUES if is_table_of_values else IMPORTED_ROUTES, imported)
    _print_summary(folder, name, imported, is_table_of_values, objectives_were_given=objectives is not None)
    print(f"To compare: {shlex.join(['veabc', 'table', str(folder), '-e', options.name])} -e OTHER", file=sys.stderr)
    return 0


def _parse(arguments: list[str]) -> argparse.Namespace:
    parser = Parser(
        "import",
        "Store results from elsewhere as an experiment, to compare with `veabc table -e A -e B`.\n"
        "Route files must be named after their instances, and each is checked. Objective values that come\n"
        "without routes cannot be checked, and stay marked as unchecked.",
        "rival-routes --name rival --output results/runs",
        "table3.csv --name tabu-2004 --rounding exact",
        "routes --name planner --instances depots --capacity 120",
    )
    parser.add_argument(
        "source",
        metavar="SOURCE",
        type=Path,
        help="a folder of route files, or a .csv with a column for the instance and one for each objective",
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
    parser.add_reading_options(*_READING_OPTIONS)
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
    parser.add_objectives("the objectives of the fronts; by default those in the source, or of the latest run in DIR")
    parser.add_constraints()
    return parser.parse_args(arguments)


def _print_summary(
    folder: Path, name: str, imported: "ImportedFronts", is_table_of_values: bool, objectives_were_given: bool
) -> None:
    """Say what was stored and what was left out, and point out values that are impossible or beat a record."""
    from veabc.analysis.result_frames import unreachable_of
    from veabc.analysis.tables.notes import record_notes, unreachable_notes
    from veabc.api.results import load_results
    from veabc.problem.objectives.names import objectives_in_words

    results = load_results(folder, name)
    fronts = imported.fronts
    objectives = objectives_in_words(imported.objectives)
    kept = results.trials["front_size"].sum() + len(unreachable_of(results))
    sizes = ", ".join(map(str, sorted({instance.customers for instance in fronts})))
    roundings = " and ".join(sorted({instance.rounding for instance in fronts}))
    constraints = [text for text in results.trials["rules"].unique()[:_MOST_NAMED_CONSTRAINT_SETS] if text]
    conditions = " and ".join([f"{roundings} rounding", *constraints])
    print(
        f"Imported {name}: {counted(kept, 'point')}, {'unchecked' if is_table_of_values else 'all checked'}, "
        f"on the fronts of {counted(len(fronts), 'instance')} of {sizes} customers, under {conditions}, "
        f"on {objectives}."
    )
    dropped = sum(map(len, fronts.values())) - kept
    if dropped > 0:
        advice = "" if objectives_were_given else " For a front on other objectives, give --objectives."
        print(f"Left out {counted(dropped, 'solution')} that others equal or beat on {objectives}.{advice}")
    notes = [*unreachable_notes(results), *record_notes(results)]
    if notes and is_table_of_values:
        notes.append("Are --customers and --rounding right?")
    for note in notes:
        print(note)
