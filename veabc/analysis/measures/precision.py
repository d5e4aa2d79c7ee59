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
    found = points[["trial_id", objective, "coarse_unit"]].dropna(subset=objective)
    figures = trials.loc[~trials["checked"], ["trial_id", *source]].merge(found)
    figures["unit"] = unit_of_last_digit(figures[objective].to_numpy(float))
    figures["unit"] = figures.groupby(source)["unit"].transform("min")
    # Such a figure was printed more coarsely than the rest, or it could not be below a proved bound.
    figures["unit"] = figures["unit"].clip(lower=figures["coarse_unit"] * (objective == "distance"))
    grain = figures["rounding"].map(GRAINS).astype(float).fillna(0.0) * (objective in OBJECTIVES)
    units = figures[figures["unit"] > grain].groupby("trial_id")["unit"].max()
    return trials["trial_id"].map(units).astype(float).fillna(0.0)


def unit_of_last_digit(figures: np.ndarray) -> np.ndarray:
    return 1 / 10 ** np.sum([figures.round(digits) != figures for digits in range(MOST_DECIMALS)], axis=0)


def is_within(difference: pd.Series | float, precision: pd.Series | float) -> pd.Series | bool:
    """With room for the noise of floats, so that a difference of exactly one unit is within."""
    return abs(difference) <= 1.0001 * precision + 1e-9
