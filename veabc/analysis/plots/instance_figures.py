"""The two figures of `--plot` and `Solved.plot`: an instance's Pareto front with a few maps, or one solution."""

import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from veabc.analysis.measures.reference_fronts import JOINT, ReferenceFront
from veabc.analysis.plots.objective_space import FrontsBySetting, draw_fronts
from veabc.analysis.plots.route_maps import ROUTE_COLOURS, draw_directions, draw_routes, label_stops
from veabc.analysis.plots.style import COLOURS, PAGE_INCHES, StyledFigure, add_legend, panels, styled
from veabc.analysis.plots.timeline import draw_timeline, timeline_inches
from veabc.analysis.solutions.published import is_vehicles_and_distance, published_front
from veabc.analysis.solutions.schedules import timetable
from veabc.problem.instance import Instance
from veabc.problem.objectives.built_in import VEHICLES_AND_DISTANCE
from veabc.problem.objectives.names import Objectives, objective_headings
from veabc.problem.objectives.pareto import spread_rows
from veabc.problem.solution import Solution, as_points, values_of
from veabc.wording import counted

MOST_SMALL_MAPS = 5
MOST_CUSTOMERS_NAMED_ON_SMALL_MAPS = 30
SMALL_MAP_TITLE_WIDTH = 34
LARGE_MAP_INCHES = 5.2


@styled
def front_figure(
    instance: Instance,
    objectives: Objectives,
    front: Sequence[Solution],
    *,
    answer: Solution | None = None,
    is_proved: bool = False,
    trials: FrontsBySetting | None = None,
    reference: ReferenceFront | None = None,
) -> Figure:
    """Return a figure of the front, beside small maps of a few solutions that are spread along it.

    `answer` is the solution chosen for the user's fleet. If the front joins those of several stored trials, `trials`
    holds their separate fronts and `reference` is the front that they are measured against.
    """
    mapped = _solutions_to_map(instance, objectives, front, answer)
    figure, (overview, *maps) = panels(1 + len(mapped), height=2.6, columns=2 if len(mapped) in (1, 3) else 3)
    figure.suptitle(_title(instance))
    points = as_points(front, objectives)
    # A reference that consists of this very front would only repeat it.
    if reference and reference.source == JOINT and np.array_equal(reference.points, points):
        reference = None
    if is_vehicles_and_distance(objectives):
        _draw_distance_by_fleet_size(overview, instance, front, answer, is_proved, reference)
    else:
        fronts = trials if trials and len(trials) <= len(COLOURS) else {"found": [points]}
        handles = draw_fronts(overview, objectives, fronts, reference or published_front(instance, objectives))
        add_legend(figure, handles)
        if len(objectives) > 3:
            overview.tick_params(axis="x", labelrotation=30)
    for panel, solution in zip(maps, mapped, strict=True):
        title = _values_text(solution, objectives)
        if solution is answer:
            title = f"Answer: {title}"
        draw_routes(panel, instance, solution.routes, textwrap.fill(title, SMALL_MAP_TITLE_WIDTH))
    if instance.customers <= MOST_CUSTOMERS_NAMED_ON_SMALL_MAPS:
        for panel in maps:
            label_stops(panel, instance, font_size=5.5, all_or_none=True)
    return figure


@styled
def solution_figure(instance: Instance, objectives: Objectives, solution: Solution) -> Figure:
    """Return a figure of one solution: its timeline, below a large map if the instance has coordinates."""
    has_map = instance.coordinates is not None
    heights = [timeline_inches(solution.routes) + 0.3]
    if has_map:
        heights.insert(0, LARGE_MAP_INCHES + 0.6)
    figure = StyledFigure(figsize=(PAGE_INCHES, sum(heights) + 0.5), layout="constrained")
    figure.suptitle(f"{_title(instance)}\n{textwrap.fill(_values_text(solution, objectives), 100)}")
    parts = figure.subfigures(len(heights), height_ratios=heights, squeeze=False)[:, 0]
    handles = draw_timeline(parts[-1].subplots(), instance, solution.routes)
    parts[-1].legend(handles.values(), handles, loc="outside lower center", ncols=len(handles))
    if has_map:
        _draw_large_map(parts[0], instance, solution)
    return figure


