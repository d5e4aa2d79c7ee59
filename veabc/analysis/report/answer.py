"""The sentences that open the report: which setting is the best, and how sure that is."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import pandas as pd

from veabc.analysis.tables.comparisons import caveat, p_value
from veabc.analysis.tables.table import number
from veabc.analysis.verdicts import Verdict
from veabc.wording import listed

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
        leads = rows["is_baseline"] | rows["verdict"].isin([Verdict.TIED, Verdict.TIED_FOR_BEST])
        verdict = f"{_standing(leader, rows[~leads], is_tied=leads.sum() > 1)} {_score(leader, measure)}."
        names = [f"{row.setting}{' (overran)' * (row.overran and leads.sum() > 1)}" for row in rows[leads].itertuples()]
        yield Answer(contest, listed(names, " and "), verdict, " ".join(_tests(rows[~leads], measure, leads.sum() > 1)))


def _standing(leader: Any, rivals: pd.DataFrame, is_tied: bool) -> str:
    is_sure = leader.is_best and (rivals["verdict"] == Verdict.WORSE).all()
    if is_tied:
        return "tie for best, with" if is_sure else "tie, with"
    if rivals.empty:
        return "has"
    if not leader.is_best:
        return "leads but is not called the best, as it overran, found nothing or was beaten. It has"
    return "is the best, with" if is_sure else "leads, but not surely, with"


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
