"""Compares the settings on each instance by itself, where each run is one observation."""

import math
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

from veabc.analysis.comparison.groups import comparison_groups
from veabc.analysis.comparison.ranking import HIGHER_IS_BETTER
from veabc.analysis.comparison.statistics import holm
from veabc.analysis.comparison.verdicts import SIGNIFICANCE
from veabc.analysis.measures.indicators import INDICATORS
from veabc.analysis.measures.precision import is_within
from veabc.analysis.measures.same_problem import PROBLEM, variants
from veabc.analysis.result_frames import ResultFrames, attempted_trials, precision_of, settings_of

MARKS = BETTER, WORSE, NEITHER = "+", "-", "="
# The rank-sum test is exact up to this many runs of the two settings together. SciPy's is exact only without ties, and
# its approximation is too bold when most runs reach the same optimum.
MOST_EXACT_RUNS = 100
# A run without a solution gets this cost in the test, so that it ranks below even a solution with no hypervolume.
_COST_WITHOUT_SOLUTION = 1e100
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


class _Runs(NamedTuple):
    """The runs of one setting on one problem. A lower cost is better, whichever way the indicator points."""

    values: np.ndarray
    costs: np.ndarray
    precision: np.ndarray


def compare_per_instance(results: ResultFrames, indicator: str, control: str | None = None) -> pd.DataFrame:
    """Return a row of unrounded statistics for each problem and setting, in the order of the instances.

    Each setting is tested against the `control`, which by default is the first setting. A frame without rows has no
    columns either. Otherwise it has:

    - the columns of PROBLEM, and `problem`, a label that tells it from other problems on the same instance;
    - `setting`, and `n`, the number of its runs, of which `without_solution` found nothing or failed;
    - `mean`, `sd`, `median` and `iqr`. They are NaN unless `is_comparable`, which is false for a setting that shares
      no problem with the others of its size;
    - `control`, and `p`, `a12` and `mark` from the test against it. `p` has Holm's correction within the problem. All
      three are blank where there is no test, and `mark` is also blank where the runs are too few;
    - `overran`, if any run of the setting did, and `has_best_mean`, which is false where no setting has a rival.
    """
    trials = attempted_trials(results)
    if indicator not in INDICATORS:
        # Imported values may lack distances, and an instance may lack a reference solution.
        trials = trials.dropna(subset=["reference", indicator])
    if trials.empty:
        return pd.DataFrame()
    settings = settings_of(results, trials)
    control = control or settings[0]
    higher_is_better = indicator in HIGHER_IS_BETTER
    costs = -trials[indicator] if higher_is_better else trials[indicator]
    trials = trials.assign(
        cost=costs.mask(trials["front_size"] == 0, _COST_WITHOUT_SOLUTION),
        tolerance=precision_of(results, trials)[f"{indicator}_precision"],
    )

    rows = []
    for group in comparison_groups(trials):
        numbers = group.trials[[indicator, "cost", "tolerance"]].to_numpy(float)
        labels = group.trials["setting"].to_numpy()
        present = settings_of(results, group.trials)
        is_comparable = len(present) > 1 or not group.problem
        for problem, positions in group.trials.groupby(PROBLEM).indices.items():
            runs = {setting: _Runs(*numbers[positions[labels[positions] == setting]].T) for setting in present}
            about = dict(zip(PROBLEM, problem, strict=True), problem=group.problem, is_comparable=is_comparable)
            rows += [about | row for row in _compare_on_problem(runs, control, higher_is_better)]

    frame = pd.DataFrame(rows).sort_values(PROBLEM, kind="stable", ignore_index=True)
    # Printed beside other settings, a score against a different reference would be read as a rank.
    frame.loc[~frame["is_comparable"], ["mean", "sd", "median", "iqr"]] = np.nan
    differences = variants(frame)
    return frame.assign(
        problem=differences.where(differences != "", frame["problem"]),
        control=control,
        overran=frame["setting"].isin(trials.loc[trials["overran"].astype(bool), "setting"]),
    )


def rank_sum_test(costs: np.ndarray, control_costs: np.ndarray, precision: np.ndarray | float = 0.0) -> RankSumTest:
    """Run Wilcoxon's two-sided rank-sum test, also known as Mann and Whitney's, on costs of which lower is better.

    `precision` is one number, or one for each cost and then each of the control's. Two costs tie if they differ by no
    more than the precision of either.
    """
    pooled = np.concatenate([costs, control_costs])
    precisions = np.broadcast_to(precision, pooled.shape)
    differences = pooled[:, None] - pooled
    signs = np.where(is_within(differences, np.maximum.outer(precisions, precisions)), 0, np.sign(differences))
    # A run scores the number of runs that beat it, less the number that it beats. That is its midrank, doubled and
    # centred on 0, but unlike a rank it is still defined when a ties with b, and b with c, but a does not with c.
    scores = signs.sum(axis=1).astype(int)
    runs = len(costs)
    p_value = _exact_p_value if len(pooled) <= MOST_EXACT_RUNS else _approximate_p_value
    return RankSumTest(
        p=min(1.0, p_value(scores, runs)),
        a12=float(0.5 - scores[:runs].sum() / (2 * runs * len(control_costs))),
        least_p=2 / math.comb(len(pooled), runs),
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


def _compare_on_problem(runs: Mapping[str, _Runs], control: str, higher_is_better: bool) -> Iterator[dict[str, Any]]:
    tests = _tests_against(runs, control) if control in runs else {}
    means = {setting: of_setting.values.mean() for setting, of_setting in runs.items()}
    leader = (max if higher_is_better else min)(means, key=means.__getitem__)
    for setting, (values, costs, precision) in runs.items():
        lower_quartile, median, upper_quartile = np.percentile(values, [25, 50, 75])
        without_solution = int((costs == _COST_WITHOUT_SOLUTION).sum())
        ties_leader = is_within(means[setting] - means[leader], max(precision.mean(), runs[leader].precision.mean()))
        yield {
            "setting": setting,
            "n": len(values),
            "without_solution": without_solution,
            "mean": means[setting],
            "sd": values.std(ddof=1) if len(values) > 1 else np.nan,
            "median": median,
            "iqr": upper_quartile - lower_quartile,
            **tests.get(setting, _NOT_TESTED),
            "has_best_mean": bool(ties_leader and len(runs) > 1 and without_solution < len(values)),
        }


def _tests_against(runs: Mapping[str, _Runs], control: str) -> dict[str, dict[str, Any]]:
    """Return `p`, `a12` and `mark` for each setting but the control."""
    baseline = runs[control]
    tests = {
        setting: rank_sum_test(rival.costs, baseline.costs, np.concatenate([rival.precision, baseline.precision]))
        for setting, rival in runs.items()
        if setting != control
    }
    corrected = holm(np.array([test.p for test in tests.values()]))
    least_corrected = holm(np.array([test.least_p for test in tests.values()]))
    return {
        setting: {"p": p, "a12": test.a12, "mark": _mark(p, test.a12) if least_p < SIGNIFICANCE else ""}
        for (setting, test), p, least_p in zip(tests.items(), corrected, least_corrected, strict=True)
    }


def _mark(p: float, a12: float) -> str:
    if p >= SIGNIFICANCE:
        return NEITHER
    return BETTER if a12 > 0.5 else WORSE
