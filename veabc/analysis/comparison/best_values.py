"""Which of several settings' values count as the best, in the tables that list values without a statistical test."""

import math
from collections import defaultdict
from collections.abc import Hashable, Sequence
from typing import NamedTuple

from veabc.analysis.measures.precision import is_within


class Contender(NamedTuple):
    """One setting's value, where less is better.

    Attributes:
        problems: What the value was measured on. Only contenders with equal `problems` are compared.
        value: The value itself, or NaN if there is none.
        precision: The unit of its last printed digit if it was imported, and otherwise 0.
        may_win: False if it cannot be the best, for instance because its setting overran.
        primary: A criterion that decides before `value`, as the number of vehicles may before the distance.
        tie_breaker: A criterion that decides only among values that tie.
    """

    problems: Hashable
    value: float
    precision: float
    may_win: bool
    primary: float = 0.0
    tie_breaker: float = 0.0


def mark_best(contenders: Sequence[Contender], digits: int) -> list[bool]:
    """Return, for each contender, whether it is among the best of those with its problems.

    The lowest value is the best, and so is any that equals it to `digits` decimals or within the precision of either.
    A contender that has no rival is never the best.
    """
    rivals = defaultdict(list)
    for index, contender in enumerate(contenders):
        rivals[contender.problems].append(index)
    is_best = [False] * len(contenders)
    for indices in rivals.values():
        eligible = {index: contenders[index] for index in indices if _is_eligible(contenders[index])}
        if len(indices) < 2 or not eligible:
            continue
        best = min(eligible.values(), key=lambda other: (round(other.primary, 9), other.value, -other.precision))
        tied = {index: contender for index, contender in eligible.items() if _ties(contender, best, digits)}
        least = min((contender.tie_breaker for contender in tied.values()), default=0.0)
        for index, contender in tied.items():
            is_best[index] = bool(is_within(contender.tie_breaker - least, 0))
    return is_best


def _is_eligible(contender: Contender) -> bool:
    return contender.may_win and not math.isnan(contender.value)


def _ties(contender: Contender, best: Contender, digits: int) -> bool:
    rounds_alike = round(contender.value, digits) == round(best.value, digits)
    is_close = is_within(contender.value - best.value, max(contender.precision, best.precision))
    return bool(is_within(contender.primary - best.primary, 0) and (rounds_alike or is_close))
