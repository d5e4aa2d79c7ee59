"""Decides which of two runs, or of two settings, did better on a problem. Every test between settings rests on this.

A run's *costs* are a row of criteria, of which lower is better, and the first that differs decides. They are whether
the run lacks a solution, its vehicles if fleets are compared, the measure, and a tie-breaker for hypervolume ratios.
Two runs tie, whatever their costs, if their values match within the last printed digit.
"""

from itertools import combinations

import numpy as np
import pandas as pd

from veabc.analysis.comparison.criteria import HIGHER_IS_BETTER
from veabc.analysis.measures.indicators import INDICATORS, outer_hypervolumes
from veabc.analysis.measures.precision import PRECISION_COLUMNS, is_at_most, printed_precision
from veabc.analysis.measures.same_problem import PROBLEM
from veabc.analysis.result_frames import ResultFrames, point_rows_of, points_of

# The measures on single solutions compare these columns of the trials, each of which holds the objective beside it.
_VALUES_COMPARED = {"gap": {"distance": "distance"}, "fleet_gap": {"vehicles": "vehicles", "its_distance": "distance"}}
# Smaller differences are floating-point error.
_DECIMALS = 9
# This exceeds any ratio of two differences, so in a test's ranks an earlier criterion outweighs all later ones.
_PRECEDENCE = 1e15


class Costs:
    """The costs of the runs of one comparison group, on one measure. `trials` are rows of `attempted_trials`.

    Attributes:
        problems: The values of PROBLEM of each problem, in sorted order. A problem is known by its position here.
        runs: For each setting and problem, the positions of its runs in `trials`. Those for which the measure is
            undefined, as spacing is for one point, are left out.
        means: For each setting, its mean costs with a row for each problem. They are NaN where it has no runs.
    """

    def __init__(self, results: ResultFrames, trials: pd.DataFrame, measure: str) -> None:
        rows_of = dict(sorted(trials.groupby(PROBLEM).indices.items()))
        self.problems = list(rows_of)
        settings = trials["setting"].to_numpy()
        scores = trials[measure].to_numpy(float)
        defined = [rows[~np.isnan(scores[rows])] for rows in rows_of.values()]
        self.runs = {name: [rows[settings[rows] == name] for rows in defined] for name in set(settings)}

        criteria = {"lacks solution": trials["front_size"].to_numpy() == 0}
        if measure == "fleet_gap":
            criteria["vehicles"] = trials["vehicles"].to_numpy(float)
        criteria["measure"] = -scores if measure in HIGHER_IS_BETTER else scores
        # Fronts are looked at only where they can change the order.
        has_tie_breaker = measure == "hypervolume_ratio" and len(self.runs) > 1
        self._ties: dict[int, set[tuple[int, int]]] = {}
        if has_tie_breaker or not trials["checked"].all():
            fronts, precisions = _compared_values(results, trials, measure)
            for problem, rows in enumerate(rows_of.values()):
                if ties := _tied_pairs(rows, fronts, precisions):
                    self._ties[problem] = ties
        if has_tie_breaker:
            criteria["tie-breaker"] = np.zeros(len(trials))
            for rows in rows_of.values():
                if _hides_a_difference(scores[rows], [fronts[row] for row in rows]):
                    criteria["tie-breaker"][rows] = -outer_hypervolumes([fronts[row] for row in rows])

        self._costs = np.column_stack(list(criteria.values()))
        no_costs = np.full(len(criteria), np.nan)
        self.means = {
            setting: np.array([self._costs[rows].mean(axis=0) if len(rows) else no_costs for rows in runs])
            for setting, runs in self.runs.items()
        }

    def between_runs(self, problem: int, runs: np.ndarray, others: np.ndarray) -> np.ndarray:
        """Return the costs of each run less those of each other run, along the first and the second axis."""
        differences = self._costs[runs, None] - self._costs[others]
        if ties := self._ties.get(problem):
            differences[np.array([[(run, other) in ties for other in others] for run in runs])] = 0
        return differences

    def between_settings(self, setting: str, other: str) -> np.ndarray:
        """Return a setting's costs less another's, for each problem. Each is the mean over all pairs of their runs."""
        differences = self.means[setting] - self.means[other]
        for problem in self._ties:
            runs, others = self.runs[setting][problem], self.runs[other][problem]
            if len(runs) and len(others):
                differences[problem] = self.between_runs(problem, runs, others).mean(axis=(0, 1))
        return differences

    def between_means(self, setting: str, other: str) -> np.ndarray:
        """Return one number for each problem, which is positive if the setting's mean is worse than the other's.

        Runs without a solution have the worst score in a mean already, so their share decides only between equal means.
        """
        return deciding(np.roll(self.between_settings(setting, other), -1, axis=1))

    def in_order(self) -> list[str]:
        """Return the settings by their mean costs, the least first. Only between equal costs does the name decide."""
        return sorted(self.means, key=lambda setting: (*self.means[setting].mean(axis=0).round(_DECIMALS), setting))


