"""The command `veabc table`, which prints tables of stored results."""

import sys

from veabc.cli.arguments import Parser, results_of
from veabc.errors import InputError

# These repeat `PARTS` of the analysis, because importing that would make --help load pandas.
RANKINGS = ("sweep", "fleets", "fronts", "parameters", "per-instance", "ranks", "coverage")
LISTINGS = ("counts", "summary", "families", "instances", "points", "objectives", "ends")


def main(arguments: list[str]) -> int:
    """Run the command, and return its exit code."""
    parser = Parser(
        "table",
        "Print the paper's table, and comparisons of settings and their Pareto fronts, from stored results.",
        "results/runs",
        "DIR --format latex --part counts > table1.tex",
        "DIR --against 'limit x1'",
        "DIR --part per-instance --part ranks --indicator igd_plus --label nsga2=NSGA-II --format latex",
        "DIR --part parameters --indicator gap",
        "DIR -e mine -e rival --part fronts --part points",
        "DIR --columns hypervolume_ratio,igd_plus,p,verdict --no-notes",
        "DIR --objectives distance,makespan",
        "DIR --experiment limit --reference solomon-page",
    )
    parser.add_results()
    parser.add_comparison()
    parser.add_argument("--format", choices=["text", "markdown", "csv", "latex"], default="text")
    parser.add_argument(
        "--part",
        choices=[*RANKINGS, *LISTINGS],
        action="append",
        help="a table to print; may be repeated. Default: fronts for several settings; for one, or CSV, all that apply",
    )
    parser.add_argument(
        "--columns", metavar="NAMES", help="the columns to print, by CSV name or heading, separated by commas; or all"
    )
    notes = parser.add_mutually_exclusive_group()
    notes.add_argument("--no-notes", action="store_true", help="print only the tables; cautions then go to stderr")
    notes.add_argument("--all-notes", action="store_true", help="in text and LaTeX, also print the definitions")
    parser.add_argument(
        "--seeds",
        choices=["mean", "best"],
        default="mean",
        help="average the seeds of an instance, or join their fronts into the best; default: mean",
    )
    options = parser.parse_args(arguments)
    if options.seeds == "best" and any(part in RANKINGS for part in options.part or []):
        parser.error("the tests between settings need the mean of the seeds, not the best")

    from veabc.analysis.comparison.parameters import swept_parameters
    from veabc.analysis.tables.inputs import has_several_settings
    from veabc.analysis.tables.notes import cautions
    from veabc.analysis.tables.parts import View, render_tables

    results = results_of(options)
    columns = [word.strip() for word in (options.columns or "").split(",") if word.strip()]
    view = View(
        form=options.format,
        parts=options.part,
        best_of_seeds=options.seeds == "best",
        columns=columns,
        with_notes=not options.no_notes,
        with_details=options.all_notes,
        against=options.against,
        indicator=options.indicator,
        correction=options.correction,
    )
    if options.part == ["parameters"] and not swept_parameters(results):
        raise InputError("--part parameters needs a sweep of a solver's parameters, such as solver.limit=10,20,40")
    if options.part and set(options.part) <= {"ranks", "coverage"} and not has_several_settings(results):
        raise InputError(
            f"--part {options.part[0]} compares settings, but these results have only one. Add an experiment with -e."
        )
    print(render_tables(results, view), end="")
    if options.no_notes:
        for caution in cautions(results):
            print(caution, file=sys.stderr)
    return 0
