"""Finds the columns that the user named, and those that say which trial a row of results belongs to."""

from collections.abc import Mapping, Sequence

from veabc.errors import InputError
from veabc.problem.readers.sheets.cells import tidy_id
from veabc.problem.readers.stops.corrections import Corrections, corrected_columns, matching_columns
from veabc.problem.result_readers.columns import Request, which_column_error
from veabc.problem.result_readers.header import SizesOf, Table
from veabc.problem.result_readers.headings import LABEL_SPELLINGS, label_rank


def named_columns(table: Table, corrections: Corrections) -> dict[str, list[int]]:
    """Return the columns that the user named for each field. Commas separate several, unless a heading has them."""
    texts = [heading.text for heading in table.headings]
    named = {}
    for field, given in corrections.items():
        parts = [given] if matching_columns(texts, given) else [part.strip() for part in given.split(",")]
        # Below a heading for its group, a column may still be named by its own.
        named[field] = [
            corrected_columns(table.location, _with_heading(part, texts, table.names), {field: part})[field]
            for part in filter(None, parts)
        ]
        if len(named[field]) > 1 and field in LABEL_SPELLINGS and field != "setting":
            raise InputError(f"{table.location}: only one column can give {field}")
    # This refuses one heading for two fields.
    corrected_columns(table.location, texts, {field: given for field, given in corrections.items() if given in texts})
    return named


def _with_heading(wanted: str, texts: list[str], names: list[str]) -> list[str]:
    return names if not matching_columns(texts, wanted) and len(matching_columns(names, wanted)) == 1 else texts


def label_columns(table: Table, request: Request, named: Mapping[str, list[int]]) -> dict[str, list[int]]:
    """Return the columns of the fields of LABEL_SPELLINGS. `named` has those that the user gave."""
    labels = {field: columns for field, columns in named.items() if field in LABEL_SPELLINGS and columns}
    for field in LABEL_SPELLINGS:
        if field in named:
            continue
        taken = {column for columns in (*labels.values(), *named.values()) for column in columns}
        ranks = {column: label_rank(field, name) for column, name in enumerate(table.names) if column not in taken}
        usual, doubtful = ([column for column in ranks if ranks[column] == rank] for rank in (0, 1))
        if field == "instance":
            # The cells show which column it is, whatever the headings say.
            others = [column for column in ranks if ranks[column] is None]
            found = _naming_instances(table, [*usual, *doubtful, *others], request.sizes_of) or [*usual, *doubtful]
            found = found[:1]
        elif field == "customers" and not usual:
            found = [column for column in doubtful if _holds_sizes(table, column, labels, request.sizes_of)]
        elif not usual:
            found = [column for column in doubtful if _may_name_settings(table, column, labels, request.sizes_of)]
        else:
            found = usual
        if found := [column for column in found if field == "instance" or any(table.cells(column))]:
            labels[field] = [_finest(table, field, found, labels)]
    return labels


def _naming_instances(table: Table, columns: Sequence[int], sizes_of: SizesOf) -> list[int]:
    return [column for column in columns if any(sizes_of(cells[column]) for _, cells in table.body[:100])]


def _may_name_settings(table: Table, column: int, labels: Mapping[str, list[int]], sizes_of: SizesOf) -> bool:
    """Return whether a column such as `name` or `config` has a single value, or several for some instance."""
    cells = table.cells(column)
    instances = table.cells(labels["instance"][0]) if "instance" in labels else [""] * len(cells)
    varies = len(set(zip(instances, cells, strict=True))) > len(set(instances))
    return (varies or len(set(cells)) == 1) and not _naming_instances(table, [column], sizes_of)


def _holds_sizes(table: Table, column: int, labels: Mapping[str, list[int]], sizes_of: SizesOf) -> bool:
    """Return whether a column such as `n` has sizes of the instances, and not the number of runs, for example."""
    if "instance" not in labels:
        return False
    pairs = set(zip(table.cells(labels["instance"][0]), table.cells(column), strict=True))
    return all(tidy_id(cell) in map(str, sizes) for name, cell in pairs if (sizes := sizes_of(name)))


def _finest(table: Table, field: str, columns: list[int], labels: Mapping[str, list[int]]) -> int:
    """Return the first column that keeps apart all the rows that the others do, as `run` may beside `seed`."""
    known = [table.cells(column) for chosen in labels.values() for column in chosen]
    groups = len(set(zip(*known, *map(table.cells, columns), strict=True)))
    for column in columns:
        if len(set(zip(*known, table.cells(column), strict=True))) == groups:
            return column
    raise which_column_error(table, field, columns)
