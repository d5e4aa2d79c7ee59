"""Tests the settings of one comparison group on a measure: against the leading setting, or against a control."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from veabc.analysis.comparison.power import instances_needed
from veabc.analysis.comparison.statistics import PairedTest, paired_p_value, paired_tests
from veabc.analysis.comparison.verdicts import SIGNIFICANCE, Verdict
from veabc.analysis.measures.precision import is_within

HIGHER_IS_BETTER = {"hypervolume_ratio"}
# The columns that are compared before a measure is. The measure decides only where they are equal.
_DECIDED_FIRST_BY = {"fleet_gap": ["vehicles"]}
# This exceeds any ratio of two differences, so in the test's ranks an earlier criterion outweighs all later ones.
_PRECEDENCE = 1e12

# For each setting, a frame of its means over seeds with a row for each instance. All have the same rows, in one order.
InstanceMeans = Mapping[str, pd.DataFrame]


class Ranking(NamedTuple):
    """The baseline, the test of each other setting against it, and the verdict on every setting."""

    baseline: str
    tests: dict[str, PairedTest]
    verdicts: dict[str, Verdict]


def rank_settings(means: InstanceMeans, measure: str, overran: Collection[str]) -> Ranking:
    """Take the leading setting as the baseline, and test the others against it.

    The settings in `overran` took more time than they were allowed. None of them is called the best, and one is the
    baseline only if all settings overran.
    """
    on_time = [setting for setting in means if setting not in overran]
    baseline, tests, is_unbeaten = _choose_baseline(means, on_time or list(means), measure)
    tied = [setting for setting in tests if _ties(means[setting], means[baseline], measure)]
    rivals = len(tests) - len(tied)
    verdicts = {setting: _verdict(test, len(means[setting]), rivals) for setting, test in tests.items()}
    found_something = _share_without_solution(means[baseline]).min() < 1
    has_best = bool(on_time and rivals and found_something and is_unbeaten)
    if tied:
        for setting in [baseline, *tied]:
            verdicts[setting] = Verdict.TIED_FOR_BEST if has_best and setting in on_time else Verdict.TIED
    else:
        verdicts[baseline] = Verdict.BEST if has_best else Verdict.BASELINE
    return Ranking(baseline, tests, verdicts)


def compare_with_control(means: InstanceMeans, measure: str, control: str) -> Ranking:
    """Test each setting against a control that was chosen beforehand. No setting is called the best."""
    tests = tests_against(means, control, measure)
    verdicts = {control: Verdict.CONTROL}
    for setting, test in tests.items():
        if test.is_significant:
            verdicts[setting] = Verdict.BETTER if test.is_better else Verdict.WORSE
        else:
            verdicts[setting] = Verdict.NOT_SIGNIFICANT
    return Ranking(control, tests, verdicts)


def tests_against(means: InstanceMeans, baseline: str, measure: str) -> dict[str, PairedTest]:
    """Test every other setting against the baseline, which may be any setting.

    Settings that tie with the baseline get a Holm correction of their own, so that adding a copy of the baseline
    changes no other p-value.
    """
    rivals: dict[str, np.ndarray] = {}
    tied: dict[str, np.ndarray] = {}
    for setting, values in means.items():
        if setting != baseline:
            family = tied if _ties(values, means[baseline], measure) else rivals
            family[setting] = _lexicographic_differences(values, means[baseline], measure)
    return paired_tests(rivals) | paired_tests(tied)


def _choose_baseline(
    means: InstanceMeans, candidates: Collection[str], measure: str
) -> tuple[str, dict[str, PairedTest], bool]:
    """Return the baseline, the tests against it, and whether it is unbeaten by the other candidates.

    The baseline is the candidate with the best mean among those that no other is significantly better than. The mean
    alone would not do, as one bad instance can decide it. If all are beaten, the best mean is taken after all.
    """
    by_mean = sorted(candidates, key=lambda setting: (*_costs(means[setting], measure).mean(axis=0).round(9), setting))
    for setting in by_mean:
        tests = tests_against(means, setting, measure)
        if not any(tests[rival].is_better for rival in candidates if rival != setting):
            return setting, tests, True
    return by_mean[0], tests_against(means, by_mean[0], measure), False


def _costs(values: pd.DataFrame, measure: str) -> np.ndarray:
    """Return a row for each instance, to be minimised lexicographically. The last column is the measure."""
    score = -values[measure] if measure in HIGHER_IS_BETTER else values[measure]
    decided_first = [values[column] for column in _DECIDED_FIRST_BY.get(measure, [])]
    return np.column_stack([_share_without_solution(values), *decided_first, score])


def _cost_differences(values: pd.DataFrame, baseline: pd.DataFrame, measure: str) -> np.ndarray:
    """Return a setting's costs less the baseline's. A difference within the precision of imported values is 0."""
    differences = (_costs(values, measure) - _costs(baseline, measure)).round(9)
    precision = np.maximum(values[f"{measure}_precision"].to_numpy(), baseline[f"{measure}_precision"].to_numpy())
    differences[is_within(differences[:, -1], precision), -1] = 0
    return differences


def _lexicographic_differences(values: pd.DataFrame, baseline: pd.DataFrame, measure: str) -> np.ndarray:
    """Return one number for each instance: the first of its cost differences that is not 0, scaled by precedence."""
    differences = _cost_differences(values, baseline, measure)
    weights = _PRECEDENCE ** np.arange(differences.shape[1])[::-1]
    deciding_column = (differences != 0).argmax(axis=1)
    return (differences * weights)[np.arange(len(differences)), deciding_column]


def _ties(values: pd.DataFrame, baseline: pd.DataFrame, measure: str) -> bool:
    """Return whether the two have equal means, within their precision, and the test finds no difference."""
    *decided_first, score = _cost_differences(values, baseline, measure).mean(axis=0)
    precision = max(values[f"{measure}_precision"].mean(), baseline[f"{measure}_precision"].mean())
    if not (all(is_within(difference, 0) for difference in decided_first) and is_within(score, precision)):
        return False
    return paired_p_value(_lexicographic_differences(values, baseline, measure)) >= SIGNIFICANCE


def _share_without_solution(values: pd.DataFrame) -> pd.Series:
    return values["unsolved"] + values["failed"]


def _verdict(test: PairedTest, instances: int, rivals: int) -> Verdict:
    if test.is_significant:
        return Verdict.BETTER if test.is_better else Verdict.WORSE
    if test.had_power:
        return Verdict.NOT_SIGNIFICANT
    return Verdict.TOO_MANY_TIES if instances >= instances_needed(rivals) else Verdict.TOO_FEW_INSTANCES
