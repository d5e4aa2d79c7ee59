"""The stops of each route, under the file's own ids and with times as it wrote them."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from veabc.problem.checker import schedule
from veabc.problem.instance import Instance
from veabc.problem.solution import Solution
from veabc.wording import counted

_TIMES = ("arrival", "start")


class Stop(NamedTuple):
    """Times are the instance's own. `load` is the demand served so far, and `left` what is then still on board."""

    node: int
    id: str
    name: str
    ready: float
    due: float
    arrival: float
    start: float
    leaves: float
    driven: float
    demand: float
    load: float
    left: float


def timetable(instance: Instance, route: Sequence[int]) -> list[Stop]:
    """From depot to depot."""
    visits = schedule(instance, route)
    return [
        Stop(
            node=(node := visit.node),
            id=instance.ids[node] if instance.ids else str(node),
            name=instance.place_names[node] if instance.place_names else "",
            ready=instance.ready.item(node),
            due=visit.due,
            arrival=visit.arrival,
            start=visit.start,
            leaves=visit.start + instance.service.item(node),
            driven=visit.driven,
            demand=instance.demand.item(node),
            load=round(visit.load, 6),
            left=round(visits[-1].load - visit.load, 6),
        )
        for visit in visits
    ]


def written_time(instance: Instance, time: float) -> str:
    if math.isinf(time):
        return ""
    return instance.clock.write(time) if instance.clock else f"{instance.time_as_given(time):.2f}"


def written_window(instance: Instance, stop: Stop) -> str:
    """Blank if the stop is open whenever the depot is."""
    opens, closes = stop.ready > instance.ready[0], stop.due < instance.due[0]
    ready, due = (written_time(instance, time).removesuffix(".00") for time in (stop.ready, stop.due))
    return f"{ready} to {due}" if opens and closes else f"from {ready}" if opens else f"by {due}" if closes else ""


def stops_of(instance: Instance, route: Sequence[int]) -> list[dict[str, Any]]:
    """As JSON has them."""
    return [_record(instance, stop) for stop in timetable(instance, route)]


def schedule_rows(instance: Instance, point: Solution) -> Iterator[dict[str, Any]]:
    """The same for a DataFrame, with all else that is known of each stop."""
    for number, route in enumerate(point.routes, start=1):
        for stop in timetable(instance, route):
            window = {"ready": instance.time_as_given(stop.ready), "due": instance.time_as_given(stop.due)}
            row = {"route": number} | _record(instance, stop) | window | {"demand": stop.demand, "left": stop.left}
            yield row | {
                heading + " (file)" * (heading in row): cells[stop.node] for heading, cells in instance.details
            }


def schedule_lines(instance: Instance, point: Solution) -> Iterator[str]:
    def cells(stop: Stop) -> list[str]:
        times = (written_time(instance, getattr(stop, name)) for name in _TIMES)
        return [stop.id, *times, f"{stop.load:g}", written_window(instance, stop), stop.name]

    def line(label: str, row: list[str]) -> str:
        aligned = zip(row, "<>>><<", widths, strict=True)
        return f"  {label:<{label_width}}  " + "  ".join(f"{cell:{side}{width}}" for cell, side, width in aligned)

    routes = [list(map(cells, timetable(instance, route))) for route in point.routes]
    columns = list(zip(*(row for rows in routes for row in rows), strict=True)) or [()] * 6
    headings = ["id", *_TIMES, "load", "window" * any(columns[4]), ""]
    widths = [max(map(len, [heading, *column])) for heading, column in zip(headings, columns, strict=True)]
    label_width = len(f"Route {len(routes)}")
    fleet = counted(point.vehicles, "vehicle")
    yield f"\nWith {fleet}, distance {point.distance:.2f}; load is the demand served so far"
    for number, rows in enumerate(routes, start=1):
        yield line(f"Route {number}", headings).rstrip()
        yield from (line("", row).rstrip() for row in rows)


def _record(instance: Instance, stop: Stop) -> dict[str, Any]:
    times = {name: getattr(stop, name) for name in _TIMES}
    record = {"id": stop.id, **{name: round(instance.time_as_given(time), 6) for name, time in times.items()}}
    record["load"] = stop.load
    if instance.clock:
        record |= {f"{name}_clock": instance.clock.write(time) for name, time in times.items()}
    return record | ({"name": stop.name} if instance.place_names else {})
