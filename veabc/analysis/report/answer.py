"""The sentences that open the report: which setting is the best, and how sure that is."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import pandas as pd

from veabc.analysis.comparison import Verdict
from veabc.analysis.tables.comparisons import caveat, p_value
from veabc.analysis.tables.table import number
from veabc.wording import listed

_MEASURES = {"hypervolume_ratio": ("a hypervolume ratio", 4, ""), "gap": ("a mean gap", 3, "%")}
_AGAINST_RIVALS = {
    "It beats": [Verdict.WORSE],
    "It cannot be told apart from": [Verdict.ALIKE],
    "Too few instances differ to test it against": [Verdict.TOO_MANY_TIES, Verdict.TOO_FEW_INSTANCES],
    "It is beaten by": [Verdict.BETTER],
}


class Answer(NamedTuple):
    """For one size. `verdict` follows the setting's name, and `evidence` is whole sentences."""

    size: str
    setting: str
    verdict: str
    evidence: str


def answers(comparison: pd.DataFrame, measure: str) -> Iterator[Answer]:
    for size, rows in comparison.groupby("size", sort=False) if len(comparison) else ():
        (leader,) = rows[rows["is_baseline"]].itertuples()
        rivals = rows[~rows["is_baseline"]]
        if rivals.empty:
            verdict = "has"
        elif not leader.is_best:
            verdict = "leads but is not called the best, as it overran, found nothing or was beaten. It has"
        elif (rivals["verdict"] == Verdict.WORSE).all():
            verdict = "is the best, with"
        else:
            verdict = "leads, but not surely, with"
        yield Answer(size, leader.setting, f"{verdict} {_score(leader, measure)}.", " ".join(_tests(rivals, measure)))


def _score(row: Any, measure: str) -> str:
    name, digits, unit = _MEASURES[measure]
    mean, low, high = (getattr(row, measure + part) for part in ("", "_low", "_high"))
    if math.isnan(low):
        return f"{name} of {number(mean, digits)}{unit} on one instance"
    interval = f"95% interval {number(low, digits)} to {number(high, digits)}"
    return f"{name} of {number(mean, digits)}{unit} over {row.instances} instances ({interval})"


def _tests(rivals: pd.DataFrame, measure: str) -> Iterator[str]:
    for opening, verdicts in _AGAINST_RIVALS.items():
        names = [
            f"{row.setting} ({'p < 0.001' if p < 0.001 else f'p = {p_value(p)}'}{caveat(row, 'that one ')})"
            for row in rivals[rivals["verdict"].isin(verdicts)].itertuples()
            for p in [getattr(row, f"{measure}_p")]
        ]
        if names:
            yield f"{opening} {listed(names)}."
