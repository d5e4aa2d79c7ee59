"""Decides which columns of a table of results give the objective values. Where two could be meant, it asks."""

from collections.abc import Mapping

from veabc.errors import InputError
from veabc.problem.objectives.built_in import VEHICLES_AND_DISTANCE
from veabc.problem.readers.sheets.cells import looks_numeric, normalised
from veabc.problem.readers.stops.headings import column_flag
from veabc.problem.result_readers.columns import Columns, Request, Series, numbered_headings, which_column_error
from veabc.problem.result_readers.header import NoTableError, Table
from veabc.problem.result_readers.headings import FEASIBLE, LABEL_SPELLINGS, label_rank, setting_and_run
from veabc.problem.result_readers.label_columns import label_columns, named_columns
from veabc.problem.result_readers.value_rows import says_no_result

# These head a row's number, a run time, a fleet's size and a capacity.
_HEADINGS_OF_NO_ALGORITHM = ("", "no", "nr", "t", "k", "q")


def choose_columns(table: Table, request: Request, needs_instance: bool) -> Columns:
    """Return the columns that the user named and the headings give. Raises InputError where it is unclear."""
    named = named_columns(table, request.corrections)
    labels = label_columns(table, request, named)
    if needs_instance and "instance" not in labels:
        if sum(bool(request.sizes_of(name)) for name in table.names) > 1:
            raise NoTableError(
                f"{table.location}: the instances are columns here. Transpose the table, so that they are its rows."
            )
        raise NoTableError(
            f"{table.location}: no column gives the instance. Give {column_flag('instance')}, or name the file after "
            f"its instance. The columns are: {numbered_headings(table)}"
        )
    taken = {column for columns in (*labels.values(), *named.values()) for column in columns}
    return Columns(labels, _ValueColumns(table, request, named, taken, labels).series())


