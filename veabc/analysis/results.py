"""A results folder as tidy DataFrames."""

import hashlib
import json
import os
import warnings
from collections.abc import Collection, Iterator, Sequence
from functools import cached_property
from itertools import chain
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from veabc.analysis.measures.fronts import INDICATORS, front_measures
from veabc.analysis.measures.precision import printed_precision
from veabc.analysis.measures.reference_fronts import as_frame, minds_waiting, reference_fronts
from veabc.analysis.measures.references import references_for, with_shared_figures
from veabc.analysis.measures.same_problem import PROBLEM
from veabc.analysis.measures.timing import with_timing_flags
from veabc.analysis.measures.tours import ends_of_fronts, gap, scored, with_unsolved_as_worst
from veabc.analysis.unequal_terms import unequal_terms
from veabc.errors import InputWarning
from veabc.problem.proof import is_met
from veabc.problem.solution import DEFAULT_OBJECTIVES, OBJECTIVES, Solution, non_dominated
from veabc.store.experiments import Experiment, find_experiments, same_code
from veabc.store.files import existing_folder
from veabc.store.imported import FIGURES, ROUTES
from veabc.store.schema import IDENTITY_COLUMNS, SCHEMAS
from veabc.store.trials import latest_failures, unique_trials
from veabc.trees import flattened
from veabc.wording import counted

_NESTED = ["front", "trace", "operators", "distance_bounds", "log"]
_POINT_FIELDS = ["vehicles", "distance", "waiting", "exceeds_fleet"]
_LABELS = ["trial_id", "instance", "customers", "solver", "setting", "seed", "rounding"]


def load_results(
    folder: str | os.PathLike[str], experiment: str | Sequence[str] | None = None, reference: str = "auto"
) -> "Results":
    """Every trial in the folder, or only those of the experiment named, which may be `latest`.

    Several experiments are set side by side, with their names in front of their settings' labels. An InputWarning
    says where they did not run on equal terms.

    `reference` names the best-known figures that gaps are measured from: `auto`, `solomon-shortest`,
    `solomon-page`, `sintef`, `homberger200-shortest`, `homberger-large-shortest` or `best-found`.
    """
    path = existing_folder(folder)
    names = [experiment] if isinstance(experiment, str) else experiment or []
    results = Results(path, find_experiments(path, names), reference)
    for difference in unequal_terms(results.trials) if len(names) > 1 else ():
        warnings.warn(difference, InputWarning, stacklevel=2)
    return results


