"""Who may be ranked against whom. Every test, bold figure and "best" comes from `contests` or `winners`."""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple

import pandas as pd

from veabc.analysis.measures.precision import is_within
from veabc.analysis.measures.same_problem import PROBLEM, TERMS, worded


class Contest(NamedTuple):
    """The trials of some settings on the problems that they have all tried.

    `problem` is blank if these are all the settings of their size, and otherwise tells them from the rest.
    """

    size: str
    problem: str
    trials: pd.DataFrame

    @property
    def title(self) -> str:
        return f"{self.size} customers" + f" ({self.problem})" * bool(self.problem)


class Entry(NamedTuple):
    """A figure that could be in bold, where less is better. It stands only against those on the same `problems`.

    `ahead` decides before it, as vehicles do before their tour, and `behind` only among figures that tie.
    """

    problems: Hashable
    figure: float
    precision: float
    may_win: bool
    ahead: float = 0.0
    behind: float = 0.0


def contests(trials: pd.DataFrame, best_of_seeds: bool = False) -> Iterator[Contest]:
    for size, of_size in trials.groupby("size_group", sort=False):
        leagues = list(_leagues(of_size))
        for label, league in zip(_labels(leagues), leagues, strict=True):
            yield Contest(size, label, on_shared_seeds(league, best_of_seeds))


def with_panels(trials: pd.DataFrame) -> pd.DataFrame:
    """Those that are ranked, with their contest as `panel`: lines that share a panel are read as a ranking too."""
    each = [contest.trials.assign(panel=contest.title) for contest in contests(trials)]
    return pd.concat(each) if each else trials.assign(panel="")


def on_shared_seeds(trials: pd.DataFrame, best_of_seeds: bool) -> pd.DataFrame:
    """Of each problem, the seeds that all its settings have, if any. Imports have none, and stay.

    The best of more seeds is better, so for `best_of_seeds` settings that share none keep equally many.
    """
    ran = trials.loc[~trials["imported"], ["setting", "seed"]].sort_values("seed", kind="stable")
    problem = trials.groupby(PROBLEM).ngroup()[ran.index]
    settings = ran["setting"].groupby(problem).transform("nunique")
    is_shared = ran["setting"].groupby([problem, ran["seed"]]).transform("nunique") == settings
    seeds = ran["seed"].groupby([problem, ran["setting"]])
    is_surplus = best_of_seeds & (seeds.cumcount() >= seeds.transform("size").groupby(problem).transform("min"))
    is_spare = is_surplus.mask(is_shared.groupby(problem).transform("any"), ~is_shared)
    return trials.drop(ran.index[is_spare])


def winners(entries: Sequence[Entry], digits: int) -> list[bool]:
    """The lowest wins if it has a rival, and so does any figure that prints the same or is within their precision."""
    rivals = defaultdict(list)
    for index, entry in enumerate(entries):
        rivals[entry.problems].append(index)
    won = [False] * len(entries)
    for group in rivals.values():
        able = {index: entries[index] for index in group if entries[index].may_win}
        able = {index: entry for index, entry in able.items() if len(group) > 1 and not math.isnan(entry.figure)}
        if able:
            best = min(able.values(), key=lambda entry: (round(entry.ahead, 9), entry.figure, -entry.precision))
            level = {index: entry for index, entry in able.items() if _is_level(entry, best, digits)}
            for index, entry in level.items():
                won[index] = bool(is_within(entry.behind - min(other.behind for other in level.values()), 0))
    return won


def _is_level(entry: Entry, best: Entry, digits: int) -> bool:
    prints_the_same = round(entry.figure, digits) == round(best.figure, digits)
    is_close = is_within(entry.figure - best.figure, max(entry.precision, best.precision))
    return bool(is_within(entry.ahead - best.ahead, 0) and (prints_the_same or is_close))


def _leagues(trials: pd.DataFrame) -> Iterator[pd.DataFrame]:
    """The most settings that have a problem in common, and then the same among the rest. Their order has no say."""
    while len(trials):
        problem = trials.groupby(PROBLEM).ngroup()
        tried_by = trials["setting"].groupby(problem).agg(lambda settings: frozenset(settings))
        shared = tried_by.value_counts(sort=False)
        league = max(shared.index, key=lambda settings: (len(settings), shared[settings]))
        yield trials[problem.isin(tried_by.index[[settings == league for settings in tried_by]])]
        trials = trials[~trials["setting"].isin(league)]


def _labels(leagues: Sequence[pd.DataFrame]) -> list[str]:
    """By the terms in which they differ, or else by number."""
    if len(leagues) == 1:
        return [""]
    terms = [
        ["/".join(sorted(worded(league, column).unique())) for league in leagues]
        for column, term in TERMS.items()
        if term.is_readable
    ]
    labels = [", ".join(values) for values in zip(*(own for own in terms if len(set(own)) > 1), strict=True)]
    return labels if len(set(labels)) == len(leagues) else [f"set {number + 1}" for number in range(len(leagues))]
