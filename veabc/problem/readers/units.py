"""Recognise the unit that a heading or a cell states, as in `Service (min)`, `ready_s` or `5 min`, and convert it."""

import re

import numpy as np

from veabc.problem.readers.draft import restore_infinities
from veabc.problem.readers.sheets.cells import StoredTime

MINUTES = "minutes"
KILOMETRES = "kilometres"
DEGREES = "degrees"
SECONDS_IN = {"milliseconds": 0.001, "seconds": 1, MINUTES: 60, "hours": 3600, "days": 86_400}
KILOMETRES_IN = {"metres": 0.001, KILOMETRES: 1, "miles": 1.609344}
# The value of the option `time_unit` that makes clock times of windows such as 830 and 8.30.
HHMM = "hhmm"
# Follows --time-unit in messages.
TIME_UNIT_HINT = "(instances.time_unit in a run, time_unit= in Python)"

_TIME_SPELLINGS = {
    "milliseconds": "ms|msecs?|millis|milliseconds?",
    "seconds": "s|secs?|seconds?",
    MINUTES: "mins?|minutes?",
    "hours": "h|hrs?|hours?",
    "days": "days?",
}
_OTHER_SPELLINGS = {
    "metres": "m|meters?|metres?",
    KILOMETRES: "kms?|kilometers?|kilometres?",
    "miles": "mi|miles?",
    DEGREES: "°|deg|degrees?|wgs84",
    "kilograms": "kgs?|kilos?|kilograms?",
    "tonnes": "t|tons?|tonnes?",
    "pounds": "lbs?|pounds?",
}
_ANY_UNIT = "|".join([*_TIME_SPELLINGS.values(), *_OTHER_SPELLINGS.values()])
# A name and then a unit, as in `ready_s`, `Service in min` or `serviceInMinutes`.
_NAME_AND_UNIT = re.compile(rf"(.+?)(?:[\W_]+(?i:in[\W_]+)?|(?<=[a-z])(?:In)?(?=[A-Z]))((?i:{_ANY_UNIT}))\.?")
_IN_BRACKETS = re.compile(r"[(\[](.*?)[)\]]")
# What may stand in brackets without being a unit: a symbol such as a_i, or a word that describes the column.
_NOT_A_UNIT = re.compile(r"[a-z](_?i)?|earliest|latest|start|end|from|to|optional|required|(time |distance )?units?|")
_DURATION_WITH_COLONS = re.compile(r"(\d{1,6}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?", re.ASCII)
_DURATION_WITH_UNIT = re.compile(r"(\d{1,9}(?:[.,]\d\d?)?) ?([a-z]+)\.?", re.IGNORECASE | re.ASCII)


def without_unit(heading: str) -> str:
    """Return a heading without a unit at its end, such as `ready` for `ready_s`. A unit in brackets stays."""
    match = _NAME_AND_UNIT.fullmatch(heading[:200])
    return match[1] if match else heading


def unit_of(heading: str, is_time: bool = False) -> str | None:
    """Return the unit that a heading states, or None.

    A known unit is returned under its full name, such as "minutes", and any other text in brackets in lower case. If
    the heading is that of a time, `m` means minutes and not metres.
    """
    heading = heading[:200].strip()
    if match := _IN_BRACKETS.search(heading) or _NAME_AND_UNIT.fullmatch(heading):
        text = match.groups()[-1].lower().strip()
    elif re.fullmatch(_ANY_UNIT, heading.lower()):
        text = heading.lower()
    else:
        return None
    if is_time and text in ("m", "mm:ss", "m:ss"):
        return MINUTES
    spellings = _TIME_SPELLINGS if is_time else _OTHER_SPELLINGS | _TIME_SPELLINGS
    for word in re.findall(r"°|[a-z][a-z\d:/]*", text):
        for unit, pattern in spellings.items():
            if re.fullmatch(pattern, word):
                return unit
    return None if _NOT_A_UNIT.fullmatch(text) else text


def convert_times(times: np.ndarray, from_unit: str, to_unit: str) -> np.ndarray:
    """Return times in another unit, rounded to nine decimals to remove the error of the division."""
    return np.round(restore_infinities(times) * SECONDS_IN[from_unit] / SECONDS_IN[to_unit], 9)


def duration_in_minutes(text: str, heading: str) -> float | None:
    """Return the minutes in a duration such as `0:05` or `5 min`, or None for any other text, also a bare number.

    0:05 is hours and minutes, unless the column's heading says mm:ss. Under a heading in minutes or seconds it could
    be either, so it is not read.
    """
    if parts := _DURATION_WITH_COLONS.fullmatch(text):
        minutes = 60 * int(parts[1]) + int(parts[2]) + float(parts[3] or 0) / 60
        if parts[3] or isinstance(text, StoredTime) or unit_of(heading, is_time=True) not in (MINUTES, "seconds"):
            return minutes
        return minutes / 60 if "m:ss" in heading.lower() else None
    parts = _DURATION_WITH_UNIT.fullmatch(text)
    if parts and (unit := unit_of(f"({parts[2]})", is_time=True)) in SECONDS_IN:
        return float(parts[1].replace(",", ".")) * SECONDS_IN[unit] / 60
    return None
