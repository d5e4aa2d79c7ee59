"""Writes the files of a report: the HTML page and the figures."""

from pathlib import Path

from veabc.analysis.report.figures import featured_settings, report_figures
from veabc.analysis.report.page import render_page
from veabc.analysis.result_frames import ResultFrames
from veabc.analysis.tables.inputs import TableInputs
from veabc.store.file_access import write_files


def write_report(results: ResultFrames, folder: Path, against: str | None = None) -> Path:
    """Write index.html and figures/ in the folder, and return the page's path. `against` may name a control."""
    inputs = TableInputs(results, against=against)
    settings = featured_settings(results)
    figures = report_figures(inputs, settings)
    files = [(folder / "figures" / f"{figure.name}.png", figure.png) for figure in figures]
    files += [(folder / "figures" / f"{figure.name}.pdf", figure.pdf) for figure in figures]
    # The files are written together, so that a full disk leaves no part of a report.
    write_files([*files, (folder / "index.html", render_page(inputs, settings, figures).encode())])
    return folder / "index.html"
