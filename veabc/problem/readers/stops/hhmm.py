"""Recognise time windows that are clock times without a colon, such as 0830, 830 or 8.30."""

import warnings

import numpy as np

from veabc.errors import InputWarning
from veabc.problem.readers.sheets.cells import BLANKS, plain_number
from veabc.problem.readers.stops.stop_cells import StopCells
from veabc.problem.readers.units import TIME_UNIT_HINT

# Both are written as hhmm: 48:00 is the latest time that is read, and a working day rarely starts before 4:00.
_LATEST = 4800
_EARLIEST_LIKELY = 400


def add_colons(stops: StopCells, is_requested: bool) -> None:
    """Rewrite the windows' cells as h:mm if they are clock times without a colon.

    They are if the user says so (`is_requested`), or if all have four digits and some start with a zero, as in 0830.
    Others, such as 830 or 8.30, may well be plain numbers, so they stay, with a warning if they look like clock times.
    """
    cells = {
        (field, node): cell
        for field in ("ready", "due")
        for node, cell in enumerate(stops.cells.get(field, []))
        if cell not in BLANKS and plain_number(cell) != np.inf
    }
    if not cells or any(":" in cell for cell in cells.values()):
        return
    numbers = np.array([plain_number(cell.replace(",", ".")) for cell in cells.values()], dtype=float)
    # In 8.30 the minutes follow a point, and the number is multiplied by 100 to give hhmm.
    has_points = bool((numbers <= _LATEST / 100).all())
    times = np.round(np.clip(numbers, -1, _LATEST + 1) * (100 if has_points else 1), 6)
    is_valid = (times >= 0) & (times <= _LATEST) & (times % 1 == 0) & (times % 100 < 60)
    if not is_valid.all():
        if is_requested:
            field, node = list(cells)[is_valid.argmin()]
            stops.refuse(field, node, "is not hours and minutes, such as 830 or 8.30")
        return
    is_padded = all(len(cell) == 4 and cell.isdecimal() for cell in cells.values()) and times[times < 1000].any()
    if is_requested or is_padded:
        for (field, node), time in zip(cells, times.astype(int).tolist(), strict=True):
            stops.cells[field][node] = f"{time // 100}:{time % 100:02}"
    if is_requested:
        return
    has_ready_times = any(time for (field, _), time in zip(cells, times, strict=True) if field == "ready")
    if is_padded:
        assumption = "clock times. If they are plain numbers, say --time-unit minutes"
    elif has_ready_times and _look_like_clock_times(times, has_points):
        assumption = "plain numbers. If they are clock times, say --time-unit hhmm"
    else:
        return
    # The clearest example has minutes. Failing that, it is any time but zero.
    has_minutes = times % 100 > 0
    example = list(cells.values())[np.argmax(has_minutes if has_minutes.any() else times > 0)]
    warnings.warn(
        f"{stops.origin}: windows such as {example} were taken as {assumption} {TIME_UNIT_HINT}.", InputWarning, 2
    )


def _look_like_clock_times(times: np.ndarray, has_points: bool) -> bool:
    """Return whether the times, as hhmm, are round times of a working day, and less round as plain numbers."""
    times = times[(times > 0) & (times != 2359)]
    if not len(times) or (times % 5).any() or times.min() < _EARLIEST_LIKELY or times.max() > 2400:
        return False
    if has_points:
        # 8.25 and 8.50 are more likely hours with decimals.
        return bool((times % 100 % 25).any())
    # Multiples of 15 are more likely minutes, unless they all end in 00.
    return bool((times % 15).any() or not (times % 100).any())
