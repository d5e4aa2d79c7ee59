"""Measures the Pareto front that each trial had at several moments of its search.

The checker has seen only a trial's final front. So the snapshots are measured against the references and scales of the
final fronts, and take no part in making those.
"""

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from veabc.analysis.measures.indicators import front_measures
from veabc.analysis.measures.reference_fronts import ReferenceFronts
from veabc.analysis.measures.same_problem import DATA_COLUMNS
from veabc.store.snapshots import StoredSnapshot

_MOMENT = ["trial_id", "seconds", "evaluations"]


def anytime_measures(
    trials: pd.DataFrame,
    snapshots: Iterable[StoredSnapshot],
    references: ReferenceFronts,
    indicators: Sequence[str] = ("hypervolume_ratio", "igd_plus"),
) -> pd.DataFrame:
    """Return the indicators of each snapshot, and as each trial's last row those of its final front.

    Imported trials have no rows, since they have no times. A snapshot is passed over if it lacks an objective that its
    trial is measured on, as it may when the routes are evaluated on other objectives.
    """
    ran = trials[~trials["imported"]].drop_duplicates("trial_id")
    frames = [ran[[*_MOMENT, *indicators]]]
    objectives_of = dict(zip(ran["trial_id"], ran["objectives"].str.split(","), strict=True))
    usable = [
        snapshot
        for snapshot in snapshots
        if snapshot.trial_id in objectives_of and snapshot.values.keys() >= set(objectives_of[snapshot.trial_id])
    ]
    if usable:
        moments = pd.DataFrame([(each.trial_id, each.seconds, each.evaluations) for each in usable], columns=_MOMENT)
        # Each snapshot is measured as if it were a trial, whose id is its position in the list.
        as_trials = moments.join(ran.set_index("trial_id")[DATA_COLUMNS], on="trial_id").assign(trial_id=moments.index)
        frames.insert(0, moments.join(front_measures(as_trials, _points_of(usable), references, indicators)))
    return pd.concat(frames).sort_values("seconds", kind="stable")


def _points_of(snapshots: list[StoredSnapshot]) -> pd.DataFrame:
    """Return a row for each point, with a column for each objective and its snapshot's position as `trial_id`."""
    sizes = [len(next(iter(snapshot.values.values()))) for snapshot in snapshots]
    columns = {"trial_id": np.repeat(np.arange(len(snapshots)), sizes)}
    for name in {name for snapshot in snapshots for name in snapshot.values}:
        parts = (each.values.get(name, np.full(size, np.nan)) for each, size in zip(snapshots, sizes, strict=True))
        columns[name] = np.concatenate(list(parts))
    return pd.DataFrame(columns)
