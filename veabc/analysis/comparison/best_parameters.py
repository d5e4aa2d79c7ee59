"""Finds, for each size and swept parameter, the best value and the values that are as good."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import pandas as pd

from veabc.analysis.comparison.parameters import default_value, is_number, swept_parameters
from veabc.analysis.comparison.settings import compare_trials
from veabc.analysis.comparison.verdicts import Verdict
from veabc.analysis.result_frames import ResultFrames, attempted_trials


class BestValue(NamedTuple):
    """What a sweep found out about one parameter of one solver at one size.

    Attributes:
        best: Its value in the leading setting, even if that overran.
        as_good: Its other values in the settings that the test does not find worse than the leading one.
        tried: All its values in the sweep.
        default: The solver's default in a tuple, or None if that is unknown.
        rows: The comparison of the solver's settings at this size, as `compare_settings` returns it.
    """

    customers: int
    problem: str
    solver: str
    parameter: str
    best: Any
    as_good: list[Any]
    tried: list[Any]
    default: tuple[Any] | None
    rows: pd.DataFrame

    @property
    def overran(self) -> bool:
        """Whether the leading setting overran its time, so that its value is not known to be good."""
        return self.rows.loc[self.rows["is_baseline"], "overran"].item()

    @property
    def is_at_the_edge(self) -> bool:
        """Whether a better value may lie beyond the sweep: the parameter matters, and its best value is outermost."""
        numbers = [value for value in self.tried if is_number(value)]
        matters = len(self.as_good) + 1 < len(self.tried)
        return matters and not self.overran and len(numbers) > 2 and self.best in (min(numbers), max(numbers))


def best_parameter_values(results: ResultFrames, measure: str, correction: str) -> list[BestValue]:
    """Return an entry for each swept parameter, size and solver that has the parameter.

    Each solver's settings are ranked among themselves. Sizes are never pooled, since a best value depends on the size.
    """
    swept = swept_parameters(results)
    if not swept:
        return []
    trials = attempted_trials(results, measure).sort_values("customers", kind="stable")
    trials = trials.assign(size_group=trials["customers"].astype(str))
    # A failed trial has no `solver` of its own, but it must count against its setting.
    solver_of_setting = results.trials.groupby("setting")["solver"].first()
    found: list[BestValue] = []
    for solver, of_solver in trials.groupby(trials["setting"].map(solver_of_setting), sort=False):
        comparison = compare_trials(results, of_solver, (measure,), None, correction)
        for _, rows in comparison.groupby("group", sort=False) if len(comparison) else []:
            found += _best_values_in_group(results, solver, rows, swept)
    return sorted(found, key=lambda entry: swept.index(entry.parameter))


def _best_values_in_group(
    results: ResultFrames, solver: str, rows: pd.DataFrame, swept: list[str]
) -> Iterator[BestValue]:
    (leader,) = rows[rows["is_baseline"]].itertuples()
    # A setting that overran its time is no evidence that its values are good.
    not_worse = rows[(rows["verdict"] != Verdict.WORSE) & ~rows["overran"]]
    for name in swept:
        tried = _distinct_values(rows, name)
        if name in leader.parameters and len(tried) > 1:
            best = leader.parameters[name]
            as_good = [value for value in _distinct_values(not_worse, name) if value != best]
            default = default_value(results, solver, int(leader.size), name)
            yield BestValue(int(leader.size), leader.problem, solver, name, best, as_good, tried, default, rows)


def _distinct_values(rows: pd.DataFrame, name: str) -> list[Any]:
    values: list[Any] = []
    for parameters in rows["parameters"]:
        if name in parameters and parameters[name] not in values:
            values.append(parameters[name])
    return sorted(values) if all(map(is_number, values)) else values
