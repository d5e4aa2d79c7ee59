"""The workbook of `--sheets`, laid out for printing: a summary of one solution, and a sheet for each driver."""

import textwrap
from collections.abc import Sequence
from typing import Any

from openpyxl import Workbook
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Alignment, Border, Font, Side
from openpyxl.utils import get_column_letter

from veabc.analysis.solutions.schedules import (
    ScheduledStop,
    timetable,
    with_file_columns,
    written_time,
    written_window,
)
from veabc.problem.instance import Instance, constraints_text
from veabc.problem.solution import Solution
from veabc.wording import counted

# A row of a table holds its cells by their columns' headings.
_Row = dict[str, Any]
_WIDEST_COLUMN = 24
# Excel allows no more characters than this in a cell.
_LONGEST_TEXT = 32_767
_MOST_LINES_PER_ROW = 20
_POINTS_PER_LINE = 15
_FONT = "Calibri"
_HEADING_ROW = 4
_THIN_LINE = Side("thin")
_HAIRLINE = Side("hair")


def drivers_workbook(instance: Instance, solution: Solution) -> Workbook:
    """Return a workbook with a summary sheet, followed by a sheet of stops for each vehicle."""
    timetables = [timetable(instance, route) for route in solution.routes]
    route_totals = [_route_totals(instance, stops) for stops in timetables]
    book = Workbook()
    book.active.title = "Summary"
    _fill_summary(book.active, instance, solution, route_totals)
    for number, (stops, totals) in enumerate(zip(timetables, route_totals, strict=True), start=1):
        rows = [_stop_row(instance, stop, position, len(stops) - 1) for position, stop in enumerate(stops)]
        rows.append({"Stop": "Total"} | {name: totals[name] for name in ("Quantity", _distance_heading(instance))})
        subtitle = ", ".join(f"{name.lower()} {value}" for name, value in totals.items())
        _fill_sheet(book.create_sheet(f"Vehicle {number}"), f"{instance.name}: vehicle {number}", subtitle, rows)
    return book


def _fill_summary(sheet: Any, instance: Instance, solution: Solution, route_totals: Sequence[_Row]) -> None:
    rows = [{"Vehicle": number} | totals for number, totals in enumerate(route_totals, start=1)]
    summable = [name for name in route_totals[0] if name not in ("Leaves", "Back")]
    sums = {name: round(sum(totals[name] for totals in route_totals), 6) for name in summable}
    # The routes' distances are rounded, so their sum could differ from the solution's total distance.
    sums[_distance_heading(instance)] = round(solution.distance, 2)
    rows.append({"Vehicle": "Total"} | sums)
    vehicles = counted(solution.vehicles, "vehicle")
    subtitle = ", ".join([vehicles, f"capacity {instance.capacity:g}", *constraints_text(instance).split()])
    _fill_sheet(sheet, instance.name, subtitle, rows)


def _route_totals(instance: Instance, stops: Sequence[ScheduledStop]) -> _Row:
    totals = {
        "Stops": len(stops) - 2,
        "Leaves": _time_cell(instance, stops[0].start),
        "Back": _time_cell(instance, stops[-1].arrival),
        "Quantity": _rounded(stops[-1].load, 6),
        _distance_heading(instance): _rounded(sum(stop.driven for stop in stops), 2),
    }
    durations = {
        "Time out": stops[-1].arrival - stops[0].start,
        "Waiting": sum(stop.start - stop.arrival for stop in stops),
    }
    if instance.max_lateness:
        durations["Lateness"] = sum(max(0, stop.start - stop.due) for stop in stops)
    for name, duration in durations.items():
        if instance.clock:
            totals[f"{name} (min)"] = _rounded(duration * instance.tick, 0)
        else:
            totals[name] = _rounded(duration * instance.tick, 2)
    return totals


def _stop_row(instance: Instance, stop: ScheduledStop, position: int, last_position: int) -> _Row:
    is_start = position == 0
    is_end = position == last_position
    is_customer = not is_start and not is_end
    row = {
        "Stop": {0: "Start", last_position: "End"}.get(position, position),
        "Id": stop.id,
        "Name": stop.name,
        "Window": written_window(instance, stop),
        "Arrival": "" if is_start else _time_cell(instance, stop.arrival),
        "Service from": _time_cell(instance, stop.start) if is_customer else "",
        "Departure": "" if is_end else _time_cell(instance, stop.leaves),
        "Quantity": _rounded(stop.demand, 6) if is_customer else "",
        "Load left": _rounded(stop.load_left, 6),
        _distance_heading(instance): "" if is_start else _rounded(stop.driven, 2),
    }
    return with_file_columns(row, instance, stop.node)


