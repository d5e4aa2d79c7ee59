"""A matrix that is given as a list of arcs: a row for each trip, with its two ends and its values."""

import re
import warnings
from collections.abc import Iterable, Sequence
from itertools import chain

import numpy as np

from veabc.errors import InputError, InputWarning
from veabc.problem.readers.draft import Matrix, require_size
from veabc.problem.readers.matrices.companions import MATRICES
from veabc.problem.readers.sheets.cells import Row, is_value, normalised, tidy_id
from veabc.problem.readers.sheets.numbers import NumberReader
from veabc.problem.readers.units import KILOMETRES_IN, MINUTES, SECONDS_IN, length_in_minutes, unit_of
from veabc.wording import counted

_ENDS = (r"(from|origin|orig|source|src|start)", r"(to|destination|dest|dst|target|end)")
_OF_A_PLACE = r"(id|node|stop|location|loc|name|index|customer|city|point)*"
_WIDEST = 12


def ends_in(headings: Sequence[str]) -> list[int]:
    """The columns that are headed from and to, or the like; none unless both are."""
    names = [normalised(heading) for heading in headings[:_WIDEST]]
    found = [
        [at for at, name in enumerate(names) if re.fullmatch(f"{_OF_A_PLACE}{end}{_OF_A_PLACE}", name)] for end in _ENDS
    ]
    return [own[0] for own in found] if all(found) else []


def lists_arcs(sample: Sequence[Row], places: Iterable[str]) -> bool:
    """By its headings, or else by rows too many for a square, whose first two cells name the same few places."""
    rows = [cells for _, cells in sample if len(cells) > 2]
    if not rows or len(rows[0]) > _WIDEST:
        return False
    if ends := ends_in(rows[0]):
        # A place may be called End.
        return rows[0][ends[1]] not in {*places, *(cells[0] for cells in rows[1:])}
    origins, targets = ({cells[at] for cells in rows[1:]} for at in (0, 1))
    is_tall = len(rows) > max(map(len, rows)) + 1 and len({(cells[0], cells[1]) for cells in rows}) == len(rows)
    return is_tall and len(origins) < len(rows) - 1 and (bool(origins & targets) or len(origins) == 1)


def matrix_from_arcs(
    origin: str, sample: Sequence[Row], rest: Iterable[Row], kind: str, numbers: NumberReader
) -> Matrix:
    """What is not listed stays not a number, unless the way back is."""
    (_, top), *body = sample = [row for row in sample if len(row[1]) > 2]
    has_header = bool(ends_in(top)) or not any(map(_is_figure, top[2:]))
    headings, body = (top, body) if has_header else ([""] * len(top), sample)
    ends = ends_in(headings) or [0, 1]
    column = _value_column(origin, headings, ends, [cells for _, cells in body], kind)
    unit, places = unit_of(headings[column], kind == "travel_time"), dict[str, int]()
    values, lines = np.full((64, 64), np.nan), list[int]()
    for line, cells in chain(body, rest):
        if len(cells) <= max(column, *ends):
            raise InputError(f"{origin}, line {line}: an arc needs its two ends and its {kind.replace('_', ' ')}")
        arc = tuple(places.setdefault(tidy_id(cells[at]), len(places)) for at in ends)
        lines += [line] * (len(places) - len(lines))
        if len(places) > len(values):
            require_size(origin, len(places))
            values = np.pad(values, (0, len(values) // 2), constant_values=np.nan)
        if kind == "travel_time" and (minutes := length_in_minutes(cells[column], headings[column])) is not None:
            unit = unit if unit in SECONDS_IN else MINUTES
            value = minutes * 60 / SECONDS_IN[str(unit)]
        else:
            value = 0.0 if arc[0] == arc[1] else numbers.read(cells[column], line, headings[column] or "the value")
        if value < 0 or not (np.isnan(values[arc]) or values[arc] == value):
            cause = "is negative" if value < 0 else "is listed twice, with different values"
            raise InputError(f"{origin}, line {line}: the arc from {cells[ends[0]]} to {cells[ends[1]]} {cause}")
        values[arc] = value
    values = values[: len(places), : len(places)]
    if (is_one_way := np.isnan(values) & ~np.isnan(values.T)).any():
        values[is_one_way] = values.T[is_one_way]
        warnings.warn(
            f"{origin} lists {counted(int(is_one_way.sum()), 'arc')} one way only, and the way back was taken to be "
            "the same. Write inf where it is forbidden.",
            InputWarning,
            2,
        )
    return Matrix(origin, values, list(places), list(places), unit, lines, is_listed=True)


def _is_figure(cell: str) -> bool:
    return is_value(cell) or length_in_minutes(cell, "") is not None


def _value_column(origin: str, headings: Sequence[str], ends: list[int], rows: Sequence[list[str]], kind: str) -> int:
    """One file may have both distances and times."""
    columns = [
        at
        for at in range(len(headings))
        if at not in ends
        and (headings[at] or at > max(ends))
        and any(_is_figure(row[at]) for row in rows if at < len(row))
    ]
    units = KILOMETRES_IN if kind == "distance" else SECONDS_IN
    named = [at for at in columns if re.search(MATRICES[kind], normalised(headings[at]))]
    chosen = named or [at for at in columns if unit_of(headings[at]) in units] or columns
    if len(chosen) != 1:
        wanted, found = kind.replace("_", " "), ", ".join(headings[at] or f"column {at + 1}" for at in chosen)
        raise InputError(f"{origin} lists arcs, and needs just one column headed '{wanted}'. It has {found or 'none'}.")
    return chosen[0]
