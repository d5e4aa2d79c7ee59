"""What messages of every package share."""

from collections.abc import Iterable, Sequence

MOST_NAMED = 12
# Begins a line that veabc itself adds to a trial's log.
LOG_MARK = "veabc: "


def counted(number: float, noun: str) -> str:
    return f"{number} {noun}" if number == 1 else f"{number} {noun}s"


def listed(names: Iterable[object], between: str = "; ", most: int = MOST_NAMED, total: int = 0) -> str:
    """`total` counts the names where only the first are given."""
    more = max(total, len(texts := list(map(str, names)))) - most
    return between.join(texts[:most] + [f"and {more} more"] * (more > 0))


def joined(names: Sequence[str], most: int = MOST_NAMED) -> str:
    """As in a sentence. Names that have commas of their own are parted by semicolons."""
    *others, last = [*names[:most], f"{len(names) - most} more"] if len(names) > most + 1 else names
    between = "; " if any("," in name for name in names) else ", "
    return f"{between.join(others)} and {last}" if others else last
