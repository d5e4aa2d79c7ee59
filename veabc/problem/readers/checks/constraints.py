"""Set an instance's constraints on duration, lateness, departure and vehicles, from its source and the options."""

import math
import re
from dataclasses import replace

from veabc.errors import InputError
from veabc.problem.instance import Instance
from veabc.problem.readers.checks.values import LARGEST_VALUE
from veabc.problem.readers.draft import Draft
from veabc.problem.readers.options import DeclaredOptions, Duration
from veabc.problem.readers.units import SECONDS_IN, duration_in_minutes


def apply_constraints(draft: Draft, instance: Instance, options: DeclaredOptions) -> Instance:
    """Return the instance with the constraints that the options give, and otherwise with those of the draft.

    An infinite `max_duration` removes the source's limit.
    """
    max_duration = draft.max_duration
    if options["max_duration"] is not None:
        max_duration = _parse_duration(draft, "max_duration", options["max_duration"])
    max_lateness = draft.max_lateness
    if options["max_lateness"] is not None:
        max_lateness = _parse_duration(draft, "max_lateness", options["max_lateness"])
    return replace(
        instance,
        max_duration=None if max_duration is None or max_duration > LARGEST_VALUE else max_duration,
        max_lateness=min(max_lateness, LARGEST_VALUE),
        departure=options["departure"] or draft.departure,
        max_vehicles=int(options["max_vehicles"]) if options["max_vehicles"] else draft.max_vehicles,
    )


def _parse_duration(draft: Draft, option: str, given: Duration) -> float:
    """Return an option's length of time in the unit that the draft's times were converted to."""
    text = str(given).strip()
    if re.fullmatch(r"(?i)(\d+\.?\d*|\.\d+)(e[-+]?\d+)?|inf", text):
        time = float(text) / draft.tick
    elif (minutes := duration_in_minutes(text, heading="")) is None:
        raise InputError(f"{option} must be a length of time of 0 or more, such as 480, 8:00 or 30 min, not {given!r}")
    elif draft.time_unit not in SECONDS_IN:
        raise InputError(
            f"{option} is {text}, but the times of {draft.origin} have no known unit. "
            "Give a plain number, in the unit of the windows."
        )
    else:
        time = minutes * 60 / SECONDS_IN[draft.time_unit]
    return round(time, 9) if math.isfinite(time) else time
