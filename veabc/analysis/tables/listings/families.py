"""The table `families`: vehicles and distance for each family of instances, at both extreme points of the fronts."""

from collections.abc import Sequence
from itertools import compress
from typing import Any

import pandas as pd

from veabc.analysis.comparison.best_values import Contender, unbeaten
from veabc.analysis.comparison.groups import comparison_groups
from veabc.analysis.measures.gaps import non_dominated_by_group
from veabc.analysis.measures.same_problem import DATA_COLUMNS, PROBLEM
from veabc.analysis.tables.inputs import TableInputs
from veabc.analysis.tables.notes import reference_front_notes
from veabc.analysis.tables.table import LABELS, Column, Kind, Table
from veabc.problem.benchmarks.catalogue import family_of
from veabc.problem.objectives.built_in import VEHICLES_AND_DISTANCE

# For each extreme point, by its released name in the CSV: the objective that it minimises, and then the tie-breaker.
_EXTREME_POINTS = {"fewest vehicles": ["vehicles", "distance"], "shortest tour": ["distance", "vehicles"]}
_TOTAL = "total"
_DIGITS = 2


def families_table(inputs: TableInputs) -> Table:
    """Build the table, with a row for each comparison group, extreme point and family. Settings are side by side."""
    data = inputs.paper_data
    reference_points = data.reference_fronts.drop_duplicates([*DATA_COLUMNS, *VEHICLES_AND_DISTANCE])
    rows: list[dict[str, Any]] = []
    best = set()
    for size, problem, trials in comparison_groups(data.attempted, inputs.best_of_seeds):
        trials = trials[["trial_id", "setting", "benchmark", *PROBLEM]]
        trials = trials.assign(family=trials["benchmark"].map(family_of))
        for end, order in _EXTREME_POINTS.items():
            found = _extreme_points(trials, data.points_of_each_seed, order, inputs.best_of_seeds)
            extremes = reference_points.sort_values(order).drop_duplicates(DATA_COLUMNS)[
                [*DATA_COLUMNS, *VEHICLES_AND_DISTANCE]
            ]
            references = trials.drop_duplicates(PROBLEM).merge(extremes, on=DATA_COLUMNS, how="left")
            for family in [*sorted(references["family"].unique()), _TOTAL]:
                cells, leaders = _family_cells(family, references, found, data.settings, order)
                for setting in leaders - data.overran:
                    best |= {(len(rows), f"{setting}: {name}") for name in VEHICLES_AND_DISTANCE}
                rows.append({"customers": size, "problem": problem, "end": end, "family": family, **cells})
    note = (
        "A family's row gives means over its n instances, and the total sums them all; only instances that every "
        "setting has tried count. One extreme point is the solution with the fewest vehicles, and the other is that "
        "with the least distance. A blank means that a trial there has no solution."
    )
    title = "Vehicles and distance by family, at both extreme points of the Pareto front"
    return Table("families", title, rows, _columns(data.settings), [note, *reference_front_notes(data.results)], best)


def _columns(settings: Sequence[str]) -> dict[str, Column]:
    columns = LABELS | {
        "end": Column(is_label=True, wording={"shortest tour": "least distance"}),
        "family": Column(is_label=True),
        "n": Column(Kind.COUNT, is_label=True),
    }
    for name in VEHICLES_AND_DISTANCE:
        columns[f"reference {name}"] = Column(Kind.DECIMAL, _DIGITS, heading=name, group="reference")
        for setting in settings:
            columns[f"{setting}: {name}"] = Column(Kind.DECIMAL, _DIGITS, heading=name, group=setting)
    return columns


def _extreme_points(trials: pd.DataFrame, points: pd.DataFrame, order: list[str], best_of_seeds: bool) -> pd.DataFrame:
    """Return, for each setting and instance, the point that is first by `order`, as the best or the mean of the seeds.

    The mean is NaN if any seed has no solution.
    """
    extremes = non_dominated_by_group(points, ["trial_id"]).sort_values(order).drop_duplicates("trial_id")
    found = trials.merge(extremes[["trial_id", "precision", *VEHICLES_AND_DISTANCE]], on="trial_id", how="left")
    keys = ["setting", "family", *PROBLEM]
    if best_of_seeds:
        return found.sort_values(order).drop_duplicates(keys)
    means = found.groupby(keys)[[*VEHICLES_AND_DISTANCE, "precision"]].mean()
    lacks_solution = found["distance"].isna().groupby([found[key] for key in keys]).any()
    return means.mask(lacks_solution, axis=0).reset_index()


def _family_cells(
    family: str, references: pd.DataFrame, found: pd.DataFrame, settings: Sequence[str], order: list[str]
) -> tuple[dict[str, Any], set[str]]:
    """Return the means over one family, or the sums over all for _TOTAL, and the settings that none beats."""
    divisor = 1
    if family != _TOTAL:
        references = references[references["family"] == family]
        found = found[found["family"] == family]
        divisor = len(references)

    def aggregate(rows: pd.DataFrame, column: str) -> float:
        return rows[column].sum(skipna=False) / divisor

    cells: dict[str, Any] = {"n": len(references)}
    cells |= {f"reference {name}": aggregate(references, name) for name in VEHICLES_AND_DISTANCE}
    cells |= {f"{setting}: {name}": None for setting in settings for name in VEHICLES_AND_DISTANCE}
    contenders = {}
    for setting, rows in found.groupby("setting"):
        vehicles = cells[f"{setting}: vehicles"] = aggregate(rows, "vehicles")
        distance = cells[f"{setting}: distance"] = aggregate(rows, "distance")
        contenders[setting] = Contender(
            family,
            distance,
            aggregate(rows, "precision"),
            primary=vehicles if order[0] == "vehicles" else 0.0,
            tie_breaker=vehicles,
        )
    return cells, set(compress(contenders, unbeaten(list(contenders.values()), _DIGITS)))
