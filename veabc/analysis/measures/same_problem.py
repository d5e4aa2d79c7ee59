"""What two trials must have in common to be attempts at the same problem, and so to have the same reference."""

from typing import NamedTuple

import pandas as pd


class ProblemAspect(NamedTuple):
    """One respect in which two problems can differ, with the words for a warning that they do.

    Attributes:
        plural: What differs, as in "the roundings differ".
        remedy: What the user can do to make the problems the same.
        is_readable: Whether the column's values mean anything to a reader. A digest does not.
        blank: The words for an empty value. They appear in the cells of CSV tables, and so must not change.
    """

    plural: str
    remedy: str
    is_readable: bool = True
    blank: str = ""


# The key is a column of the trials. With a further entry, no trials that differ in it are ranked against each other.
PROBLEM_ASPECTS = {
    "instance_digest": ProblemAspect(
        "data", "run or import both on the same files, read in the same way", is_readable=False
    ),
    "rounding": ProblemAspect(
        "roundings", "run one again with the other's `rounding`, or import its routes with `--rounding`"
    ),
    "rules": ProblemAspect("constraints", "run or import one again under the other's constraints", blank="no rules"),
    "objectives": ProblemAspect(
        "objectives", "run both with the same `objectives`, or measure both on the same ones with `--objectives`"
    ),
    "objective_code": ProblemAspect(
        "functions of your own objectives", "run both with the same code", is_readable=False
    ),
}
# These columns name an instance for the reader.
NAME_COLUMNS = ["customers", "instance"]
# These columns define a problem, whatever its instance is called.
DATA_COLUMNS = list(PROBLEM_ASPECTS)
PROBLEM = [*NAME_COLUMNS, *DATA_COLUMNS]


def with_words_for_blanks(trials: pd.DataFrame, column: str) -> pd.Series:
    """Return a column that defines the problem, with words in place of its empty values."""
    return trials[column].replace("", PROBLEM_ASPECTS[column].blank)


def variants(rows: pd.DataFrame, besides: str = "") -> pd.Series:
    """Return, for each row, the words that tell its problem from others on an instance of the same name and size.

    An example is "exact, max_duration=480", but usually the text is empty. The column `besides` is ignored.
    """
    differing = [
        with_words_for_blanks(rows, column).where(rows.groupby(NAME_COLUMNS)[column].transform("nunique") > 1, "")
        for column, aspect in PROBLEM_ASPECTS.items()
        if aspect.is_readable and column != besides
    ]
    texts = [", ".join(filter(None, words)) for words in zip(*differing, strict=True)]
    return pd.Series(texts, rows.index, dtype=object)
