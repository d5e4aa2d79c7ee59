"""Summarise how a file was read, in two or three lines, so that the user sees a misreading at once."""

from veabc.problem.readers.draft import Draft, Matrix
from veabc.problem.readers.stops.corrections import OPTION_WORDS
from veabc.problem.readers.units import KILOMETRES, MINUTES
from veabc.wording import counted, listed

_MAX_LISTED = 6
_MAX_TEXT_LENGTH = 30


def summarise_reading(draft: Draft, matrices: dict[str, Matrix], speed: float | None) -> list[str]:
    """Return the lines that name the columns, the depot, the units, and whatever in the file was not used."""
    lines = []
    if columns := [_describe_column(draft, field, heading) for field, heading in draft.headings.items()]:
        lines.append(f"Columns: {', '.join(columns)}.")
    lines.append(
        f"Depot: {_describe_depot(draft)}, with {counted(len(draft.ids) - 1, 'customer')}. "
        f"Distances: {_describe_distances(draft, matrices, speed)}. "
        f"Times: {_describe_times(draft, speed)}; {_describe_travel_times(draft, matrices, speed)}."
    )
    unused = [f"the column {quoted(heading)}" for heading, _ in draft.details]
    unused += [f"line {line} ({quoted(text)})" for line, text in draft.unused_lines]
    if unused:
        lines.append(f"Not used: {listed(unused, ', ', _MAX_LISTED)}.")
    return lines


def _describe_column(draft: Draft, field: str, heading: str) -> str:
    """Return FIELD=HEADING as --column takes it, or only the field if the heading is the same word."""
    if draft.degrees:
        field = {"x": "longitude", "y": "latitude"}.get(field, field)
    else:
        field = {"longitude": "x", "latitude": "y"}.get(field, field)
    word = OPTION_WORDS.get(field, field)
    return word if heading.lower() == word else f"{word}={quoted(heading)}"


def _describe_depot(draft: Draft) -> str:
    name = draft.place_names[0] if draft.place_names else ""
    label = quoted(name or draft.ids[0])
    lines = draft.lines.get("id") or next(iter(draft.lines.values()), None)
    return f"{label} (line {lines[0]})" if lines else label


def _describe_distances(draft: Draft, matrices: dict[str, Matrix], speed: float | None) -> str:
    if draft.distance is not None:
        source = "the matrix" if "distance" in matrices or not matrices else "the travel times"
        unit = matrices["distance"].unit if "distance" in matrices else None
    elif draft.degrees:
        source = "great circles"
        unit = KILOMETRES
    else:
        source = "straight lines"
        unit = draft.length_unit
    if speed and not unit:
        unit = KILOMETRES
    return f"{source}, in {unit}" if unit else source


def _describe_times(draft: Draft, speed: float | None) -> str:
    units = {field: unit for field, unit in draft.written_time_units.items() if unit}
    if len(set(units.values())) > 1:
        text = ", ".join(f"{field} in {unit}" for field, unit in units.items())
    else:
        default_unit = draft.time_unit or (MINUTES if speed else None)
        unit = next(iter(units.values()), default_unit)
        text = f"in {unit}" if unit else "no unit"
    return text.replace("in clock times", "by the clock")


def _describe_travel_times(draft: Draft, matrices: dict[str, Matrix], speed: float | None) -> str:
    if speed:
        return f"trips at {speed:g} km/h"
    if "travel_time" in matrices:
        unit = matrices["travel_time"].unit or draft.time_unit
        return f"trips from the matrix, in {unit}" if unit else "trips from the matrix"
    return "a trip takes as long as its distance"


def quoted(text: str) -> str:
    """Return a text from the file, printable and shortened, and in quotes unless it is a single word."""
    text = "".join(character if character.isprintable() else " " for character in text)
    if len(text) > _MAX_TEXT_LENGTH:
        text = f"{text[: _MAX_TEXT_LENGTH - 3]}..."
    return text if text.replace("_", "").isalnum() else f"'{text}'"
