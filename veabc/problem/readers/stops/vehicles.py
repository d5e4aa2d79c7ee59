"""Read the capacity, the fleet and the limit on a route's duration from the preamble: the lines above a table."""

import re
import warnings
from typing import NamedTuple

from veabc.errors import InputError, InputWarning
from veabc.problem.readers.draft import Draft
from veabc.problem.readers.sheets.cells import Row, looks_numeric, normalised
from veabc.problem.readers.sheets.numbers import NumberReader
from veabc.problem.readers.stops.headings import VEHICLE_FIELDS, field_of
from veabc.problem.readers.units import SECONDS_IN, duration_in_minutes, unit_of

# This matches `Max shift: 8:00` or `Maximum route duration (h) = 7.5`, and also the label alone.
_DURATION_LIMIT = re.compile(
    r"""(?<![a-z])(?:
        max(?:imum|\.)? [\s_]* (?:route|tour|trip|shift|work|working)? [\s_]* (?:duration|time|hours|shift)
        (?:[\s_]*length)?
      | shift [\s_]* (?:length|duration|limit)
      | (?:(?:route|tour)[\s_]*)? duration [\s_]* limit
    )(?![a-z]) \s* (?P<unit>[(\[][^)\]]*[)\]])? [\s:=]*
    (?P<value>
        (?>\d[\d:.,]*(?<![.,]) (?:\ ?(?:h|hrs?|hours?|m|mins?|minutes?|s|secs?|seconds?)\b)?)
        (?![\w:]|\ ?-|\ \d|\ to\b)
    )?""",
    re.IGNORECASE | re.VERBOSE,
)
_OTHER_LIMIT = re.compile(r"duration|max\S*( route)? ?(distance|length)|depots", re.IGNORECASE)


class _Entry(NamedTuple):
    """A cell of the preamble that gives `capacity`, `fleet` or `max_duration`."""

    field: str
    line: int
    cell: str


def add_vehicles(draft: Draft, preamble: list[Row], delimiter: str, decimal: str | None, has_header: bool) -> set[int]:
    """Add what the preamble says of the vehicles to the draft. Return the lines that hold those values or labels."""
    rows = [(line, _take_duration_limit(draft, line, cells, delimiter, decimal)) for line, cells in preamble]
    entries = _labelled_entries(draft, rows)
    if not entries and not has_header:
        entries = _unlabelled_capacity(draft, rows)
    numbers = NumberReader(draft.origin, [(entry.line, entry.cell) for entry in entries], delimiter, decimal)
    values: dict[str, float] = {}
    for field, line, cell in entries:
        value = numbers.read(cell, line, field)
        if values.setdefault(field, value) != value:
            raise InputError(
                f"{draft.origin}, line {line}: a second {field}; vehicles of several kinds are not modelled"
            )
    for field, value in values.items():
        in_table = getattr(draft, field)
        if in_table not in (None, value):
            raise InputError(f"{draft.origin}: the {field} is {value:g} above the table and {in_table:g} in it")
        if field == "max_duration":
            # A limit of 0 means no limit.
            draft.max_duration = value / draft.tick or None
        else:
            setattr(draft, field, value)
    label_lines = {line for line, cells in rows if None not in map(_meaning_in_label, " ".join(cells).split())}
    limit_lines = {line for (line, cells), (_, original) in zip(rows, preamble, strict=True) if cells != original}
    return label_lines | limit_lines | {entry.line for entry in entries}


