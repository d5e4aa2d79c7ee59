"""The pictures of one instance: its front with a few maps, or one solution in full."""

import textwrap
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from veabc.analysis.measures.reference_fronts import JOINT, ReferenceFront
from veabc.analysis.plots.objective_space import Fronts, draw_fronts
from veabc.analysis.plots.routes import ROUTE_COLOURS, draw_directions, draw_routes, name_stops
from veabc.analysis.plots.style import COLOURS, PAGE_INCHES, StyledFigure, add_legend, panels, styled
from veabc.analysis.plots.timeline import draw_timeline, timeline_inches
from veabc.analysis.solutions.known import known_points
from veabc.analysis.solutions.schedules import timetable
from veabc.problem.instance import Instance
from veabc.problem.objectives.built_in import DEFAULT_OBJECTIVES
from veabc.problem.objectives.names import Objectives, headings
from veabc.problem.objectives.pareto import spread_rows
from veabc.problem.solution import Solution, as_points, values_of
from veabc.wording import counted

MOST_MAPS, TITLE_WIDTH = 5, 34
MAP_INCHES, MOST_NAMED_ON_SMALL_MAPS = 5.2, 30


class Picture(NamedTuple):
    """`trials` are those that a joint front was made of, and `reference` is what they are measured against."""

    objectives: Objectives
    front: Sequence[Solution]
    answer: Solution | None = None
    is_proved: bool = False
    trials: Fronts | None = None
    reference: ReferenceFront | None = None


@styled
def front_figure(instance: Instance, picture: Picture) -> Figure:
    """The front, and the routes of a few points spread along it, as far as the answer if there is one."""
    objectives, front, answer, _, trials, reference = picture
    eligible = front if answer is None or objectives != DEFAULT_OBJECTIVES else front[: front.index(answer) + 1]
    eligible = [point for point in eligible if point.routes and instance.coordinates is not None]
    mapped = [eligible[row] for row in spread_rows(as_points(eligible, objectives), MOST_MAPS)]
    if answer in eligible and answer not in mapped:
        mapped[-1] = answer
    figure, (overview, *maps) = panels(1 + len(mapped), height=2.6, columns=2 if len(mapped) in (1, 3) else 3)
    figure.suptitle(_title(instance))
    if reference and np.array_equal(reference.points, as_points(front, objectives)) and reference.source == JOINT:
        reference = None
    if objectives == DEFAULT_OBJECTIVES:
        _draw_tours(overview, instance, picture._replace(reference=reference))
    else:
        fronts = trials if trials and len(trials) <= len(COLOURS) else {"found": [as_points(front, objectives)]}
        add_legend(figure, draw_fronts(overview, objectives, fronts, reference or known_points(instance, objectives)))
        overview.tick_params(axis="x", labelrotation=30 * (len(objectives) > 3))
    for panel, point in zip(maps, mapped, strict=True):
        title = textwrap.fill("Answer: " * (point is answer) + _values(point, objectives), TITLE_WIDTH)
        draw_routes(panel, instance, point.routes, title)
    for panel in maps if instance.customers <= MOST_NAMED_ON_SMALL_MAPS else ():
        name_stops(figure, panel, instance, size=5.5, all_or_none=True)
    return figure


@styled
def point_figure(instance: Instance, point: Solution, objectives: Objectives) -> Figure:
    """One large map, if there are coordinates, above the timeline."""
    heights = [MAP_INCHES + 0.6] * (instance.coordinates is not None) + [timeline_inches(point.routes) + 0.3]
    figure = StyledFigure(figsize=(PAGE_INCHES, sum(heights) + 0.5), layout="constrained")
    figure.suptitle(f"{_title(instance)}\n{textwrap.fill(_values(point, objectives), 100)}")
    *above, below = figure.subfigures(len(heights), height_ratios=heights, squeeze=False)[:, 0]
    handles = draw_timeline(below.subplots(), instance, point.routes)
    below.legend(handles.values(), handles, loc="outside lower center", ncols=len(handles))
    for part in above:
        draw_routes(panel := part.subplots(), instance, point.routes, "")
        draw_directions(panel, instance, point.routes)
        # The map keeps the page's width, so that names have room beside it.
        panel.set_adjustable("datalim")
        panel.margins(0.08)
        handles = {"depot": Line2D([], [], color="black", marker="s", linestyle="")} | _route_handles(instance, point)
        part.legend(handles.values(), handles, loc="outside lower center", ncols=3, fontsize=7)
        if unnamed := name_stops(figure, panel, instance, size=6.5):
            panel.text(
                0, -0.01, f"No room for {counted(unnamed, 'name')}.", size=6, va="top", transform=panel.transAxes
            )
    return figure


def _title(instance: Instance) -> str:
    name = textwrap.shorten(instance.name, 60, placeholder="…") if " " in instance.name else instance.name[:60]
    return f"{name}, {counted(instance.customers, 'customer')} ({instance.rounding} rounding)"


def _values(point: Solution, objectives: Objectives) -> str:
    if objectives == DEFAULT_OBJECTIVES:
        return f"{counted(point.vehicles, 'vehicle')}, distance {point.distance:.1f}"
    values = zip(headings(objectives).values(), values_of(point, objectives), strict=True)
    # A space that does not break keeps each value with its name.
    return ", ".join(f"{name}\u00a0{round(value, 1):g}" for name, value in values)


def _route_handles(instance: Instance, point: Solution) -> dict[str, Line2D]:
    """None once the colours repeat."""
    handles = {}
    for index, route in enumerate(point.routes if len(point.routes) <= len(ROUTE_COLOURS) else []):
        distance = sum(stop.driven for stop in timetable(instance, route))
        label = f"Route {index + 1}: {counted(len(route), 'stop')}, distance {distance:.1f}"
        handles[label] = Line2D([], [], color=ROUTE_COLOURS[index])
    return handles


def _draw_tours(panel: Any, instance: Instance, picture: Picture) -> None:
    """Only published points get a star."""
    found = "found" + ", and proved" * picture.is_proved
    panel.plot(*as_points(picture.front, DEFAULT_OBJECTIVES).T, "o-", color=COLOURS[0], label=found)
    known = known_points(instance, DEFAULT_OBJECTIVES)
    for is_proved, label, fill in ((True, "proved optimal", "#ffe08a"), (False, "best known", "none")):
        if len(stars := known.points[known.proved == is_proved]):
            panel.scatter(*stars.T, s=130, label=label, marker="*", facecolors=fill, edgecolors="black")
    if (reference := picture.reference) and reference.source == JOINT:
        panel.plot(*reference.points.T, "_--", color="black", linewidth=0.6, markersize=8, label=reference.label)
    if answer := picture.answer:
        label = f"answer for a fleet of {instance.fleet}"
        panel.scatter(answer.vehicles, answer.distance, s=60, color=COLOURS[1], zorder=3, label=label)
    if len(panel.get_legend_handles_labels()[0]) > 1 or picture.is_proved:
        panel.legend(frameon=True)
    panel.set(xlabel="vehicles", ylabel="distance")
    panel.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