class _ValueColumns:
    """Chooses the columns of the objectives and of FEASIBLE.

    The columns of one objective, usually distance, lead: there is a series for each of them. Every other field joins a
    series with the column that has the same qualifier, or else with the one that has none.
    """

    def __init__(
        self,
        table: Table,
        request: Request,
        named: Mapping[str, list[int]],
        taken: set[int],
        labels: Mapping[str, list[int]],
    ) -> None:
        self._table, self._request, self._named, self._labels = table, request, named, labels
        self._headings = table.headings
        self._free = [
            column
            for column, heading in enumerate(table.headings)
            if column not in taken and heading.text and not heading.is_other_quantity
        ]

    def series(self) -> list[Series]:
        """Return the series, of which a table with a row for each solution has one."""
        lead_field, leads = self._leads()
        series = []
        for position, lead in enumerate(leads):
            columns = {
                field: lead if field == lead_field else self._partner(field, lead, position, len(leads))
                for field in (*self._request.possible, FEASIBLE)
            }
            found = {field: column for field, column in columns.items() if column is not None}
            if lacking := [name for name in self._request.named if name not in found]:
                raise self._lacking_error(lacking[0])
            series.append(Series(found, *self._setting_and_run(lead)) if len(leads) > 1 else Series(found))
        if len({(one.setting, one.seed) for one in series}) < len(series):
            return [one._replace(setting=f"column {one.columns[lead_field] + 1}") for one in series]
        return series

    def _setting_and_run(self, column: int) -> tuple[str, int | None]:
        heading = self._headings[column]
        return setting_and_run(heading.qualifier or heading.text, self._request.numbers_are_runs)

    def _leads(self) -> tuple[str, list[int]]:
        wanted = sorted(self._request.named or self._request.possible, key=lambda name: name != "distance")
        if named := [field for field in wanted if self._named.get(field)]:
            field = max(named, key=lambda field: len(self._named[field]))
            return field, self._named[field]
        wanted = [field for field in wanted if field not in self._named]
        unknown = [
            column
            for column in self._free
            if self._headings[column].field is None
            and "instance" in self._labels
            and self._has_numbers(column)
            and all(label_rank(field, self._table.names[column]) is None for field in LABEL_SPELLINGS)
            and normalised(self._table.names[column]) not in _HEADINGS_OF_NO_ALGORITHM
        ]
        for field in wanted:
            candidates = self._candidates(field)
            # Beside best-known values, the results may be in columns that are headed only by their algorithm or run.
            if all(self._headings[column].is_reference for column in candidates) and not self._request.wants_reference:
                if len(self._request.named) == 1:
                    candidates += unknown
                elif candidates and unknown:
                    raise self._lacking_error(field)
            if candidates:
                return field, self._among(field, candidates)
        raise self._lacking_error(wanted[0] if wanted else "an objective")

    def _among(self, field: str, candidates: list[int]) -> list[int]:
        """Return the leading columns: one for each setting or run, if that is what tells the candidates apart."""
        headings = self._headings
        results = [column for column in candidates if not headings[column].is_reference]
        references = [column for column in candidates if column not in results]
        plain = [column for column in results if not headings[column].qualifier]
        if self._request.wants_reference and references and not plain:
            return [self._only(field, references)]
        if plain:
            is_weak = all(headings[column].is_weak for column in plain)
            rivals = [
                column
                for column in results
                if (headings[column].is_bare and not headings[column].is_weak)
                or headings[column].is_authors_own
                # pandas numbers a repeated heading, as in TD.1.
                or headings[column].qualifier.isdecimal()
                or (is_weak and not headings[column].is_weak)
            ]
            return [self._only(field, sorted({*plain, *rivals}))]
        owned = self._without_weak([column for column in results if headings[column].owner])
        runs = [column for column in owned if self._setting_and_run(column)[1] is not None]
        owned = runs if len(runs) > 1 else owned
        settings = {self._setting_and_run(column)[0] for column in owned}
        # A table that has a column of settings or of seeds is not also wide in them.
        is_long = ("setting" in self._labels and len(settings) > 1) or ("seed" in self._labels and runs)
        if len({headings[column].owner for column in owned}) == len(owned) > 1 and not is_long:
            return owned
        return [self._only(field, candidates)]

    def _partner(self, field: str, lead: int, position: int, count: int) -> int | None:
        """Return the column that gives a field for the leading column at this position among `count`, if any does."""
        if field in self._named:
            columns = self._named[field]
            if len(columns) not in (0, 1, count):
                raise InputError(f"{self._table.location}: name one column for {field}, or {count} as for the others")
            return columns[position % len(columns)] if columns else None
        headings = self._headings
        candidates = self._candidates(field)
        results = [column for column in candidates if not headings[column].is_reference]
        is_wanted = field in (*(self._request.named or self._request.possible), FEASIBLE)
        found = [column for column in candidates if headings[column].words == headings[lead].words]
        twins = [column for column, heading in enumerate(headings) if heading.text == headings[lead].text]
        if len(found) == len(twins) > 1:
            # The headings are NV, TD, NV, TD or the like, and so their order pairs them.
            return found[twins.index(lead)]
        if not found and (count == 1 or field == FEASIBLE):
            found = [column for column in results if not headings[column].qualifier]
        if not found and count == 1 and not headings[lead].is_reference:
            is_expected = field in (self._request.named or VEHICLES_AND_DISTANCE)
            found = [column for column in results if headings[column].is_bare or is_expected]
            # The mean number of vehicles, for example, need not belong to this distance.
            if len(found) == 1 and is_wanted and not self._may_accompany(found[0]):
                raise which_column_error(self._table, field, found)
        return self._only(field, found) if found and (is_wanted or len(self._without_weak(found)) == 1) else None

    def _may_accompany(self, column: int) -> bool:
        heading = self._headings[column]
        return heading.is_bare or heading.is_authors_own or set(heading.words) <= {"best", "final", "found"}

    def _candidates(self, field: str) -> list[int]:
        # A column `routes` may hold the routes themselves. One that is plainly named is read, so that its faults show.
        return [
            column
            for column in self._free
            if (heading := self._headings[column]).field == field
            and (field == FEASIBLE or self._has_numbers(column) or (heading.is_bare and not heading.is_weak))
        ]

    def _has_numbers(self, column: int) -> bool:
        """Return whether a column has a number, or else only says that nothing was found."""
        cells = set(self._table.cells(column))
        if any(looks_numeric(cell.strip("*")) and cell.count(" ") < 2 for cell in cells):
            return True
        heading = self._headings[column]
        # An empty column is more likely one for remarks, unless its heading says otherwise.
        is_for_results = (heading.field and not heading.is_weak) or self._setting_and_run(column)[1] is not None
        return bool(is_for_results or cells != {""}) and all(map(says_no_result, cells))

    def _without_weak(self, columns: list[int]) -> list[int]:
        """Leave out a column such as `cost` where one with the same qualifier plainly names the field."""
        plainly_named = [self._headings[column].words for column in columns if not self._headings[column].is_weak]
        return [
            column
            for column in columns
            if not self._headings[column].is_weak or self._headings[column].words not in plainly_named
        ]

    def _only(self, field: str, columns: list[int]) -> int:
        """Return the one column that is meant, or raise the question. Columns with the same cells leave no doubt."""
        columns = self._without_weak(columns)
        if len({tuple(self._table.cells(column)) for column in columns}) > 1:
            raise which_column_error(self._table, field, columns)
        return columns[0]

    def _lacking_error(self, field: str) -> InputError:
        advice = f"Give {column_flag(field)}"
        if not self._request.named:
            advice += f", or --objectives {field} if each column is an algorithm or a run"
        return NoTableError(
            f"{self._table.location}: no column gives {field}. {advice}. "
            f"The columns are: {numbered_headings(self._table)}"
        )
