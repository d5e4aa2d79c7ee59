"""The command `veabc report`, which writes an HTML report of stored results."""

from pathlib import Path

from veabc.cli.arguments import Parser, results_of


def main(arguments: list[str]) -> int:
    """Run the command, and return its exit code."""
    parser = Parser(
        "report",
        "Write one self-contained HTML page, and its figures as PDF and PNG. Prints the page's path.",
        "results/runs",
        "DIR --experiment limit --output limit-report",
    )
    parser.add_results()
    parser.add_control()
    parser.add_argument("-o", "--output", metavar="FOLDER", type=Path, help="where to write; default: DIR/report")
    options = parser.parse_args(arguments)

    from veabc.analysis.report.writing import write_report

    results = results_of(options)
    print(write_report(results, (options.output or results.folder / "report").expanduser(), options.against))
    return 0
