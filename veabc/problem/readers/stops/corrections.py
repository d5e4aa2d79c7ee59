"""Apply the option `columns`, with which the user says which column gives a field, whatever the headings suggest."""

import re
from collections.abc import Mapping, Sequence

from veabc.errors import InputError, unknown_name_error
from veabc.problem.readers.sheets.cells import normalised
from veabc.wording import listed

# The field that each word in `--column WORD=HEADING` stands for, and the word for each field.
_FIELDS = {
    "id": "id",
    "name": "name",
    "x": "x",
    "y": "y",
    "lat": "latitude",
    "lon": "longitude",
    "demand": "demand",
    "ready": "ready",
    "due": "due",
    "service": "service",
    "window": "window",
    "depot": "depot",
}
OPTION_WORDS = {field: word for word, field in _FIELDS.items()}
# Follows --column in messages.
COLUMN_HINT = "(instances.columns.FIELD=HEADING in a run, columns= in Python)"
# Two ways to give the same data. Naming a column for one of them rules out the other.
_ALTERNATIVES = (({"x", "y"}, {"latitude", "longitude"}), ({"window"}, {"ready", "due"}))

# The heading or the column number that the user gave for each field. An empty text says that no column gives it.
Corrections = Mapping[str, str]


def parse_corrections(given: object) -> dict[str, str]:
    """Return the option `columns` as Corrections. One column for both `ready` and `due` is a whole `window`."""
    if given is None:
        return {}
    if not isinstance(given, Mapping):
        raise InputError(f"columns must map each field to its heading, as in {{'demand': 'Menge'}}, not {given!r}")
    corrections: dict[str, str] = {}
    for word, heading in given.items():
        if word not in _FIELDS and word not in OPTION_WORDS:
            raise unknown_name_error("field", word, _FIELDS)
        corrections[_FIELDS.get(str(word), str(word))] = "" if heading is None else str(heading).strip()
    if corrections.get("ready") and corrections["ready"] == corrections.get("due"):
        del corrections["due"]
        corrections["window"] = corrections.pop("ready")
    return corrections


def has_corrected_headings(row: Sequence[str], corrections: Corrections) -> bool:
    """Return whether the user named any headings, and this row has them all. It is then the header."""
    # The depot may be named by its id, which is in no header.
    named = [text for field, text in corrections.items() if field != "depot" and text and not text.isdecimal()]
    return bool(named) and all(matching_columns(row, heading) for heading in named)


def corrected_columns(location: str, headings: Sequence[str], corrections: Corrections) -> dict[str, int]:
    """Return the column of each field that the user named one for. A number that is no heading counts from 1."""
    columns: dict[str, int] = {}
    for field, heading in corrections.items():
        if not heading:
            continue
        word = OPTION_WORDS.get(field, field)
        found = matching_columns(headings, heading)
        if not found and re.fullmatch(r"[1-9]\d{0,3}", heading) and int(heading) <= len(headings):
            found = [int(heading) - 1]
        if len(found) != 1:
            cause = f"{len(found)} columns are headed '{heading}'" if found else f"no column is headed '{heading}'"
            choices = listed((f"{number} {text[:40]}" for number, text in enumerate(headings, start=1)), ", ", 30)
            raise InputError(f"{location}: for {word}, {cause}. Give its heading, or its number from 1: {choices}")
        for other, column in columns.items():
            if column == found[0] and {field, other} != {"id", "name"}:
                raise InputError(
                    f"{location}: the column '{heading}' cannot be both {OPTION_WORDS.get(other, other)} and {word}"
                )
        columns[field] = found[0]
    return columns


def overruled_fields(corrections: Corrections) -> set[str]:
    """Return the fields that the corrections decide, so that no heading is recognised as one of them."""
    fields = set(corrections)
    with_column = {field for field, heading in corrections.items() if heading}
    for first, second in _ALTERNATIVES:
        if with_column & first:
            fields |= second
        elif with_column & second:
            fields |= first
    if "depot" in fields:
        fields.add("kind")
    if {"ready", "due"} <= fields:
        fields.add("window")
    return fields


def matching_columns(headings: Sequence[str], wanted: str) -> list[int]:
    """Return the columns with this heading: exactly, or else ignoring case, or else ignoring punctuation too."""
    for simplify in (str, str.casefold, normalised):
        key = simplify(wanted)
        if key and (found := [column for column, heading in enumerate(headings) if simplify(heading) == key]):
            return found
    return []