def _solutions_to_map(
    instance: Instance, objectives: Objectives, front: Sequence[Solution], answer: Solution | None
) -> list[Solution]:
    """Choose a few well-spread solutions that can be drawn on a map. The answer is among them, if there is one."""
    if instance.coordinates is None:
        return []
    eligible = [solution for solution in front if solution.routes]
    if answer is not None and is_vehicles_and_distance(objectives):
        # On such a front, every solution with more vehicles than the answer exceeds the fleet.
        eligible = [solution for solution in eligible if solution.vehicles <= answer.vehicles]
    chosen = [eligible[row] for row in spread_rows(as_points(eligible, objectives), MOST_SMALL_MAPS)]
    if answer in eligible and answer not in chosen:
        chosen[-1] = answer
    return chosen


def _draw_distance_by_fleet_size(
    panel: Any,
    instance: Instance,
    front: Sequence[Solution],
    answer: Solution | None,
    is_proved: bool,
    reference: ReferenceFront | None,
) -> None:
    """Draw a front of vehicles and distance beside what is known of the instance. Only published points get a star."""
    label = "found, and proved" if is_proved else "found"
    panel.plot(*as_points(front, VEHICLES_AND_DISTANCE).T, "o-", color=COLOURS[0], label=label)
    published = published_front(instance, VEHICLES_AND_DISTANCE)
    for is_optimal, label, fill in ((True, "proved optimal", "#ffe08a"), (False, "best known", "none")):
        stars = published.points[published.proved == is_optimal]
        if len(stars):
            panel.scatter(*stars.T, s=130, label=label, marker="*", facecolors=fill, edgecolors="black")
    if reference and reference.source == JOINT:
        points = reference.points[:, [reference.objectives.index(name) for name in VEHICLES_AND_DISTANCE]]
        panel.plot(*points.T, "_--", color="black", linewidth=0.6, markersize=8, label=reference.label)
    if answer:
        label = f"answer for a fleet of {instance.fleet}"
        panel.scatter(answer.vehicles, answer.distance, s=60, color=COLOURS[1], zorder=3, label=label)
    handles, _ = panel.get_legend_handles_labels()
    if len(handles) > 1 or is_proved:
        panel.legend(frameon=True)
    panel.set(xlabel="vehicles", ylabel="total distance")
    panel.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))


def _draw_large_map(subfigure: Any, instance: Instance, solution: Solution) -> None:
    panel = subfigure.subplots()
    draw_routes(panel, instance, solution.routes, "")
    draw_directions(panel, instance, solution.routes)
    # The map takes the whole width of the page, so that there is room for names beside the outermost stops.
    panel.set_adjustable("datalim")
    panel.margins(0.08)
    handles = {"depot": Line2D([], [], color="black", marker="s", linestyle="")} | _route_handles(instance, solution)
    subfigure.legend(handles.values(), handles, loc="outside lower center", ncols=3, fontsize=7)
    left_off = label_stops(panel, instance, font_size=6.5)
    if left_off:
        panel.text(0, -0.01, f"No room for {counted(left_off, 'name')}.", size=6, va="top", transform=panel.transAxes)


def _route_handles(instance: Instance, solution: Solution) -> dict[str, Line2D]:
    """Return a legend handle for each route, or none at all if there are so many routes that their colours repeat."""
    if len(solution.routes) > len(ROUTE_COLOURS):
        return {}
    handles = {}
    for index, route in enumerate(solution.routes):
        distance = sum(stop.driven for stop in timetable(instance, route))
        label = f"Route {index + 1}: {counted(len(route), 'stop')}, distance {distance:.1f}"
        handles[label] = Line2D([], [], color=ROUTE_COLOURS[index])
    return handles


def _title(instance: Instance) -> str:
    name = textwrap.shorten(instance.name, 60, placeholder="…") if " " in instance.name else instance.name[:60]
    return f"{name}, {counted(instance.customers, 'customer')} ({instance.rounding} rounding)"


def _values_text(solution: Solution, objectives: Objectives) -> str:
    """Return a solution's objective values as text, such as "3 vehicles, distance 473.5"."""
    texts = []
    for (name, heading), value in zip(
        objective_headings(objectives).items(), values_of(solution, objectives), strict=True
    ):
        text = counted(value, "vehicle") if name == "vehicles" else f"{heading} {value:.1f}"
        # A no-break space keeps each value on the same line as its name.
        texts.append(text.replace(" ", "\u00a0"))
    return ", ".join(texts)
