"""Measures each trial against the reference solution, which is a single pair of vehicles and distance."""

from collections.abc import Sequence

import moocore
import numpy as np
import pandas as pd

# A value counts as reaching its reference if it is at most this much larger.
EQUAL_WITHIN_PERCENT = 0.025
# Vehicles and distance are divided by those of the reference solution, which alone thus has a hypervolume of 1.
HYPERVOLUME_REFERENCE_POINT = (2.0, 2.0)
HYPERVOLUME_NOTE = (
    "Area: what a front dominates up to twice the vehicles and the distance of the reference "
    "solution, which alone scores 1."
)
# With more sizes than this, all sizes form one group.
MOST_SIZE_GROUPS = 4
# At this gap, the hypervolume falls to 0.
UNSOLVED_GAP = 100.0
UNSOLVED_NOTE = (
    f"A trial without a solution is its setting's worst result. It counts as a gap of {UNSOLVED_GAP:g}%, or as the "
    "largest gap in the table if that is more, with a vehicle for each customer and no hypervolume."
)


def with_gaps(trials: pd.DataFrame, points: pd.DataFrame) -> pd.DataFrame:
    """Add the fewest `vehicles`, the shortest `distance`, `front_size`, `gap`, `hypervolume` and `size_group`.

    The trials must have the reference solution's `best_vehicles` and `best_distance`.
    """
    by_trial = points.groupby("trial_id")
    trials = trials.merge(by_trial[["vehicles", "distance"]].min().reset_index(), on="trial_id", how="left")
    trials["front_size"] = trials["trial_id"].map(by_trial.size()).fillna(0).astype(int)
    trials["gap"] = gap(trials["distance"], trials["best_distance"])
    trials["hypervolume"] = _hypervolumes(trials, points)
    sizes = trials["customers"]
    # A user's instances may all differ in size, which would leave each group with a single instance.
    is_pooled = sizes.nunique() > MOST_SIZE_GROUPS
    trials["size_group"] = f"{sizes.min()} to {sizes.max()}" if is_pooled else sizes.astype(str)
    return trials


def with_unsolved_as_worst(trials: pd.DataFrame) -> pd.DataFrame:
    """Add `unsolved`, and give those trials the values in UNSOLVED_NOTE, so that giving up never improves a mean.

    An import that states no vehicles, or no distances, gets none for its unsolved trials either.
    """
    unsolved = trials["front_size"] == 0
    has_vehicles, has_distance = (
        trials["checked"]
        | trials["objectives"].str.contains(f"(?:^|,){name}(?:,|$)")
        | trials[name].notna().groupby(trials["setting"]).transform("any")
        for name in ("vehicles", "distance")
    )
    has_both = has_vehicles & has_distance
    return trials.assign(
        unsolved=unsolved,
        vehicles=trials["vehicles"].mask(unsolved & has_vehicles, trials["customers"]),
        gap=trials["gap"].mask(unsolved & has_distance, max(UNSOLVED_GAP, trials["gap"].max())),
        fleet_gap=trials["fleet_gap"].mask(unsolved & has_both, max(UNSOLVED_GAP, trials["fleet_gap"].max())),
        hypervolume=trials["hypervolume"].mask(unsolved, 0.0).where(has_both),
    )


def gap(distance: pd.Series, best: pd.Series) -> pd.Series:
    """Return the percentage by which each distance exceeds the best-known one."""
    percent = (100 * (distance / best - 1)).where(distance != best, 0.0)
    # Rounding keeps floating-point error from deciding a tie, and adding zero turns -0.0 into 0.0.
    return percent.round(9) + 0.0


def non_dominated_by_group(points: pd.DataFrame, by: Sequence[str]) -> pd.DataFrame:
    """Return the Pareto front on vehicles and distance of each group of points, fewest vehicles first.

    `by` names the columns that define the groups. Of equal points, the first is kept.
    """
    points = points.sort_values(["vehicles", "distance"], kind="stable")
    groups = points.groupby(list(by), sort=False).ngroup().to_numpy()
    shortest_before = points["distance"].groupby(groups).cummin().groupby(groups).shift()
    return points[~(points["distance"] >= shortest_before)]


def extreme_points_of_fronts(points: pd.DataFrame) -> pd.DataFrame:
    """Return the other coordinate of the two extreme points of each front, indexed by trial id.

    `its_distance` is the distance of the solution with the fewest vehicles, and `its_vehicles` is the number of
    vehicles of the shortest solution.
    """

    def lexicographic_minimum(first: str, second: str) -> pd.Series:
        is_least = points[first] == points.groupby("trial_id")[first].transform("min")
        return points[is_least].groupby("trial_id")[second].min()

    return pd.DataFrame(
        {
            "its_distance": lexicographic_minimum("vehicles", "distance"),
            "its_vehicles": lexicographic_minimum("distance", "vehicles"),
        }
    )


def _hypervolumes(trials: pd.DataFrame, points: pd.DataFrame) -> np.ndarray:
    """Return each trial's hypervolume on vehicles and distance, relative to its reference solution."""
    fronts = non_dominated_by_group(points[["trial_id", "vehicles", "distance"]], ["trial_id"])
    references = trials[["trial_id", "best_vehicles", "best_distance"]].assign(row=np.arange(len(trials)))
    fronts = references.merge(fronts, on="trial_id").sort_values("row", kind="stable")
    relative = np.column_stack(
        [fronts["vehicles"] / fronts["best_vehicles"], 1 + gap(fronts["distance"], fronts["best_distance"]) / 100]
    )
    starts = np.searchsorted(fronts["row"].to_numpy(), np.arange(len(trials) + 1)).tolist()
    hypervolume = moocore.Hypervolume(ref=HYPERVOLUME_REFERENCE_POINT)
    # Many trials find the same front, so each distinct one is measured once. The empty front has no volume.
    cached = {b"": 0.0}
    volumes = np.empty(len(trials))
    for row in range(len(trials)):
        front = relative[starts[row] : starts[row + 1]]
        if (key := front.tobytes()) not in cached:
            cached[key] = hypervolume(front) if np.isfinite(front).all() else np.nan
        volumes[row] = cached[key]
    return volumes
