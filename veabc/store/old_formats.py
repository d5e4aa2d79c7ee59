"""What earlier formats of the results folder lack, and how it is filled in when they are read.

| Format | Added |
|---|---|
| 2 | processor time, memory, `cut_at_seconds`, proofs and logs |
| 3 | objectives, constraints, the values of further objectives, `distance_precision`, and an instance's clock |
| 4 | the snapshots of the Pareto front during the search |

A format only appends columns, so `with_current_columns` serves every version. A new column needs a function here only
if null would be the wrong value for the rows that were written before it. Files are never rewritten to fill one in.
"""

import json
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import pyarrow as pa

from veabc.problem.objectives.built_in import ALWAYS_COMPUTED, PAPERS_OBJECTIVES, VEHICLES_AND_DISTANCE
from veabc.store.schema import SCHEMAS

# Every process that writes results imports this module, and most of them have no use for pandas.
if TYPE_CHECKING:
    import pandas as pd

# An instance without a time of saving counts as older than all that have one.
_INSTANCE_DEFAULTS = {"degrees": False, "epoch": 0.0, "tick": 1.0, "saved": 0}


def with_current_columns(table: pa.Table, kind: str) -> pa.Table:
    """Return the table with today's schema for its kind of file. The columns that later formats added are null."""
    for field in list(SCHEMAS[kind])[table.num_columns :]:
        table = table.append_column(field, pa.nulls(table.num_rows, field.type))
    return table.cast(SCHEMAS[kind])


def with_instance_defaults(instances: pa.Table) -> pa.Table:
    """Return a table of instances with default values in the columns that its format did not have."""
    for name, default in _INSTANCE_DEFAULTS.items():
        if instances[name].null_count:
            instances = instances.set_column(
                instances.column_names.index(name), name, instances[name].fill_null(default)
            )
    return instances


def constraints_of(trial: Mapping[str, Any]) -> str:
    """Return the `rules` of a trial's row. Trials of formats 1 and 2 had no constraints."""
    constraints = trial.get("rules")
    return constraints if isinstance(constraints, str) else ""


def with_objectives_and_constraints(
    planned: "pd.DataFrame", finished: "pd.DataFrame", points: "pd.DataFrame"
) -> "pd.DataFrame":
    """Return the planned trials with no nulls in `objectives`, `objective_code` and `rules`.

    Formats 1 and 2 had no constraints and no objectives of the user's own, and did not record the objectives. All
    trials of a setting are given those of its first finished trial that reveals any, or else vehicles and distance.
    """
    is_unrecorded = planned["objectives"].isna()
    if is_unrecorded.any():
        old_trials = finished[finished["trial_id"].isin(planned.loc[is_unrecorded, "trial_id"])]
        of_trial = planned["trial_id"].map(_inferred_objectives(old_trials, points)).astype(object)
        of_setting = of_trial.groupby(planned["setting"]).transform("first").fillna(",".join(VEHICLES_AND_DISTANCE))
        planned = planned.assign(objectives=planned["objectives"].fillna(of_setting))
    return planned.fillna({"rules": "", "objective_code": ""})


def _inferred_objectives(trials: "pd.DataFrame", points: "pd.DataFrame") -> dict[str, Any]:
    """Return each trial's objectives by its id, or a null where neither its parameters nor its front reveal them."""
    in_parameters = {text: _objectives_parameter(json.loads(text)) for text in trials["parameters"].unique()}
    objectives = trials["objectives"].fillna(trials["parameters"].map(in_parameters)).astype(object)
    # A point that is dominated on vehicles and distance can only have been kept for its waiting time.
    has_dominated = trials["trial_id"].isin(_ids_with_dominated_points(trials, points))
    objectives = objectives.mask(objectives.isna() & has_dominated, ",".join(PAPERS_OBJECTIVES))
    return dict(zip(trials["trial_id"], objectives, strict=True))


def _objectives_parameter(parameters: Mapping[str, Any]) -> str | None:
    """Return the objectives that a solver's parameters list, or else those of its inner solver."""
    if names := [name for name in ALWAYS_COMPUTED if name in str(parameters.get("objectives"))]:
        return ",".join(names)
    inner = parameters.get("inner")
    return _objectives_parameter(inner) if isinstance(inner, dict) else None


def _ids_with_dominated_points(trials: "pd.DataFrame", points: "pd.DataFrame") -> "pd.Series":
    points = points[points["trial_id"].isin(trials["trial_id"])].sort_values(["vehicles", "distance"], kind="stable")
    trial_numbers = points.groupby("trial_id", sort=False).ngroup().to_numpy()
    shortest_before = points["distance"].groupby(trial_numbers).cummin().groupby(trial_numbers).shift()
    return points.loc[points["distance"] >= shortest_before, "trial_id"]


def current_code_versions(trials: "pd.DataFrame", same_code: Mapping[str, str]) -> "pd.Series":
    """Return each trial's code version as today's release would compute it.

    Format 1 hashed a solver's files in another way. `same_code` maps those versions to today's for the same code.
    """
    return trials["code_version"].replace(same_code)
