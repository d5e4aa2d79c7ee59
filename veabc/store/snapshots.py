"""Converts between the snapshots of a search's Pareto front and the column `snapshots` of a trial's row.

A snapshot has a list of values for each of the trial's objectives, in the order of the column `objectives`.
"""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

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
    labels: Sequence[list[str]] = [trials[name].to_pylist() for name in ("trial_id", "objectives")]
    for trial_id, objectives, snapshots in zip(*labels, trials["snapshots"], strict=True):
        for entry in snapshots.as_py() or []:
            values = dict(zip(objectives.split(","), np.array(entry["values"]), strict=True))
            yield StoredSnapshot(trial_id, entry["seconds"], entry["evaluations"], values)
