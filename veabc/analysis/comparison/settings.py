"""Compares the settings of an experiment, size by size, on distance, on vehicles or on whole Pareto fronts."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from veabc.analysis.comparison.conditions import flag_counts
from veabc.analysis.comparison.criteria import ON_DISTANCE, ON_FLEETS, ON_FRONTS
from veabc.analysis.comparison.groups import ComparisonGroup, comparison_groups
from veabc.analysis.comparison.ranking import rank_settings, tests_against
from veabc.analysis.comparison.statistics import mean_interval, paired_tests
from veabc.analysis.comparison.verdicts import Verdict
from veabc.analysis.measures.gaps import EQUAL_WITHIN_PERCENT
from veabc.analysis.measures.same_problem import PROBLEM
from veabc.analysis.result_frames import ResultFrames, attempted_trials, precision_of, settings_of

# After the seeds of each instance are averaged, these columns are summed or averaged over the instances.
_SUMMED = ["reached", "vehicles", "points_reached", "reference_points", "unsolved", "failed"]
_AVERAGED = [*ON_DISTANCE, *ON_FLEETS, *ON_FRONTS, "hypervolume", "seconds"]
_NEED_NO_REFERENCE = ("vehicles", "unsolved", "failed", "seconds")


def compare_settings(results: ResultFrames, measures: Sequence[str]) -> pd.DataFrame:
    """Return a row of unrounded statistics for each comparison group and setting.

    `measures` is one of the criteria in `criteria.py`. A frame without rows has no columns either. Otherwise it has:

    - `group`, `size`, `problem`: the title, size and label of the comparison group. Its rows are ranked together.
    - `setting`, and the number of `instances`.
    - The sums over instances named in `_SUMMED`, and the means named in `_AVERAGED`.
    - MEASURE_low, MEASURE_high and MEASURE_p for each measure: its 95% interval, and its test against the baseline.
    - `verdict`, `wins`, `losses`, `is_baseline` and `is_best`, which all refer to the first measure.
    - `better_on`: a list of the other measures on which the setting is significantly better than the baseline.
    - `overran`, and `flags`, which maps each timing flag to the number of trials that have it.
    """
    trials = attempted_trials(results)
    if measures != ON_FRONTS:
        # Imported values may lack distances or vehicles.
        trials = trials.dropna(subset=["reference", *measures])
    trials = trials.assign(reached=trials["gap"] <= EQUAL_WITHIN_PERCENT).join(precision_of(results, trials))
    rows: list[dict[str, Any]] = []
    for group in comparison_groups(trials):
        rows += _compare_group(group, settings_of(results, group.trials), measures)
    return pd.DataFrame(rows)


def instance_means(group: ComparisonGroup, settings: Sequence[str], measures: Sequence[str]) -> dict[str, pd.DataFrame]:
    """Return, for each setting, its means over seeds with a row for each instance. These are what the tests pair."""
    columns = [*_SUMMED, *_AVERAGED, *(f"{measure}_precision" for measure in measures)]
    means = group.trials.groupby(["setting", *PROBLEM])[columns].mean()
    if _has_no_rival(group, settings):
        # Printed beside other settings, a score against a different reference would be read as a rank.
        means[means.columns.difference(_NEED_NO_REFERENCE)] = np.nan
    return {setting: means.loc[setting] for setting in settings}


def _has_no_rival(group: ComparisonGroup, settings: Sequence[str]) -> bool:
    """Return whether a setting is alone in its group, although other settings ran at its size."""
    return bool(group.problem) and len(settings) == 1


def _compare_group(
    group: ComparisonGroup, settings: Sequence[str], measures: Sequence[str]
) -> Iterator[dict[str, Any]]:
    means = instance_means(group, settings, measures)
    trials_of = dict(list(group.trials.groupby("setting")))
    overran = {setting for setting in settings if trials_of[setting]["overran"].any()}

    deciding, *others = measures
    baseline, deciding_tests, verdicts = rank_settings(means, deciding, overran)
    tests = {deciding: deciding_tests} | {other: tests_against(means, baseline, other) for other in others}
    if verdicts[baseline] in (Verdict.TIED, Verdict.TIED_FOR_BEST):
        # Only its name made it the baseline, so it gets a test against itself and its row reads like that of a copy.
        for tests_on_measure in tests.values():
            tests_on_measure.update(paired_tests({baseline: np.zeros(1)}))

    for setting, values in means.items():
        row = {"size": group.size, "problem": group.problem, "setting": setting, "instances": len(values)}
        row |= values[_AVERAGED].mean().to_dict()
        row |= values[_SUMMED].sum(min_count=1).to_dict()
        test = deciding_tests.get(setting)
        row["wins"] = test.wins if test else np.nan
        row["losses"] = test.losses if test else np.nan
        for measure in measures:
            row[f"{measure}_low"], row[f"{measure}_high"] = mean_interval(values[measure].dropna().to_numpy())
            row[f"{measure}_p"] = tests[measure][setting].p if setting in tests[measure] else np.nan
        yield row | {
            "group": group.title,
            "flags": flag_counts(trials_of[setting]),
            "is_baseline": setting == baseline,
            "is_best": verdicts[setting] in (Verdict.BEST, Verdict.TIED_FOR_BEST),
            "verdict": Verdict.NOT_COMPARABLE if _has_no_rival(group, settings) else verdicts[setting],
            "better_on": [other for other in others if setting != baseline and tests[other][setting].is_better],
            "overran": setting in overran,
        }
