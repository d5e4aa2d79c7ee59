"""What two trials must have in common to be attempts at the same problem, and so to have the same reference."""

from typing import NamedTuple

import pandas as pd


class Term(NamedTuple):
    """`is_readable` is False if a column's values would tell a reader nothing. `blank` words an empty one."""

    plural: str
    remedy: str
    is_readable: bool = True
    blank: str = ""


# By column. A further way for problems to differ takes an entry here, and every verdict then heeds it.
TERMS = {
    "instance_digest": Term("data", "run or import both on the same files, read in the same way", is_readable=False),
    "rounding": Term("roundings", "run one again with the other's `rounding`, or import its routes with `--rounding`"),
    "rules": Term("rules", "run or import one again under the other's rules", blank="no rules"),
    "objectives": Term("objectives", "run both with the same `objectives`, or judge both on some with `--objectives`"),
    "objective_code": Term("functions of your own objectives", "run both with the same code", is_readable=False),
}
NAME, DATA = ["customers", "instance"], list(TERMS)
PROBLEM = [*NAME, *DATA]


def worded(trials: pd.DataFrame, column: str) -> pd.Series:
    return trials[column].replace("", TERMS[column].blank)


def variants(rows: pd.DataFrame, besides: str = "") -> pd.Series:
    """For each row, the terms that tell its problem from others of that name. Mostly there are none."""
    told = [
        worded(rows, column).where(rows.groupby(NAME)[column].transform("nunique") > 1, "")
        for column, term in TERMS.items()
        if term.is_readable and column != besides
    ]
    return pd.Series([", ".join(filter(None, words)) for words in zip(*told, strict=True)], rows.index, dtype=object)
