"""Reads what is needed to repeat a stored trial and to compare its result."""

import json
from collections.abc import Collection
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple

from veabc.store.file_access import StoreError
from veabc.store.imported import IMPORTED_ROUTES, IMPORTED_VALUES
from veabc.store.trials import unique_trials


class StoredTrial(NamedTuple):
    """The columns of a finished trial that say how it was run. `objectives` is None in formats 1 and 2."""

    trial_id: str
    solver: str
    parameters: str
    code_version: str
    objectives: str | None
    objective_code: str | None
    seconds: float
    cut_at_seconds: float | None
    versions: str
    commit: str | None
    cpu: str
    finished: datetime

    @property
    def is_imported(self) -> bool:
        """Whether the trial came from `veabc import`, so that no solver ran."""
        return self.code_version in (IMPORTED_ROUTES, IMPORTED_VALUES)

    @property
    def method_key(self) -> tuple[str | None, ...]:
        """A key that is equal for the trials of one method."""
        return self.solver, self.parameters, self.code_version, self.objectives, self.objective_code

    def solver_config(self) -> dict[str, Any]:
        """Return the config from which the solver was built."""
        return self._mapping_in("parameters")

    def package_versions(self) -> dict[str, str]:
        """Return the version of Python and of each recorded package, by name."""
        return self._mapping_in("versions")

    def _mapping_in(self, column: str) -> dict[str, Any]:
        try:
            value = json.loads(getattr(self, column))
        except (TypeError, ValueError, RecursionError):
            value = None
        if not isinstance(value, dict):
            raise StoreError(f"the `{column}` of trial {self.trial_id!r} are not what veabc writes")
        return value


def read_trials(folder: Path, trial_ids: Collection[str]) -> dict[str, StoredTrial]:
    """Return those of these trials that have finished, by id."""
    rows = (row for table in unique_trials(folder, trial_ids) for row in table.select(StoredTrial._fields).to_pylist())
    return {row["trial_id"]: StoredTrial(**row) for row in rows}
