"""Windows that are written as times of day or as date-times."""

import re
from datetime import datetime, timedelta

from veabc.problem.clock import Clock
from veabc.problem.readers.stops.fields import Stops

MINUTES_IN_A_DAY = 1440
Cell = tuple[str, int]

_FLAGS = re.IGNORECASE | re.ASCII
_TIME_OF_DAY = re.compile(r"(\d\d?)(?:[:h]([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?)?(?: ?([ap])\.?m\.?)?", _FLAGS)
_DATED = re.compile(r"(\d+[/.-]\d+[/.-]\d+)([T ]) *(\d.*)", _FLAGS)
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d", _FLAGS)
FORMS = "Write 8:30, 08:30:00, 8:30 AM or 2025-03-01T08:30, or leave it blank."


def read_clock_times(stops: Stops, filled: list[Cell]) -> tuple[dict[Cell, float], Clock]:
    """In minutes after midnight. `filled` are the cells that are not blank, as field and node."""
    texts = {(field, node): stops.cells[field][node] for field, node in filled}
    dated = {cell: parts for cell, text in texts.items() if (parts := _DATED.fullmatch(text))}
    for cell in texts if dated else ():
        if cell not in dated:
            stops.refuse(*cell, "has no date, and other times have one")
    has_seconds = any(re.search(r"(?<![+\d-])\d\d?:\d\d:\d\d", text) for text in texts.values())
    if dated and all(_ISO_DATE.fullmatch(parts[1]) for parts in dated.values()):
        minutes, midnight = _since_the_first_midnight(stops, dated)
        return minutes, Clock(midnight, has_seconds, after_date=next(iter(dated.values()))[2].upper())
    # 01/03/2025 is March or January, which makes no difference as long as there is one day.
    for cell, parts in dated.items():
        if parts[1] != dated[filled[0]][1]:
            stops.refuse(*cell, "is on another day, and day and month could be either way round. Write 2025-03-01.")
        texts[cell] = parts[3]
    minutes = {cell: _time_of_day(stops, cell, text) for cell, text in texts.items()}
    for field, node in filled:
        opening = minutes.get(("ready", node))
        if field == "due" and minutes[field, node] == 0 and opening != 0:
            minutes[field, node] = MINUTES_IN_A_DAY
        if field == "due" and minutes[field, node] < (opening or 0):
            stops.refuse(field, node, "is before the window opens. For 2 at night, write 26:00, or give dates.")
    return minutes, Clock(None, has_seconds, has_twelve_hours=any("m" in text.lower() for text in texts.values()))


def _time_of_day(stops: Stops, cell: Cell, text: str) -> float:
    parts = _TIME_OF_DAY.fullmatch(text)
    if not parts or not (parts[2] or parts[4]) or (parts[4] and not 1 <= int(parts[1]) <= 12):
        stops.refuse(*cell, f"is not a clock time, as others are. {FORMS}")
    hours = int(parts[1]) % 12 + 12 * (parts[4].lower() == "p") if parts[4] else int(parts[1])
    return 60 * hours + int(parts[2] or 0) + float(parts[3] or 0) / 60


def _since_the_first_midnight(stops: Stops, dated: dict[Cell, re.Match[str]]) -> tuple[dict[Cell, float], datetime]:
    moments: dict[Cell, datetime] = {}
    for cell, parts in dated.items():
        try:
            if _TIME_OF_DAY.fullmatch(parts[3]):
                moment = datetime.fromisoformat(parts[1]) + timedelta(minutes=_time_of_day(stops, cell, parts[3]))
            else:
                moment = datetime.fromisoformat(f"{parts[1]}T{parts[3].upper()}")
        except (ValueError, OverflowError):
            stops.refuse(*cell, f"is not a date and time. {FORMS}")
        if (moment.tzinfo is None) != (next(iter(moments.values()), moment).tzinfo is None):
            stops.refuse(*cell, "differs from the others: give a time zone with every time, or with none")
        moments[cell] = moment
    midnight = min(moments.values()).replace(hour=0, minute=0, second=0, microsecond=0)
    return {cell: (moment - midnight).total_seconds() / 60 for cell, moment in moments.items()}, midnight
