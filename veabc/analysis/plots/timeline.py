"""The timeline of a solution: time runs to the right, and each stop has a row that shows its time window.

A route is a line that runs down through the rows of its stops, and shows when the vehicle drives, waits and serves.
"""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator, MultipleLocator

from veabc.analysis.plots.route_maps import ROUTE_COLOURS, stop_names
from veabc.analysis.solutions.schedules import ScheduledStop, timetable
from veabc.problem.instance import Instance
from veabc.problem.solution import Routes

WINDOW_COLOUR = "#e3e3e3"
LATE_COLOUR = "black"
# A timeline with more rows than this is squeezed into _SQUEEZED_INCHES, and does not name its stops.
MOST_NAMED_ROWS = 80
MOST_NAMED_ROUTES = 30
_INCHES_PER_ROW = 0.115
_SQUEEZED_INCHES = 6.0
_TIME_AXIS_INCHES = 0.6
_DOTTED = (0, (1, 1.5))
_MINUTES_PER_DAY = 1440
# These are the numbers of minutes that may lie between two ticks on an axis of clock times.
_CLOCK_STEPS = (1, 5, 10, 15, 30, 60, 120, 180, 360, 720, _MINUTES_PER_DAY)


def timeline_inches(routes: Routes) -> float:
    """Return the height that the timeline of these routes needs."""
    rows = _row_count(routes)
    return _TIME_AXIS_INCHES + (rows * _INCHES_PER_ROW if rows <= MOST_NAMED_ROWS else _SQUEEZED_INCHES)


def draw_timeline(panel: Any, instance: Instance, routes: Routes) -> dict[str, Any]:
    """Draw the timeline of the routes, and return the legend handles."""
    timetables = [timetable(instance, route) for route in routes]
    first_departure = min(stops[0].start for stops in timetables)
    last_return = max(stops[-1].arrival for stops in timetables)
    margin = 0.02 * (last_return - first_departure) or 1.0
    rows = _row_count(routes)
    row_height_in_points = 72 * (timeline_inches(routes) - _TIME_AXIS_INCHES) / rows
    line_width = min(0.9, 0.4 * row_height_in_points)
    first_rows = np.cumsum([0, *map(len, timetables[:-1])]).tolist()
    for index, (stops, first_row) in enumerate(zip(timetables, first_rows, strict=True)):
        colour = ROUTE_COLOURS[index % len(ROUTE_COLOURS)]
        _draw_route(panel, stops, first_row, last_return + margin, colour, line_width)
    panel.set(xlim=(first_departure - margin, last_return + margin), ylim=(rows - 0.5, -0.5))
    _label_rows(panel, timetables, first_rows, stop_names(instance) if rows <= MOST_NAMED_ROWS else [])
    _format_time_axis(panel, instance, last_return - first_departure)
    handles = {
        "driving": Line2D([], [], color="#444444", linewidth=0.9),
        "waiting": Line2D([], [], color="#444444", linewidth=0.9, linestyle=_DOTTED),
        "service": Patch(color="#444444"),
        "time window": Patch(color=WINDOW_COLOUR),
    }
    if any(_starts_late(stop) for stops in timetables for stop in stops[1:-1]):
        handles["late"] = Line2D([], [], color=LATE_COLOUR, marker="x", linestyle="")
    return handles


def _draw_route(
    panel: Any, stops: Sequence[ScheduledStop], first_row: int, right_edge: float, colour: str, line_width: float
) -> None:
    customers = list(enumerate(stops[1:-1], start=first_row + 1))
    windows = [_bar(row, stop.ready, min(stop.due, right_edge)) for row, stop in customers]
    panel.add_collection(PolyCollection(windows, facecolors=WINDOW_COLOUR, linewidths=0))
    drives = [
        [(previous.leaves, row), (stop.arrival, row + 1)]
        for row, (previous, stop) in enumerate(pairwise(stops), start=first_row)
    ]
    panel.add_collection(LineCollection(drives, colors=colour, linewidths=line_width))
    waits = [[(stop.arrival, row), (stop.start, row)] for row, stop in customers]
    panel.add_collection(LineCollection(waits, colors=colour, linewidths=line_width, linestyles=[_DOTTED]))
    services = [_bar(row, stop.start, stop.leaves) for row, stop in customers]
    panel.add_collection(
        PolyCollection(services, facecolors=colour, edgecolors=colour, linewidths=line_width, zorder=3)
    )
    late_starts = [(stop.start, row) for row, stop in customers if _starts_late(stop)]
    if late_starts:
        panel.scatter(*np.transpose(late_starts), marker="x", s=12, color=LATE_COLOUR, linewidths=0.8, zorder=4)


def _label_rows(
    panel: Any, timetables: Sequence[Sequence[ScheduledStop]], first_rows: Sequence[int], names: Sequence[str]
) -> None:
    """Label the first rows of up to MOST_NAMED_ROUTES routes in bold, and the customers' rows if there are `names`."""
    routes_per_label = math.ceil(len(timetables) / MOST_NAMED_ROUTES)
    labels = {}
    for index, (stops, first_row) in enumerate(zip(timetables, first_rows, strict=True)):
        if index % routes_per_label == 0:
            labels[first_row] = f"Route {index + 1}"
        if names:
            labels |= {row: names[stop.node] for row, stop in enumerate(stops[1:-1], start=first_row + 1)}
    panel.set_yticks(list(labels), list(labels.values()), size=6.5)
    for row, label in zip(labels, panel.get_yticklabels(), strict=True):
        label.set_fontweight("bold" if row in first_rows else "normal")
    panel.tick_params(axis="y", length=0)


def _format_time_axis(panel: Any, instance: Instance, span: float) -> None:
    """Write the times as the instance's file does. Timestamps and dates are long, so they get fewer ticks."""
    panel.grid(axis="x", color="#f0f0f0", linewidth=0.5)
    panel.set_axisbelow(True)
    clock = instance.clock
    if clock is None:
        panel.xaxis.set_major_locator(MaxNLocator(3 if instance.epoch else 8))
        panel.xaxis.set_major_formatter(lambda time, _: f"{instance.time_as_given(time):.15g}")
        panel.set_xlabel("time")
        return
    most_ticks = 3 if clock.day else 8
    whole_days = _MINUTES_PER_DAY * np.ceil(span / _MINUTES_PER_DAY / most_ticks)
    step = next((step for step in _CLOCK_STEPS if span / step <= most_ticks), whole_days)
    panel.xaxis.set_major_locator(MultipleLocator(step))
    panel.xaxis.set_major_formatter(lambda time, _: clock.write(max(0, time)))


def _starts_late(stop: ScheduledStop) -> bool:
    return stop.start > stop.due + 1e-6


def _row_count(routes: Routes) -> int:
    """Count a row for each customer, and for each route's departure from the depot and return to it."""
    return sum(len(route) + 2 for route in routes)


def _bar(row: int, start: float, end: float) -> list[tuple[float, float]]:
    return [(start, row - 0.36), (end, row - 0.36), (end, row + 0.36), (start, row + 0.36)]
