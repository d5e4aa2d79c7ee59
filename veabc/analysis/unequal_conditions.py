"""Sentences on where settings did not run on equal terms."""

import json
from collections.abc import Iterator

import pandas as pd

from veabc.analysis.measures.same_problem import NAME, PROBLEM, TERMS, worded
from veabc.analysis.measures.timing import OVERRUN_SHARE, time_limits
from veabc.wording import listed


def unequal_conditions(trials: pd.DataFrame) -> Iterator[str]:
    """A sentence for each kind of difference."""
    if trials["setting"].nunique() < 2:
        return
    yield from _different_problems(trials)
    ran = trials[~trials["imported"]]
    if _lacks_rivals(trials, ["size_group"], NAME).any() or _lacks_rivals(ran, PROBLEM, ["seed"]).any():
        yield (
            "Not like for like: the settings have results for different instances or seeds. Settings are ranked on "
            "the instances that they have all tried, and on the seeds that they share, if they share any."
        )
    if len(imported := trials.loc[trials["imported"], "setting"].unique()):
        yield f"Imported, so of unknown budget and processor: {listed(imported)}."
    limits = time_limits(ran)
    # Where the clock ended every trial, a number of iterations was no budget.
    by_the_clock = (ran["seconds"] >= (1 - OVERRUN_SHARE) * limits).groupby(ran["parameters"]).all()
    iterations = {text: None if ended else json.loads(text).get("iterations") for text, ended in by_the_clock.items()}
    terms = {
        "time limits": limits.map("{:g} s".format).where(limits.notna(), "none"),
        "iteration budgets": ran["parameters"].map({text: str(given or "none") for text, given in iterations.items()}),
        "processors": ran["cpu"],
    }
    for what, values in terms.items():
        if (differs := values.groupby([ran[key] for key in PROBLEM]).transform("nunique") > 1).any():
            yield f"Not like for like: the {what} differ. {_by_setting(values[differs], ran)}."


def _different_problems(trials: pd.DataFrame) -> Iterator[str]:
    for column, term in TERMS.items():
        # Other objectives have other code, which goes without saying.
        alike = [*NAME, "objectives"] if column == "objective_code" else NAME
        if len(apart := trials[_lacks_rivals(trials, alike, [column])]):
            names = (apart["instance"] + "." + apart["customers"].astype(str)).unique()
            where = _by_setting(worded(apart, column), apart) if term.is_readable else f"That is so for {listed(names)}"
            yield (
                f"Not like for like: the {term.plural} differ. {where}. Those are different problems with different "
                f"references, so their figures are not comparable and are not ranked. To compare them, {term.remedy}."
            )


def _lacks_rivals(trials: pd.DataFrame, group: list[str], detail: list[str]) -> pd.Series:
    """Whether some setting in a trial's group has no trial that agrees with it in the detail."""
    in_group, alike = (trials.groupby(keys)["setting"].transform("nunique") for keys in (group, [*group, *detail]))
    return alike < in_group


def _by_setting(values: pd.Series, trials: pd.DataFrame) -> str:
    used = values.groupby(trials.loc[values.index, "setting"], sort=False).unique()
    return listed(f"{setting}: {' and '.join(each)}" for setting, each in used.items())
