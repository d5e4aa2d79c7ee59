"""What messages of every package share."""

from collections.abc import Iterable

MOST_NAMED = 12
# Begins a line that veabc itself adds to a trial's log.
LOG_MARK = "veabc: "


def counted(number: float, noun: str) -> str:
    return f"{number} {noun}" if number == 1 else f"{number} {noun}s"


def listed(names: Iterable[object], between: str = "; ", most: int = MOST_NAMED, total: int = 0) -> str:
    """`total` counts the names where only the first are given."""
    more = max(total, len(texts := list(map(str, names)))) - most
    return between.join(texts[:most] + [f"and {more} more"] * (more > 0))
