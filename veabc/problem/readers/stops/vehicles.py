"""What the lines above a table say of the vehicles."""

import re
import warnings

from veabc.errors import InputError, InputWarning
from veabc.problem.readers.draft import Draft
from veabc.problem.readers.sheets.cells import Row, looks_numeric, normalised
from veabc.problem.readers.sheets.numbers import NumberReader
from veabc.problem.readers.stops.headings import VEHICLE_FIELDS, field_of
from veabc.problem.readers.units import SECONDS_IN, length_in_minutes, unit_of

# Such as `Max shift: 8:00` or `Maximum route duration (h) = 7.5`. Without a length, that stands on the next line.
_LIMIT = re.compile(
    r"""(?<![a-z])(?:
        max(?:imum|\.)? [\s_]* (?:route|tour|trip|shift|work|working)? [\s_]* (?:duration|time|hours|shift)
        (?:[\s_]*length)?
      | shift [\s_]* (?:length|duration|limit)
      | (?:(?:route|tour)[\s_]*)? duration [\s_]* limit
    )(?![a-z]) \s* (?P<unit>[(\[][^)\]]*[)\]])? [\s:=]*
    (?P<length>
        (?>\d[\d:.,]*(?<![.,]) (?:\ ?(?:h|hrs?|hours?|m|mins?|minutes?|s|secs?|seconds?)\b)?)
        (?![\w:]|\ ?-|\ \d|\ to\b)
    )?""",
    re.IGNORECASE | re.VERBOSE,
)


def add_vehicles(draft: Draft, preamble: list[Row], delimiter: str, decimal: str | None, has_header: bool) -> set[int]:
    """Returns the lines that gave anything, or only label what did."""
    written = dict(preamble)
    preamble = [(line, _without_limit(draft, line, cells, delimiter, decimal)) for line, cells in preamble]
    found = _labelled_figures(draft, preamble) or ([] if has_header else _lone_capacity(draft, preamble))
    reader = NumberReader(draft.origin, [(line, cell) for _, line, cell in found], delimiter, decimal)
    values: dict[str, float] = {}
    for field, line, cell in found:
        if values.setdefault(field, value := reader.read(cell, line, field)) != value:
            raise InputError(
                f"{draft.origin}, line {line}: a second {field}; vehicles of several kinds are not modelled"
            )
    for field, value in values.items():
        if (own := getattr(draft, field)) not in (None, value):
            raise InputError(f"{draft.origin}: the {field} is {value:g} above the table and {own:g} in it")
        setattr(draft, field, (value / draft.tick or None) if field == "max_duration" else value)
    labels = [line for line, cells in preamble if None not in map(_vehicle_label, " ".join(cells).split())]
    return {*labels, *(line for _, line, _ in found), *(line for line, cells in preamble if cells != written[line])}


def _without_limit(draft: Draft, line: int, cells: list[str], delimiter: str, decimal: str | None) -> list[str]:
    """Notes a limit on a route's duration, and leaves the rest of its line."""
    if not (limit := _LIMIT.search(text := " ".join(cells)[:1000])):
        return cells
    if not (length := limit["length"]):
        if limit["unit"] or re.search(r"\d", text):
            raise InputError(f"{draft.origin}, line {line}: write the limit on a route as in `Max shift: 8:00`")
        return [text.replace(limit[0], " max_duration ")]
    place, heading = f"{draft.origin}, line {line}", limit["unit"] or "(hours)" * ("hours" in limit[0].lower())
    unit, minutes = unit_of(heading, is_time=True), length_in_minutes(length, heading)
    if minutes is None and (":" in length or unit not in (None, *SECONDS_IN)):
        raise InputError(f"{place}: the unit of '{limit[0]}' is unclear; write the limit as in `Max shift: 8:00`")
    if minutes is None:
        number = NumberReader(draft.origin, [(line, length)], delimiter, decimal).read(length, line, "max_duration")
        minutes = number * SECONDS_IN[unit] / 60 if unit else None
    if minutes is not None and draft.time_unit not in SECONDS_IN:
        raise InputError(
            f"{place}: the limit has a unit, and the table's times have none. "
            "Add one, as in 'due (min)', or give the limit as a plain number."
        )
    time = round(number / draft.tick if minutes is None else minutes * 60 / SECONDS_IN[str(draft.time_unit)], 9)
    if draft.max_duration not in (None, time):
        raise InputError(f"{place}: a second limit; vehicles of several kinds are not modelled")
    draft.max_duration = time or None
    return [text.replace(limit[0], " ").strip(" ,;")]


def _labelled_figures(draft: Draft, preamble: list[Row]) -> list[tuple[str, int, str]]:
    """Solomon's two labels above two numbers, those numbers alone, or lines such as `Capacity: 200`."""
    found: list[tuple[str, int, str]] = []
    above: list[str] = []
    for line, cells in preamble:
        words = [word for word in re.split(r"[\s:=]+", " ".join(cells)) if word.strip("#")]
        numbers = [word for word in words if looks_numeric(word)]
        labels = [_vehicle_label(word) for word in words if not looks_numeric(word)]
        named = list(dict.fromkeys(filter(None, labels)))
        for word in words if "capacity" in named and None not in labels else ():
            draft.require_load_unit(unit_of(word))
        if numbers and not labels:
            named = above or (["fleet", "capacity"] if len(numbers) == 2 else [])
        if numbers and None not in labels and len(named) == len(numbers):
            found += [(field, line, number) for field, number in zip(named, numbers, strict=True)]
        elif numbers and re.search(r"(?i)duration|max\S*( route)? ?(distance|length)|depots", " ".join(words)):
            raise InputError(
                f"{draft.origin}, line {line}: limits on a route's distance and several depots are not "
                "modelled. Write a limit on its duration as in `Max shift: 8:00`."
            )
        above = named if numbers and not labels else [] if numbers else named
    return found


def _lone_capacity(draft: Draft, preamble: list[Row]) -> list[tuple[str, int, str]]:
    """Bare files start with the capacity on a line of its own, and perhaps with a count of their rows."""
    lone = [(line, cells[0]) for line, cells in preamble if len(cells) == 1 and looks_numeric(cells[0])]
    counts = [entry for entry in lone if entry[1] in (str(len(draft.ids)), str(len(draft.ids) - 1))]
    lone = [entry for entry in lone if entry not in counts[:1]]
    if len(lone) != 1 or len({cell for _, cell in counts}) > 1:
        return []
    line, cell = lone[0]
    warnings.warn(
        f"{draft.origin}, line {line}: {cell} was taken as the capacity, unless one is given", InputWarning, 2
    )
    return [("capacity", line, cell)]


def _vehicle_label(word: str) -> str | None:
    """The field that a word names, nothing for a word that merely belongs in such a label, or None."""
    field = "fleet" if normalised(word) == "number" else field_of(word)
    if field in VEHICLE_FIELDS or word == "max_duration":
        return field or word
    return "" if normalised(word) in ("vehicle", "of", "max") or (unit_of(word) and not field) else None