def deciding(differences: np.ndarray) -> np.ndarray:
    """Return one number for each row of differences in costs: the first that is not 0, scaled by its precedence."""
    differences = differences.round(_DECIMALS)
    weighted = differences * _PRECEDENCE ** np.arange(differences.shape[-1])[::-1]
    return np.take_along_axis(weighted, (differences != 0).argmax(axis=-1)[..., None], axis=-1)[..., 0]


def fronts_with_precisions(results: ResultFrames, trials: pd.DataFrame) -> tuple[list[np.ndarray], list[np.ndarray]]:
    """Return, for each trial, the points of its Pareto front, and the precision of each of their values."""
    no_rows = np.zeros(0, dtype=int)
    rows = [point_rows_of(results).get(trial_id, no_rows) for trial_id in trials["trial_id"]]
    sizes = np.array([len(of_trial) for of_trial in rows])
    fronts: dict[int, np.ndarray] = {}
    precisions: dict[int, np.ndarray] = {}
    # The objectives may differ from one problem to another.
    for (objectives, is_checked), runs in trials.groupby(["objectives", "checked"]).indices.items():
        names = objectives.split(",")
        points = points_of(results)[names].take(np.concatenate([rows[run] for run in runs]))
        values = points.to_numpy(float)
        units = np.zeros(values.shape)
        if not is_checked:
            points = (
                trials[PRECISION_COLUMNS].take(np.repeat(runs, sizes[runs])).set_axis(points.index).assign(**points)
            )
            units = np.column_stack([printed_precision(points, name) for name in names])
        ends = np.cumsum(sizes[runs])[:-1]
        fronts.update(zip(runs, np.split(values, ends), strict=True))
        precisions.update(zip(runs, np.split(units, ends), strict=True))
    return [fronts[run] for run in range(len(trials))], [precisions[run] for run in range(len(trials))]


def _compared_values(
    results: ResultFrames, trials: pd.DataFrame, measure: str
) -> tuple[list[np.ndarray], list[np.ndarray]]:
    """Return, for each trial, the points that the measure depends on, and the precision of each of their values."""
    if measure in INDICATORS:
        return fronts_with_precisions(results, trials)
    columns = _VALUES_COMPARED[measure]
    is_solved = trials["front_size"].to_numpy() > 0
    solved = trials[is_solved]
    precisions = np.column_stack([printed_precision(solved, name, column) for column, name in columns.items()])
    ends = np.cumsum(is_solved)[:-1]
    return np.split(solved[list(columns)].to_numpy(float), ends), np.split(precisions, ends)


def _tied_pairs(runs: np.ndarray, fronts: list[np.ndarray], precisions: list[np.ndarray]) -> set[tuple[int, int]]:
    """Return the pairs of runs, in both orders, of which each matches every point of the other within a last digit."""
    solved = [run for run in runs if len(fronts[run])]
    coarsest = max((precisions[run].max() for run in solved), default=0.0)
    if not coarsest:
        return set()

    def matches(run: int, other: int) -> bool:
        return all(
            is_at_most(fronts[run] - point, np.maximum(precisions[run], precision)).all(axis=1).any()
            for point, precision in zip(fronts[other], precisions[other], strict=True)
        )

    # Many runs find the same front, and most other pairs differ already in the least value of some objective.
    alike: dict[bytes, list[int]] = {}
    for run in solved:
        alike.setdefault(fronts[run].tobytes() + precisions[run].tobytes(), []).append(run)
    groups = list(alike.values())
    least = np.array([fronts[group[0]].min(axis=0) for group in groups])
    are_near = is_at_most(np.abs(least[:, None] - least), coarsest).all(axis=2)
    ties = set()
    for first, second in combinations(range(len(groups)), 2):
        run, other = groups[first][0], groups[second][0]
        if are_near[first, second] and matches(run, other) and matches(other, run):
            ties |= {(one, another) for one in groups[first] for another in groups[second]}
    return ties | {(other, run) for run, other in ties}


def _hides_a_difference(scores: np.ndarray, fronts: list[np.ndarray]) -> bool:
    """Return whether two different fronts have the same score, as those beyond the reference point do."""
    distinct = {front.tobytes(): score for front, score in zip(fronts, scores, strict=True)}
    return bool((np.diff(sorted(distinct.values())) < 10.0**-_DECIMALS).any())
