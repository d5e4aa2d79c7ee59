"""The folder paper/ of a report: a LaTeX results section, with a file for each table and each figure."""

from collections.abc import Iterator, Sequence

from veabc.analysis.plots.anytime import NO_SNAPSHOTS_NOTE
from veabc.analysis.plots.style import PAGE_INCHES
from veabc.analysis.report.figures import PAPER_FIGURES, SavedFigure
from veabc.analysis.result_frames import is_on_papers_objectives, title_of
from veabc.analysis.tables.formats.latex import A4, as_comments, as_floats, label_of, label_text
from veabc.analysis.tables.formats.latex_text import as_tex
from veabc.analysis.tables.inputs import TableInputs, has_several_settings
from veabc.analysis.tables.notes import shared_notes
from veabc.analysis.tables.parts import report_tables
from veabc.analysis.tables.table import Table, printable

# These tables are printed, in this order. Each has the words with which the text introduces it.
_COMPARISONS = {
    "fronts": "gives the quality of the Pareto fronts, as means over the instances",
    "sweep": "compares the settings on the least total distance alone",
    "parameters": "gives the leading value of each swept parameter",
    "per-instance": "has the results on each instance",
    "ranks": "gives the mean rank of each setting over the instances",
    "coverage": "shows how much of each setting's fronts the others match or beat",
}
# With a single setting there is little to compare, so these short listings follow. The long ones are never printed.
_SUMMARIES = {
    "counts": "counts the solutions that are above, at and below the best known",
    "summary": "sums up each size of instance",
    "families": "has the means of each family of instances",
    "objectives": "has the best value found of each objective",
}
_PREAMBLE = r"""% Written by `veabc report`. Compile it twice with pdflatex, or \input its tables into your own paper.
\documentclass[a4paper]{article}
\usepackage[margin=2cm]{geometry}
\usepackage{booktabs,graphicx,flafter}
% Tables and figures may fill any part of a page, from the top down.
\renewcommand{\topfraction}{1}\renewcommand{\bottomfraction}{1}\renewcommand{\textfraction}{0}
\renewcommand{\floatpagefraction}{0.8}
\setcounter{topnumber}{9}\setcounter{bottomnumber}{9}\setcounter{totalnumber}{9}
\makeatletter\setlength{\@fptop}{0pt}\setlength{\@fpsep}{20pt}\makeatother
\extrafloats{200}
% Names can be long, and a loose line is better than one that runs into the margin.
\sloppy
\begin{document}
\section{Results}"""
# The rest of the page's height is kept for the caption.
_MOST_FIGURE_HEIGHT = r"0.86\textheight"


def paper_files(inputs: TableInputs, figures: Sequence[SavedFigure]) -> dict[str, bytes]:
    """Return the content of each file of paper/, by its path within that folder."""
    results = inputs.results
    introductions = _COMPARISONS if has_several_settings(results) else _COMPARISONS | _SUMMARIES
    by_key = {table.key: table for table in report_tables(inputs)}
    tables = [by_key[key] for key in introductions if key in by_key]
    printed = sorted(
        (figure for figure in figures if figure.paper_pdf),
        key=lambda figure: [figure.name.startswith(kind) for kind in PAPER_FIGURES].index(True),
    )
    notes = shared_notes(results, is_about_gaps=inputs.indicator == "gap" or is_on_papers_objectives(results))
    subject = label_text(title_of(results))

    blocks = [
        "\n".join([_PREAMBLE, *as_comments(notes.details)]),
        _text(notes.scope),
        *(_introduction(table, introductions[table.key]) for table in tables),
        _text(notes.cautions),
        _figures_introduction(printed, subject),
        "\n".join(rf"\input{{{table.key}}}" for table in tables),
        r"\clearpage",
        *(_figure_float(figure, subject) for figure in printed),
        r"\end{document}",
    ]
    # The text gives the cautions once. A table's file has them as comments, for whoever takes it elsewhere.
    sources = {f"{table.key}.tex": _table_file(table, [*notes.scope, *notes.cautions]) for table in tables}
    sources["main.tex"] = "\n\n".join(filter(None, blocks)) + "\n"
    files = {f"figures/{figure.name}.pdf": figure.paper_pdf for figure in printed}
    return files | {name: source.encode() for name, source in sources.items()}


def _table_file(table: Table, comments: Sequence[str]) -> str:
    opening = "\n".join([r"% Needs \usepackage{booktabs,graphicx}", *as_comments(comments)])
    return f"{opening}\n{as_floats([table], [], A4)}\n"


def _text(sentences: Sequence[str]) -> str:
    return "\n".join(as_tex(printable(sentence), breakable=True, may_hold_names=True) for sentence in sentences)


def _introduction(table: Table, words: str) -> str:
    return f"Table~\\ref{{{label_of(table)}}} {words}.\n{_text(table.answer)}".strip()


def _figures_introduction(figures: Sequence[SavedFigure], subject: str) -> str:
    def sentences() -> Iterator[str]:
        for kind, words in PAPER_FIGURES.items():
            references = [rf"\ref{{{_label(figure, subject)}}}" for figure in figures if figure.name.startswith(kind)]
            if len(references) == 1:
                yield f"Figure~{references[0]} shows {words}."
            elif references:
                between = "and" if len(references) == 2 else "to"
                yield f"Figures~{references[0]} {between}~{references[-1]} show {words}."
        if not any(figure.name == "anytime" for figure in figures):
            yield NO_SNAPSHOTS_NOTE

    return "\n".join(sentences())


def _label(figure: SavedFigure, subject: str) -> str:
    return f"fig:{subject}-{label_text(figure.name)}"


def _figure_float(figure: SavedFigure, subject: str) -> str:
    size = rf"width={figure.width_inches / PAGE_INCHES:.2f}\textwidth,height={_MOST_FIGURE_HEIGHT},keepaspectratio"
    lines = [
        r"\begin{figure*}[htbp]\centering",
        rf"\includegraphics[{size}]{{figures/{figure.name}.pdf}}",
        rf"\caption{{{_text([figure.caption, figure.explanation])}}}\label{{{_label(figure, subject)}}}",
        r"\end{figure*}",
    ]
    return "\n".join(lines)
