"""`veabc import`."""

import shlex
import sys
from pathlib import Path

from veabc.cli.arguments import Parser, named_objectives
from veabc.errors import InputError
from veabc.wording import counted


def main(arguments: list[str]) -> int:
    parser = Parser(
        "import",
        "Store results from elsewhere as an experiment, to compare with `veabc table -e A -e B`.\n"
        "Route files are named after their instances, and each is checked. Figures stay marked as unchecked.",
        "rival-routes --name rival --output results/runs",
        "table3.csv --name tabu-2004 --rounding exact",
        "routes --name planner --instances depots --capacity 120",
    )
    source = "a folder of route files, or a .csv with a column for the instance and for each objective"
    parser.add_argument("source", metavar="SOURCE", type=Path, help=source)
    parser.add_argument("--name", required=True, help="of the experiment")
    parser.add_argument(
        "-o", "--output", metavar="DIR", type=Path, default="results/runs", help="default: results/runs"
    )
    own = "a file, folder or pattern; not needed for benchmarks, or instances that were run in DIR"
    parser.add_argument("--instances", metavar="PATH", action="append", help=own)
    parser.add_argument("--capacity", metavar="Q", type=float, help="for instance files that give none")
    parser.add_argument("--speed", metavar="KMH", type=float, help="as for `veabc solve`")
    parser.add_argument("--coordinates", choices=["planar", "degrees"], help="as for `veabc solve`")
    parser.add_argument("--customers", metavar="N", type=int, help="where no name gives the size, as R101.25 does")
    rounding = "default: what the source states, or else that of the instance's runs in DIR"
    parser.add_argument("--rounding", choices=["auto", "trunc1", "exact", "round"], default="auto", help=rounding)
    parser.add_argument("--decimal", choices=["point", "comma"], help="the decimal mark, if a file leaves it open")
    parser.add_objectives("by default what the source has or states, or else those of the latest run in DIR")
    parser.add_corrections()
    parser.add_rules()
    options = parser.parse_args(arguments)
    if options.name.strip() in ("", "latest") or not options.name.isprintable():
        raise InputError(f"the name cannot be {options.name!r}")

    from veabc.analysis.results import unreachable_of
    from veabc.analysis.tables.notes import record_notes, unreachable_notes
    from veabc.api.results import load_results
    from veabc.problem.objectives.built_in import DEFAULT_OBJECTIVES
    from veabc.problem.objectives.names import in_words
    from veabc.runner.importing.known import KnownInstances
    from veabc.runner.importing.objective_values import fronts_from_values
    from veabc.runner.importing.route_files import fronts_from_routes
    from veabc.runner.importing.storing import store_fronts
    from veabc.runner.planning.config import InstancesConfig
    from veabc.runner.planning.selection import constraints_given, select_instances
    from veabc.store.imported import IMPORTED_ROUTES, IMPORTED_VALUES

    path, folder = options.source.expanduser(), options.output.expanduser()
    if not path.exists():
        raise InputError(f"{path} does not exist")
    reading = {
        name: getattr(options, name) for name in ("capacity", "decimal", "speed", "coordinates", "columns", "time_unit")
    }
    rules, named = constraints_given(options), named_objectives(options)
    files = InstancesConfig("files", ["*"], path=options.instances, **reading, **rules)
    given = list(select_instances(files, options.rounding)) if files.path else []
    known = KnownInstances(given, folder, options.rounding, rules)
    if is_figures := path.is_file() and path.suffix.lower() in (".csv", ".tsv"):
        imported = fronts_from_values(path, known, options.customers, options.decimal, named)
    else:
        imported = fronts_from_routes(path, known, options.customers, named)
    name = store_fronts(folder, options.name, IMPORTED_VALUES if is_figures else IMPORTED_ROUTES, imported)

    objectives, fronts, results = imported.objectives, imported.fronts, load_results(folder, name)
    kept = results.trials["front_size"].sum() + len(unreachable_of(results))
    terms = "".join(f" and {text}" for text in results.trials["rules"].unique()[:3] if text)
    terms += f", on {in_words(objectives)}" * (objectives != DEFAULT_OBJECTIVES)
    sizes = ", ".join(map(str, sorted({instance.customers for instance in fronts})))
    roundings = " and ".join(sorted({instance.rounding for instance in fronts}))
    points = counted(kept, "point")
    print(
        f"Imported {name}: {points}, {'unchecked' if is_figures else 'all checked'}, "
        f"on the fronts of {counted(len(fronts), 'instance')} of {sizes} customers, under {roundings} rounding{terms}."
    )
    if (dropped := sum(map(len, fronts.values())) - kept) > 0:
        print(
            f"Left out {counted(dropped, 'solution')} that others equal or beat on {in_words(objectives)}."
            + " For a front on other objectives, give --objectives." * (named is None)
        )
    if notes := [*unreachable_notes(results), *record_notes(results)]:
        print(*notes, *["Are --customers and --rounding right?"] * is_figures, sep="\n")
    print(f"To compare: {shlex.join(['veabc', 'table', str(folder), '-e', options.name])} -e OTHER", file=sys.stderr)
    return 0
