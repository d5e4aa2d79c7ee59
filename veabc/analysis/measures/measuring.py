"""The measuring step, from stored frames to frames with references, gaps, indicators and flags.

It comes after loading and before any statistical test, and its measures are numbers. The results folder is read again
only for routes, instances and proofs, where a measure needs them.
"""

from collections.abc import Collection, Sequence
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from veabc.analysis.measures.gaps import extreme_points_of_fronts, gap, with_gaps, with_unsolved_as_worst
from veabc.analysis.measures.indicators import front_measures
from veabc.analysis.measures.reevaluation import objectives_among, on_other_objectives, without_dominated_points
from veabc.analysis.measures.reference_fronts import ReferenceFronts, reference_fronts
from veabc.analysis.measures.references import reference_values, with_shared_best_known
from veabc.analysis.measures.same_problem import PROBLEM
from veabc.analysis.measures.timing import with_timing_flags
from veabc.analysis.measures.unreachable import points_below_bounds
from veabc.problem.objectives.built_in import computed_with
from veabc.store.frames import POINT_KEY, StoredFrames
from veabc.store.imported import IMPORTED_ROUTES, IMPORTED_VALUES

# These are the last columns of the trials.
_STATUS_FLAGS = ["imported", "checked"]


class MeasuredFrames(NamedTuple):
    """The trials with their measures, and what those were computed from.

    Attributes:
        planned: A row for each trial and setting, whether or not the trial has finished. `objectives` are those that
            it is measured on, and `objectives_sought` those that it optimised.
        trials: The rows of `planned` that have finished, with their results and measures.
        points: A row for each point of a Pareto front, with POINT_KEY, a column for each of `objective_names`, and
            `exceeds_fleet`.
        unreachable: The imported points that no solution can have, with the columns of `points_below_bounds`. They are
            not in `points`.
        reference_fronts: The reference front of each problem.
        objective_names: The objectives that are always computed, and then the full names of any others of the trials.
    """

    planned: pd.DataFrame
    trials: pd.DataFrame
    points: pd.DataFrame
    unreachable: pd.DataFrame
    reference_fronts: ReferenceFronts
    objective_names: list[str]


def measure(
    stored: StoredFrames, folder: Path, reference: str, objectives: str | Sequence[str] | None, scale: str | None
) -> MeasuredFrames:
    """Measure every finished trial. `reference`, `objectives` and `scale` are as for `veabc.load_results`."""
    planned = stored.planned.assign(objectives_sought=stored.planned["objectives"])
    points = stored.points
    if objectives is not None:
        planned, points = on_other_objectives(objectives, planned, points, folder)
    planned = with_shared_best_known(planned)
    trials = _with_status_flags(planned.merge(stored.finished, on="trial_id"))

    # Every objective gets a column, even if no trial has found a solution.
    names = computed_with(objectives_among(planned))
    points = points.reindex(columns=[*POINT_KEY, *names, "exceeds_fleet"])

    # Imported values that no solution can have take no part in any measure, reference or scale.
    unchecked = trials[~trials["checked"]]
    unreachable = points.join(points_below_bounds(unchecked, points, folder), how="inner")
    points = points.drop(unreachable.index)

    # Imported values are stored with their dominated points, and on other objectives any front may have some.
    points = without_dominated_points(points, unchecked if objectives is None else trials)

    trials = with_gaps(trials.join(reference_values(trials, points, reference)), points)
    fronts = reference_fronts(planned, trials, points, reference, scale)
    trials = trials.join(front_measures(trials, points, fronts))
    trials = with_timing_flags(trials)
    trials = trials[[*trials.columns.drop(_STATUS_FLAGS), *_STATUS_FLAGS]]
    return MeasuredFrames(planned, trials, points, unreachable, fronts, names)


def measure_attempts(measured: MeasuredFrames, failed_ids: Collection[str]) -> pd.DataFrame:
    """Return the finished and the failed trials, where those without a solution have the worst values.

    Failed trials must count, or a solver would gain by crashing on the hard instances. The further columns are:

    - `failed`, and `unsolved` for a trial that finished without a solution;
    - `its_distance` and `its_vehicles`, the other coordinates of the front's two extreme points;
    - `fleet_gap`, the gap of the solution with the fewest vehicles.
    """
    trials = measured.trials.join(extreme_points_of_fronts(measured.points), on="trial_id")
    trials = trials.assign(failed=False, fleet_gap=gap(trials["its_distance"], trials["best_distance"]))
    if len(failed_ids):
        trials = pd.concat([trials, _failed_trials(measured, failed_ids)], ignore_index=True)
    trials = with_unsolved_as_worst(trials)
    return trials.assign(unsolved=trials["unsolved"] & ~trials["failed"])


def with_indicator(attempts: pd.DataFrame, measured: MeasuredFrames, indicator: str) -> pd.DataFrame:
    """Add IGD or spacing to what `measure_attempts` returns.

    By their own definitions, an empty front would not be the worst. So a trial without a solution gets 1, or the
    largest value of any trial on its problem if that is more.
    """
    values = front_measures(attempts, measured.points, measured.reference_fronts, [indicator])[indicator]
    largest = values.groupby([attempts[column] for column in PROBLEM]).transform("max")
    return attempts.assign(**{indicator: values.mask(attempts["front_size"] == 0, largest.fillna(1).clip(lower=1))})


def _with_status_flags(trials: pd.DataFrame) -> pd.DataFrame:
    """Add `imported` and `checked`, and make `proved` a boolean. A proof holds only for the objectives optimised."""
    return trials.assign(
        proved=trials["proved"].eq(True) & (trials["objectives"] == trials["objectives_sought"]),
        imported=trials["code_version"].isin([IMPORTED_ROUTES, IMPORTED_VALUES]),
        checked=trials["code_version"] != IMPORTED_VALUES,
    )


def _failed_trials(measured: MeasuredFrames, failed_ids: Collection[str]) -> pd.DataFrame:
    """Return the failed trials, measured as empty fronts. Those of a problem that no trial finished are left out."""
    failed = measured.planned[measured.planned["trial_id"].isin(failed_ids)]
    failed = failed[["trial_id", "benchmark", "setting", "seed", *PROBLEM]]
    failed = failed.merge(measured.trials[[*PROBLEM, "reference", "size_group"]].drop_duplicates(PROBLEM))
    failed = failed.join(front_measures(failed, measured.points, measured.reference_fronts))
    return failed.assign(failed=True, overran=False, imported=False, checked=True, front_size=0)
