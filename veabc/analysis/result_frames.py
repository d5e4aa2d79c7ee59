"""Holds the loaded and measured results of a folder, and presents them as tidy DataFrames.

`veabc.store.frames` does the loading and `measures/measuring.py` the measuring. The functions below the class give the
rest of the analysis its views of the results.
"""

import copy
import json
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pandas as pd
import pyarrow as pa

from veabc.analysis.measures.indicators import INDICATORS
from veabc.analysis.measures.measuring import measure, measure_attempts, with_indicator
from veabc.analysis.measures.reevaluation import objectives_among, with_missing_values
from veabc.analysis.measures.reference_fronts import ReferenceFronts, reference_front_frame
from veabc.analysis.measures.same_problem import PROBLEM
from veabc.analysis.measures.scales import are_papers_objectives
from veabc.problem.objectives.built_in import ALWAYS_COMPUTED, OBJECTIVES, is_count
from veabc.problem.objectives.names import objective_headings, user_objectives_among
from veabc.problem.objectives.pareto import non_dominated_rows
from veabc.problem.proof import meets_bound
from veabc.problem.solution import Solution, solution_of
from veabc.store.experiments import Experiment
from veabc.store.frames import (
    POINT_KEY,
    load_failures,
    load_frames,
    load_logs,
    load_operators,
    load_routes,
    load_routes_of,
    load_traces,
)
from veabc.trees import flattened
from veabc.wording import counted

# Every frame but `reference_fronts` has these columns, which say what trial a row belongs to.
_LABELS = ["trial_id", "instance", "customers", "solver", "setting", "seed", "rounding", "objectives", "rules"]
# These columns are in other frames than `trials`. No solver parameter or objective of the user's may take their names.
_DETAIL_COLUMNS = [
    "exceeds_fleet",
    "routes",
    "distance_bound",
    "unreachable",
    "iteration",
    "operator",
    "uses",
    "successes",
]
# These columns are only inputs to the measures.
_HIDDEN_COLUMNS = ["own_best_vehicles", "own_best_distance", "distance_precision"]
_Results = TypeVar("_Results", bound="ResultFrames")