def _take_duration_limit(draft: Draft, line: int, cells: list[str], delimiter: str, decimal: str | None) -> list[str]:
    """Add a line's limit on route duration to the draft, if it has one, and return the rest of the line.

    A label without a value is replaced by the word `max_duration`, so that its value is found on the next line.
    """
    text = " ".join(cells)[:1000]
    if not (limit := _DURATION_LIMIT.search(text)):
        return cells
    location = f"{draft.origin}, line {line}"
    if not (value := limit["value"]):
        if limit["unit"] or re.search(r"\d", text):
            raise InputError(f"{location}: write the limit on a route as in `Max shift: 8:00`")
        return [text.replace(limit[0], " max_duration ")]
    heading = limit["unit"] or ("(hours)" if "hours" in limit[0].lower() else "")
    unit = unit_of(heading, is_time=True)
    minutes = duration_in_minutes(value, heading)
    if minutes is None:
        if ":" in value or unit not in (None, *SECONDS_IN):
            raise InputError(
                f"{location}: the unit of '{limit[0]}' is unclear; write the limit as in `Max shift: 8:00`"
            )
        number = NumberReader(draft.origin, [(line, value)], delimiter, decimal).read(value, line, "max_duration")
        minutes = number * SECONDS_IN[unit] / 60 if unit else None
    if minutes is None:
        # A number without a unit is in the unit of the windows.
        duration = number / draft.tick
    elif draft.time_unit in SECONDS_IN:
        duration = minutes * 60 / SECONDS_IN[draft.time_unit]
    else:
        raise InputError(
            f"{location}: the limit has a unit, and the table's times have none. "
            "Add one, as in 'due (min)', or give the limit as a plain number."
        )
    duration = round(duration, 9)
    if draft.max_duration not in (None, duration):
        raise InputError(f"{location}: a second limit; vehicles of several kinds are not modelled")
    draft.max_duration = duration or None
    return [text.replace(limit[0], " ").strip(" ,;")]


def _labelled_entries(draft: Draft, preamble: list[Row]) -> list[_Entry]:
    """Return the values in lines such as `Capacity: 200`, or below a line of labels, as in Solomon's files.

    Two numbers without any labels are the fleet and the capacity, in Solomon's order.
    """
    entries: list[_Entry] = []
    fields_above: list[str] = []
    for line, cells in preamble:
        words = [word for word in re.split(r"[\s:=]+", " ".join(cells)) if word.strip("#")]
        numbers = [word for word in words if looks_numeric(word)]
        meanings = [_meaning_in_label(word) for word in words if not looks_numeric(word)]
        fields = list(dict.fromkeys(filter(None, meanings)))
        has_other_words = None in meanings
        if "capacity" in fields and not has_other_words:
            for word in words:
                draft.require_load_unit(unit_of(word))
        if not numbers:
            fields_above = fields
            continue
        if meanings:
            fields_above = []
        else:
            if not fields_above and len(numbers) == 2:
                fields_above = ["fleet", "capacity"]
            fields = fields_above
        if not has_other_words and len(fields) == len(numbers):
            entries += [_Entry(field, line, number) for field, number in zip(fields, numbers, strict=True)]
        elif _OTHER_LIMIT.search(" ".join(words)):
            raise InputError(
                f"{draft.origin}, line {line}: limits on a route's distance and several depots are not "
                "modelled. Write a limit on its duration as in `Max shift: 8:00`."
            )
    return entries


def _unlabelled_capacity(draft: Draft, preamble: list[Row]) -> list[_Entry]:
    """Return the capacity of a file without a header, which may have it alone on a line, with a warning.

    Another line may have the number of rows or of customers, which is passed over.
    """
    numbers = [(line, cells[0]) for line, cells in preamble if len(cells) == 1 and looks_numeric(cells[0])]
    counts = [(line, cell) for line, cell in numbers if cell in (str(len(draft.ids)), str(len(draft.ids) - 1))]
    if counts:
        numbers.remove(counts[0])
    if len(numbers) != 1 or len({cell for _, cell in counts}) > 1:
        return []
    line, cell = numbers[0]
    warnings.warn(
        f"{draft.origin}, line {line}: {cell} was taken as the capacity, unless one is given", InputWarning, 2
    )
    return [_Entry("capacity", line, cell)]


def _meaning_in_label(word: str) -> str | None:
    """Return the field that a word names, "" for a word such as `of` or a unit that may be in a label, or None."""
    if word == "max_duration":
        return word
    field = "fleet" if normalised(word) == "number" else field_of(word)
    if field in VEHICLE_FIELDS:
        return field
    if normalised(word) in ("vehicle", "of", "max") or (unit_of(word) and not field):
        return ""
    return None
