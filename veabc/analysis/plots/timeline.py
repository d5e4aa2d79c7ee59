"""A solution against time: a row for each stop, with its window, and each vehicle's way down through its stops."""

from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator, MultipleLocator

from veabc.analysis.plots.routes import ROUTE_COLOURS, stop_names
from veabc.analysis.solutions.schedules import timetable
from veabc.problem.instance import Instance
from veabc.problem.solution import Routes

WINDOW_COLOUR, LATE_COLOUR = "#e3e3e3", "black"
MOST_NAMED_ROWS, MOST_NAMED_ROUTES = 80, 30
_INCHES_A_ROW, _MOST_INCHES = 0.115, 6.0
_CLOCK_STEPS = (1, 5, 10, 15, 30, 60, 120, 180, 360, 720, 1440)


def timeline_inches(routes: Routes) -> float:
    rows = _rows_of(routes)
    return 0.6 + (rows * _INCHES_A_ROW if rows <= MOST_NAMED_ROWS else _MOST_INCHES)


def draw_timeline(panel: Any, instance: Instance, routes: Routes) -> dict[str, Any]:
    """Returns the handles for a legend."""
    tables, names = [timetable(instance, route) for route in routes], stop_names(instance)
    first, last = min(stops[0].start for stops in tables), max(stops[-1].arrival for stops in tables)
    margin, rows = 0.02 * (last - first) or 1.0, _rows_of(routes)
    row_points = 72 * (timeline_inches(routes) - 0.6) / rows
    labels: dict[int, str] = {}
    top, is_late = 0, False
    for index, stops in enumerate(tables):
        colour, served = ROUTE_COLOURS[index % len(ROUTE_COLOURS)], list(enumerate(stops[1:-1], start=top + 1))
        windows = [_bar(row, stop.ready, min(stop.due, last + margin)) for row, stop in served]
        panel.add_collection(PolyCollection(windows, facecolors=WINDOW_COLOUR, linewidths=0))
        trips = [
            [(before.leaves, row), (stop.arrival, row + 1)]
            for row, (before, stop) in enumerate(pairwise(stops), start=top)
        ]
        waits = [[(stop.arrival, row), (stop.start, row)] for row, stop in served]
        width = min(0.9, 0.4 * row_points)
        panel.add_collection(LineCollection(trips, colors=colour, linewidths=width))
        panel.add_collection(LineCollection(waits, colors=colour, linewidths=width, linestyles=[(0, (1, 1.5))]))
        services = [_bar(row, stop.start, stop.leaves) for row, stop in served]
        panel.add_collection(PolyCollection(services, facecolors=colour, edgecolors=colour, linewidths=width, zorder=3))
        if late := [(stop.start, row) for row, stop in served if stop.start > stop.due + 1e-6]:
            panel.scatter(*np.transpose(late), marker="x", s=12, color=LATE_COLOUR, linewidths=0.8, zorder=4)
            is_late = True
        if index % -(-len(routes) // MOST_NAMED_ROUTES) == 0:
            labels[top] = f"Route {index + 1}"
        if names and rows <= MOST_NAMED_ROWS:
            labels |= {row: names[stop.node] for row, stop in served}
        top += len(stops)
    panel.set(xlim=(first - margin, last + margin), ylim=(rows - 0.5, -0.5))
    panel.set_yticks(list(labels), list(labels.values()), size=6.5)
    starts = set(np.cumsum([0, *map(len, tables)]).tolist())
    for row, label in zip(labels, panel.get_yticklabels(), strict=True):
        label.set_fontweight("bold" if row in starts else "normal")
    panel.tick_params(axis="y", length=0)
    _mark_times(panel, instance, last - first)
    handles = {
        "driving": Line2D([], [], color="#444444", linewidth=0.9),
        "waiting": Line2D([], [], color="#444444", linewidth=0.9, linestyle=(0, (1, 1.5))),
        "service": Patch(color="#444444"),
        "window": Patch(color=WINDOW_COLOUR),
    }
    return handles | ({"late": Line2D([], [], color=LATE_COLOUR, marker="x", linestyle="")} if is_late else {})


def _rows_of(routes: Routes) -> int:
    return sum(len(route) + 2 for route in routes)


def _bar(row: int, start: float, end: float) -> list[tuple[float, float]]:
    return [(start, row - 0.36), (end, row - 0.36), (end, row + 0.36), (start, row + 0.36)]


def _mark_times(panel: Any, instance: Instance, span: float) -> None:
    panel.grid(axis="x", color="#f0f0f0", linewidth=0.5)
    panel.set_axisbelow(True)
    if (clock := instance.clock) is None:
        panel.xaxis.set_major_locator(MaxNLocator(3 if instance.epoch else 8))
        panel.xaxis.set_major_formatter(lambda time, _: f"{instance.time_as_given(time):.15g}")
        panel.set_xlabel("time")
        return
    most = 3 if clock.day else 8
    step = next((step for step in _CLOCK_STEPS if span / step <= most), 1440 * np.ceil(span / 1440 / most))
    panel.xaxis.set_major_locator(MultipleLocator(step))
    panel.xaxis.set_major_formatter(lambda time, _: clock.write(max(0, time)))
