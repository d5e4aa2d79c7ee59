"""Helpers that put counts and lists into words, for the messages of all packages."""

from collections.abc import Iterable, Sequence

# A message lists at most this many names, and counts the rest.
MOST_NAMED = 12
# A line that veabc itself adds to a trial's log begins with this.
LOG_MARK = "veabc: "


def counted(number: float, noun: str) -> str:
    """Return the number with its noun in the singular or plural, as in "1 trial" and "2 trials"."""
    return f"{number} {noun}" if number == 1 else f"{number} {noun}s"


def listed(names: Iterable[object], between: str = "; ", most: int = MOST_NAMED, total: int = 0) -> str:
    """List the first `most` names and count the rest, as in "a; b; and 3 more".

    If `names` holds only the first few of a longer list, `total` is the length of that list.
    """
    texts = [str(name) for name in names]
    left_out = max(total, len(texts)) - most
    if left_out > 0:
        texts = [*texts[:most], f"and {left_out} more"]
    return between.join(texts)


def joined(names: Sequence[str], most: int = MOST_NAMED) -> str:
    """Join the names as in a sentence: "a, b and c". Names that contain commas are separated by semicolons."""
    *others, last = [*names[:most], f"{len(names) - most} more"] if len(names) > most + 1 else names
    between = "; " if any("," in name for name in names) else ", "
    return f"{between.join(others)} and {last}" if others else last
