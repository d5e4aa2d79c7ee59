"""What two trials must have in common to be attempts at the same problem, and so to have the same reference."""

from typing import NamedTuple


class Term(NamedTuple):
    """`is_readable` is False if a column's values would tell a reader nothing."""

    plural: str
    remedy: str
    is_readable: bool = True


# By column. A further way for problems to differ takes an entry here, and every verdict then heeds it.
TERMS = {
    "instance_digest": Term("data", "run or import both on the same files, read in the same way", is_readable=False),
    "rounding": Term("roundings", "run one again with the other's `rounding`, or import its routes with `--rounding`"),
}
NAME, DATA = ["customers", "instance"], list(TERMS)
PROBLEM = [*NAME, *DATA]
