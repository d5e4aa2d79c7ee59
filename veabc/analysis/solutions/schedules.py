"""The schedule of each route as text, JSON or table rows, with ids and times written as in the instance's file."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from veabc.problem.checker import schedule
from veabc.problem.instance import Instance
from veabc.problem.solution import Solution
from veabc.wording import counted


class ScheduledStop(NamedTuple):
    """One stop on a route. Its times are in the instance's internal unit, which `written_time` converts.

    `ready` and `due` are its time window, and `start` is the start of service. `driven` is the length of the arc into
    it. `load` is the demand served so far, including this stop's, and `load_left` is what is then still on board.
    """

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
    load_left: float


def timetable(instance: Instance, route: Sequence[int]) -> list[ScheduledStop]:
    """Return the stops of a route as the checker schedules them, with the depot as the first and the last."""
    visits = schedule(instance, route)
    return [
        ScheduledStop(
            node=visit.node,
            id=instance.ids[visit.node] if instance.ids else str(visit.node),
            name=instance.place_names[visit.node] if instance.place_names else "",
            ready=instance.ready.item(visit.node),
            due=visit.due,
            arrival=visit.arrival,
            start=visit.start,
            leaves=visit.start + instance.service.item(visit.node),
            driven=visit.driven,
            demand=instance.demand.item(visit.node),
            load=round(visit.load, 6),
            load_left=round(visits[-1].load - visit.load, 6),
        )
        for visit in visits
    ]


def written_time(instance: Instance, time: float) -> str:
    """Return a time as the instance's file would write it: a clock time or a number. Infinity is left blank."""
    if math.isinf(time):
        return ""
    return instance.clock.write(time) if instance.clock else f"{instance.time_as_given(time):.2f}"


def written_window(instance: Instance, stop: ScheduledStop) -> str:
    """Return a stop's time window in words, leaving out either end that is no tighter than the depot's."""
    opens_later = stop.ready > instance.ready[0]
    closes_earlier = stop.due < instance.due[0]
    ready, due = (written_time(instance, time).removesuffix(".00") for time in (stop.ready, stop.due))
    if opens_later and closes_earlier:
        return f"{ready} to {due}"
    if opens_later:
        return f"from {ready}"
    if closes_earlier:
        return f"by {due}"
    return ""


def with_file_columns(row: Mapping[str, Any], instance: Instance, node: int) -> dict[str, Any]:
    """Return the row with the node's cells from the other columns of the instance's file, such as an address.

    A heading that the row has already gets " (file)" appended.
    """
    extended = dict(row)
    for heading, cells in instance.details:
        extended[f"{heading} (file)" if heading in row else heading] = cells[node]
    return extended


def stop_records(instance: Instance, route: Sequence[int]) -> list[dict[str, Any]]:
    """Return the stops of a route as the records that `veabc solve --json --routes` prints."""
    return [_json_record(instance, stop) for stop in timetable(instance, route)]


def schedule_rows(instance: Instance, solution: Solution) -> Iterator[dict[str, Any]]:
    """Yield the rows of `Solved.schedule`: each stop's JSON record, with everything else that is known of the stop."""
    for number, route in enumerate(solution.routes, start=1):
        for stop in timetable(instance, route):
            row = {
                "route": number,
                **_json_record(instance, stop),
                "ready": instance.time_as_given(stop.ready),
                "due": instance.time_as_given(stop.due),
                "demand": stop.demand,
                "left": stop.load_left,
            }
            yield with_file_columns(row, instance, stop.node)


def schedule_lines(instance: Instance, solution: Solution) -> Iterator[str]:
    """Yield the lines that `--routes` prints for one solution: a title, and a table of stops for each route."""
    tables = [[_text_cells(instance, stop) for stop in timetable(instance, route)] for route in solution.routes]
    all_rows = [row for table in tables for row in table]
    has_windows = any(window for *_, window, _name in all_rows)
    headings = ["id", "arrival", "start", "load", "window" if has_windows else "", ""]
    widths = [max(map(len, column)) for column in zip(headings, *all_rows, strict=True)]
    label_width = len(f"Route {len(tables)}")

    def line(label: str, cells: Sequence[str]) -> str:
        aligned = [f"{cell:{side}{width}}" for cell, side, width in zip(cells, "<>>><<", widths, strict=True)]
        return f"  {label:<{label_width}}  {'  '.join(aligned)}".rstrip()

    vehicles = counted(solution.vehicles, "vehicle")
    yield f"\nWith {vehicles}, distance {solution.distance:.2f}; load is the demand served so far"
    for number, table in enumerate(tables, start=1):
        yield line(f"Route {number}", headings)
        for cells in table:
            yield line("", cells)


def _text_cells(instance: Instance, stop: ScheduledStop) -> list[str]:
    times = [written_time(instance, time) for time in (stop.arrival, stop.start)]
    return [stop.id, *times, f"{stop.load:g}", written_window(instance, stop), stop.name]


def _json_record(instance: Instance, stop: ScheduledStop) -> dict[str, Any]:
    record = {
        "id": stop.id,
        "arrival": round(instance.time_as_given(stop.arrival), 6),
        "start": round(instance.time_as_given(stop.start), 6),
        "load": stop.load,
    }
    if instance.clock:
        record["arrival_clock"] = instance.clock.write(stop.arrival)
        record["start_clock"] = instance.clock.write(stop.start)
    if instance.place_names:
        record["name"] = stop.name
    return record
