"""Writes the values of a table as text. This is the only place where they are rounded."""

import math
import re
from typing import Any, NamedTuple

from veabc.analysis.comparison.verdicts import QualifiedVerdict, Verdict
from veabc.analysis.tables.table import NUMBER_KINDS, Column, Kind, Table, is_blank, printable
from veabc.problem.objectives.names import format_objective_value

INDICATOR_NAMES = {
    "hypervolume_ratio": "hypervolume ratio",
    "igd_plus": "IGD+",
    "epsilon": "epsilon",
    "igd": "IGD",
    "spacing": "spacing",
}
MEASURE_NAMES = INDICATOR_NAMES | {"gap": "gap"}
# Finds numerals in any text, so that no line is broken inside one. What a column holds is known from its Kind instead.
NUMERAL = re.compile(r"[-+]?[\d.]+(e[-+]?\d+)?")
_RIGHT_ALIGNED = NUMBER_KINDS | {Kind.SIZE, Kind.QUOTED, Kind.FLAG_COUNTS, Kind.PARAMETER, Kind.SAMPLE}
# In print, these verdicts have plainer or shorter words than their released ones in the CSV.
_PRINTED_VERDICTS = {
    Verdict.BASELINE: "leads",
    Verdict.TOO_FEW_INSTANCES: "too few instances",
    Verdict.TOO_MANY_TIES: "too many ties",
}


class Cell(NamedTuple):
    """The text of a cell, or of one line of it."""

    text: str
    is_bold: bool = False


class PrintedColumn(NamedTuple):
    """A column as readers see it. `holds_numbers` lets LaTeX set its signs and exponents as mathematics."""

    heading: str
    group: str
    cells: list[Cell]
    is_right_aligned: bool
    holds_numbers: bool
    is_label: bool
    heading_is_name: bool


def printed_columns(table: Table) -> list[PrintedColumn]:
    """Return the columns that are shown, with their headings and cells as text for people to read."""
    groups = [table.column(name).group for name in table.shown]
    printed = []
    repeats_above = [row > 0 for row in range(len(table.rows))]
    for name in table.shown:
        column = table.column(name)
        heading, group = column.heading or name, column.group
        if column.stands_for_group and groups.count(group) == 1:
            heading, group = group, ""
        texts = _printed_texts(table.values(name), column)
        repeats_above = [repeats and texts[row] == texts[row - 1] for row, repeats in enumerate(repeats_above)]
        cells = [
            Cell("" if column.omits_repeats and repeats_above[row] else printable(text), (row, name) in table.best)
            for row, text in enumerate(texts)
        ]
        printed.append(
            PrintedColumn(
                printable(heading),
                printable(group),
                cells,
                is_right_aligned=column.kind in _RIGHT_ALIGNED,
                holds_numbers=column.kind in NUMBER_KINDS or column.kind is Kind.SAMPLE,
                is_label=column.is_label,
                heading_is_name=column.heading_is_name,
            )
        )
    return printed


def _printed_texts(values: list[Any], column: Column) -> list[str]:
    if column.wording:
        values = [column.wording.get(value, value) for value in values]
    if column.kind is Kind.VERDICT:
        values = [
            value and value._replace(verdict=_PRINTED_VERDICTS.get(value.verdict, value.verdict)) for value in values
        ]
    texts = [format_value(value, column) for value in values]
    specification = column.printed_format
    if not specification and column.kind is Kind.COUNT and any("." in text for text in texts):
        # The numbers of a column line up only if all of them have a decimal, or none.
        specification = ".1f"
    if specification:
        return ["" if is_blank(value) else format(value, specification) for value in values]
    return texts


def format_value(value: Any, column: Column) -> str:
    """Return the text of one value of the column."""
    if is_blank(value):
        return ""
    match column.kind:
        case Kind.TEXT | Kind.SIZE:
            return str(value)
        case Kind.DECIMAL:
            return format_decimal(value, column.digits)
        case Kind.COUNT:
            return format_decimal(value, 1).removesuffix(".0")
        case Kind.P_VALUE:
            return format_p_value(value)
        case Kind.OBJECTIVE:
            return format_objective_value(column.objective, value)
        case Kind.QUOTED:
            return " / ".join(map(str, value))
        case Kind.OUT_OF:
            part, whole = value
            return f"{part}/{whole}"
        case Kind.SAMPLE if isinstance(value, dict):
            return "/".join(map(str, value.values()))
        case Kind.SAMPLE:
            mean, sd, mark = value
            spread = "" if math.isnan(sd) else f" ({format_decimal(sd, column.digits)})"
            return f"{format_decimal(mean, column.digits)}{spread} {mark}".rstrip()
        case Kind.PARAMETER:
            return f"{value:.10g}" if isinstance(value, float) else str(value)
        case Kind.YES_NO:
            return "yes" if value else "no"
        case Kind.FLAGS:
            return ", ".join(value)
        case Kind.FLAG_COUNTS:
            return ", ".join(f"{count} {flag}" for flag, count in value.items())
        case Kind.VERDICT:
            return f"{value.verdict}{format_qualification(value)}"


def format_decimal(value: float, digits: int) -> str:
    """Return a number with so many decimals, or nothing for NaN."""
    # Adding 0.0 turns -0.0 into 0.0, so that a tiny negative value is not printed as "-0.00".
    return "" if math.isnan(value) else f"{round(value, digits) + 0.0:.{digits}f}"


def format_p_value(p: float) -> str:
    """Return a p-value with two significant digits, or nothing for NaN."""
    return "" if math.isnan(p) else f"{p:.2g}"


def format_qualification(qualified: QualifiedVerdict, subject: str = "") -> str:
    """Return the clause that follows a verdict, such as ", but overran", or nothing. `subject` precedes its verb."""
    indicators = [INDICATOR_NAMES[measure] for measure in qualified.better_on]
    facts = [f"is better on {' and '.join(indicators)}"] if indicators else []
    if qualified.overran:
        facts.append("overran")
    if not facts:
        return ""
    conjunction = "and" if qualified.verdict == Verdict.WORSE and not qualified.better_on else "but"
    return f", {conjunction} {subject}{', and '.join(facts)}"
