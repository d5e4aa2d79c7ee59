"""Converts between the snapshots of a search's Pareto front and the column `snapshots` of a trial's row.

A snapshot has a list of values for each of the trial's objectives, in the order of the column `objectives`.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from veabc.problem.objectives.pareto import spread_rows

# A larger front is thinned, which bounds the size of a row. More objectives need more points for the same accuracy.
MOST_POINTS_PER_OBJECTIVE = 60


class StoredSnapshot(NamedTuple):
    """The front that a trial had after some seconds and evaluations. `values` holds its points by objective."""

    trial_id: str
    seconds: float
    evaluations: int
    values: dict[str, np.ndarray]


def snapshot_entry(seconds: float, evaluations: int, points: np.ndarray) -> dict[str, Any]:
    """Return one element of the column `snapshots`. `points` has a row for each point of the front."""
    kept = points[spread_rows(points, MOST_POINTS_PER_OBJECTIVE * points.shape[1])]
    return {"seconds": seconds, "evaluations": int(evaluations), "values": kept.T.tolist()}


def snapshots_in(trials: pa.Table) -> Iterator[StoredSnapshot]:
    """Yield the snapshots of these trials. Imported trials, and those of formats 1 to 3, have none."""
    lists = trials["snapshots"].combine_chunks()
    entries = pc.list_flatten(lists)
    value_lists = pc.list_flatten(entries.field("values"))
    # A large experiment has millions of values, which never become Python's floats.
    values = pc.list_flatten(value_lists).to_numpy(zero_copy_only=False)
    ends = np.cumsum(pc.list_value_length(value_lists).to_numpy()).tolist()
    columns = (values[start:end] for start, end in pairwise([0, *ends]))
    owners = trials.select(["trial_id", "objectives"]).take(pc.list_parent_indices(lists))
    fields = [*owners.columns, entries.field("seconds"), entries.field("evaluations")]
    for trial_id, objectives, seconds, evaluations in zip(*(field.to_pylist() for field in fields), strict=True):
        yield StoredSnapshot(trial_id, seconds, evaluations, {name: next(columns) for name in objectives.split(",")})
