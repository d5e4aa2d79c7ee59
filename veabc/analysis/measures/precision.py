"""How precisely an objective value is known. Routes give it in full, but a paper prints a few digits."""

from typing import Any

import numpy as np
import pandas as pd

from veabc.problem.objectives.built_in import OBJECTIVES, is_count
from veabc.store.imported import unit_of_last_digit

# `printed_precision` needs these columns of the trials.
PRECISION_COLUMNS = ["checked", "rounding", "distance_precision"]
# Under these roundings, every distance is a multiple of this step.
_ROUNDING_STEPS = {"trunc1": 0.1, "round": 1.0}


def printed_precision(rows: pd.DataFrame, objective: str = "distance", column: str | None = None) -> np.ndarray:
    """Return the unit of the last printed digit of each row's value, or 0 if the value is exact.

    The values are in `column`, which by default is named after the objective. A value is exact if it has routes, is a
    count or 0, or has all the decimals that its rounding leaves.
    """
    values = rows[column or objective].to_numpy(float)
    is_printed = ~rows["checked"].to_numpy(bool) & (np.abs(values) > 0)
    if is_count(objective) or not is_printed.any():
        return np.zeros(len(rows))
    units = unit_of_last_digit(values)
    if objective == "distance":
        # A number keeps no trailing zeros, but an import records the unit of the coarsest distance of each trial.
        units = np.fmin(units, rows["distance_precision"].to_numpy(float))
    if objective in OBJECTIVES and OBJECTIVES[objective].only_adds:
        is_printed &= units > rows["rounding"].map(_ROUNDING_STEPS).astype(float).fillna(0.0).to_numpy()
    return np.where(is_printed, units, 0.0)


def is_at_most(excess: Any, precision: Any) -> Any:
    """Return whether an excess is at most the precision. Exactly one unit passes, despite floating-point error."""
    return excess <= allowed_excess(precision)


def allowed_excess(precision: Any) -> Any:
    """Return the largest excess that `is_at_most` lets pass."""
    return 1.0001 * precision + 1e-9
