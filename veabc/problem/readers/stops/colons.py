"""Clock times that are written without a colon."""

import warnings

import numpy as np

from veabc.errors import InputWarning
from veabc.problem.readers.sheets.cells import DASHES, plain_number
from veabc.problem.readers.stops.fields import Stops
from veabc.problem.readers.units import TIME_UNIT_OPTION

_LATEST, _EARLIEST_LIKELY = 4800, 400


def add_colons(stops: Stops, is_told: bool) -> None:
    """Only a clock has a zero in front, as in 0830. Windows such as 830 or 8.30 may well be plain numbers."""
    cells = {(field, node): cell for field in ("ready", "due") for node, cell in enumerate(stops.cells.get(field, []))}
    cells = {place: cell for place, cell in cells.items() if cell not in ("", *DASHES) and plain_number(cell) != np.inf}
    if not cells or any(":" in cell for cell in cells.values()):
        return
    numbers = np.array([plain_number(cell.replace(",", ".")) for cell in cells.values()], dtype=float)
    has_points = bool((numbers <= _LATEST / 100).all())
    times = np.round(np.clip(numbers, -1, _LATEST + 1) * (100 if has_points else 1), 6)
    for place, fits in zip(
        cells, (times >= 0) & (times <= _LATEST) & (times % 1 == 0) & (times % 100 < 60), strict=True
    ):
        if not fits and is_told:
            stops.refuse(*place, "is not hours and minutes, such as 830 or 8.30")
        if not fits:
            return
    is_padded = all(len(cell) == 4 and cell.isdecimal() for cell in cells.values()) and times[times < 1000].any()
    if is_told or is_padded:
        for (field, node), time in zip(cells, times.astype(int).tolist(), strict=True):
            stops.cells[field][node] = f"{time // 100}:{time % 100:02}"
    has_openings = any(time for (field, _), time in zip(cells, times, strict=True) if field == "ready")
    if not is_told and (is_padded or (has_openings and _look_like_a_clock(times, has_points))):
        taken, other = ("clock times", "minutes") if is_padded else ("plain numbers", "hhmm")
        example = list(cells.values())[int(np.argmax((times > 0) * (1 + (times % 100 > 0))))]
        warnings.warn(
            f"{stops.origin}: windows such as {example} were taken as {taken}. If they are "
            f"{'plain numbers' if is_padded else 'clock times'}, say --time-unit {other} {TIME_UNIT_OPTION}.",
            InputWarning,
            2,
        )


def _look_like_a_clock(times: np.ndarray, has_points: bool) -> bool:
    """Round times of a working day, unless they are as round when taken as minutes, or as hours with decimals."""
    times = times[(times > 0) & (times != 2359)]
    if not len(times) or (times % 5).any() or times.min() < _EARLIEST_LIKELY or times.max() > 2400:
        return False
    return bool((times % 100 % 25).any() if has_points else (times % 15).any() or not (times % 100).any())
