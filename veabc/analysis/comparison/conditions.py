"""Finds where settings did not run under the same conditions: their problems, seeds, budgets and processors."""

import json
from collections.abc import Iterator

import pandas as pd

from veabc.analysis.measures.same_problem import NAME_COLUMNS, PROBLEM, PROBLEM_ASPECTS, with_words_for_blanks
from veabc.analysis.measures.timing import FLAGS, OVERRUN_SHARE, time_limits
from veabc.wording import listed


def flag_counts(trials: pd.DataFrame) -> dict[str, int]:
    """Return how many of the trials have each timing flag, for the flags that occur."""
    counts = trials["timing_flag"].value_counts()
    return {flag: int(counts[flag]) for flag in FLAGS if flag in counts}


def unequal_conditions(trials: pd.DataFrame) -> Iterator[str]:
    """Yield a warning for each way in which the settings' run conditions differ."""
    if trials["setting"].nunique() < 2:
        return
    yield from _different_problems(trials)
    ran = trials[~trials["imported"]]
    if (
        _lacks_counterpart(trials, ["size_group"], NAME_COLUMNS).any()
        or _lacks_counterpart(ran, PROBLEM, ["seed"]).any()
    ):
        yield (
            "Not like for like: the settings have results for different instances or seeds. Settings are ranked on "
            "the instances that they have all tried, and on the seeds that they share, if they share any."
        )
    imported = trials.loc[trials["imported"], "setting"].unique()
    if len(imported):
        yield f"Imported, so of unknown budget and processor: {listed(imported)}."
    yield from _different_resources(ran)


def _different_problems(trials: pd.DataFrame) -> Iterator[str]:
    for column, aspect in PROBLEM_ASPECTS.items():
        # Different objectives always have different code, so code is compared only where the objectives are the same.
        within = [*NAME_COLUMNS, "objectives"] if column == "objective_code" else NAME_COLUMNS
        differing = trials[_lacks_counterpart(trials, within, [column])]
        if differing.empty:
            continue
        if aspect.is_readable:
            details = _values_by_setting(with_words_for_blanks(differing, column), differing)
        else:
            instances = (differing["instance"] + "." + differing["customers"].astype(str)).unique()
            details = f"That is so for {listed(instances)}"
        yield (
            f"Not like for like: the {aspect.plural} differ. {details}. Those are different problems with different "
            f"references, so their values are not comparable and are not ranked. To compare them, {aspect.remedy}."
        )


def _different_resources(trials: pd.DataFrame) -> Iterator[str]:
    limits = time_limits(trials)
    # If the time limit ended every trial of a setting, its number of iterations was not its budget.
    reached_limit = trials["seconds"] >= (1 - OVERRUN_SHARE) * limits
    iterations = {
        parameters: "none" if ended_by_time else str(json.loads(parameters).get("iterations") or "none")
        for parameters, ended_by_time in reached_limit.groupby(trials["parameters"]).all().items()
    }
    resources = {
        "time limits": limits.map("{:g} s".format).where(limits.notna(), "none"),
        "iteration budgets": trials["parameters"].map(iterations),
        "processors": trials["cpu"],
    }
    for resource, values in resources.items():
        differs = values.groupby([trials[key] for key in PROBLEM]).transform("nunique") > 1
        if differs.any():
            yield f"Not like for like: the {resource} differ. {_values_by_setting(values[differs], trials)}."


def _lacks_counterpart(trials: pd.DataFrame, within: list[str], columns: list[str]) -> pd.Series:
    """Return, for each trial, whether some setting has trials that match it on `within`, but none on `columns` too."""
    settings = trials.groupby(within)["setting"].transform("nunique")
    settings_that_match = trials.groupby([*within, *columns])["setting"].transform("nunique")
    return settings_that_match < settings


def _values_by_setting(values: pd.Series, trials: pd.DataFrame) -> str:
    """Return a text such as "old: 2 s; new: 4 s and 8 s"."""
    by_setting = values.groupby(trials.loc[values.index, "setting"], sort=False).unique()
    return listed(f"{setting}: {' and '.join(distinct)}" for setting, distinct in by_setting.items())
