"""How exactly a trial's figures are known. Routes give them in full, but a paper prints a few digits."""

import numpy as np
import pandas as pd

from veabc.problem.objectives.built_in import OBJECTIVES

MOST_DECIMALS = 9
# Every distance under these roundings is a multiple of so much.
GRAINS = {"trunc1": 0.1, "round": 1.0}


def printed_precision(trials: pd.DataFrame, points: pd.DataFrame, objective: str = "distance") -> pd.Series:
    """The unit of the last decimal that a setting's figures use at a size, since any one may end in zeros.

    It is 0 for routes, and where the rounding leaves a distance or a time no further digits.
    """
    source = ["setting", "size_group", "rounding"]
    figures = trials.loc[~trials["checked"], ["trial_id", *source]].merge(points[["trial_id", objective]].dropna())
    inexact = [figures[objective].round(digits) != figures[objective] for digits in range(MOST_DECIMALS)]
    figures["unit"] = 1 / 10 ** np.sum(inexact, axis=0)
    figures["unit"] = figures.groupby(source)["unit"].transform("min")
    grain = figures["rounding"].map(GRAINS).astype(float).fillna(0.0) * (objective in OBJECTIVES)
    units = figures[figures["unit"] > grain].groupby("trial_id")["unit"].first()
    return trials["trial_id"].map(units).astype(float).fillna(0.0)


def is_within(difference: pd.Series | float, precision: pd.Series | float) -> pd.Series | bool:
    """With room for the noise of floats, so that a difference of exactly one unit is within."""
    return abs(difference) <= 1.0001 * precision + 1e-9
