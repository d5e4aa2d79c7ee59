"""The rules of an instance, from what its file and its user say."""

import math
import re
from dataclasses import replace

from veabc.errors import InputError, unknown
from veabc.problem.instance import Instance
from veabc.problem.problem import DEPARTURES
from veabc.problem.readers.checks.values import LARGEST_VALUE
from veabc.problem.readers.draft import Draft
from veabc.problem.readers.units import SECONDS_IN, length_in_minutes

# A number in the unit of the windows, or a text such as 8:00 or 30 min.
Length = float | str


def with_rules(
    draft: Draft, instance: Instance, max_duration: Length | None, max_lateness: Length | None, departure: str | None
) -> Instance:
    """What is None stays as the draft has it. An endless `max_duration` lifts the file's."""
    if departure not in (None, *DEPARTURES):
        raise unknown("departure", departure, DEPARTURES)
    longest = draft.max_duration if max_duration is None else as_time(draft, "max_duration", max_duration)
    lateness = draft.max_lateness if max_lateness is None else as_time(draft, "max_lateness", max_lateness)
    return replace(
        instance,
        max_duration=None if longest is None or longest > LARGEST_VALUE else longest,
        max_lateness=min(lateness, LARGEST_VALUE),
        departure=departure or draft.departure,
    )


def as_time(draft: Draft, rule: str, given: Length) -> float:
    """In the unit that the draft's times have been brought to."""
    text = str(given).strip()
    if re.fullmatch(r"(?i)(\d+\.?\d*|\.\d+)(e[-+]?\d+)?|inf", text):
        time = float(text) / draft.tick
    elif (minutes := length_in_minutes(text, heading="")) is None:
        raise InputError(f"{rule} must be a length of time of 0 or more, such as 480, 8:00 or 30 min, not {given!r}")
    elif draft.time_unit not in SECONDS_IN:
        raise InputError(
            f"{rule} is {text}, but the times of {draft.origin} have no known unit. "
            "Give a plain number, in the unit of the windows."
        )
    else:
        time = minutes * 60 / SECONDS_IN[draft.time_unit]
    return round(time, 9) if math.isfinite(time) else time
