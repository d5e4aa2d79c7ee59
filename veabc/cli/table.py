"""The command `veabc table`, which prints tables of stored results."""

import sys

from veabc.cli.arguments import Parser, results_of

# These repeat the keys of `analysis.tables.parts.PARTS`, because importing that would make --help load pandas.
RANKINGS = ("sweep", "fleets", "fronts")
LISTINGS = ("counts", "summary", "families", "instances", "points", "objectives", "ends")


def main(arguments: list[str]) -> int:
    """Run the command, and return its exit code."""
    parser = Parser(
        "table",
        "Print the paper's table, and comparisons of settings and their Pareto fronts, from stored results.",
        "results/runs",
        "DIR --format latex --part counts > table1.tex",
        "DIR -e mine -e rival --part fronts --part points",
        "DIR --columns hypervolume_ratio,igd_plus,p,verdict --no-notes",
        "DIR --objectives distance,makespan",
        "DIR --experiment limit --reference solomon-page",
    )
    parser.add_results()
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
    parser.add_argument("--no-notes", action="store_true", help="print only the tables; cautions then go to stderr")
    parser.add_argument(
        "--seeds",
        choices=["mean", "best"],
        default="mean",
        help="average the seeds of an instance, or join their fronts into the best; default: mean",
    )
    options = parser.parse_args(arguments)
    if options.seeds == "best" and any(part in RANKINGS for part in options.part or []):
        parser.error("the tests between settings need the mean of the seeds, not the best")

    from veabc.analysis.tables.notes import cautions
    from veabc.analysis.tables.parts import View, render_tables

    results = results_of(options)
    columns = [word.strip() for word in (options.columns or "").split(",") if word.strip()]
    view = View(options.format, options.part, options.seeds == "best", columns, not options.no_notes)
    print(render_tables(results, view), end="")
    if options.no_notes:
        for caution in cautions(results):
            print(caution, file=sys.stderr)
    return 0
