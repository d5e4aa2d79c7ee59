"""How a file was read, in two or three lines, so that a misreading is seen at once."""

from veabc.problem.readers.draft import Draft, Matrix
from veabc.problem.readers.stops.corrections import WORDS
from veabc.problem.readers.units import KILOMETRES, MINUTES
from veabc.wording import counted, listed

_MOST_NAMED, _LONGEST = 6, 30


def account_of(draft: Draft, matrices: dict[str, Matrix], speed: float | None) -> list[str]:
    columns = [_column(draft, field, heading) for field, heading in draft.read_as.items()]
    name = draft.place_names[0] if draft.place_names else ""
    lines = draft.lines.get("id") or next(iter(draft.lines.values()), None)
    depot = _quoted(name or draft.ids[0]) + (f" (line {lines[0]})" if lines else "")
    unused = [f"the column {_quoted(heading)}" for heading, _ in draft.details]
    unused += [f"line {line} ({_quoted(text)})" for line, text in draft.unused_lines]
    return [
        *[f"Columns: {', '.join(columns)}."] * bool(columns),
        f"Depot: {depot}, with {counted(len(draft.ids) - 1, 'customer')}. {_units(draft, matrices, speed)}",
        *[f"Not used: {listed(unused, ', ', _MOST_NAMED)}."] * bool(unused),
    ]


def _column(draft: Draft, field: str, heading: str) -> str:
    """As --column takes it."""
    planar = {"longitude": "x", "latitude": "y"}
    field = ({axis: name for name, axis in planar.items()} if draft.degrees else planar).get(field, field)
    word = WORDS.get(field, field)
    return word if heading.lower() == word else f"{word}={_quoted(heading)}"


def _units(draft: Draft, matrices: dict[str, Matrix], speed: float | None) -> str:
    if draft.distance is not None:
        stated = matrices["distance"].unit if "distance" in matrices else None
        source = "the matrix" if "distance" in matrices or not matrices else "the travel times"
        distances = source + f", in {stated or KILOMETRES}" * bool(stated or speed)
    elif draft.degrees:
        distances = "great circles, in kilometres"
    else:
        distances = "straight lines" + f", in {draft.length_unit or KILOMETRES}" * bool(draft.length_unit or speed)
    units = {field: unit for field, unit in draft.time_units.items() if unit}
    if len(set(units.values())) > 1:
        times = ", ".join(f"{field} in {unit}" for field, unit in units.items())
    else:
        unit = next(iter(units.values()), draft.time_unit or (MINUTES if speed else None))
        times = f"in {unit}" if unit else "no unit"
    times = times.replace("in clock times", "by the clock")
    if speed:
        trips = f"trips at {speed:g} km/h"
    elif "travel_time" in matrices:
        unit = matrices["travel_time"].unit or draft.time_unit
        trips = "trips from the matrix" + f", in {unit}" * bool(unit)
    else:
        trips = "a trip takes as long as its distance"
    return f"Distances: {distances}. Times: {times}; {trips}."


def _quoted(text: str) -> str:
    text = "".join(sign if sign.isprintable() else " " for sign in text)
    text = text if len(text) <= _LONGEST else f"{text[: _LONGEST - 3]}..."
    return text if text.replace("_", "").isalnum() else f"'{text}'"
