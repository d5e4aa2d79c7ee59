"""The columns that a reader asks for by name."""

import re
from collections.abc import Sequence

from veabc.analysis.tables.table import Table
from veabc.errors import InputError

ALL = "all"


def with_columns(tables: Sequence[Table], wanted: Sequence[str]) -> list[Table]:
    """A table that has none of them is left out. A column goes by its name in CSV, or by its printed heading."""
    if ALL in wanted or not tables:
        return [table.whole for table in tables]
    meant = [{word: _meant_by(word, table) for word in wanted} for table in tables]
    for word in wanted:
        if not any(names[word] for names in meant):
            known = dict.fromkeys(name for table in tables for name in table.names if name not in table.labels)
            raise InputError(f"no column is called '{word}'. Choose from: {', '.join([*known, ALL])}. See also --part.")
    chosen = [{name for own in names.values() for name in own} for names in meant]
    return [table.showing(names) for table, names in zip(tables, chosen, strict=True) if names]


def _meant_by(word: str, table: Table) -> list[str]:
    """Also a column that is blank in these results, so that one command serves for any."""
    names, key = dict.fromkeys(name for row in table.rows for name in row), _key(word)
    return [name for name in names if _key(name) == key] or [
        name
        for name, (text, group) in table.headings.items()
        if name in names and key in (_key(group + text), _key(group or text))
    ]


def _key(name: str) -> str:
    """So that `gap`, `igd_plus` and `hypervolume_ratio` need no quotes in a shell."""
    return re.sub(r"[\s_%:-]", "", name.lower().replace("+", "plus")) or name