class ResultFrames:
    """The frames of `veabc.Results`, on which the rest of the analysis works.

    The trials are loaded and measured at once. Every other frame is loaded when it is first used.

    Args:
        folder: The results folder.
        experiment: The experiment whose trials to load, or None for all trials in the folder.
        reference: The source of best-known values, as for `veabc.load_results`.
        files: The files that hold the experiment's trials, if the caller knows them.
        objectives: The objectives to measure on, if not those that were optimised.
        scale: How to normalise the objectives, `range` or `largest`. By default it depends on the objectives.

    Attributes:
        measured: The output of the measuring step. It is internal, and may change between releases.
        attempts: The frame that `attempted_trials` returns, once that has been called. It is internal too.
        labels: The label of each setting that `renamed` has given one, by its stored name. It is internal too.
    """

    def __init__(
        self,
        folder: Path,
        experiment: Experiment | None,
        reference: str,
        files: Collection[Path] | None = None,
        objectives: str | Sequence[str] | None = None,
        scale: str | None = None,
    ) -> None:
        self.folder = folder
        self.experiment = experiment
        measured = measure(load_frames(folder, experiment, files), folder, reference, objectives, scale)
        # The traces have the objectives that were optimised, even if the fronts are measured on others.
        named = [*measured.objective_names, *objectives_among(measured.planned, "objectives_sought")]
        taken = [*_DETAIL_COLUMNS, *(name for name in named if name in OBJECTIVES)]
        self._parameters = _parameter_columns(measured.trials, taken)
        trials = measured.trials.join(self._parameters, on="parameters")
        self.measured = measured._replace(trials=trials)
        self.attempts: pd.DataFrame | None = None
        self.labels: dict[str, str] = {}
        self._headings = objective_headings(
            user_objectives_among(measured.objective_names), [*trials.columns, *taken, "source"]
        )

    def __repr__(self) -> str:
        trials = self.trials
        name = title_of(self)
        counts = [
            counted(len(trials), "trial"),
            counted(len(trials.drop_duplicates(PROBLEM)), "instance"),
            counted(trials["setting"].nunique(), "setting"),
            counted(trials["seed"].nunique(), "seed"),
        ]
        if not self.missing.empty:
            counts.append(f"{len(self.missing)} missing")
        return f"<Results of {name} in {self.folder}: {', '.join(counts)}>"

    @cached_property
    def trials(self) -> pd.DataFrame:
        """The finished trials, with their measures. A trial is one run of one setting on one instance.

        Returns:
            A row for each trial of each setting. It has the trial's `instance`, `customers`, `setting` and `seed`, a
            column for each solver parameter, and `seconds`. `vehicles` and `distance` are the least values on its
            Pareto front, which may belong to different solutions. `gap` is the percentage by which that distance
            exceeds `best_distance`. `hypervolume_ratio`, `igd_plus` and `epsilon` compare the whole front with the
            reference front. docs/results-format.md lists all columns.

        Example:
            >>> results = veabc.load_results("results/published/fronts", "exact-25")
            >>> results.trials.query("instance == 'R103'")[["front_size", "vehicles", "distance", "gap"]]
                front_size  vehicles  distance  gap
            ...          2         4     454.6  0.0
        """
        return self.measured.trials.drop(columns=_HIDDEN_COLUMNS)

    @cached_property
    def fronts(self) -> pd.DataFrame:
        """The points of each trial's Pareto front, with their routes.

        Returns:
            A row for each point. It has the trial's labels and solver parameters, a column for each objective,
            `routes`, `gap` and `exceeds_fleet`. `distance_bound` is the exact solver's lower bound, and `proved` says
            whether the point meets it. `unreachable` marks an imported point that lies below a lower bound.

        Example:
            >>> results = veabc.load_results("results/published/fronts", "exact-25")
            >>> results.fronts.query("instance == 'R103'")[["vehicles", "distance", "proved"]]
                vehicles  distance  proved
            ...        4     472.3    True
            ...        5     454.6    True
        """
        points = self.measured.points.assign(unreachable=False)
        if len(self.measured.unreachable):
            unreachable = self.measured.unreachable.assign(unreachable=True)
            points = pd.concat([points, unreachable[points.columns]]).sort_index()
        points = with_missing_values(points, self.trials, list(ALWAYS_COMPUTED), self.folder)
        points = self._with_labels(points.merge(load_routes(self.folder, self.experiment), on=POINT_KEY))
        return points.assign(proved=meets_bound(points["distance_bound"], points["distance"]))

    @cached_property
    def traces(self) -> pd.DataFrame:
        """How each trial's search converged.

        Returns:
            Up to 32 rows for each trial. Each has the trial's labels and solver parameters, `seconds` and `iteration`.
            It also has the least value found by then of `vehicles`, of `distance` and of each objective that was
            optimised, and the `gap` of that distance.

        Example:
            >>> traces = veabc.load_results("results/published/paper", "paper").traces
            >>> final_gaps = traces.groupby("trial_id")["gap"].last()
            >>> bool((final_gaps <= traces.groupby("trial_id")["gap"].first()).all())
            True
        """
        return self._with_labels(traces_of(self))

    @cached_property
    def operators(self) -> pd.DataFrame:
        """How often each trial applied each of its solver's operators, and how often with success.

        Returns:
            A row for each operator of each trial, with the trial's labels and solver parameters, `operator`, `uses` and
            `successes`. A solver that does not count its operators has no rows.

        Example:
            >>> operators = veabc.load_results("results/published/paper", "paper").operators
            >>> operators.groupby("operator")[["uses", "successes"]].sum().shape
            (9, 2)
        """
        return self._with_labels(load_operators(self.folder, self.experiment))

    @cached_property
    def logs(self) -> pd.DataFrame:
        """What the finished trials printed.

        Returns:
            A row for each finished trial that printed anything, with its labels and `log`. Of a long output, only the
            start and the end are kept.

        Example:
            >>> logs = veabc.load_results("results/published/fronts", "exact-25").logs
            >>> list(logs.columns)
            ['trial_id', 'instance', 'customers', 'solver', 'setting', 'seed', 'rounding', 'objectives', 'rules', 'log']
        """
        return self.trials[_LABELS].merge(load_logs(self.folder, self.experiment), on="trial_id")

    @cached_property
    def failures(self) -> pd.DataFrame:
        """The trials whose last attempt failed.

        Returns:
            A row for each such trial, with its labels, `error`, `traceback`, `log`, the time `finished`, and `repeat`,
            the command that runs the trial again in the foreground.

        Example:
            >>> failures = veabc.load_results("results/published/fronts", "exact-25").failures
            >>> failures[["instance", "seed", "error"]].shape
            (0, 3)
        """
        failures = load_failures(self.folder, self.experiment)
        failures = failures[~failures["trial_id"].isin(self.trials["trial_id"])]
        if self.experiment is None:
            return _with_names(failures, self.labels).reset_index(drop=True)
        return self.missing.merge(failures, on="trial_id")

    @cached_property
    def missing(self) -> pd.DataFrame:
        """The experiment's trials that have not finished, including those that failed.

        Returns:
            A row for each such trial, with its labels, such as `instance`, `setting` and `seed`. It has no rows if no
            experiment was named, since only an experiment lists the trials that were planned.

        Example:
            >>> veabc.load_results("results/published/fronts", "exact-25").missing.empty
            True
        """
        planned = self.measured.planned
        return planned.loc[~planned["trial_id"].isin(self.trials["trial_id"]), _LABELS].reset_index(drop=True)

    @cached_property
    def reference_fronts(self) -> pd.DataFrame:
        """The Pareto fronts against which `hypervolume_ratio`, `igd_plus` and `epsilon` are measured.

        Returns:
            A row for each point of each problem's reference front, with `instance`, `customers`, a column for each
            objective, and `proved`. `source` is `shipped` for a front that comes with veabc, and `joint` for the
            non-dominated points of these trials and of any published values. `instance_digest`, `rounding`, `rules`,
            `objectives` and `objective_code` identify the problem.

        Example:
            >>> results = veabc.load_results("results/published/fronts", "exact-25")
            >>> results.reference_fronts.query("instance == 'R103'")[["vehicles", "distance", "source"]]
                vehicles  distance   source
            ...        4     472.3  shipped
            ...        5     454.6  shipped
        """
        measured = self.measured
        frame = reference_front_frame(measured.planned, measured.reference_fronts, measured.objective_names)
        return frame.rename(columns=self._headings)

    @cached_property
    def _point_rows(self) -> dict[str, np.ndarray]:
        return self.measured.points.groupby("trial_id").indices

    def _with_labels(self, rows: pd.DataFrame) -> pd.DataFrame:
        """Return the rows with their trials' labels, best-known values and solver parameters, and with any `gap`."""
        labels = self.trials[[*_LABELS, "best_vehicles", "best_distance", *self._parameters.columns]]
        rows = labels.merge(rows.drop(columns="position").rename(columns=self._headings), on="trial_id")
        if "distance" in rows:
            rows["gap"] = 100 * (rows["distance"] / rows["best_distance"] - 1)
        return rows


