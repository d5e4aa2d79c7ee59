"""Comparison groups: which settings may be ranked against one another, and on which of their trials."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import pandas as pd

from veabc.analysis.measures.indicators import INDICATORS
from veabc.analysis.measures.same_problem import PROBLEM, PROBLEM_ASPECTS, with_words_for_blanks


class ComparisonGroup(NamedTuple):
    """The trials of some settings at one instance size, on the problems that all of those settings have tried.

    `problem` is a label that tells the group from the others of its size. It is empty if there are no others.
    """

    size: str
    problem: str
    trials: pd.DataFrame

    @property
    def title(self) -> str:
        """The group's unique name, such as "25 customers" or "25 customers (trunc1)"."""
        return f"{self.size} customers ({self.problem})" if self.problem else f"{self.size} customers"


def comparison_groups(trials: pd.DataFrame, best_of_seeds: bool = False) -> Iterator[ComparisonGroup]:
    """Split the trials into comparison groups, size by size. Each keeps the seeds that `on_shared_seeds` picks."""
    for size, of_size in trials.groupby("size_group", sort=False):
        groups = list(_split_by_shared_problems(of_size))
        for label, group in zip(_labels(groups), groups, strict=True):
            yield ComparisonGroup(size, label, on_shared_seeds(group, best_of_seeds))


def with_values(trials: pd.DataFrame, measures: Sequence[str]) -> pd.DataFrame:
    """Return the trials that can be compared on these measures.

    A gap needs a reference solution, which an instance may lack, and distances, which imported values may lack.
    """
    return trials if set(measures) <= set(INDICATORS) else trials.dropna(subset=["reference", *measures])


def groups_with_values(trials: pd.DataFrame, measures: Sequence[str]) -> Iterator[ComparisonGroup]:
    """Yield the comparison groups for a paired test, in which every setting has a value on every problem."""
    for group in comparison_groups(with_values(trials, measures)):
        # A front of one point has no spacing. It is dropped last, or it would take the other settings' seeds with it.
        defined = group.trials.dropna(subset=list(measures))
        if len(defined) == len(group.trials):
            yield group
        elif len(defined):
            yield group._replace(trials=next(_split_by_shared_problems(defined)))


def with_panels(trials: pd.DataFrame) -> pd.DataFrame:
    """Return the trials that are ranked, with the title of their comparison group in the column `panel`.

    A figure gives each group a panel of its own, because lines that share a panel are read as a ranking too.
    """
    groups = [group.trials.assign(panel=group.title) for group in comparison_groups(trials)]
    return pd.concat(groups) if groups else trials.assign(panel="")


def on_shared_seeds(trials: pd.DataFrame, best_of_seeds: bool) -> pd.DataFrame:
    """Keep, of each problem, only the seeds that all its settings have. Imported trials have no seed, and always stay.

    If the settings share no seed, all seeds stay. With `best_of_seeds`, each setting then keeps equally many instead,
    because the best of more seeds would be better by chance alone.
    """
    ran = trials.loc[~trials["imported"], ["setting", "seed"]].sort_values("seed", kind="stable")
    problem = trials.groupby(PROBLEM).ngroup()[ran.index]
    settings_of_problem = ran["setting"].groupby(problem).transform("nunique")
    settings_with_seed = ran["setting"].groupby([problem, ran["seed"]]).transform("nunique")
    is_shared = settings_with_seed == settings_of_problem

    seeds = ran["seed"].groupby([problem, ran["setting"]])
    fewest_seeds = seeds.transform("size").groupby(problem).transform("min")
    is_surplus = best_of_seeds & (seeds.cumcount() >= fewest_seeds)

    has_shared_seed = is_shared.groupby(problem).transform("any")
    is_dropped = is_surplus.mask(has_shared_seed, ~is_shared)
    return trials.drop(ran.index[is_dropped])


def _split_by_shared_problems(trials: pd.DataFrame) -> Iterator[pd.DataFrame]:
    """Take the largest set of settings that have a problem in common, and repeat with the remaining settings.

    Between sets of equal size, the one that shares more problems wins, so the order of the settings plays no part.
    """
    while len(trials):
        problem = trials.groupby(PROBLEM).ngroup()
        tried_by = trials["setting"].groupby(problem).agg(lambda settings: frozenset(settings))
        problem_counts = tried_by.value_counts(sort=False)
        chosen = max(problem_counts.index, key=lambda settings: (len(settings), problem_counts[settings]))
        shared_problems = tried_by.index[[settings == chosen for settings in tried_by]]
        yield trials[problem.isin(shared_problems)]
        trials = trials[~trials["setting"].isin(chosen)]


def _labels(groups: Sequence[pd.DataFrame]) -> list[str]:
    """Label groups by how their problems differ (rounding, constraints or objectives), or else by number."""
    if len(groups) == 1:
        return [""]
    differences = []
    for column, aspect in PROBLEM_ASPECTS.items():
        if aspect.is_readable:
            values = ["/".join(sorted(with_words_for_blanks(group, column).unique())) for group in groups]
            if len(set(values)) > 1:
                differences.append(values)
    labels = [", ".join(values) for values in zip(*differences, strict=True)]
    if len(set(labels)) == len(groups):
        return labels
    return [f"set {number}" for number in range(1, len(groups) + 1)]
