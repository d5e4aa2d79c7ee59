"""Compares the settings on each instance by itself, where each run is one observation."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

from veabc.analysis.comparison.corrections import HOLM
from veabc.analysis.comparison.costs import Costs, deciding
from veabc.analysis.comparison.groups import comparison_groups, with_values
from veabc.analysis.comparison.statistics import corrected
from veabc.analysis.comparison.verdicts import SIGNIFICANCE
from veabc.analysis.measures.same_problem import PROBLEM, variants
from veabc.analysis.result_frames import ResultFrames, attempted_trials, overrunning_settings, settings_of

MARKS = BETTER, WORSE, NEITHER = "+", "-", "="
# The rank-sum test is exact up to this many runs of the two settings together. SciPy's is exact only without ties, and
# its approximation is too bold when most runs reach the same optimum.
MOST_EXACT_RUNS = 100
_NOT_TESTED = {"p": np.nan, "a12": np.nan, "mark": ""}


class RankSumTest(NamedTuple):
    """The result of testing one setting's runs against the control's.

    Attributes:
        p: The two-sided p-value, before any correction.
        a12: Vargha and Delaney's effect size: the probability that a run of the setting is better than a run of the
            control, where a tie counts as a half. Above 0.5, the setting is the better one.
        least_p: The smallest p-value that so many runs can give.
    """

    p: float
    a12: float
    least_p: float


def compare_per_instance(
    results: ResultFrames, indicator: str, control: str | None = None, correction: str = HOLM
) -> pd.DataFrame:
    """Return a row of unrounded statistics for each problem and setting, in the order of the instances.

    Each setting is tested against the `control`, which by default is the first setting. A frame without rows has no
    columns either. Otherwise it has:

    - the columns of PROBLEM, and `problem`, a label that tells it from other problems on the same instance;
    - `setting`, and `n`, the number of its runs, of which `without_solution` found nothing or failed. A run for
      which the indicator is undefined, as spacing is for one point, is not counted;
    - `mean`, `sd`, `median` and `iqr`. They are NaN unless `is_comparable`, which is false for a setting that shares
      no problem with the others of its size;
    - `control`, and `p`, `a12` and `mark` from the test against it. `p` has the correction within the problem. All
      three are blank where there is no test, and `mark` is also blank where the runs are too few;
    - `overran`, if any run of the setting did, and `has_best_mean`, which is false where no setting has a rival.
    """
    trials = with_values(attempted_trials(results, indicator), (indicator,))
    if trials.empty:
        return pd.DataFrame()
    settings = settings_of(results, trials)
    control = control or settings[0]

    rows = []
    for group in comparison_groups(trials):
        costs = Costs(results, group.trials, indicator)
        scores, front_sizes = group.trials[[indicator, "front_size"]].to_numpy(float).T
        present = settings_of(results, group.trials)
        is_comparable = len(present) > 1 or not group.problem
        best_means = {setting: _has_best_mean(costs, setting) for setting in present}
        for problem, key in enumerate(costs.problems):
            about = dict(zip(PROBLEM, key, strict=True), problem=group.problem, is_comparable=is_comparable)
            with_runs = [setting for setting in present if len(costs.runs[setting][problem])]
            tests = dict(_tests_against(costs, problem, with_runs, control, correction)) if control in with_runs else {}
            for setting in present:
                runs = costs.runs[setting][problem]
                could_be_best = len(with_runs) > 1 and front_sizes[runs].any()
                rows.append(
                    {
                        **about,
                        "setting": setting,
                        "without_solution": int((front_sizes[runs] == 0).sum()),
                        **_description(scores[runs]),
                        **tests.get(setting, _NOT_TESTED),
                        "has_best_mean": bool(could_be_best and best_means[setting][problem]),
                    }
                )

    frame = pd.DataFrame(rows).sort_values(PROBLEM, kind="stable", ignore_index=True)
    # Printed beside other settings, a score against a different reference would be read as a rank.
    frame.loc[~frame["is_comparable"], ["mean", "sd", "median", "iqr"]] = np.nan
    differences = variants(frame)
    return frame.assign(
        problem=differences.where(differences != "", frame["problem"]),
        control=control,
        overran=frame["setting"].isin(overrunning_settings(results)),
    )


def rank_sum_test(differences: np.ndarray, runs: int) -> RankSumTest:
    """Run Wilcoxon's two-sided rank-sum test, also known as Mann and Whitney's.

    `differences` has the cost of each run less that of each other, where lower is better. The first so many `runs` are
    those of the setting, and the rest are the control's.
    """
    # A run scores the number of runs that beat it, less the number that it beats. That is its midrank, doubled and
    # centred on 0, but unlike a rank it is still defined when a ties with b, and b with c, but a does not with c.
    scores = np.sign(differences).sum(axis=1).astype(int)
    p_value = _exact_p_value if len(scores) <= MOST_EXACT_RUNS else _approximate_p_value
    return RankSumTest(
        p=min(1.0, p_value(scores, runs)),
        a12=float(0.5 - scores[:runs].sum() / (2 * runs * (len(scores) - runs))),
        least_p=2 / math.comb(len(scores), runs),
    )


def _exact_p_value(scores: np.ndarray, runs: int) -> float:
    """Return twice the smaller tail of the sum of the first `runs` scores, among all ways to choose so many."""
    # Turning the scores round leaves p as it is, and puts the observed sum in the lower tail, which is quick to count.
    scores = -scores if scores[:runs].sum() > 0 else scores
    scores = scores - scores.min()
    scores //= max(1, np.gcd.reduce(scores))
    observed = scores[:runs].sum()
    # ways[k, s] is the number of ways to choose k of the scores so far with the sum s.
    ways = np.zeros((runs + 1, observed + 1))
    ways[0, 0] = 1
    for score in scores[scores <= observed]:
        ways[1:, score:] += ways[:-1, : observed + 1 - score]
    probabilities = ways[runs] / float(math.comb(len(scores), runs))
    return float(2 * min(probabilities.sum(), 1 - probabilities[:-1].sum()))


def _approximate_p_value(scores: np.ndarray, runs: int) -> float:
    """Return the normal approximation to `_exact_p_value`, with the corrections for ties and for continuity."""
    variance = runs * (len(scores) - runs) * scores.var() / (len(scores) - 1)
    return float(2 * stats.norm.sf((abs(scores[:runs].sum()) - 1) / math.sqrt(variance))) if variance else 1.0


def _description(scores: np.ndarray) -> dict[str, float]:
    if not len(scores):
        return {"n": 0} | dict.fromkeys(["mean", "sd", "median", "iqr"], np.nan)
    lower_quartile, median, upper_quartile = np.percentile(scores, [25, 50, 75])
    return {
        "n": len(scores),
        "mean": scores.mean(),
        "sd": scores.std(ddof=1) if len(scores) > 1 else np.nan,
        "median": median,
        "iqr": upper_quartile - lower_quartile,
    }


def _has_best_mean(costs: Costs, setting: str) -> np.ndarray:
    """Return, for each problem, whether no other setting has a better mean."""
    return ~np.any([costs.between_means(setting, other) > 0 for other in costs.runs], axis=0)


def _tests_against(
    costs: Costs, problem: int, settings: Sequence[str], control: str, correction: str
) -> Iterator[tuple[str, dict[str, Any]]]:
    """Yield each setting but the control, with its `p`, `a12` and `mark`."""
    tests = {}
    for setting in settings:
        if setting != control:
            runs = costs.runs[setting][problem]
            pooled = np.concatenate([runs, costs.runs[control][problem]])
            tests[setting] = rank_sum_test(deciding(costs.between_runs(problem, pooled, pooled)), len(runs))
    p_values = corrected(np.array([test.p for test in tests.values()]), correction)
    least_p_values = corrected(np.array([test.least_p for test in tests.values()]), correction)
    for (setting, test), p, least_p in zip(tests.items(), p_values, least_p_values, strict=True):
        yield setting, {"p": p, "a12": test.a12, "mark": _mark(p, test.a12) if least_p < SIGNIFICANCE else ""}


def _mark(p: float, a12: float) -> str:
    if p >= SIGNIFICANCE:
        return NEITHER
    return BETTER if a12 > 0.5 else WORSE