def renamed(results: _Results, labels: Mapping[str, str]) -> _Results:
    """Return a copy of the results in which these settings have other names. Nothing is loaded or measured again."""
    duplicate = copy.copy(results)
    for name in list(vars(duplicate)):
        if isinstance(getattr(type(results), name, None), cached_property):
            delattr(duplicate, name)
    duplicate.labels = dict(labels)
    duplicate.attempts = None
    planned, trials = (_with_names(frame, labels) for frame in (results.measured.planned, results.measured.trials))
    duplicate.measured = results.measured._replace(planned=planned, trials=trials)
    if experiment := results.experiment:
        table = experiment.trials
        names = pa.array([labels.get(name, name) for name in table["setting"].to_pylist()], pa.string())
        duplicate.experiment = replace(
            experiment,
            settings={labels.get(name, name): values for name, values in experiment.settings.items()},
            trials=table.set_column(table.column_names.index("setting"), "setting", names),
            control=experiment.control and labels.get(experiment.control, experiment.control),
        )
    return duplicate


def point_rows_of(results: ResultFrames) -> Mapping[str, np.ndarray]:
    """Return the positions in `points_of` of each trial's points, by its id. A trial without points has no entry."""
    return results._point_rows


def points_of(results: ResultFrames) -> pd.DataFrame:
    """Return the points of the fronts without routes or labels, which keeps the largest experiment small in memory."""
    return results.measured.points


def unreachable_of(results: ResultFrames) -> pd.DataFrame:
    """Return the imported points that lie below a lower bound, with that bound and their trials' labels."""
    return results.trials[_LABELS].merge(results.measured.unreachable)


def overrunning_settings(results: ResultFrames) -> set[str]:
    """Return the settings of which some trial took more time than it was allowed. None of them is shown as the best."""
    return set(results.trials.loc[results.trials["overran"], "setting"])


def traces_of(results: ResultFrames) -> pd.DataFrame:
    """Return the points of the traces without labels, and with the user's objectives under their full names."""
    return load_traces(results.folder, results.experiment)


def references_of(results: ResultFrames) -> ReferenceFronts:
    """Return the reference front of each problem."""
    return results.measured.reference_fronts


