"""What every table is built from."""

from functools import cached_property

import pandas as pd

from veabc.analysis.comparison.control import find_control
from veabc.analysis.comparison.criteria import DEFAULT_INDICATOR
from veabc.analysis.result_frames import ResultFrames
from veabc.analysis.tables.paper_data import PaperData


class TableInputs:
    """The results and the reader's options, with the intermediate data that several tables share.

    Each piece of data is computed when a table first asks for it.

    Attributes:
        best_of_seeds: Whether the listings join the seeds of an instance into one Pareto front, or average them.
        control: The label of the setting that the rankings test against, or None to test against the leading one.
        indicator: The measure for those tables that show a single one.
        for_programs: Whether the tables become CSV or DataFrames, for which some have another shape than in print.
    """

    def __init__(
        self,
        results: ResultFrames,
        best_of_seeds: bool = False,
        against: str | None = None,
        indicator: str = DEFAULT_INDICATOR,
        for_programs: bool = False,
    ) -> None:
        self.results = results
        self.best_of_seeds = best_of_seeds
        self.control = find_control(results, against)
        self.indicator = indicator
        self.for_programs = for_programs
        self._comparisons: dict[tuple[str, ...], pd.DataFrame] = {}

    def comparison(self, measures: tuple[str, ...]) -> pd.DataFrame:
        """Return what `compare_settings` gives for one of the criteria, such as ON_FRONTS."""
        # scipy takes most of a second to import, and only the comparisons need it.
        from veabc.analysis.comparison.settings import compare_settings

        if measures not in self._comparisons:
            self._comparisons[measures] = compare_settings(self.results, measures, self.control)
        return self._comparisons[measures]

    @cached_property
    def paper_data(self) -> PaperData:
        """The data for the listings that are about vehicles and distance."""
        return PaperData(self.results, self.best_of_seeds)


def has_several_settings(results: ResultFrames) -> bool:
    """Return whether there are settings to compare. An experiment's setting counts even if it has no finished trial."""
    settings = len(results.experiment.settings) if results.experiment else results.trials["setting"].nunique()
    return settings > 1
