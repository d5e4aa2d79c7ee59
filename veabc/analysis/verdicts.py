"""Which of the settings in one contest is the best on a measure, and how each other stands against it."""

from collections.abc import Collection, Mapping
from enum import StrEnum

import numpy as np
import pandas as pd

from veabc.analysis.measures.precision import is_within
from veabc.analysis.statistics import SIGNIFICANCE, PairedTest, paired_p_value, paired_tests

_HIGHER_IS_BETTER = {"hypervolume_ratio"}
_DECIDED_FIRST_BY = {"fleet_gap": ["vehicles"]}
# Beyond any ratio of two differences, so that in the ranks what is decided first outweighs all that follows.
_PRECEDENCE = 1e12

# For each setting, its means over seeds, in the same order of instances.
ByInstance = Mapping[str, pd.DataFrame]


class Verdict(StrEnum):
    BEST = "best"
    TIED_FOR_BEST = "tied for best"
    TIED = "tied"
    BASELINE = "baseline"
    NOT_COMPARABLE = "not comparable"
    BETTER = "better"
    WORSE = "worse"
    ALIKE = "cannot be told apart"
    TOO_MANY_TIES = "no power: too few untied pairs"
    TOO_FEW_INSTANCES = "no power: too few instances"


def judged(
    by_instance: ByInstance, measure: str, overran: Collection[str]
) -> tuple[str, dict[str, PairedTest], dict[str, Verdict]]:
    """The baseline, the tests against it, and each setting's verdict."""
    fair = [name for name in by_instance if name not in overran]
    baseline, tests, is_unbeaten = _baseline(by_instance, fair or list(by_instance), measure)
    tied = [name for name in tests if _ties(by_instance[name], by_instance[baseline], measure)]
    rivals = len(tests) - len(tied)
    verdicts = {name: _verdict(test, len(by_instance[name]), rivals) for name, test in tests.items()}
    found_something = _without_solution(by_instance[baseline]).min() < 1
    has_best = bool(fair and rivals and found_something and is_unbeaten)
    if not tied:
        return baseline, tests, verdicts | {baseline: Verdict.BEST if has_best else Verdict.BASELINE}
    for name in [baseline, *tied]:
        verdicts[name] = Verdict.TIED_FOR_BEST if has_best and name in fair else Verdict.TIED
    return baseline, tests, verdicts


def tests_against(by_instance: ByInstance, baseline: str, measure: str) -> dict[str, PairedTest]:
    """Those that tie with the baseline are corrected for apart, so that adding a copy of it changes no other p."""
    base = by_instance[baseline]
    rivals = {name: _worse_by(own, base, measure) for name, own in by_instance.items() if name != baseline}
    tied = {name: rivals.pop(name) for name in list(rivals) if _ties(by_instance[name], base, measure)}
    return paired_tests(rivals) | paired_tests(tied)


def _baseline(
    by_instance: ByInstance, candidates: Collection[str], measure: str
) -> tuple[str, dict[str, PairedTest], bool]:
    """The first by its means that the test finds no other candidate better than: one bad miss can decide a mean."""
    in_order = sorted(candidates, key=lambda name: (*_losses(by_instance[name], measure).mean(axis=0).round(9), name))
    for name in in_order:
        tests = tests_against(by_instance, name, measure)
        if not any(tests[rival].is_better for rival in candidates if rival != name):
            return name, tests, True
    return in_order[0], tests_against(by_instance, in_order[0], measure), False


def _losses(own: pd.DataFrame, measure: str) -> np.ndarray:
    """A row for each instance. Less is better, and a column counts only where those before it are equal."""
    score = -own[measure] if measure in _HIGHER_IS_BETTER else own[measure]
    return np.column_stack([_without_solution(own), *(own[name] for name in _DECIDED_FIRST_BY.get(measure, [])), score])


def _differences(own: pd.DataFrame, base: pd.DataFrame, measure: str) -> np.ndarray:
    """Of the losses. One that is within the precision of the figures is none."""
    differences = (_losses(own, measure) - _losses(base, measure)).round(9)
    precision = np.maximum(*(side[f"{measure}_precision"].to_numpy() for side in (own, base)))
    differences[is_within(differences[:, -1], precision), -1] = 0
    return differences


def _worse_by(own: pd.DataFrame, base: pd.DataFrame, measure: str) -> np.ndarray:
    differences = _differences(own, base, measure)
    weighed = differences * _PRECEDENCE ** np.arange(differences.shape[1])[::-1]
    return weighed[np.arange(len(weighed)), (differences != 0).argmax(axis=1)]


def _ties(own: pd.DataFrame, base: pd.DataFrame, measure: str) -> bool:
    """Neither leads in the mean, and the test does not part them."""
    *ahead, score = _differences(own, base, measure).mean(axis=0)
    precision = max(side[f"{measure}_precision"].mean() for side in (own, base))
    is_level = all(is_within(difference, 0) for difference in ahead) and is_within(score, precision)
    return bool(is_level and paired_p_value(_worse_by(own, base, measure)) >= SIGNIFICANCE)


def _without_solution(own: pd.DataFrame) -> pd.Series:
    return own["unsolved"] + own["failed"]


def _verdict(test: PairedTest, instances: int, rivals: int) -> Verdict:
    if test.is_significant:
        return Verdict.BETTER if test.is_better else Verdict.WORSE
    if test.had_power:
        return Verdict.ALIKE
    without_ties = rivals * 2.0 ** (1 - instances)
    return Verdict.TOO_MANY_TIES if without_ties < SIGNIFICANCE else Verdict.TOO_FEW_INSTANCES