def attempted_trials(results: ResultFrames, indicator: str | None = None) -> pd.DataFrame:
    """Return the finished and the failed trials, as `measure_attempts` describes. Each column is computed only once.

    The frame has a column for the `indicator`, even if that is one which is computed only on request.
    """
    if results.attempts is None:
        failed_ids = results.failures["trial_id"] if results.experiment else []
        attempts = measure_attempts(results.measured, failed_ids)
        # A solver parameter that is called `spacing` or `igd` must not be taken for the indicator.
        results.attempts = attempts.drop(columns=results._parameters.columns.intersection(INDICATORS))
    if indicator is not None and indicator not in results.attempts:
        results.attempts = with_indicator(results.attempts, results.measured, indicator)
    return results.attempts


def is_on_papers_objectives(results: ResultFrames) -> bool:
    """Return whether every trial is measured on the paper's objectives, for which its tables and the gap are made."""
    return all(are_papers_objectives(text.split(",")) for text in results.measured.planned["objectives"].unique())


def fronts_of(results: ResultFrames, trials: pd.DataFrame) -> Iterator[tuple[pd.DataFrame, list[Solution]]]:
    """Yield, for each problem among these trials, its trials and their joint Pareto front.

    A solution that was imported as values has an empty list of routes.
    """
    points = trials[["trial_id", "checked"]].drop_duplicates().merge(points_of(results))
    fronts = []
    for _, of_problem in trials.groupby(PROBLEM):
        # The first of equal points is kept, so those that have routes come first.
        found = of_problem[["trial_id"]].merge(points).sort_values("checked", ascending=False, kind="stable")
        objectives = of_problem["objectives"].iloc[0].split(",")
        fronts.append((of_problem, found.iloc[non_dominated_rows(found[objectives].to_numpy(float))]))
    routes = load_routes_of(results.folder, {key for _, front in fronts for key in _point_keys(front)})
    for of_problem, front in fronts:
        values = front[results.measured.objective_names].dropna(axis=1).to_dict("index")
        solutions = [
            solution_of(_with_integer_counts(values.get(row, {})), routes[key])
            for row, key in zip(front.index, _point_keys(front), strict=True)
        ]
        yield of_problem, solutions


def title_of(results: ResultFrames) -> str:
    """Return the name of the experiment, or "all trials" for a whole folder."""
    return results.experiment.name if results.experiment else "all trials"


def all_settings(results: ResultFrames) -> list[str]:
    """Return every setting. Those of an experiment count even if they have no finished trial."""
    return list(results.experiment.settings if results.experiment else results.trials["setting"].unique())


def settings_of(results: ResultFrames, trials: pd.DataFrame) -> list[str]:
    """Return the settings of these trials, in the order in which the experiment lists them."""
    present = dict.fromkeys(trials["setting"].unique())
    if results.experiment is None:
        return list(present)
    return [setting for setting in results.experiment.settings if setting in present]


def own_best_known_without_vehicles(results: ResultFrames) -> set[str]:
    """Return the digests of the instances whose best-known values, as the user gave them, have only a distance.

    The `best_vehicles` of such an instance is that of the shortest solution that was found.
    """
    planned = results.measured.planned
    has_distance_only = planned["own_best_distance"].notna() & planned["own_best_vehicles"].isna()
    return set(planned.loc[has_distance_only, "instance_digest"])


def _with_names(rows: pd.DataFrame, labels: Mapping[str, str]) -> pd.DataFrame:
    settings = rows["setting"]
    return rows.assign(setting=settings.map(lambda name: labels.get(name, name)).astype(settings.dtype))


def _point_keys(points: pd.DataFrame) -> Iterator[tuple[str, int]]:
    return points[POINT_KEY].itertuples(index=False, name=None)


def _with_integer_counts(values: dict[str, float]) -> dict[str, float]:
    return {name: int(value) if is_count(name) else value for name, value in values.items()}


def _parameter_columns(trials: pd.DataFrame, taken: Collection[str]) -> pd.DataFrame:
    """Return a column for each solver parameter, indexed by the JSON text of `parameters`.

    A parameter that has the name of a column of the trials, or a name in `taken`, gets the prefix `solver.`.
    """
    texts = list(trials["parameters"].unique())
    frame = pd.DataFrame(
        [_parameter_cells(json.loads(text)) for text in texts], index=pd.Index(texts, dtype=trials["parameters"].dtype)
    )
    return frame.rename(columns=lambda name: f"solver.{name}" if name in trials or name in taken else name)


def _parameter_cells(parameters: dict[str, Any]) -> dict[str, Any]:
    """Return the parameters under dotted names. A list becomes text, so that rows can be grouped by it."""
    flat = {name: value for name, value in flattened(parameters).items() if name != "_target_"}
    return {name: ",".join(map(str, value)) if isinstance(value, list) else value for name, value in flat.items()}
