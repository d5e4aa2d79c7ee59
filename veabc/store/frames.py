"""Loads stored rows into plain DataFrames, in today's format. This is the first step of any analysis.

Nothing here is measured or compared. Each function reads the trials of one experiment, or all trials in the folder if
the experiment is None. Routes, traces and logs are large, so each is loaded by a function of its own.
"""

import hashlib
from collections.abc import Collection, Iterator, Sequence
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from veabc.problem.objectives.built_in import PAPERS_OBJECTIVES, VEHICLES_AND_DISTANCE
from veabc.problem.proof import Bounds, bounds_of_points
from veabc.store import old_formats
from veabc.store.experiments import Experiment, list_experiments, same_code
from veabc.store.point_columns import unnested
from veabc.store.schema import IDENTITY_COLUMNS, SCHEMAS
from veabc.store.snapshots import StoredSnapshot, snapshots_in
from veabc.store.trials import latest_failures, unique_trials

# These two columns identify a point: `position` is its index in the trial's stored front or trace.
POINT_KEY = ["trial_id", "position"]
_LARGE_COLUMNS = ["front", "trace", "operators", "distance_bounds", "log", "front_values", "trace_values", "snapshots"]
# A trial may first have been stored under other names, so these columns are always taken from the planned trials.
_PLANNED_COLUMNS = [name for name in IDENTITY_COLUMNS if name != "trial_id"]


class StoredFrames(NamedTuple):
    """The trials and their Pareto fronts, as they are stored.

    Attributes:
        planned: A row for each trial and setting, whether or not the trial has finished. It has IDENTITY_COLUMNS,
            `setting`, and the user's best-known values `own_best_vehicles` and `own_best_distance`.
        finished: A row for each stored trial, with `trial_id` and its scalar results, such as `seconds`.
        points: A row for each point of a front, with POINT_KEY, `exceeds_fleet`, and a column for each stored
            objective under its full name.
    """

    planned: pd.DataFrame
    finished: pd.DataFrame
    points: pd.DataFrame


class StoredProof(NamedTuple):
    """Lower bounds for an instance, with the rounding and the constraints under which they were proved."""

    rounding: str
    constraints: str
    bounds: Bounds


def load_frames(folder: Path, experiment: Experiment | None, files: Collection[Path] | None = None) -> StoredFrames:
    """Load the trials and the objective values of their fronts. If `files` is given, only those files are read."""
    scalars, fronts = [], []
    for table in _trial_tables(folder, experiment, files):
        scalars.append(table.drop_columns(_LARGE_COLUMNS))
        fronts.append(unnested(table, "front", [*PAPERS_OBJECTIVES, "exceeds_fleet"]))
    finished = pa.concat_tables(scalars).combine_chunks().to_pandas()
    points = _as_one_frame(fronts)
    planned = _planned_without_experiment(folder, finished) if experiment is None else experiment.trials.to_pandas()
    planned = old_formats.with_objectives_and_constraints(planned, finished, points)
    return StoredFrames(planned, finished.drop(columns=_PLANNED_COLUMNS), points)


def all_trials_as_experiment(folder: Path) -> Experiment:
    """Return an experiment that lists every finished trial, for a folder of which only the trials were copied."""
    planned = load_frames(folder, None).planned
    trials = pa.Table.from_pandas(planned, SCHEMAS["experiments"], preserve_index=False)
    return Experiment("all", {}, {setting: {"setting": setting} for setting in planned["setting"]}, trials)


def load_routes(folder: Path, experiment: Experiment | None) -> pd.DataFrame:
    """Load POINT_KEY, `routes` and `distance_bound` for every point of the fronts."""
    return _list_elements(folder, experiment, "front", ["routes"])[[*POINT_KEY, "routes", "distance_bound"]]


def load_routes_of(folder: Path, wanted: Collection[tuple[str, int]]) -> dict[tuple[str, int], list[list[int]]]:
    """Load the routes of a few points, by their trial id and position. Imported values have an empty list."""
    return {
        (trial_id, position): point["routes"].as_py() or []
        for table in unique_trials(folder, {trial_id for trial_id, _ in wanted})
        for trial_id, front in zip(table["trial_id"].to_pylist(), table["front"], strict=True)
        for position, point in enumerate(front)
        if (trial_id, position) in wanted
    }


def load_traces(folder: Path, experiment: Experiment | None) -> pd.DataFrame:
    """Load POINT_KEY, `seconds`, `iteration` and the objectives' values for every point of the convergence traces."""
    return _list_elements(folder, experiment, "trace", ["seconds", "iteration", *VEHICLES_AND_DISTANCE])


