"""Picks the columns that a reader asks for with `--columns`."""

import re
from collections.abc import Sequence

from veabc.analysis.tables.table import Table
from veabc.errors import InputError

ALL = "all"


def with_columns(tables: Sequence[Table], wanted: Sequence[str]) -> list[Table]:
    """Return the tables with only the wanted columns and their labels. A table that has none of them is left out.

    A column can be asked for by its name in the CSV, by its printed heading, or by the heading of its group.
    """
    if ALL in wanted or not tables:
        return [table.whole for table in tables]
    for word in wanted:
        if not any(_columns_called(word, table) for table in tables):
            known = dict.fromkeys(name for table in tables for name in table.names if not table.column(name).is_label)
            raise InputError(f"no column is called '{word}'. Choose from: {', '.join([*known, ALL])}. See also --part.")
    chosen = [{name for word in wanted for name in _columns_called(word, table)} for table in tables]
    return [table.showing(names) for table, names in zip(tables, chosen, strict=True) if names]


def _columns_called(word: str, table: Table) -> list[str]:
    """Return the columns that a word stands for. Blank ones count too, so that one command works on any results."""
    key = _normalise(word)
    if by_name := [name for name in table.all_names if _normalise(name) == key]:
        return by_name
    by_heading = []
    for name in table.all_names:
        column = table.column(name)
        heading = column.heading or name
        if key in map(_normalise, [column.group + heading, column.group or heading, *column.also_called]):
            by_heading.append(name)
    return by_heading


def _normalise(name: str) -> str:
    """Drop case and punctuation, so that `gap`, `igd_plus` and `hypervolume_ratio` work without quotes in a shell."""
    return re.sub(r"[\s_%:-]", "", name.lower().replace("+", "plus")) or name
