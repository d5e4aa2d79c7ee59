"""Each trial against the reference solution, which is a single point."""

from collections.abc import Sequence

import moocore
import numpy as np
import pandas as pd

EQUAL_WITHIN_PERCENT = 0.025
# Objectives are divided by the reference solution's, so a front of that solution alone has a hypervolume of 1.
HYPERVOLUME_CORNER = (2.0, 2.0)
HYPERVOLUME_NOTE = (
    "Area: what a front dominates up to twice the vehicles and the distance of the reference "
    "solution, which alone scores 1."
)
MOST_SIZE_GROUPS = 4
# The gap at which the hypervolume falls to nothing.
UNSOLVED_GAP = 100.0
UNSOLVED_NOTE = (
    f"A trial without a solution is its setting's worst result. It counts as a gap of {UNSOLVED_GAP:g}%, or as the "
    "largest gap in the table if that is more, with a vehicle for each customer and no hypervolume."
)


def scored(trials: pd.DataFrame, points: pd.DataFrame) -> pd.DataFrame:
    """Adds `front_size`, the fewest `vehicles`, the shortest `distance`, its `gap`, `hypervolume` and `size_group`."""
    by_trial = points.groupby("trial_id")
    trials = trials.merge(by_trial[["vehicles", "distance"]].min().reset_index(), on="trial_id", how="left")
    trials["front_size"] = trials["trial_id"].map(by_trial.size()).fillna(0).astype(int)
    trials["gap"] = gap(trials["distance"], trials["best_distance"])
    trials["hypervolume"] = _hypervolumes(trials, points)
    sizes = trials["customers"]
    # Users' own instances may each have a size of their own, which would leave one instance to a group.
    pooled = sizes.nunique() > MOST_SIZE_GROUPS
    trials["size_group"] = f"{sizes.min()} to {sizes.max()}" if pooled else sizes.astype(str)
    return trials


def with_unsolved_as_worst(trials: pd.DataFrame) -> pd.DataFrame:
    """Adds `unsolved`, and gives those trials the figures of UNSOLVED_NOTE, so that giving up never helps a mean."""
    unsolved = trials["front_size"] == 0
    worst = {name: max(UNSOLVED_GAP, trials[name].max()) for name in ("gap", "fleet_gap")}
    worst |= {"vehicles": trials["customers"], "hypervolume": 0.0}
    return trials.assign(
        unsolved=unsolved, **{name: trials[name].mask(unsolved, value) for name, value in worst.items()}
    )


def gap(distance: pd.Series, best: pd.Series) -> pd.Series:
    """Rounded, so that the noise of adding floats never decides a tie."""
    return (100 * (distance / best - 1)).where(distance != best, 0.0).round(9) + 0.0


def undominated(points: pd.DataFrame, by: Sequence[str]) -> pd.DataFrame:
    """The front of each group, on vehicles and distance, fewest vehicles first. Of equal points, the first is kept."""
    points = points.sort_values(["vehicles", "distance"], kind="stable")
    groups = points.groupby(list(by), sort=False).ngroup().to_numpy()
    shortest_before = points["distance"].groupby(groups).cummin().groupby(groups).shift()
    return points[~(points["distance"] >= shortest_before)]


def ends_of_fronts(points: pd.DataFrame) -> pd.DataFrame:
    """By trial, the distance of the point with the fewest vehicles, and the vehicles of the shortest."""
    return pd.DataFrame(
        {
            f"its_{other}": points[is_least].groupby("trial_id")[other].min()
            for first, other in (("vehicles", "distance"), ("distance", "vehicles"))
            for is_least in [points[first] == points.groupby("trial_id")[first].transform("min")]
        }
    )


def _hypervolumes(trials: pd.DataFrame, points: pd.DataFrame) -> np.ndarray:
    rows = trials[["trial_id", "best_vehicles", "best_distance"]].assign(row=np.arange(len(trials)))
    rows = rows.merge(
        undominated(points[["trial_id", "vehicles", "distance"]], ["trial_id"]), on="trial_id"
    ).sort_values("row", kind="stable")
    relative = np.column_stack(
        [rows["vehicles"] / rows["best_vehicles"], 1 + gap(rows["distance"], rows["best_distance"]) / 100]
    )
    bounds = np.searchsorted(rows["row"].to_numpy(), np.arange(len(trials) + 1)).tolist()
    measure = moocore.Hypervolume(ref=HYPERVOLUME_CORNER)
    volumes = {b"": 0.0}
    result = np.empty(len(trials))
    for row in range(len(trials)):
        front = relative[bounds[row] : bounds[row + 1]]
        if (key := front.tobytes()) not in volumes:
            volumes[key] = measure(front) if np.isfinite(front).all() else np.nan
        result[row] = volumes[key]
    return result
