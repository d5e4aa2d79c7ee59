"""The command `veabc report`, which writes an HTML page, figures and a LaTeX results section of stored results."""

from pathlib import Path

from veabc.cli.arguments import Parser, results_of


def main(arguments: list[str]) -> int:
    """Run the command, and return its exit code."""
    parser = Parser(
        "report",
        "Write one self-contained HTML page, its figures as PDF and PNG, and in paper/ a LaTeX results section with a "
        "file for each table. Prints the page's path.",
        "results/runs",
        "DIR --experiment limit --output limit-report",
        "DIR --against nsga2 --indicator igd_plus --label nsga2=NSGA-II",
    )
    parser.add_results()
    parser.add_comparison()
    parser.add_argument("-o", "--output", metavar="FOLDER", type=Path, help="where to write; default: DIR/report")
    options = parser.parse_args(arguments)

    from veabc.analysis.report.writing import write_report
    from veabc.analysis.tables.inputs import TableInputs

    results = results_of(options)
    inputs = TableInputs(results, against=options.against, indicator=options.indicator, correction=options.correction)
    print(write_report(inputs, (options.output or results.folder / "report").expanduser()))
    return 0
