"""Compares the settings of an experiment, size by size: on their shortest tours, or on their whole fronts."""

from collections.abc import Iterator, Mapping, Sequence
from enum import StrEnum
from typing import Any

import numpy as np
import pandas as pd

from veabc.analysis.fairness import shared_by_all
from veabc.analysis.measures.timing import count_flags
from veabc.analysis.measures.tours import EQUAL_WITHIN_PERCENT, INSTANCE
from veabc.analysis.results import Results, settings_of, tried
from veabc.analysis.statistics import SIGNIFICANCE, PairedTest, mean_interval, paired_tests

# The measures that get an interval and a test. The first decides which setting is the best.
ON_TOURS = ("gap",)
ON_FRONTS = ("hypervolume_ratio", "igd_plus", "epsilon")
_HIGHER_IS_BETTER = {"hypervolume_ratio"}
# Beyond any difference between two scores, so that in the ranks any solution is better than none.
_UNSOLVED_DIFFERENCE = 1e12
_SUMMED = ["reached", "vehicles", "points_reached", "reference_points", "unsolved", "failed"]
_AVERAGED = [*ON_TOURS, *ON_FRONTS, "hypervolume", "seconds"]

ByInstance = Mapping[str, pd.DataFrame]


class Verdict(StrEnum):
    """The first two are the baseline's; the rest say how a setting stands against it."""

    BEST = "best"
    BASELINE = "baseline"
    BETTER = "better"
    WORSE = "worse"
    ALIKE = "cannot be told apart"
    TOO_MANY_TIES = "no power: too few untied pairs"
    TOO_FEW_INSTANCES = "no power: too few instances"


def compare_settings(results: Results, measures: Sequence[str]) -> pd.DataFrame:
    """A row for each size and setting, with MEASURE, MEASURE_low, MEASURE_high and MEASURE_p for each measure.

    `verdict` is on the first measure, and `better_on` lists the others on which a setting beats the baseline.
    """
    trials = tried(results)
    trials = trials.dropna(subset="reference") if measures == ON_TOURS else trials
    trials = trials.assign(reached=trials["gap"] <= EQUAL_WITHIN_PERCENT)
    rows: list[dict[str, Any]] = []
    for size, of_size in trials.groupby("size_group", sort=False):
        if not (paired := shared_by_all(of_size)).empty:
            rows += [{"size": size} | row for row in _rows(paired, settings_of(results, paired), measures)]
    return pd.DataFrame(rows)


def _rows(paired: pd.DataFrame, settings: Sequence[str], measures: Sequence[str]) -> Iterator[dict[str, Any]]:
    means = paired.groupby(["setting", *INSTANCE])[_SUMMED + _AVERAGED].mean()
    by_instance = {setting: means.loc[setting] for setting in settings}
    trials_of = dict(list(paired.groupby("setting")))
    overran = {setting for setting in settings if trials_of[setting]["overran"].any()}
    decisive, *others = measures
    fair = [name for name in settings if name not in overran]
    baseline, decisive_tests = _baseline_and_tests(by_instance, fair or settings, decisive)
    tests = {decisive: decisive_tests} | {other: _tests(by_instance, baseline, other) for other in others}
    # It is the best only if it kept to its time, found something, and has rivals, of which no fair one is better.
    is_beaten = any(test.is_better for name, test in decisive_tests.items() if name not in overran)
    found_something = _without_solution(by_instance[baseline]).min() < 1
    has_best = decisive_tests and baseline not in overran and found_something and not is_beaten
    for setting, own in by_instance.items():
        if test := decisive_tests.get(setting):
            verdict = _verdict(test, len(own), len(decisive_tests))
        else:
            verdict = Verdict.BEST if has_best else Verdict.BASELINE
        row = {"setting": setting, "instances": len(own), "flags": count_flags(trials_of[setting])}
        row |= own[_AVERAGED].mean().to_dict() | own[_SUMMED].sum().to_dict()
        row |= {name: getattr(test, name, np.nan) for name in ("wins", "losses")}
        for measure in measures:
            row[f"{measure}_low"], row[f"{measure}_high"] = mean_interval(own[measure].to_numpy())
            row[f"{measure}_p"] = tests[measure][setting].p if test else np.nan
        yield row | {
            "is_baseline": not test,
            "is_best": verdict == Verdict.BEST,
            "verdict": verdict,
            "better_on": [other for other in others if test and tests[other][setting].is_better],
            "overran": setting in overran,
        }


def _baseline_and_tests(
    by_instance: ByInstance, candidates: Sequence[str], measure: str
) -> tuple[str, dict[str, PairedTest]]:
    """The candidate with the best mean, unless the test finds another better: one bad miss can decide a mean."""
    untried = sorted(candidates, key=lambda setting: _loss(by_instance[setting], measure).mean())
    baseline = untried[0]
    while True:
        untried.remove(baseline)
        tests = _tests(by_instance, baseline, measure)
        if not (better := [name for name in untried if tests[name].is_better]):
            return baseline, tests
        baseline = better[0]


def _tests(by_instance: ByInstance, baseline: str, measure: str) -> dict[str, PairedTest]:
    base, differences = by_instance[baseline], {}
    for name, own in by_instance.items():
        if name != baseline:
            more_without = (_without_solution(own) - _without_solution(base)).round(9)
            worse_by = (_loss(own, measure) - _loss(base, measure)).round(9)
            differences[name] = np.where(more_without != 0, more_without * _UNSOLVED_DIFFERENCE, worse_by)
    return paired_tests(differences)


def _loss(by_instance: pd.DataFrame, measure: str) -> pd.Series:
    return -by_instance[measure] if measure in _HIGHER_IS_BETTER else by_instance[measure]


def _without_solution(by_instance: pd.DataFrame) -> pd.Series:
    return by_instance["unsolved"] + by_instance["failed"]


def _verdict(test: PairedTest, instances: int, rivals: int) -> Verdict:
    if test.is_significant:
        return Verdict.BETTER if test.is_better else Verdict.WORSE
    if test.had_power:
        return Verdict.ALIKE
    without_ties = rivals * 2.0 ** (1 - instances)
    return Verdict.TOO_MANY_TIES if without_ties < SIGNIFICANCE else Verdict.TOO_FEW_INSTANCES
