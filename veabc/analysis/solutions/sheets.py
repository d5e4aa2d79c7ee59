"""A workbook to print: a summary, and a sheet for each vehicle's driver."""

import textwrap
from collections.abc import Sequence
from typing import Any

from openpyxl import Workbook
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Alignment, Border, Font, Side
from openpyxl.utils import get_column_letter

from veabc.analysis.solutions.schedules import Stop, timetable, written_time, written_window
from veabc.problem.instance import Instance, constraints_text
from veabc.problem.solution import Solution
from veabc.wording import counted

Row = dict[str, Any]
_WIDEST_COLUMN, _LONGEST_TEXT, _POINTS_A_LINE = 24, 32_767, 15
_FONT = "Calibri"
_HEADING_ROW = 4
_RULE, _THIN_RULE = Side("thin"), Side("hair")


def drivers_workbook(instance: Instance, point: Solution) -> Workbook:
    book, routes = Workbook(), [timetable(instance, route) for route in point.routes]
    totals = [_totals(instance, stops) for stops in routes]
    summary = [{"Vehicle": number} | own for number, own in enumerate(totals, start=1)]
    summed = {name: round(sum(own[name] for own in totals), 6) for name in totals[0] if name not in ("Leaves", "Back")}
    summed |= {_distance_heading(instance): round(point.distance, 2)}
    terms = [counted(point.vehicles, "vehicle"), f"capacity {instance.capacity:g}", *constraints_text(instance).split()]
    sheet = book.active
    sheet.title = "Summary"
    _fill(sheet, instance.name, ", ".join(terms), [*summary, {"Vehicle": "Total"} | summed])
    for number, (stops, own) in enumerate(zip(routes, totals, strict=True), start=1):
        rows = [_stop_row(instance, stop, place, len(stops) - 1) for place, stop in enumerate(stops)]
        rows.append({"Stop": "Total"} | {name: own[name] for name in ("Quantity", _distance_heading(instance))})
        in_brief = ", ".join(f"{name.lower()} {value}" for name, value in own.items())
        _fill(book.create_sheet(f"Vehicle {number}"), f"{instance.name}: vehicle {number}", in_brief, rows)
    return book


def _totals(instance: Instance, stops: Sequence[Stop]) -> Row:
    unit, lateness = " (min)" * bool(instance.clock), sum(max(0, stop.start - stop.due) for stop in stops)
    lengths = {"Time out": stops[-1].arrival - stops[0].start, "Waiting": sum(own.start - own.arrival for own in stops)}
    lengths |= {"Lateness": lateness} if instance.max_lateness else {}
    return {
        "Stops": len(stops) - 2,
        "Leaves": _time(instance, stops[0].start),
        "Back": _time(instance, stops[-1].arrival),
        "Quantity": _tidy(stops[-1].load, 6),
        _distance_heading(instance): _tidy(sum(stop.driven for stop in stops), 2),
        **{name + unit: _tidy(time * instance.tick, 0 if unit else 2) for name, time in lengths.items()},
    }


def _stop_row(instance: Instance, stop: Stop, place: int, last: int) -> Row:
    is_customer = 0 < place < last
    row = {
        "Stop": place if is_customer else "End" if place else "Start",
        "Id": stop.id,
        "Name": stop.name,
        "Window": written_window(instance, stop),
        "Arrival": _time(instance, stop.arrival) if place else "",
        "Service from": _time(instance, stop.start) if is_customer else "",
        "Departure": _time(instance, stop.leaves) if place < last else "",
        "Quantity": _tidy(stop.demand, 6) if is_customer else "",
        "Load left": _tidy(stop.left, 6),
        _distance_heading(instance): _tidy(stop.driven, 2) if place else "",
    }
    return row | {heading + " (file)" * (heading in row): cells[stop.node] for heading, cells in instance.details}


def _distance_heading(instance: Instance) -> str:
    return "Distance" + " (km)" * (instance.degrees and instance.distance is None)


def _time(instance: Instance, time: float) -> str | float:
    return written_time(instance, time) if instance.clock else _tidy(instance.time_as_given(time), 2)


def _tidy(value: float, digits: int) -> float:
    return int(rounded) if (rounded := round(float(value), digits)).is_integer() else rounded


def _fill(sheet: Any, title: str, subtitle: str, rows: Sequence[Row]) -> None:
    """The last row is of totals. Columns that hold nothing are left out."""
    _write(sheet.cell(1, 1), title).font = Font(_FONT, bold=True, size=14)
    _write(sheet.cell(2, 1), subtitle)
    names = [name for name in rows[0] if any(row.get(name, "") != "" for row in rows)]
    for column, name in enumerate(names, start=1):
        values = [name, *(row.get(name, "") for row in rows)]
        width = min(_WIDEST_COLUMN, max(len(str(value)) for value in [*name.split(), *values[1:]]))
        sheet.column_dimensions[get_column_letter(column)].width = width + 3
        side = "left" if all(isinstance(value, str) for value in values) or column == 1 else "right"
        for place, value in enumerate(values):
            cell, is_marked = _write(sheet.cell(_HEADING_ROW + place, column), value), place in (0, len(rows))
            cell.alignment = Alignment(side, "top", wrap_text=True, indent=int(side == "left" and column > 1))
            cell.font = Font(_FONT, size=11, bold=is_marked)
            cell.border = Border(bottom=_RULE if is_marked or place == len(rows) - 1 else _THIN_RULE)
            # Not every program fits a row to its text before it prints.
            row, lines = sheet.row_dimensions[cell.row], min(20, len(textwrap.wrap(str(value), width)))
            row.height = max(row.height or 0, _POINTS_A_LINE * max(1, lines) + 3)
    # Or a long line of totals would be cut off at the edge of the page.
    sheet.merge_cells(start_row=2, start_column=1, end_row=2, end_column=len(names))
    sheet.cell(2, 1).alignment, sheet.row_dimensions[2].height = Alignment(vertical="top", wrap_text=True), 30
    sheet.freeze_panes = sheet.cell(_HEADING_ROW + 1, 1).coordinate
    sheet.print_title_rows, sheet.oddFooter.center.text = f"{_HEADING_ROW}:{_HEADING_ROW}", "&A, page &P of &N"
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
    sheet.page_margins.left = sheet.page_margins.right = 0.4
    sheet.sheet_properties.pageSetUpPr.fitToPage = True


def _write(cell: Any, value: Any) -> Any:
    """Text stays text, also if it looks like a formula or an error, and also after someone edits the cell."""
    if not isinstance(value, str):
        cell.value = value
    elif value:
        cell.value = ILLEGAL_CHARACTERS_RE.sub(" ", value)[:_LONGEST_TEXT]
        cell.data_type, cell.number_format = "s", "@"
    return cell
