"""What every table is built from."""

from functools import cached_property

import pandas as pd

from veabc.analysis.comparison.control import find_control
from veabc.analysis.comparison.corrections import CORRECTIONS, HOLM
from veabc.analysis.comparison.criteria import DEFAULT_INDICATOR, SINGLE_MEASURES
from veabc.analysis.result_frames import ResultFrames, all_settings
from veabc.analysis.tables.paper_data import PaperData
from veabc.analysis.tables.table import Table
from veabc.errors import unknown_name_error


class TableInputs:
    """The results and the reader's options, with the intermediate data that several tables share.

    Each piece of data is computed when a table or a figure first asks for it. The comparisons are imported only
    then, since they need scipy, which takes most of a second to import.

    Attributes:
        best_of_seeds: Whether the listings join the seeds of an instance into one Pareto front, or average them.
        control: The label of the setting that the rankings test against, or None to test against the leading one.
        indicator: The measure for those tables that show a single one.
        for_programs: Whether the tables become CSV or DataFrames, for which some have another shape than in print.
        correction: The correction for multiple tests, in every table.
        tables: The tables that `build_tables` has built from these inputs, by their keys.
    """

    def __init__(
        self,
        results: ResultFrames,
        best_of_seeds: bool = False,
        against: str | None = None,
        indicator: str = DEFAULT_INDICATOR,
        for_programs: bool = False,
        correction: str = HOLM,
    ) -> None:
        if indicator not in SINGLE_MEASURES:
            raise unknown_name_error("indicator", indicator, SINGLE_MEASURES)
        if correction not in CORRECTIONS:
            raise unknown_name_error("correction", correction, CORRECTIONS)
        self.results = results
        self.best_of_seeds = best_of_seeds
        self.control = find_control(results, against)
        self.indicator = indicator
        self.for_programs = for_programs
        self.correction = correction
        self.tables: dict[str, Table] = {}
        self._comparisons: dict[tuple[str, ...], pd.DataFrame] = {}

    def comparison(self, measures: tuple[str, ...]) -> pd.DataFrame:
        """Return what `compare_settings` gives for one of the criteria, such as ON_FRONTS."""
        from veabc.analysis.comparison.settings import compare_settings

        if measures not in self._comparisons:
            self._comparisons[measures] = compare_settings(self.results, measures, self.control, self.correction)
        return self._comparisons[measures]

    @cached_property
    def per_instance(self) -> pd.DataFrame:
        """What `compare_per_instance` gives."""
        from veabc.analysis.comparison.per_instance import compare_per_instance

        return compare_per_instance(self.results, self.indicator, self.control, self.correction)

    @cached_property
    def ranks(self) -> pd.DataFrame:
        """What `compare_ranks` gives."""
        from veabc.analysis.comparison.ranks import compare_ranks

        return compare_ranks(self.results, self.indicator, self.correction)

    @cached_property
    def coverage(self) -> pd.DataFrame:
        """What `compare_coverage` gives."""
        from veabc.analysis.comparison.coverage import compare_coverage

        return compare_coverage(self.results)

    @cached_property
    def paper_data(self) -> PaperData:
        """The data for the listings that are about vehicles and distance."""
        return PaperData(self.results, self.best_of_seeds)


def has_several_settings(results: ResultFrames) -> bool:
    """Return whether there are settings to compare. An experiment's setting counts even if it has no finished trial."""
    return len(all_settings(results)) > 1