class Results:
    """The public frames are `trials`, `fronts`, `traces`, `operators`, `logs`, `failures`, `missing` and
    `reference_fronts`.

    Each is read when first used. docs/results-format.md lists their columns.
    """

    def __init__(
        self, folder: Path, experiment: Experiment | None, reference: str, files: Collection[Path] | None = None
    ) -> None:
        self.folder, self.experiment = folder, experiment
        self._only = None if experiment is None else set(experiment.trials["trial_id"].to_pylist())
        scalars, points = [SCHEMAS["trials"].empty_table().drop_columns(_NESTED)], [_flat(None, "front", _POINT_FIELDS)]
        for table in unique_trials(folder, self._only, files):
            scalars.append(table.drop_columns(_NESTED))
            points.append(_flat(table, "front", _POINT_FIELDS))
        stored = pa.concat_tables(scalars).combine_chunks().to_pandas()
        self._points: pd.DataFrame = pa.concat_tables(points).to_pandas()
        self._planned = with_shared_figures(
            _unlisted(stored, same_code(folder)) if experiment is None else experiment.trials.to_pandas()
        )
        # Names come from the experiment: the same trial may first have been stored under another.
        done = self._planned.merge(stored.drop(columns=IDENTITY_COLUMNS[1:]), on="trial_id")
        trials = scored(done.join(references_for(done, self._points, reference)), self._points)
        self._references = reference_fronts(self._planned, trials, self._points, reference)
        trials = with_timing_flags(trials.join(front_measures(trials, self._points, self._references))).assign(
            proved=trials["proved"].eq(True),
            imported=trials["code_version"].isin([ROUTES, FIGURES]),
            checked=trials["code_version"] != FIGURES,
        )
        self._parameters = _parameter_columns(trials)
        trials = trials.drop(columns=["own_best_vehicles", "own_best_distance"])
        self.trials: pd.DataFrame = trials.join(self._parameters, on="parameters")

    def __repr__(self) -> str:
        trials, name = self.trials, self.experiment.name if self.experiment else "all trials"
        counts = {
            "trial": len(trials),
            "instance": len(trials.drop_duplicates(PROBLEM)),
            "setting": trials["setting"].nunique(),
            "seed": trials["seed"].nunique(),
        }
        shown = [counted(count, noun) for noun, count in counts.items()]
        shown += [f"{len(self.missing)} missing"] * (not self.missing.empty)
        return f"<Results of {name} in {self.folder}: {', '.join(shown)}>"

    @cached_property
    def fronts(self) -> pd.DataFrame:
        points = self._labelled("front", [*_POINT_FIELDS, "routes", "distance_bound"])
        return points.assign(proved=is_met(points["distance_bound"], points["distance"]))

    @cached_property
    def traces(self) -> pd.DataFrame:
        return self._labelled("trace", ["seconds", "iteration", "vehicles", "distance"])

    @cached_property
    def operators(self) -> pd.DataFrame:
        return self._labelled("operators", ["operator", "uses", "successes"])

    @cached_property
    def logs(self) -> pd.DataFrame:
        """Of the finished trials that printed anything."""
        tables = chain([SCHEMAS["trials"].empty_table()], unique_trials(self.folder, self._only))
        logs = pa.concat_tables(table.select(["trial_id", "log"]).drop_null() for table in tables)
        return self.trials[_LABELS].merge(logs.to_pandas(), on="trial_id")

    @cached_property
    def failures(self) -> pd.DataFrame:
        """Trials that failed when last tried."""
        failed = pd.DataFrame(latest_failures(self.folder).values(), columns=SCHEMAS["failures"].names)
        failed = failed[~failed["trial_id"].isin(self.trials["trial_id"])]
        if self.experiment is None:
            return failed.assign(setting=failed["solver"]).reset_index(drop=True)
        return self.missing[_LABELS].merge(failed.drop(columns=IDENTITY_COLUMNS[1:]), on="trial_id")

    @cached_property
    def missing(self) -> pd.DataFrame:
        """The experiment's trials that are not stored, the failed ones included."""
        return self._planned.loc[~self._planned["trial_id"].isin(self.trials["trial_id"]), _LABELS].reset_index(
            drop=True
        )

    @cached_property
    def reference_fronts(self) -> pd.DataFrame:
        """What `hypervolume_ratio` and its like are measured against."""
        return as_frame(self._planned, self._references)

    def _labelled(self, column: str, fields: Sequence[str]) -> pd.DataFrame:
        tables = [_flat(table, column, fields) for table in [None, *unique_trials(self.folder, self._only)]]
        labels = self.trials[[*_LABELS, "best_vehicles", "best_distance", *self._parameters.columns]]
        rows = labels.merge(pa.concat_tables(tables).to_pandas(), on="trial_id")
        if "distance" in fields:
            rows["gap"] = 100 * (rows["distance"] / rows["best_distance"] - 1)
        return rows


def points_of(results: Results) -> pd.DataFrame:
    """The front points by trial id, without routes or labels: small enough for the largest experiment."""
    return results._points


def fronts_of(results: Results, trials: pd.DataFrame) -> Iterator[tuple[pd.DataFrame, list[Solution]]]:
    """For each problem among these trials, its trials and their joint front. Imported figures have no routes."""
    solutions = {
        trial_id: [Solution(p["vehicles"], p["distance"], p["waiting"] or 0.0, p["routes"] or []) for p in front]
        for table in unique_trials(results.folder, set(trials["trial_id"]))
        for trial_id, front in zip(table["trial_id"].to_pylist(), table["front"].to_pylist(), strict=True)
    }
    with_waiting = minds_waiting(trials, results._points)
    for _, own in trials.groupby(PROBLEM):
        # Of equal points the first is kept, which should be one that has routes.
        found = sorted(chain(*map(solutions.__getitem__, own["trial_id"])), key=lambda solution: not solution.routes)
        yield own, non_dominated(found, OBJECTIVES if with_waiting[own.index].all() else DEFAULT_OBJECTIVES)


def tried(results: Results) -> pd.DataFrame:
    """The trials, with those that found nothing as the worst.

    Those that failed are here too, in the same way, or crashing on the hard instances would take them out. Each has
    the `precision` of its distances, and `fleet_gap`, which is the gap of its tour with the fewest vehicles.
    """
    trials = results.trials.join(ends_of_fronts(results._points), on="trial_id")
    trials = trials.assign(
        failed=False,
        fleet_gap=gap(trials["its_distance"], trials["best_distance"]),
        precision=printed_precision(trials, results._points),
    )
    if results.experiment and not results.failures.empty:
        failed = results._planned[results._planned["trial_id"].isin(results.failures["trial_id"])]
        failed = failed[["trial_id", "benchmark", "setting", "seed", *PROBLEM]]
        failed = failed.merge(trials[[*PROBLEM, "reference", "size_group"]].drop_duplicates(PROBLEM))
        failed = failed.join(front_measures(failed, results._points, results._references))
        failed = failed.assign(failed=True, overran=False, imported=False, precision=0.0)
        trials = pd.concat([trials, failed], ignore_index=True)
    trials = with_unsolved_as_worst(trials, ["gap", "fleet_gap"])
    return trials.assign(unsolved=trials["unsolved"] & ~trials["failed"])


