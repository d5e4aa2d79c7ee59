"""The stops of each route, under the file's own ids and with times as it wrote them."""

from collections.abc import Iterator
from typing import Any

from veabc.problem.checker import schedule
from veabc.problem.instance import Instance
from veabc.problem.solution import Solution
from veabc.wording import counted

_TIMES = ("arrival", "start")


def stops_of(instance: Instance, route: list[int]) -> list[dict[str, Any]]:
    stops = []
    for visit in schedule(instance, route):
        stop: dict[str, Any] = {"id": instance.ids[visit.node] if instance.ids else str(visit.node)}
        stop |= {name: round(instance.time_as_given(getattr(visit, name)), 6) for name in _TIMES}
        stop["load"] = round(visit.load, 6)
        if instance.clock:
            stop |= {f"{name}_clock": instance.clock.write(getattr(visit, name)) for name in _TIMES}
        if instance.place_names:
            stop["name"] = instance.place_names[visit.node]
        stops.append(stop)
    return stops


def schedule_lines(instance: Instance, point: Solution) -> Iterator[str]:
    def times(stop: dict[str, Any]) -> list[str]:
        return [stop.get(f"{name}_clock", f"{stop[name]:.2f}") for name in _TIMES]

    routes = [stops_of(instance, route) for route in point.routes]
    id_width = max(map(len, ["id", *(instance.ids or [])]))
    width = max(10, *(len(time) + 1 for stops in routes for stop in stops for time in times(stop)))
    fleet = counted(point.vehicles, "vehicle")
    yield f"\nWith {fleet}, distance {point.distance:.2f}; load is the demand served so far"
    for number, stops in enumerate(routes, start=1):
        yield f"  Route {number:<4} {'id':<{id_width}} {'arrival':>{width}} {'start':>{width}} {'load':>10}"
        for stop in stops:
            arrival, start = times(stop)
            line = f"{'':12} {stop['id']:<{id_width}} {arrival:>{width}} {start:>{width}} {stop['load']:10g}"
            yield f"{line}  {stop.get('name', '')}".rstrip()
