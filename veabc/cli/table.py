"""`veabc table`."""

import sys

from veabc.cli.arguments import Parser, results_of


def main(arguments: list[str]) -> int:
    parser = Parser(
        "table",
        "Print the paper's table, and comparisons of settings and fronts, from stored results.",
        "results/runs",
        "DIR --format latex --part counts > table1.tex",
        "DIR -e mine -e rival --part fronts --part points",
        "DIR --columns hypervolume_ratio,igd_plus,p,verdict --no-notes",
        "DIR --objectives distance,makespan",
        "DIR --experiment limit --reference solomon-page",
    )
    parser.add_results()
    parser.add_argument("--format", choices=["text", "markdown", "csv", "latex"], default="text")
    parts = ["sweep", "fleets", "fronts", "counts", "summary", "families", "instances", "points", "objectives", "ends"]
    usual = "may be repeated; default: fronts for several settings, and for one setting or CSV all that apply"
    parser.add_argument("--part", choices=parts, action="append", help=usual)
    parser.add_argument("--columns", metavar="NAMES", help="as in CSV or as printed, with commas between; or all")
    parser.add_argument("--no-notes", action="store_true", help="the tables alone; cautions then go to stderr")
    parser.add_argument("--seeds", choices=["mean", "best"], default="mean", help="how to combine them; default: mean")
    options = parser.parse_args(arguments)
    if options.seeds == "best" and not {"sweep", "fleets", "fronts"}.isdisjoint(options.part or []):
        parser.error("the tests between settings need the mean of the seeds, not the best")

    from veabc.analysis.tables.notes import cautions
    from veabc.analysis.tables.parts import View, render_tables

    results, columns = (
        results_of(options),
        [word.strip() for word in (options.columns or "").split(",") if word.strip()],
    )
    view = View(options.format, options.part, options.seeds == "best", columns, not options.no_notes)
    print(render_tables(results, view), end="")
    for caution in cautions(results) if options.no_notes else ():
        print(caution, file=sys.stderr)
    return 0
