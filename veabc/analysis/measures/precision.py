"""How precisely a trial's objective values are known. Routes give them in full, but a paper prints a few digits."""

import pandas as pd

from veabc.problem.objectives.built_in import OBJECTIVES
from veabc.store.imported import unit_of_last_digit

# Under these roundings, every distance is a multiple of this step.
ROUNDING_STEPS = {"trunc1": 0.1, "round": 1.0}


def printed_precision(trials: pd.DataFrame, points: pd.DataFrame, objective: str = "distance") -> pd.Series:
    """Return, for each trial, the unit of the last decimal to which its values of an objective were printed.

    Any one value may end in zeros, so this is the finest unit that the setting uses at that size and rounding. It is 0
    for a trial with routes, and where the rounding leaves a distance or a time no further digits.
    """
    same_source = ["setting", "size_group", "rounding"]
    with_value = points[["trial_id", objective, "coarse_unit"]].dropna(subset=objective)
    values = trials.loc[~trials["checked"], ["trial_id", *same_source]].merge(with_value)
    values["unit"] = unit_of_last_digit(values[objective].to_numpy(float))
    values["unit"] = values.groupby(same_source)["unit"].transform("min")
    if objective == "distance":
        # A distance that is just below a proved bound must have been printed more coarsely than the others.
        values["unit"] = values["unit"].clip(lower=values["coarse_unit"])
    if objective in OBJECTIVES and OBJECTIVES[objective].only_adds:
        step = values["rounding"].map(ROUNDING_STEPS).astype(float).fillna(0.0)
        values = values[values["unit"] > step]
    return trials["trial_id"].map(values.groupby("trial_id")["unit"].max()).astype(float).fillna(0.0)


def is_within(difference: pd.Series | float, precision: pd.Series | float) -> pd.Series | bool:
    """Return whether a difference is at most the precision. Exactly one unit passes, despite floating-point error."""
    return abs(difference) <= 1.0001 * precision + 1e-9
