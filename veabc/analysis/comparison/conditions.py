"""Finds where settings did not run under the same conditions: their problems, seeds, budgets and processors."""

import json
from collections.abc import Iterator
from typing import Any

import pandas as pd

from veabc.analysis.comparison.parameters import varied_parameters
from veabc.analysis.measures.same_problem import NAME_COLUMNS, PROBLEM, PROBLEM_ASPECTS, with_words_for_blanks
from veabc.analysis.measures.timing import FLAGS, OVERRUN_SHARE, time_limits
from veabc.analysis.result_frames import ResultFrames
from veabc.store.experiments import FACTOR_SUFFIX
from veabc.wording import joined, listed

_BUDGETS = ("time_limit", "iterations", "evaluations")
# A trial has used up its evaluations if it is within this share of them.
_EVALUATIONS_TOLERANCE = 0.02
# This says what one evaluation is, by the start of a solver's import path. Any other solver is taken to count as the
# baselines do, as an algorithm on `veabc.search.Evaluator` does.
_EVALUATION_UNITS = {
    "veabc.solvers.hybrid.": "a step",
    "veabc.solvers.paper.": "an operator",
    "veabc.solvers.pyvrp": "an iteration",
    "veabc.solvers.exact.": "a round",
}
_USUAL_UNIT = "an offspring"


def flag_counts(trials: pd.DataFrame) -> dict[str, int]:
    """Return how many of the trials have each timing flag, for the flags that occur."""
    counts = trials["timing_flag"].value_counts()
    return {flag: int(counts[flag]) for flag in FLAGS if flag in counts}


def unequal_conditions(results: ResultFrames) -> Iterator[str]:
    """Yield a warning for each way in which the settings' run conditions differ, unless the sweep asked for it."""
    trials = results.trials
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
    yield from _different_resources(results, ran)
    yield from _different_evaluation_units(ran)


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


def _different_resources(results: ResultFrames, trials: pd.DataFrame) -> Iterator[str]:
    limits = time_limits(trials)
    iterations, evaluations = _budget_texts(trials, "iterations"), _budget_texts(trials, "evaluations")
    reached_limit = trials["seconds"] >= (1 - OVERRUN_SHARE) * limits
    ended_by_time = reached_limit.groupby(trials["parameters"]).transform("all")
    ended_by_iterations = (iterations != "none") & ~ended_by_time
    ended_by_evaluations = (evaluations != "none") & ~ended_by_time
    used_evaluations = trials["evaluations"] >= (1 - _EVALUATIONS_TOLERANCE) * pd.to_numeric(evaluations, "coerce")
    problem = [trials[key] for key in PROBLEM]
    # Budgets are compared only between settings for which the user chose the same budget.
    same_budget = [*problem, trials["setting"].map(_chosen_budgets(results)).astype(object).fillna("")]

    def differ(values: pd.Series, within: list[pd.Series]) -> pd.Series:
        return values.groupby(within).transform("nunique") > 1

    limit_texts = limits.map("{:g} s".format).where(limits.notna(), "none")
    # Numbers of iterations do not matter where the time limit ended every trial, and a tuning varies them on purpose.
    is_tuning = bool(results.experiment and results.experiment.config.get("tune"))
    iterations_matter = ended_by_iterations.groupby(same_budget).transform("any") & (not is_tuning)
    evaluations_matter = ended_by_evaluations.groupby(same_budget).transform("any") & (not is_tuning)
    # The other limits do not matter where every trial has used up its evaluations.
    others_matter = ~used_evaluations.groupby(same_budget).transform("all")
    for resource, values, differs in (
        ("time limits", limit_texts, differ(limit_texts, same_budget) & others_matter),
        ("iteration budgets", iterations, differ(iterations, same_budget) & iterations_matter & others_matter),
        ("budgets of evaluations", evaluations, differ(evaluations, same_budget) & evaluations_matter),
        ("processors", trials["cpu"], differ(trials["cpu"], problem)),
    ):
        if differs.any():
            yield f"Not like for like: the {resource} differ. {_values_by_setting(values[differs], trials)}."


def _budget_texts(trials: pd.DataFrame, name: str) -> pd.Series:
    """Return each trial's budget of iterations or evaluations as text, which is "none" if it has no such budget."""
    texts = {text: str(json.loads(text).get(name) or "none") for text in trials["parameters"].unique()}
    return trials["parameters"].map(texts)


def _different_evaluation_units(trials: pd.DataFrame) -> Iterator[str]:
    """Yield a warning if solvers are compared under budgets of evaluations that count different things."""
    reached_limit = trials["seconds"] >= (1 - OVERRUN_SHARE) * time_limits(trials)
    trials = trials[(_budget_texts(trials, "evaluations") != "none") & ~reached_limit]
    unit_of = {text: evaluation_unit(json.loads(text)) for text in trials["parameters"].unique()}
    trials = trials.assign(unit=trials["parameters"].map(unit_of))
    unlike = trials[trials.groupby(PROBLEM)["unit"].transform("nunique") > 1]
    if len(unlike):
        solvers_by_unit = unlike.groupby("unit")["solver"].unique()
        units = ", ".join(f"{unit} for {joined(list(solvers))}" for unit, solvers in solvers_by_unit.items())
        yield (
            f"Not like for like: one evaluation is {units}, and such units can differ a hundredfold in cost, so "
            "compare these solvers at equal solver.time_limit."
        )


def evaluation_unit(parameters: dict[str, Any]) -> str:
    """Return what the solver with these parameters counts as one evaluation, such as "an offspring"."""
    if isinstance(inner := parameters.get("inner"), dict):
        return evaluation_unit(inner)
    target = str(parameters.get("_target_"))
    return next((unit for start, unit in _EVALUATION_UNITS.items() if target.startswith(start)), _USUAL_UNIT)


def _chosen_budgets(results: ResultFrames) -> dict[str, str]:
    """Return, for each setting, its coordinates on those axes of the sweep that set a budget."""
    budgets = [name for name in varied_parameters(results) if name.rpartition(".")[2] in _BUDGETS]
    axes = [*budgets, *(name + FACTOR_SUFFIX for name in budgets), "case"] if budgets else []
    settings = results.experiment.settings if results.experiment else {}
    return {label: json.dumps([coordinates.get(axis) for axis in axes]) for label, coordinates in settings.items()}


def _lacks_counterpart(trials: pd.DataFrame, within: list[str], columns: list[str]) -> pd.Series:
    """Return, for each trial, whether some setting has trials that match it on `within`, but none on `columns` too."""
    settings = trials.groupby(within)["setting"].transform("nunique")
    settings_that_match = trials.groupby([*within, *columns])["setting"].transform("nunique")
    return settings_that_match < settings


def _values_by_setting(values: pd.Series, trials: pd.DataFrame) -> str:
    """Return a text such as "old: 2 s; new: 4 s and 8 s"."""
    by_setting = values.groupby(trials.loc[values.index, "setting"], sort=False).unique()
    return listed(f"{setting}: {' and '.join(distinct)}" for setting, distinct in by_setting.items())
