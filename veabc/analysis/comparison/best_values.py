"""Which of several settings' values count as the best, in the tables that list values without a statistical test."""

import math
from collections import defaultdict
from collections.abc import Hashable, Sequence
from typing import NamedTuple

from veabc.analysis.measures.precision import is_at_most


class Contender(NamedTuple):
    """One setting's value, where less is better.

    Attributes:
        problems: What the value was measured on. Only contenders with equal `problems` are compared.
        value: The value itself, or NaN if there is none.
        precision: The unit of its last printed digit if it was imported, and otherwise 0.
        primary: A criterion that decides before `value`, as the number of vehicles may before the distance.
        tie_breaker: A criterion that decides only among values that tie.
    """

    problems: Hashable
    value: float
    precision: float
    primary: float = 0.0
    tie_breaker: float = 0.0


def unbeaten(contenders: Sequence[Contender], digits: int) -> list[bool]:
    """Return, for each contender, whether it has a value and rivals, and none of those beats it.

    Two values tie if they are equal to `digits` decimals, or within the precision of either.
    """
    rivals = defaultdict(list)
    for contender in contenders:
        rivals[contender.problems].append(contender)
    return [
        len(rivals[contender.problems]) > 1
        and not math.isnan(contender.value)
        and not any(_beats(rival, contender, digits) for rival in rivals[contender.problems])
        for contender in contenders
    ]


def _beats(one: Contender, other: Contender, digits: int) -> bool:
    if math.isnan(one.value):
        return False
    if not is_at_most(abs(one.primary - other.primary), 0):
        return one.primary < other.primary
    is_close = is_at_most(abs(one.value - other.value), max(one.precision, other.precision))
    if is_close or round(one.value, digits) == round(other.value, digits):
        return not is_at_most(other.tie_breaker - one.tie_breaker, 0)
    return one.value < other.value
