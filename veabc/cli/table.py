"""`veabc table`."""

from veabc.cli.arguments import Parser, results_of


def main(arguments: list[str]) -> int:
    parser = Parser(
        "table",
        "Print the paper's table, and comparisons of settings and fronts, from stored results.",
        "results/runs",
        "DIR --format latex --part counts > table1.tex",
        "DIR -e mine -e rival --part fronts --part points",
        "DIR --objectives distance,makespan",
        "DIR --experiment limit --reference solomon-page",
    )
    parser.add_results()
    parser.add_argument("--format", choices=["text", "markdown", "csv", "latex"], default="text")
    parts = ["sweep", "fleets", "fronts", "counts", "summary", "families", "instances", "points", "objectives", "ends"]
    parser.add_argument(
        "--part", choices=parts, action="append", help="may be repeated; default: those that fit the objectives"
    )
    parser.add_argument("--seeds", choices=["mean", "best"], default="mean", help="how to combine them; default: mean")
    options = parser.parse_args(arguments)
    if options.seeds == "best" and not {"sweep", "fleets", "fronts"}.isdisjoint(options.part or []):
        parser.error("the tests between settings need the mean of the seeds, not the best")

    from veabc.analysis.tables.parts import render_tables

    results = results_of(options)
    print(render_tables(results, options.format, options.part, options.seeds == "best"), end="")
    return 0
