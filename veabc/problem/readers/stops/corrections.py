"""What the user says of a table's columns, which overrules what their headings seem to mean."""

import re
from collections.abc import Mapping, Sequence

from veabc.errors import InputError, unknown
from veabc.problem.readers.sheets.cells import normalised
from veabc.wording import listed

# From the user's word to the readers' own.
FIELDS = {name: name for name in ("id", "name", "x", "y")} | {"lat": "latitude", "lon": "longitude"}
FIELDS |= {name: name for name in ("demand", "ready", "due", "service", "window", "depot")}
WORDS = {field: word for word, field in FIELDS.items()}
HOW = "(instances.columns.FIELD=HEADING in a run, columns= in Python)"

# By field. A blank heading says that no column gives that field.
Corrections = Mapping[str, str]


def as_corrections(given: object) -> dict[str, str]:
    if given is not None and not isinstance(given, Mapping):
        raise InputError(f"columns must map each field to its heading, as in {{'demand': 'Menge'}}, not {given!r}")
    corrections: dict[str, str] = {}
    for word, heading in (given or {}).items():
        if word not in FIELDS and word not in WORDS:
            raise unknown("field", word, FIELDS)
        corrections[FIELDS.get(str(word), str(word))] = "" if heading is None else str(heading).strip()
    if corrections.get("ready") and corrections["ready"] == corrections.get("due"):
        del corrections["due"]
        corrections["window"] = corrections.pop("ready")
    return corrections


def has_all(headings: Sequence[str], corrections: Corrections) -> bool:
    """Whether this row is the header that the user has read the headings from."""
    named = [heading for heading in corrections.values() if heading and not heading.isdecimal()]
    return bool(named) and all(_matches(headings, heading) for heading in named)


def corrected_columns(place: str, headings: Sequence[str], corrections: Corrections) -> dict[str, int]:
    """A heading is matched as it stands, or else loosely. A number counts the columns from 1."""
    columns: dict[str, int] = {}
    for field, heading in corrections.items():
        found = _matches(headings, heading)
        if not found and re.fullmatch(r"[1-9]\d{0,3}", heading) and int(heading) <= len(headings):
            found = [int(heading) - 1]
        if heading and len(found) != 1:
            cause = f"{len(found)} columns are headed '{heading}'" if found else f"no column is headed '{heading}'"
            raise InputError(
                f"{place}: for {WORDS[field]}, {cause}. Give its heading, or its number from 1: "
                + listed((f"{number} {own[:40]}" for number, own in enumerate(headings, start=1)), ", ", 30)
            )
        for other in (other for other, at in columns.items() if [at] == found and {field, other} != {"id", "name"}):
            raise InputError(f"{place}: the column '{heading}' cannot be both {WORDS[other]} and {WORDS[field]}")
        if found:
            columns[field] = found[0]
    return columns


def overruled_fields(corrections: Corrections) -> set[str]:
    """Those that no other column may now give."""
    fields, named = set(corrections), {field for field, heading in corrections.items() if heading}
    for one, other in (({"x", "y"}, {"latitude", "longitude"}), ({"window"}, {"ready", "due"})):
        fields |= other if named & one else one if named & other else set()
    return fields | ({"kind"} if "depot" in fields else set()) | ({"window"} if {"ready", "due"} <= fields else set())


def _matches(headings: Sequence[str], wanted: str) -> list[int]:
    for spelt in (str, str.casefold, normalised):
        if spelt(wanted) and (found := [at for at, own in enumerate(headings) if spelt(own) == spelt(wanted)]):
            return found
    return []
