"""The verdicts that a comparison of settings can reach.

This module imports neither scipy nor pandas, so that code which only prints a verdict loads quickly.
"""

from enum import StrEnum
from typing import Any, NamedTuple

SIGNIFICANCE = 0.05


class Verdict(StrEnum):
    """How a setting stands against the baseline, which is the setting that all others are tested against.

    The baseline is the control if the user names one, and otherwise the leading setting.

    The values are released, as cells of the CSV. docs/statistics.md explains each.
    """

    BEST = "best"
    TIED_FOR_BEST = "tied for best"
    TIED = "tied"
    BASELINE = "baseline"
    CONTROL = "control"
    NOT_COMPARABLE = "not comparable"
    BETTER = "better"
    WORSE = "worse"
    NOT_SIGNIFICANT = "cannot be told apart"
    TOO_MANY_TIES = "no power: too few untied pairs"
    TOO_FEW_INSTANCES = "no power: too few instances"


class QualifiedVerdict(NamedTuple):
    """A verdict, with the facts that a reader should know beside it.

    `better_on` names the other indicators on which the setting is significantly better than the baseline, and
    `overran` says that it took more time than it was allowed.
    """

    verdict: Verdict
    better_on: list[str]
    overran: bool

    @classmethod
    def of(cls, row: Any) -> "QualifiedVerdict":
        """Return the qualified verdict of a row of what `compare_settings` returns."""
        return cls(row.verdict, row.better_on, row.overran)