def precision_of(results: Results, trials: pd.DataFrame) -> pd.DataFrame:
    """MEASURE_precision for trials from `tried`: how far a measure moves if the distances do by their precision."""
    rough = trials[trials["precision"] > 0]
    points = results._points.merge(rough[["trial_id", "precision"]], on="trial_id")
    shifted = [points.assign(distance=points["distance"] + sign * points["precision"]) for sign in (-1, 1)]
    lower, upper = (
        (front_measures(rough, own, results._references)[list(INDICATORS)] - rough[list(INDICATORS)]).abs()
        for own in shifted
    )
    of_gaps = dict.fromkeys(["gap", "fleet_gap"], 100 * rough["precision"] / rough["best_distance"])
    return lower.clip(lower=upper).assign(**of_gaps).reindex(trials.index).fillna(0.0).add_suffix("_precision")


def settings_of(results: Results, trials: pd.DataFrame) -> list[str]:
    """Those of these trials, in the experiment's order."""
    present = dict.fromkeys(trials["setting"].unique())
    return [
        setting for setting in (results.experiment.settings if results.experiment else present) if setting in present
    ]


def own_figures_without_vehicles(results: Results) -> set[str]:
    """The instances, by digest, for which the user gave only a distance; `best_vehicles` is a found tour's."""
    listed = results._planned
    return set(listed.loc[listed["own_best_distance"].notna() & listed["own_best_vehicles"].isna(), "instance_digest"])


def _flat(table: pa.Table | None, column: str, fields: Sequence[str]) -> pa.Table:
    """A row for each element of a list column."""
    table = SCHEMAS["trials"].empty_table() if table is None else table
    lists = table[column].combine_chunks()
    elements = pc.list_flatten(lists)
    return pa.table(
        {"trial_id": table["trial_id"].take(pc.list_parent_indices(lists))}
        | {name: _bounds(table) if name == "distance_bound" else elements.field(name) for name in fields}
    )


def _bounds(table: pa.Table) -> pa.Array:
    """One for each front point, which is null where the solver gave none."""
    points, bounds = pc.list_value_length(table["front"]).to_pylist(), table["distance_bounds"].to_pylist()
    return pa.array(
        [bound for size, own in zip(points, bounds, strict=True) for bound in own or [None] * size], "double"
    )


def _unlisted(stored: pd.DataFrame, current_versions: dict[str, str]) -> pd.DataFrame:
    """Without an experiment to name the settings, tell apart any that differ in parameters, code or rounding."""
    method = stored["parameters"] + stored["code_version"].replace(current_versions) + stored["rounding"]
    rivals = method.groupby([stored["solver"], stored["customers"]]).transform("nunique")
    marks = {text: " #" + hashlib.sha256(text.encode()).hexdigest()[:6] for text in method.unique()}
    setting = [
        solver + (marks[text] if count > 1 else "")
        for solver, text, count in zip(stored["solver"], method, rivals, strict=True)
    ]
    planned = stored[IDENTITY_COLUMNS].assign(
        setting=pd.Series(setting, dtype=object), own_best_vehicles=float("nan"), own_best_distance=float("nan")
    )
    return planned.sort_values(["customers", "seed", "instance"], kind="stable")


def _parameter_columns(trials: pd.DataFrame) -> pd.DataFrame:
    """Indexed by the JSON that they come from. A parameter named like another column gets `solver.` in front."""
    texts = list(trials["parameters"].unique())
    frame = pd.DataFrame(
        [_as_cells(json.loads(text)) for text in texts], index=pd.Index(texts, dtype=trials["parameters"].dtype)
    )
    taken = {*trials.columns, *_POINT_FIELDS, "routes", "distance_bound", "iteration", "operator", "uses", "successes"}
    return frame.rename(columns=lambda name: f"solver.{name}" if name in taken else name)


def _as_cells(parameters: dict[str, Any]) -> dict[str, Any]:
    """A list becomes text, so that rows can be grouped by it."""
    flat = {name: value for name, value in flattened(parameters).items() if name != "_target_"}
    return {name: ",".join(map(str, value)) if isinstance(value, list) else value for name, value in flat.items()}
