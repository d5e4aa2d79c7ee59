"""Which objectives each trial is judged on, and its points' values on them.

Points are a row each: `trial_id`, `position` on the stored front, and a column for each objective, by its full name.
"""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from veabc.analysis.measures.gaps import undominated
from veabc.errors import InputError
from veabc.problem.checker import Checker, require_lateness_allowed
from veabc.problem.objectives.built_in import DEFAULT_OBJECTIVES, OBJECTIVES, PAPERS_OBJECTIVES
from veabc.problem.objectives.names import own_among, parse_objectives
from veabc.problem.objectives.pareto import non_dominated_rows
from veabc.problem.solution import values_of
from veabc.store.instances import StoredInstances
from veabc.store.trials import unique_trials
from veabc.wording import listed


def with_all_terms(planned: pd.DataFrame, stored: pd.DataFrame, points: pd.DataFrame) -> pd.DataFrame:
    """Formats 1 and 2 had no rules, and did not note the objectives.

    A setting had those that its parameters list, or else waiting too if only that can have kept one of its points.
    """
    if (is_unnoted := planned["objectives"].isna()).any():
        stored = stored[stored["trial_id"].isin(planned.loc[is_unnoted, "trial_id"])]
        in_parameters = {text: _listed_in(json.loads(text)) for text in stored["parameters"].unique()}
        old = points[points["trial_id"].isin(stored["trial_id"])]
        minds_waiting = stored["trial_id"].isin(old.drop(undominated(old, ["trial_id"]).index)["trial_id"])
        shown = pd.Series(",".join(PAPERS_OBJECTIVES), stored.index, dtype=object).where(minds_waiting)
        known = stored["objectives"].fillna(stored["parameters"].map(in_parameters)).fillna(shown)
        found = planned["trial_id"].map(dict(zip(stored["trial_id"], known, strict=True))).astype(object)
        of_setting = found.groupby(planned["setting"]).transform("first").fillna(",".join(DEFAULT_OBJECTIVES))
        planned = planned.assign(objectives=planned["objectives"].fillna(of_setting))
    return planned.fillna({"rules": "", "objective_code": ""}).assign(objectives_sought=planned["objectives"])


def judged_on(
    given: object, planned: pd.DataFrame, points: pd.DataFrame, folder: Path
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The trials and their points as if these had been the objectives. Some points may then be off their fronts."""
    objectives = parse_objectives(given, own=own_among(points.columns.drop(["trial_id", "position", "exceeds_fleet"])))
    require_lateness_allowed(objectives, planned["rules"].str.contains("max_lateness").any())
    own = own_among(objectives)
    # Values of a function that some trials lack are worked out for all, or two versions of it might be mixed.
    is_stored = all(set(own) <= set(text.split(",")) for text in planned["objectives"].unique())
    points = completed(
        points if is_stored else points.assign(**dict.fromkeys(own, np.nan)), planned, objectives, folder
    )
    for name in objectives:
        lacking = planned.loc[planned["trial_id"].isin(points.loc[points[name].isna(), "trial_id"]), "setting"]
        if len(lacking):
            raise InputError(
                f"{name} is not stored for {listed(lacking.unique())}, and cannot be worked out without routes and "
                "the instances' data. Leave it out of --objectives."
            )
    code = planned["objective_code"] if own and is_stored else ""
    return planned.assign(objectives=",".join(objectives), objective_code=code), points


def only_fronts(points: pd.DataFrame, trials: pd.DataFrame) -> pd.DataFrame:
    """Each of these trials keeps the points that are its front, in order. Other trials keep all theirs."""
    if trials.empty:
        return points
    objectives = dict(zip(trials["trial_id"], trials["objectives"], strict=True))
    values = {text: points[text.split(",")].to_numpy(float) for text in set(objectives.values())}
    kept = [
        rows[non_dominated_rows(values[objectives[trial_id]][rows])] if trial_id in objectives else rows
        for trial_id, rows in points.groupby("trial_id", sort=False).indices.items()
    ]
    return points.iloc[np.concatenate([np.zeros(0, int), *kept])]


def completed(points: pd.DataFrame, trials: pd.DataFrame, objectives: Sequence[str], folder: Path) -> pd.DataFrame:
    """With the values that are not stored worked out from the routes, where those and the instance are at hand."""
    values = np.array(points.reindex(columns=list(objectives)), float)
    lacking = points[np.isnan(values).any(axis=1)].assign(row=np.flatnonzero(np.isnan(values).any(axis=1)))
    if len(lacking):
        rows_of, instances = lacking.groupby("trial_id").indices, StoredInstances(folder)
        places = lacking[["row", "position"]].to_numpy()
        described = trials.drop_duplicates("trial_id").set_index("trial_id").loc[list(rows_of)].to_dict("index")
        for table in unique_trials(folder, rows_of):
            checkers: dict[tuple[str, ...], Checker | None] = {}
            for trial_id, front in zip(table["trial_id"].to_pylist(), table["front"], strict=True):
                trial = described[trial_id]
                if (key := (trial["instance_digest"], trial["rounding"], trial["rules"])) not in checkers:
                    instance = instances.of_trial(trial)
                    checkers[key] = Checker(instance, tuple(objectives)) if instance else None
                each = front.values.field("routes").to_pylist()
                for row, position in places[rows_of[trial_id]]:
                    if (checker := checkers[key]) and each[position]:
                        worked_out = values_of(checker.check(each[position]).solution, objectives)
                        values[row] = np.where(np.isnan(values[row]), worked_out, values[row])
    changed = [name for name in objectives if name not in points or points[name].isna().any()]
    return points.assign(**{name: values[:, objectives.index(name)] for name in changed})


def _listed_in(parameters: Mapping[str, Any]) -> str | None:
    if names := [name for name in OBJECTIVES if name in str(parameters.get("objectives"))]:
        return ",".join(names)
    return _listed_in(inner) if isinstance(inner := parameters.get("inner"), dict) else None
