"""Reads the best-known values that a user gives for instances of their own."""

from collections.abc import Sequence
from pathlib import Path

from veabc.errors import InputError
from veabc.problem.benchmarks.best_known import BestKnown
from veabc.problem.instance import Instance
from veabc.problem.objectives.built_in import VEHICLES_AND_DISTANCE
from veabc.problem.result_readers.columns import Request, UnclearColumnError
from veabc.problem.result_readers.header import NoTableError
from veabc.problem.result_readers.headings import FEASIBLE
from veabc.problem.result_readers.objective_values import read_value_tables


def read_own_best_known(
    path: str, instances: Sequence[Instance], decimal: str | None = None
) -> dict[Instance, BestKnown]:
    """Read the user's best-known values, and return those of each of these instances that has any.

    Raises InputError if the file has values for none of them, or if it is unclear which row is an instance's.
    """
    by_name: dict[str, list[Instance]] = {}
    for instance in instances:
        by_name.setdefault(instance.name.lower(), []).append(instance)

    def named_by(text: str) -> list[Instance]:
        return by_name.get(text.lower()) or by_name.get(Path(text).stem.lower(), [])

    def sizes_of(text: str) -> list[int]:
        return [instance.customers for instance in named_by(text)]

    # Such a table may say which algorithm or run found each value.
    ignored = dict.fromkeys(("setting", "seed", FEASIBLE), "")
    request = Request(VEHICLES_AND_DISTANCE, (), ignored, sizes_of, decimal, wants_reference=True)
    try:
        rows = [row for table in read_value_tables(Path(path).expanduser(), request) for row in table.rows]
    except (NoTableError, UnclearColumnError) as error:
        raise InputError(
            f"{path} needs one column headed instance and one headed distance, and at most one headed vehicles"
        ) from error
    best_known: dict[Instance, BestKnown] = {}
    for row in rows:
        for instance in named_by(row.instance):
            if "distance" not in row.values or row.customers not in (None, instance.customers):
                continue
            if row.rounding not in (None, instance.rounding):
                continue
            if instance in best_known:
                raise InputError(f"{row.place}: a second value for {instance.name}")
            best_known[instance] = BestKnown(row.values.get("vehicles"), row.values["distance"])
    if not best_known:
        raise InputError(f"{path} has a value for none of the instances, which are named like '{instances[0].name}'")
    names = [instance.name for instance in best_known]
    if not any(row.customers for row in rows) and len(set(names)) < len(names):
        raise InputError(f"{path} needs a customers column, since the same instance is run at several sizes")
    return best_known