def load_snapshots(folder: Path, experiment: Experiment | None) -> Iterator[StoredSnapshot]:
    """Yield the snapshots that were taken of each trial's Pareto front before its end."""
    for table in _trial_tables(folder, experiment):
        yield from snapshots_in(table)


def load_operators(folder: Path, experiment: Experiment | None) -> pd.DataFrame:
    """Load POINT_KEY, `operator`, `uses` and `successes` for every operator of every trial."""
    return _list_elements(folder, experiment, "operators", ["operator", "uses", "successes"])


def load_logs(folder: Path, experiment: Experiment | None) -> pd.DataFrame:
    """Load `trial_id` and `log` for the finished trials that printed anything."""
    logs = (table.select(["trial_id", "log"]).drop_null() for table in _trial_tables(folder, experiment))
    return pa.concat_tables(logs).to_pandas()


def load_failures(folder: Path, experiment: Experiment | None) -> pd.DataFrame:
    """Load the last failure of each trial in the folder that ever failed, even if it has finished since.

    With an experiment, the columns that its planned trials have are left out, except for `trial_id`. Without one, the
    solver's name serves as the `setting`.
    """
    failures = pd.DataFrame(latest_failures(folder).values(), columns=SCHEMAS["failures"].names)
    if experiment is None:
        return failures.assign(setting=failures["solver"])
    return failures.drop(columns=_PLANNED_COLUMNS)


def load_proofs(folder: Path, digests: Collection[str]) -> dict[str, list[StoredProof]]:
    """Load what the trials of any experiment have proved about these instances, by the instance's digest."""
    proofs: dict[str, list[StoredProof]] = {digest: [] for digest in digests}
    is_wanted = pc.field("fewest_vehicles_bound").is_valid() & pc.field("instance_digest").isin(list(digests))
    columns = [*IDENTITY_COLUMNS, "front", "fewest_vehicles_bound", "distance_bounds"]
    for table in unique_trials(folder):
        for row in table.filter(is_wanted).select(columns).to_pylist():
            fleets = [point["vehicles"] for point in row["front"]]
            bounds = bounds_of_points(row["fewest_vehicles_bound"], fleets, row["distance_bounds"], row["customers"])
            proofs[row["instance_digest"]].append(StoredProof(row["rounding"], old_formats.constraints_of(row), bounds))
    return proofs


def load_instance_uses(folder: Path) -> Iterator[dict[str, Any]]:
    """Yield one planned trial for each instance and size of each experiment, oldest experiment first.

    Its `objectives` is None if the experiment does not state them.
    """
    for experiment in list_experiments(folder):
        for trial in experiment.trials.to_pandas().drop_duplicates(["instance", "customers"]).to_dict("records"):
            yield trial | {"objectives": None if pd.isna(trial["objectives"]) else trial["objectives"]}


def _trial_tables(
    folder: Path, experiment: Experiment | None, files: Collection[Path] | None = None
) -> Iterator[pa.Table]:
    """Return the trials file by file, after an empty table that gives a frame without rows its columns."""
    only = None if experiment is None else set(experiment.trials["trial_id"].to_pylist())
    return chain([SCHEMAS["trials"].empty_table()], unique_trials(folder, only, files))


def _list_elements(folder: Path, experiment: Experiment | None, column: str, fields: Sequence[str]) -> pd.DataFrame:
    return _as_one_frame([unnested(table, column, fields) for table in _trial_tables(folder, experiment)])


def _as_one_frame(tables: Sequence[pa.Table]) -> pd.DataFrame:
    return pa.concat_tables(tables, promote_options="default").to_pandas()


def _planned_without_experiment(folder: Path, finished: pd.DataFrame) -> pd.DataFrame:
    """Return the finished trials as planned ones, with each setting named after its solver.

    Where a solver's trials of one size differ in parameters, code or rounding, a digest of those is appended.
    """
    code_versions = old_formats.current_code_versions(finished, same_code(folder))
    methods = finished["parameters"] + code_versions + finished["rounding"]
    method_counts = methods.groupby([finished["solver"], finished["customers"]]).transform("nunique")
    digests = {method: hashlib.sha256(method.encode()).hexdigest()[:6] for method in methods.unique()}
    settings = [
        f"{solver} #{digests[method]}" if count > 1 else solver
        for solver, method, count in zip(finished["solver"], methods, method_counts, strict=True)
    ]
    planned = finished[IDENTITY_COLUMNS].assign(
        setting=pd.Series(settings, dtype=object), own_best_vehicles=float("nan"), own_best_distance=float("nan")
    )
    return planned.sort_values(["customers", "seed", "instance"], kind="stable")