def _distance_heading(instance: Instance) -> str:
    """Return the heading of distances. Their unit is known only if they were computed from degrees."""
    return "Distance (km)" if instance.degrees and instance.distance is None else "Distance"


def _time_cell(instance: Instance, time: float) -> str | float:
    return written_time(instance, time) if instance.clock else _rounded(instance.time_as_given(time), 2)


def _rounded(value: float, digits: int) -> float:
    """Round a value, and return a whole number as an int, so that it is written without decimals."""
    rounded = round(float(value), digits)
    return int(rounded) if rounded.is_integer() else rounded


def _fill_sheet(sheet: Any, title: str, subtitle: str, rows: Sequence[_Row]) -> None:
    """Write a title, a subtitle and a table whose last row holds totals. Empty columns are left out."""
    _write_cell(sheet.cell(1, 1), title).font = Font(_FONT, bold=True, size=14)
    _write_cell(sheet.cell(2, 1), subtitle)
    headings = [heading for heading in rows[0] if any(row.get(heading, "") != "" for row in rows)]
    for column, heading in enumerate(headings, start=1):
        _fill_column(sheet, column, heading, [row.get(heading, "") for row in rows])
    # The subtitle wraps within the table's width, since a long one would be cut off at the edge of the page.
    sheet.merge_cells(start_row=2, start_column=1, end_row=2, end_column=len(headings))
    sheet.cell(2, 1).alignment = Alignment(vertical="top", wrap_text=True)
    sheet.row_dimensions[2].height = 30
    sheet.freeze_panes = sheet.cell(_HEADING_ROW + 1, 1).coordinate
    _set_up_printing(sheet)


def _fill_column(sheet: Any, column: int, heading: str, values: Sequence[Any]) -> None:
    width = min(_WIDEST_COLUMN, max(len(str(value)) for value in [*heading.split(), *values]))
    sheet.column_dimensions[get_column_letter(column)].width = width + 3
    side = "left" if column == 1 or all(isinstance(value, str) for value in values) else "right"
    indent = 1 if side == "left" and column > 1 else 0
    totals_row = _HEADING_ROW + len(values)
    for row, value in enumerate([heading, *values], start=_HEADING_ROW):
        cell = _write_cell(sheet.cell(row, column), value)
        cell.alignment = Alignment(side, "top", wrap_text=True, indent=indent)
        cell.font = Font(_FONT, size=11, bold=row in (_HEADING_ROW, totals_row))
        cell.border = Border(bottom=_THIN_LINE if row in (_HEADING_ROW, totals_row - 1, totals_row) else _HAIRLINE)
        # The height is set here, because not every spreadsheet program fits a row to its text before printing.
        lines = max(1, min(_MOST_LINES_PER_ROW, len(textwrap.wrap(str(value), width))))
        dimensions = sheet.row_dimensions[row]
        dimensions.height = max(dimensions.height or 0, _POINTS_PER_LINE * lines + 3)


def _set_up_printing(sheet: Any) -> None:
    """Print the sheet in landscape, one page wide, with the headings and the sheet's name on every page."""
    sheet.print_title_rows = f"{_HEADING_ROW}:{_HEADING_ROW}"
    sheet.oddFooter.center.text = "&A, page &P of &N"
    sheet.page_setup.orientation = "landscape"
    sheet.page_setup.fitToHeight = 0
    sheet.page_margins.left = sheet.page_margins.right = 0.4
    sheet.sheet_properties.pageSetUpPr.fitToPage = True


def _write_cell(cell: Any, value: Any) -> Any:
    """Set a cell's value, and return the cell.

    Text is marked as text, so that it is never taken for a formula or an error, even after someone edits the cell.
    """
    if not isinstance(value, str):
        cell.value = value
    elif value:
        cell.value = ILLEGAL_CHARACTERS_RE.sub(" ", value)[:_LONGEST_TEXT]
        cell.data_type = "s"
        cell.number_format = "@"
    return cell
