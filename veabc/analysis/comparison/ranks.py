"""Ranks the settings on each instance, and finds which of them can be told apart over all instances.

Friedman's test comes first, and then Wilcoxon's on all pairs, as Benavoli, Corani and Mangili (2016) advise. Unlike a
test on the mean ranks, Wilcoxon's does not depend on which other settings take part.
"""

import string
from collections.abc import Iterator
from itertools import chain, combinations, count
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from veabc.analysis.comparison.corrections import HOLM
from veabc.analysis.comparison.costs import Costs
from veabc.analysis.comparison.groups import ComparisonGroup, groups_with_values
from veabc.analysis.comparison.power import instances_needed
from veabc.analysis.comparison.statistics import paired_tests
from veabc.analysis.comparison.verdicts import SIGNIFICANCE
from veabc.analysis.result_frames import ResultFrames, attempted_trials, settings_of


def compare_ranks(results: ResultFrames, indicator: str, correction: str = HOLM) -> pd.DataFrame:
    """Return a row for each comparison group of several settings and each of its settings, the best mean rank first.

    A frame without rows has no columns either. Otherwise it has:

    - `panel`, `size` and `problem`: the title, size and label of the comparison group, and its number of `instances`;
    - `setting` and its `mean_rank`, where 1 is the best and settings that tie share their ranks;
    - `friedman_p`, and `group`, which has letters. Two settings share a letter if they cannot be told apart, which is
      so for all unless `friedman_p` is significant;
    - `beaten_by`, a list of the settings that are significantly better;
    - `too_many_ties_with`, a list of those from which it differs on too few instances for the test to tell them apart;
    - `had_power`, which is false if the instances are too few for any pair to be told apart;
    - `overran`, and `is_best`, which says that the setting leads, beats all that it does not tie with on every
      instance, and did not overrun;
    - `without_solution`, the number of its runs that failed or found nothing.
    """
    groups = groups_with_values(attempted_trials(results, indicator), (indicator,))
    return pd.DataFrame([row for group in groups for row in _rank_group(results, group, indicator, correction)])


def friedman_p_value(ranks: np.ndarray) -> float:
    """Return the p-value of Friedman's test, corrected for ties, on ranks with a row for each instance.

    SciPy's function gives the same. But it refuses two settings, and it ranks each row anew, which would undo the ties
    where a ties with b, and b with c, but a does not with c.
    """
    settings = ranks.shape[1]
    centred = ranks - (settings + 1) / 2
    if not centred.any():
        return 1.0
    statistic = (settings - 1) * np.square(centred.sum(axis=0)).sum() / np.square(centred).sum()
    return float(stats.chi2.sf(statistic, settings - 1))


def group_letters(are_alike: np.ndarray) -> list[str]:
    """Return letters for each row of a symmetric matrix, of which two rows share one exactly if they are alike.

    Each letter is a clique of the relation, and together they cover it. They need not be runs of neighbouring rows.
    """
    size = len(are_alike)
    are_alike = are_alike | np.eye(size, dtype=bool)
    share_a_letter = np.zeros_like(are_alike)
    cliques = []
    for first in range(size):
        # Starting from the furthest row gives the fewest letters where the cliques are runs.
        for last in reversed(range(first, size)):
            if are_alike[first, last] and not share_a_letter[first, last]:
                clique = [first, last]
                for other in range(size):
                    if are_alike[other, clique].all():
                        clique.append(other)
                share_a_letter[np.ix_(clique, clique)] = True
                cliques.append(sorted(set(clique)))
    alphabet = filter(str.isalpha, chain(string.ascii_letters, map(chr, count(ord("À")))))
    lettered = list(zip(sorted(cliques), alphabet, strict=False))
    return ["".join(letter for clique, letter in lettered if row in clique) for row in range(size)]


def _rank_group(
    results: ResultFrames, group: ComparisonGroup, indicator: str, correction: str
) -> Iterator[dict[str, Any]]:
    settings = settings_of(results, group.trials)
    if len(settings) < 2:
        return
    costs = Costs(results, group.trials, indicator)
    # The axes are the setting, the other setting and the instance. A positive number says that the other did better.
    differences = np.array([[costs.between_means(setting, other) for other in settings] for setting in settings])
    ranks = (len(settings) + 1 + np.sign(differences).sum(axis=1).T) / 2
    mean_ranks = ranks.mean(axis=0)
    friedman_p = friedman_p_value(ranks)

    beats, lacks_power = _test_all_pairs(differences, correction)
    beats &= friedman_p < SIGNIFICANCE
    order = np.argsort(mean_ranks, kind="stable")
    letters = group_letters(~(beats | beats.T)[np.ix_(order, order)])
    is_ahead = (beats | ~differences.any(axis=2)).all(axis=1) & beats.any(axis=1) & (mean_ranks == mean_ranks.min())

    needed = instances_needed(len(settings) * (len(settings) - 1) // 2, correction)
    trials_of = dict(list(group.trials[["overran", "front_size"]].groupby(group.trials["setting"])))
    for index, group_of_setting in zip(order, letters, strict=True):
        trials = trials_of[settings[index]]
        overran = bool(trials["overran"].any())
        yield {
            "panel": group.title,
            "size": group.size,
            "problem": group.problem,
            "instances": len(ranks),
            "setting": settings[index],
            "mean_rank": mean_ranks[index],
            "friedman_p": friedman_p,
            "group": group_of_setting,
            "beaten_by": [settings[other] for other in order if beats[other, index]],
            "too_many_ties_with": [settings[other] for other in order if lacks_power[other, index]],
            "had_power": len(ranks) >= needed,
            "overran": overran,
            "is_best": bool(is_ahead[index]) and not overran,
            "without_solution": int((trials["front_size"] == 0).sum()),
        }


def _test_all_pairs(differences: np.ndarray, correction: str) -> tuple[np.ndarray, np.ndarray]:
    """Return two matrices: whether each row's setting beats each column's, and whether that test had no power."""
    pairs = combinations(range(len(differences)), 2)
    beats, lacks_power = np.zeros((2, *differences.shape[:2]), dtype=bool)
    for pair, test in paired_tests({pair: differences[pair] for pair in pairs}, correction).items():
        beats[pair if test.is_better else pair[::-1]] = test.is_significant
        lacks_power[pair] = not test.had_power
    return beats, lacks_power | lacks_power.T
