"""Read time windows that are written as times of day, with or without dates.

A general date parser would guess whether 01/03/2025 is in January or March, and would reject 26:00 for 2 at night.
"""

import re
from datetime import datetime, timedelta

from veabc.problem.clock import Clock
from veabc.problem.readers.stops.stop_cells import StopCells

_MINUTES_IN_A_DAY = 1440
# A cell is identified by its field and its node.
CellKey = tuple[str, int]

_FLAGS = re.IGNORECASE | re.ASCII
# The groups are the hours, the minutes, the seconds, and the letter a or p of AM and PM.
_TIME_OF_DAY = re.compile(r"(\d\d?)(?:[:h]([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?)?(?: ?([ap])\.?m\.?)?", _FLAGS)
_DATE_AND_TIME = re.compile(r"(?P<date>\d+[/.-]\d+[/.-]\d+)(?P<separator>[T ]) *(?P<time>\d.*)", _FLAGS)
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d", _FLAGS)
TIME_FORMAT_ADVICE = "Write 8:30, 08:30:00, 8:30 AM or 2025-03-01T08:30, or leave it blank."


def read_clock_times(stops: StopCells, filled: list[CellKey]) -> tuple[dict[CellKey, float], Clock]:
    """Return the times in the `filled` cells as minutes after the first midnight, and how the file writes them."""
    texts = {(field, node): stops.cells[field][node] for field, node in filled}
    dated = {cell: parts for cell, text in texts.items() if (parts := _DATE_AND_TIME.fullmatch(text))}
    undated = [cell for cell in texts if cell not in dated]
    if dated and undated:
        stops.refuse(*undated[0], "has no date, and other times have one")
    has_seconds = any(re.search(r"(?<![+\d-])\d\d?:\d\d:\d\d", text) for text in texts.values())
    if dated and all(_ISO_DATE.fullmatch(parts["date"]) for parts in dated.values()):
        minutes, midnight = _read_iso_times(stops, dated)
        return minutes, Clock(midnight, has_seconds, after_date=dated[filled[0]]["separator"].upper())
    # 01/03/2025 could be in March or in January, which makes no difference as long as all times are on that day.
    for cell, parts in dated.items():
        if parts["date"] != dated[filled[0]]["date"]:
            stops.refuse(*cell, "is on another day, and day and month could be either way round. Write 2025-03-01.")
        texts[cell] = parts["time"]
    minutes = {cell: _minutes_after_midnight(stops, cell, text) for cell, text in texts.items()}
    for field, node in filled:
        if field != "due":
            continue
        ready = minutes.get(("ready", node))
        # A window that closes at 0:00 closes at the end of the day.
        if minutes[field, node] == 0 and ready != 0:
            minutes[field, node] = _MINUTES_IN_A_DAY
        if minutes[field, node] < (ready or 0):
            stops.refuse(field, node, "is before the window opens. For 2 at night, write 26:00, or give dates.")
    return minutes, Clock(None, has_seconds, has_twelve_hours=any("m" in text.lower() for text in texts.values()))


def _minutes_after_midnight(stops: StopCells, cell: CellKey, text: str) -> float:
    cause = f"is not a clock time, as others are. {TIME_FORMAT_ADVICE}"
    if not (parts := _TIME_OF_DAY.fullmatch(text)):
        stops.refuse(*cell, cause)
    hours = int(parts[1])
    minutes, seconds, am_or_pm = parts[2], parts[3], parts[4]
    if am_or_pm:
        if not 1 <= hours <= 12:
            stops.refuse(*cell, cause)
        hours = hours % 12 + (12 if am_or_pm.lower() == "p" else 0)
    elif not minutes:
        stops.refuse(*cell, cause)
    return 60 * hours + int(minutes or 0) + float(seconds or 0) / 60


def _read_iso_times(stops: StopCells, dated: dict[CellKey, re.Match[str]]) -> tuple[dict[CellKey, float], datetime]:
    """Return times with ISO dates as minutes after the midnight that starts the first day, and that midnight."""
    moments: dict[CellKey, datetime] = {}
    for cell, parts in dated.items():
        try:
            if _TIME_OF_DAY.fullmatch(parts["time"]):
                minutes = _minutes_after_midnight(stops, cell, parts["time"])
                moment = datetime.fromisoformat(parts["date"]) + timedelta(minutes=minutes)
            else:
                moment = datetime.fromisoformat(f"{parts['date']}T{parts['time'].upper()}")
        except (ValueError, OverflowError):
            stops.refuse(*cell, f"is not a date and time. {TIME_FORMAT_ADVICE}")
        first_moment = next(iter(moments.values()), moment)
        if (moment.tzinfo is None) != (first_moment.tzinfo is None):
            stops.refuse(*cell, "differs from the others: give a time zone with every time, or with none")
        moments[cell] = moment
    midnight = min(moments.values()).replace(hour=0, minute=0, second=0, microsecond=0)
    return {cell: (moment - midnight).total_seconds() / 60 for cell, moment in moments.items()}, midnight
