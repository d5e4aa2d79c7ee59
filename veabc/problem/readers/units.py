"""The unit that a heading or a cell states, as in `Service (min)`, `ready_s` or `5 min`."""

import re

import numpy as np

from veabc.problem.readers.draft import with_infinities
from veabc.problem.readers.sheets.cells import StoredTime

MINUTES, KILOMETRES, DEGREES = "minutes", "kilometres", "degrees"
SECONDS_IN = {"milliseconds": 0.001, "seconds": 1, MINUTES: 60, "hours": 3600, "days": 86_400}
# What a user may say of times that state no unit. The last is for windows such as 830 and 8.30.
HHMM = "hhmm"
TIME_UNITS, TIME_UNIT_OPTION = (
    ("seconds", MINUTES, "hours", HHMM),
    "(instances.time_unit in a run, time_unit= in Python)",
)
KILOMETRES_IN = {"metres": 0.001, KILOMETRES: 1, "miles": 1.609344}

_TIMES = {
    "milliseconds": "ms|msecs?|millis|milliseconds?",
    "seconds": "s|secs?|seconds?",
    MINUTES: "mins?|minutes?",
    "hours": "h|hrs?|hours?",
    "days": "days?",
}
_OTHERS = {
    "metres": "m|meters?|metres?",
    KILOMETRES: "kms?|kilometers?|kilometres?",
    "miles": "mi|miles?",
    DEGREES: "°|deg|degrees?|wgs84",
    "kilograms": "kgs?|kilos?|kilograms?",
    "tonnes": "t|tons?|tonnes?",
    "pounds": "lbs?|pounds?",
}
_ANY = "|".join([*_TIMES.values(), *_OTHERS.values()])
_SUFFIX = re.compile(rf"(.+?)(?:[\W_]+(?i:in[\W_]+)?|(?<=[a-z])(?:In)?(?=[A-Z]))((?i:{_ANY}))\.?")
_BRACKETS = re.compile(r"[(\[](.*?)[)\]]")
# In brackets, but no unit: a symbol such as a_i, or a word on what the column is.
_REMARK = re.compile(r"[a-z](_?i)?|earliest|latest|start|end|from|to|optional|required|(time |distance )?units?|")


def without_unit(heading: str) -> str:
    suffixed = _SUFFIX.fullmatch(heading[:200])
    return suffixed[1] if suffixed else heading


def unit_of(heading: str, is_time: bool = False) -> str | None:
    """One of the names above, or else what the brackets say. In a time, m is minutes."""
    heading = heading[:200].strip()
    stated = _BRACKETS.search(heading) or _SUFFIX.fullmatch(heading)
    text = (stated.groups()[-1] if stated else heading if re.fullmatch(_ANY, heading.lower()) else "").lower().strip()
    if is_time and text in ("m", "mm:ss", "m:ss"):
        return MINUTES
    for word in re.findall(r"°|[a-z][a-z\d:/]*", text):
        for unit, spellings in (_TIMES if is_time else _OTHERS | _TIMES).items():
            if re.fullmatch(spellings, word):
                return unit
    return None if _REMARK.fullmatch(text) else text


def converted(times: np.ndarray, unit: str, wanted: str) -> np.ndarray:
    return np.round(with_infinities(times) * SECONDS_IN[unit] / SECONDS_IN[wanted], 9)


def length_in_minutes(text: str, heading: str) -> float | None:
    """0:05 is hours and minutes, unless the heading says mm:ss. Under `(min)` it could be either, and is not read."""
    if clock := re.fullmatch(r"(\d{1,6}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?", text, re.IGNORECASE | re.ASCII):
        minutes = 60 * int(clock[1]) + int(clock[2]) + float(clock[3] or 0) / 60
        if clock[3] or isinstance(text, StoredTime) or unit_of(heading, is_time=True) not in (MINUTES, "seconds"):
            return minutes
        return minutes / 60 if "m:ss" in heading.lower() else None
    worded = re.fullmatch(r"(\d{1,9}(?:[.,]\d\d?)?) ?([a-z]+)\.?", text, re.IGNORECASE | re.ASCII)
    if worded and (unit := unit_of(f"({worded[2]})", is_time=True)) in SECONDS_IN:
        return float(worded[1].replace(",", ".")) * SECONDS_IN[unit] / 60
    return None
