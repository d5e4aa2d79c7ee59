"""Sentences that say which setting is the best, and how sure that is."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import pandas as pd

from veabc.analysis.tables.comparisons import FRONT_MEASURES, caveat, p_value
from veabc.analysis.tables.table import number
from veabc.analysis.verdicts import Verdict
from veabc.wording import MOST_NAMED, joined, listed

MOST_BRIEFLY = 3
_MEASURES = {"hypervolume_ratio": ("a hypervolume ratio", 4, ""), "gap": ("a mean gap", 3, "%")}
_AGAINST_RIVALS = {
    "It beats": [Verdict.WORSE],
    "It cannot be told apart from": [Verdict.ALIKE],
    "Too few instances differ to test it against": [Verdict.TOO_MANY_TIES, Verdict.TOO_FEW_INSTANCES],
    "It is beaten by": [Verdict.BETTER],
}


class Answer(NamedTuple):
    """For one contest. `verdict` follows the names of the leading `settings`, and `evidence` is whole sentences."""

    contest: str
    settings: str
    verdict: str
    evidence: str


def answers(comparison: pd.DataFrame, measure: str) -> Iterator[Answer]:
    for contest, rows in comparison.groupby("contest", sort=False) if len(comparison) else ():
        (leader,) = rows[rows["is_baseline"]].itertuples()
        if leader.verdict == Verdict.NOT_COMPARABLE:
            yield Answer(contest, leader.setting, "is not comparable: it shares no problem with all the others.", "")
            continue
        rivals, is_tied = rows[~leads(rows)], leads(rows).sum() > 1
        standing = f"{_standing(leader, rivals, is_tied)}, with" if len(rows) > 1 else "has"
        evidence = " ".join(_tests(rivals, measure, is_tied))
        yield Answer(contest, _leaders(rows), f"{standing} {_score(leader, measure)}.", evidence)


def brief_answers(comparison: pd.DataFrame, subject: str) -> list[str]:
    """To stand above a table, which has the figures. Contests with the same outcome share a sentence."""
    contests_by_outcome: dict[str, list[str]] = {}
    for contest, rows in comparison.groupby("contest", sort=False) if len(comparison) else ():
        if len(rows) > 1:
            contests_by_outcome.setdefault(_outcome(rows, subject), []).append(contest)
    return [
        f"At {joined([*(own.removesuffix(' customers') for own in others), last])}, {outcome}."
        for outcome, (*others, last) in contests_by_outcome.items()
    ]


def leads(rows: pd.DataFrame) -> pd.Series:
    return rows["is_baseline"] | rows["verdict"].isin([Verdict.TIED, Verdict.TIED_FOR_BEST])


def _outcome(rows: pd.DataFrame, subject: str) -> str:
    (leader,), rivals, is_tied = rows[rows["is_baseline"]].itertuples(), rows[~leads(rows)], leads(rows).sum() > 1
    standing = f"{_leaders(rows, MOST_BRIEFLY)} {_standing(leader, rivals, is_tied, f' on {subject}')}"
    doubts = [
        f"{words.lower().replace('it ', 'each ' if is_tied else 'it ')} {joined(names, MOST_BRIEFLY)}"
        for words, verdicts in _AGAINST_RIVALS.items()
        if Verdict.WORSE not in verdicts and (names := list(rivals.loc[rivals["verdict"].isin(verdicts), "setting"]))
    ]
    for measure, name in FRONT_MEASURES.items():
        if better := [row.setting for row in rivals.itertuples() if measure in row.better_on]:
            doubts.append(f"{name} favours {joined(better, MOST_BRIEFLY)}")
    return "; ".join([standing, *doubts])


def _leaders(rows: pd.DataFrame, most: int = MOST_NAMED) -> str:
    leaders = rows[leads(rows)]
    return joined(
        [row.setting + " (overran)" * bool(row.overran and len(leaders) > 1) for row in leaders.itertuples()], most
    )


def _standing(leader: Any, rivals: pd.DataFrame, is_tied: bool, subject: str = "") -> str:
    is_sure = leader.is_best and (rivals["verdict"] == Verdict.WORSE).all()
    if is_tied:
        return f"tie{' for best' * bool(is_sure)}{subject}"
    if not leader.is_best:
        return f"leads{subject} but is not called the best, as it overran, found nothing or was beaten"
    return f"is the best{subject}" if is_sure else f"leads{subject}, but not surely"


def _score(row: Any, measure: str) -> str:
    name, digits, unit = _MEASURES[measure]
    mean, low, high = (getattr(row, measure + part) for part in ("", "_low", "_high"))
    if math.isnan(low):
        return f"{name} of {number(mean, digits)}{unit} on one instance"
    interval = f"95% interval {number(low, digits)} to {number(high, digits)}"
    return f"{name} of {number(mean, digits)}{unit} over {row.instances} instances ({interval})"


def _tests(rivals: pd.DataFrame, measure: str, is_tied: bool) -> Iterator[str]:
    for opening, verdicts in _AGAINST_RIVALS.items():
        names = [
            f"{row.setting} ({'p < 0.001' if p < 0.001 else f'p = {p_value(p)}'}{caveat(row, 'that one ')})"
            for row in rivals[rivals["verdict"].isin(verdicts)].itertuples()
            for p in [getattr(row, f"{measure}_p")]
        ]
        if names:
            yield f"{opening.replace('It ', 'Each ') if is_tied else opening} {listed(names)}."
