"""Tests the settings of one comparison group on a measure: against the leading setting, or against a control."""

from collections.abc import Collection
from typing import NamedTuple

from veabc.analysis.comparison.corrections import HOLM
from veabc.analysis.comparison.costs import Costs, deciding
from veabc.analysis.comparison.power import instances_needed
from veabc.analysis.comparison.statistics import PairedTest, paired_tests
from veabc.analysis.comparison.verdicts import Verdict


class Ranking(NamedTuple):
    """The baseline, the test of each other setting against it, and the verdict on every setting."""

    baseline: str
    tests: dict[str, PairedTest]
    verdicts: dict[str, Verdict]


def rank_settings(costs: Costs, overran: Collection[str], correction: str = HOLM) -> Ranking:
    """Take the leading setting as the baseline, and test the others against it.

    The leader, and any setting that ties with it, is the best if all the others are significantly worse. The settings
    in `overran` are ranked like any others, but are never called the best.
    """
    leader, tests = _leader_and_tests(costs, correction)
    leaders = [leader]
    for setting in costs.in_order():
        # A coarsely printed result may tie with two others that do not tie with each other.
        if setting != leader and not any(deciding(costs.between_settings(setting, other)).any() for other in leaders):
            leaders.append(setting)
    rivals = [setting for setting in tests if setting not in leaders]
    has_enough_instances = len(costs.problems) >= instances_needed(len(rivals), correction)
    verdicts = {setting: _verdict(tests[setting], has_enough_instances) for setting in rivals}
    is_ahead = set(verdicts.values()) == {Verdict.WORSE}
    best, not_best = (Verdict.TIED_FOR_BEST, Verdict.TIED) if len(leaders) > 1 else (Verdict.BEST, Verdict.BASELINE)
    verdicts |= {setting: best if is_ahead and setting not in overran else not_best for setting in leaders}
    return Ranking(leader, tests, verdicts)


def compare_with_control(costs: Costs, control: str, correction: str = HOLM) -> Ranking:
    """Test each setting against a control that was chosen beforehand. No setting is called the best."""
    tests = tests_against(costs, control, correction)
    verdicts = {setting: _significance(test) for setting, test in tests.items()}
    return Ranking(control, tests, verdicts | {control: Verdict.CONTROL})


def tests_against(costs: Costs, baseline: str, correction: str) -> dict[str, PairedTest]:
    """Test every other setting against the baseline, which may be any setting.

    A setting that ties with it on every instance is left out of Holm's correction, so a copy changes no p-value.
    """
    others = [setting for setting in costs.in_order() if setting != baseline]
    differences = {setting: deciding(costs.between_settings(setting, baseline)) for setting in others}
    rivals = {setting: values for setting, values in differences.items() if values.any()}
    copies = {setting: values for setting, values in differences.items() if setting not in rivals}
    return paired_tests(rivals, correction) | paired_tests(copies)


def _leader_and_tests(costs: Costs, correction: str) -> tuple[str, dict[str, PairedTest]]:
    """Return the setting with the best mean among those that no other is significantly better than, and its tests.

    The mean alone would not do, as one bad instance can decide it. If all are beaten, the best mean leads after all.
    """
    by_mean = costs.in_order()
    for setting in by_mean:
        tests = tests_against(costs, setting, correction)
        if not any(test.is_better for test in tests.values()):
            return setting, tests
    return by_mean[0], tests_against(costs, by_mean[0], correction)


def _verdict(test: PairedTest, has_enough_instances: bool) -> Verdict:
    if test.had_power:
        return _significance(test)
    return Verdict.TOO_MANY_TIES if has_enough_instances else Verdict.TOO_FEW_INSTANCES


def _significance(test: PairedTest) -> Verdict:
    if not test.is_significant:
        return Verdict.NOT_SIGNIFICANT
    return Verdict.BETTER if test.is_better else Verdict.WORSE
