"""Compares the settings of an experiment, size by size, on distance, on vehicles or on whole Pareto fronts."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from veabc.analysis.comparison.conditions import flag_counts
from veabc.analysis.comparison.corrections import HOLM
from veabc.analysis.comparison.costs import Costs
from veabc.analysis.comparison.criteria import ON_DISTANCE, ON_FLEETS, ON_FRONTS
from veabc.analysis.comparison.groups import ComparisonGroup, groups_with_values
from veabc.analysis.comparison.parameters import name_with_values, values_used, varied_parameters
from veabc.analysis.comparison.ranking import compare_with_control, rank_settings, tests_against
from veabc.analysis.comparison.statistics import mean_interval, paired_tests
from veabc.analysis.comparison.verdicts import Verdict
from veabc.analysis.measures.gaps import EQUAL_WITHIN_PERCENT
from veabc.analysis.measures.same_problem import PROBLEM
from veabc.analysis.result_frames import ResultFrames, attempted_trials, settings_of

# After the seeds of each instance are averaged, these columns are summed or averaged over the instances.
_SUMMED = ["reached", "vehicles", "points_reached", "reference_points", "unsolved", "failed"]
_AVERAGED = [*ON_DISTANCE, *ON_FLEETS, *ON_FRONTS, "hypervolume", "seconds", "evaluations"]
_NEED_NO_REFERENCE = ("vehicles", "unsolved", "failed", "seconds", "evaluations")
# An interval stops at the scores of the reference and of an empty front, unless some instance lies beyond them.
_LIMITS = {"hypervolume_ratio": (0.0, 1.0)}
_USUAL_LIMITS = (0.0, np.inf)


def compare_settings(
    results: ResultFrames, measures: Sequence[str], control: str | None = None, correction: str = HOLM
) -> pd.DataFrame:
    """Return a row of unrounded statistics for each comparison group and setting.

    `measures` is one of the criteria in `criteria.py`, or a single indicator. Each setting is tested against the
    baseline, which is the `control` if there is one, and otherwise the leading setting. A frame without rows has no
    columns either. Otherwise it has:

    - `group`, `size`, `problem`: the title, size and label of the comparison group. Its rows are ranked together.
    - `setting`, its `solver`, and the numbers of `instances` and of `seeds`, which is the least on any instance.
    - `parameters`, which maps each varied parameter to the value used, and `name`, the label with those values in it.
    - The sums over instances named in `_SUMMED`, and the means named in `_AVERAGED`.
    - MEASURE_low, MEASURE_high and MEASURE_p for each measure: its 95% interval, and its test against the baseline.
    - `verdict`, `wins`, `losses`, `had_power`, `is_baseline` and `is_best`, which all refer to the first measure.
    - With a control: `difference`, the mean of the first measure less the control's on the same instances, and its
      95% interval from `difference_low` to `difference_high`.
    - `better_on`: a list of the other measures on which the setting is significantly better than the baseline.
    - `overran`, and `flags`, which maps each timing flag to the number of trials that have it.
    - `correction`: the correction for multiple tests that the p-values have.
    """
    return compare_trials(results, attempted_trials(results, measures[0]), measures, control, correction)


def compare_trials(
    results: ResultFrames, trials: pd.DataFrame, measures: Sequence[str], control: str | None, correction: str
) -> pd.DataFrame:
    """Do what `compare_settings` does, on some of the rows of `attempted_trials` alone."""
    trials = trials.assign(reached=trials["gap"] <= EQUAL_WITHIN_PERCENT)
    varied = varied_parameters(results)
    rows: list[dict[str, Any]] = []
    for group in groups_with_values(trials, measures):
        trials_of = dict(list(group.trials.groupby("setting")))
        for row in _compare_group(results, group, measures, control, correction):
            of_setting = trials_of[row["setting"]]
            parameters = values_used(results, of_setting, varied)
            row["solver"] = next(iter(of_setting["solver"].dropna()), "")
            row["seeds"] = of_setting.groupby(PROBLEM).size().min()
            rows.append(row | {"parameters": parameters, "name": name_with_values(results, row["setting"], parameters)})
    return pd.DataFrame(rows)


def _instance_means(group: ComparisonGroup, settings: Sequence[str], averaged: list[str]) -> dict[str, pd.DataFrame]:
    """Return, for each setting, its means over seeds with a row for each instance."""
    means = group.trials.groupby(["setting", *PROBLEM])[[*_SUMMED, *averaged]].mean()
    # A solver that does not count its evaluations reports 0.
    means["evaluations"] = means["evaluations"].where(means["evaluations"] > 0)
    if _has_no_rival(group, settings):
        # Printed beside other settings, a score against a different reference would be read as a rank.
        means[means.columns.difference(_NEED_NO_REFERENCE)] = np.nan
    return {setting: means.loc[setting] for setting in settings}


def _has_no_rival(group: ComparisonGroup, settings: Sequence[str]) -> bool:
    """Return whether a setting is alone in its group, although other settings ran at its size."""
    return bool(group.problem) and len(settings) == 1


def _compare_group(
    results: ResultFrames, group: ComparisonGroup, measures: Sequence[str], control: str | None, correction: str
) -> Iterator[dict[str, Any]]:
    settings = settings_of(results, group.trials)
    averaged = list(dict.fromkeys([*_AVERAGED, *measures]))
    means = _instance_means(group, settings, averaged)
    costs = {measure: Costs(results, group.trials, measure) for measure in measures}
    trials_of = dict(list(group.trials.groupby("setting")))
    overran = {setting for setting in settings if trials_of[setting]["overran"].any()}

    deciding, *others = measures
    lacks_control = control is not None and control not in means
    if control is None:
        baseline, deciding_tests, verdicts = rank_settings(costs[deciding], overran, correction)
    elif lacks_control:
        # The control has no results on these problems, so there is nothing to test.
        baseline, deciding_tests, verdicts = settings[0], {}, dict.fromkeys(settings, Verdict.NOT_COMPARABLE)
    else:
        baseline, deciding_tests, verdicts = compare_with_control(costs[deciding], control, correction)
    tests = {deciding: deciding_tests}
    tests |= {other: {} if lacks_control else tests_against(costs[other], baseline, correction) for other in others}
    if verdicts[baseline] in (Verdict.TIED, Verdict.TIED_FOR_BEST):
        # Only its name made it the baseline, so it gets a test against itself and its row reads like that of a copy.
        for tests_on_measure in tests.values():
            tests_on_measure.update(paired_tests({baseline: np.zeros(1)}))

    for setting, values in means.items():
        row = {"size": group.size, "problem": group.problem, "setting": setting, "instances": len(values)}
        row |= values[averaged].mean().to_dict()
        row |= values[_SUMMED].sum(min_count=1).to_dict()
        test = deciding_tests.get(setting)
        row["wins"] = test.wins if test else np.nan
        row["losses"] = test.losses if test else np.nan
        row["had_power"] = test.had_power if test else True
        if control is not None:
            row |= _paired_difference(values[deciding] - means[control][deciding] if test else pd.Series(dtype=float))
        for measure in measures:
            interval = mean_interval(values[measure].dropna().to_numpy(), _LIMITS.get(measure, _USUAL_LIMITS))
            row[f"{measure}_low"], row[f"{measure}_high"] = interval
            row[f"{measure}_p"] = tests[measure][setting].p if setting in tests[measure] else np.nan
        better_on = []
        # The other measures qualify a verdict, and "better" needs no such remark.
        if test and not test.is_better:
            better_on = [other for other in others if tests[other][setting].is_better]
        yield row | {
            "group": group.title,
            "flags": flag_counts(trials_of[setting]),
            "is_baseline": setting == baseline,
            "is_best": verdicts[setting] in (Verdict.BEST, Verdict.TIED_FOR_BEST),
            "verdict": Verdict.NOT_COMPARABLE if _has_no_rival(group, settings) else verdicts[setting],
            "better_on": better_on,
            "overran": setting in overran,
            "correction": correction,
        }


def _paired_difference(differences: pd.Series) -> dict[str, float]:
    low, high = mean_interval(differences.dropna().to_numpy())
    return {"difference": differences.mean(), "difference_low": low, "difference_high": high}
