"""A results folder as tidy DataFrames."""

import hashlib
import json
from collections.abc import Collection, Iterator, Sequence
from functools import cached_property
from itertools import chain
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa

from veabc.analysis.judging import completed, judged_on, only_fronts, with_all_terms
from veabc.analysis.measures.gaps import ends_of_fronts, gap, scored, with_unsolved_as_worst
from veabc.analysis.measures.indicators import INDICATORS, front_measures
from veabc.analysis.measures.precision import printed_precision
from veabc.analysis.measures.reference_fronts import ReferenceFronts, as_frame, reference_fronts
from veabc.analysis.measures.references import references_for, with_shared_figures
from veabc.analysis.measures.same_problem import PROBLEM
from veabc.analysis.measures.timing import with_timing_flags
from veabc.analysis.measures.unreachable import below_bounds
from veabc.problem.objectives.built_in import DEFAULT_OBJECTIVES, OBJECTIVES, PAPERS_OBJECTIVES, is_count
from veabc.problem.objectives.names import headings, own_among
from veabc.problem.objectives.pareto import non_dominated_rows
from veabc.problem.proof import is_met
from veabc.problem.solution import Solution, solution_of
from veabc.store.experiments import Experiment, same_code
from veabc.store.imported import IMPORTED_ROUTES, IMPORTED_VALUES
from veabc.store.points import flat
from veabc.store.schema import IDENTITY_COLUMNS, SCHEMAS
from veabc.store.trials import latest_failures, unique_trials
from veabc.trees import flattened
from veabc.wording import counted

_NESTED = ["front", "trace", "operators", "distance_bounds", "log", "front_values", "trace_values"]
_POINT_FIELDS = [*PAPERS_OBJECTIVES, "exceeds_fleet"]
_POINT = ["trial_id", "position"]
_LABELS = ["trial_id", "instance", "customers", "solver", "setting", "seed", "rounding", "objectives", "rules"]
_FURTHER_COLUMNS = [
    "exceeds_fleet",
    "routes",
    "distance_bound",
    "unreachable",
    "iteration",
    "operator",
    "uses",
    "successes",
]


class ResultFrames:
    """The frames of `veabc.Results`, which the rest of the analysis works on."""

    def __init__(
        self,
        folder: Path,
        experiment: Experiment | None,
        reference: str,
        files: Collection[Path] | None = None,
        objectives: str | Sequence[str] | None = None,
        scale: str | None = None,
    ) -> None:
        self.folder, self.experiment = folder, experiment
        self._only = None if experiment is None else set(experiment.trials["trial_id"].to_pylist())
        scalars, fronts = [], []
        for table in self._tables(files):
            scalars.append(table.drop_columns(_NESTED))
            fronts.append(flat(table, "front", _POINT_FIELDS))
        stored, points = pa.concat_tables(scalars).combine_chunks().to_pandas(), _joined(fronts)
        planned = _unlisted(stored, same_code(folder)) if experiment is None else experiment.trials.to_pandas()
        planned = with_all_terms(planned, stored, points)
        if objectives is not None:
            planned, points = judged_on(objectives, planned, points, folder)
        # Even where no trial has found anything.
        self._names = list(dict.fromkeys(",".join([*OBJECTIVES, *planned["objectives"].unique()]).split(",")))
        points = points.reindex(columns=[*_POINT, *self._names, "exceeds_fleet"]).reset_index(drop=True)
        self._planned = with_shared_figures(planned)

        # Names come from the experiment: the same trial may first have been stored under another.
        done = self._planned.merge(stored.drop(columns=IDENTITY_COLUMNS[1:]), on="trial_id")
        # Figures that no routes can have take no part in any measure, nor in what others are measured against.
        below = below_bounds(figures := done[done["code_version"] == IMPORTED_VALUES], points, folder)
        self._unreachable = points.join(below[below["is_unreachable"]], how="inner")
        points = points.assign(coarse_unit=below["unit"]).drop(self._unreachable.index)
        self._points: pd.DataFrame = only_fronts(points, figures if objectives is None else done)
        trials = scored(done.join(references_for(done, self._points, reference)), self._points)
        self._references = reference_fronts(self._planned, trials, self._points, reference, scale)
        trials = with_timing_flags(trials.join(front_measures(trials, self._points, self._references))).assign(
            proved=trials["proved"].eq(True) & (trials["objectives"] == trials["objectives_sought"]),
            imported=trials["code_version"].isin([IMPORTED_ROUTES, IMPORTED_VALUES]),
            checked=trials["code_version"] != IMPORTED_VALUES,
        )
        self._parameters = _parameter_columns(trials)
        trials = trials.drop(columns=["own_best_vehicles", "own_best_distance", "distance_precision"])
        self.trials: pd.DataFrame = trials.join(self._parameters, on="parameters")
        self._headings = headings(own_among(self._names), [*self.trials.columns, *_FURTHER_COLUMNS, "source"])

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
        points = self._points.drop(columns="coarse_unit").assign(unreachable=False)
        if len(self._unreachable):
            points = pd.concat([points, self._unreachable.assign(unreachable=True)[points.columns]]).sort_index()
        points = completed(points, self.trials, list(OBJECTIVES), self.folder)
        rest = self._elements("front", ["routes"])[[*_POINT, "routes", "distance_bound"]]
        points = self._labelled(points.merge(rest, on=_POINT))
        return points.assign(proved=is_met(points["distance_bound"], points["distance"]))

    @cached_property
    def traces(self) -> pd.DataFrame:
        return self._labelled(traces_of(self))

    @cached_property
    def operators(self) -> pd.DataFrame:
        return self._labelled(self._elements("operators", ["operator", "uses", "successes"]))

    @cached_property
    def logs(self) -> pd.DataFrame:
        """Of the finished trials that printed anything."""
        logs = pa.concat_tables(table.select(["trial_id", "log"]).drop_null() for table in self._tables())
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
        return as_frame(self._planned, self._references, self._names).rename(columns=self._headings)

    @cached_property
    def _tried(self) -> pd.DataFrame:
        trials = self.trials.join(ends_of_fronts(self._points), on="trial_id")
        trials = trials.assign(
            failed=False,
            fleet_gap=gap(trials["its_distance"], trials["best_distance"]),
            precision=printed_precision(trials, self._points),
        )
        if self.experiment and not self.failures.empty:
            failed = self._planned[self._planned["trial_id"].isin(self.failures["trial_id"])]
            failed = failed[["trial_id", "benchmark", "setting", "seed", *PROBLEM]]
            failed = failed.merge(trials[[*PROBLEM, "reference", "size_group"]].drop_duplicates(PROBLEM))
            failed = failed.join(front_measures(failed, self._points, self._references))
            failed = failed.assign(
                failed=True, overran=False, imported=False, checked=True, precision=0.0, front_size=0
            )
            trials = pd.concat([trials, failed], ignore_index=True)
        trials = with_unsolved_as_worst(trials)
        return trials.assign(unsolved=trials["unsolved"] & ~trials["failed"])

    def _tables(self, files: Collection[Path] | None = None) -> Iterator[pa.Table]:
        """There is always one, so that a frame without rows has its columns."""
        return chain([SCHEMAS["trials"].empty_table()], unique_trials(self.folder, self._only, files))

    def _elements(self, column: str, fields: Sequence[str]) -> pd.DataFrame:
        return _joined([flat(table, column, fields) for table in self._tables()])

    def _labelled(self, rows: pd.DataFrame) -> pd.DataFrame:
        labels = self.trials[[*_LABELS, "best_vehicles", "best_distance", *self._parameters.columns]]
        rows = labels.merge(rows.drop(columns="position").rename(columns=self._headings), on="trial_id")
        if "distance" in rows:
            rows["gap"] = 100 * (rows["distance"] / rows["best_distance"] - 1)
        return rows


def points_of(results: ResultFrames) -> pd.DataFrame:
    """The front points by trial id, without routes or labels: small enough for the largest experiment."""
    return results._points


def unreachable_of(results: ResultFrames) -> pd.DataFrame:
    """The imported points that `points_of` lacks, with their trials' labels and what `below_bounds` says of them."""
    return results.trials[_LABELS].merge(results._unreachable)


def traces_of(results: ResultFrames) -> pd.DataFrame:
    """Likewise, and with a user's own objectives under their full names."""
    return results._elements("trace", ["seconds", "iteration", *DEFAULT_OBJECTIVES])


def references_of(results: ResultFrames) -> ReferenceFronts:
    return results._references


def tried(results: ResultFrames) -> pd.DataFrame:
    """The trials, with those that found nothing as the worst.

    Those that failed are here too, in the same way, or crashing on the hard instances would take them out. Each has
    the `precision` of its distances, and `fleet_gap`, which is the gap of its tour with the fewest vehicles.
    """
    return results._tried


def is_about_tours(results: ResultFrames) -> bool:
    """Whether all is judged on the paper's objectives, which its tables and the gap are made for."""
    return {*results._planned["objectives"].unique()} <= {",".join(DEFAULT_OBJECTIVES), ",".join(PAPERS_OBJECTIVES)}


def fronts_of(results: ResultFrames, trials: pd.DataFrame) -> Iterator[tuple[pd.DataFrame, list[Solution]]]:
    """For each problem among these trials, its trials and their joint front. Imported figures have no routes."""
    points, fronts = trials[["trial_id", "checked"]].drop_duplicates().merge(results._points), []
    for _, own in trials.groupby(PROBLEM):
        # Of equal points the first is kept, which should be one that has routes.
        found = own[["trial_id"]].merge(points).sort_values("checked", ascending=False, kind="stable")
        fronts.append(
            (own, found.iloc[non_dominated_rows(found[own["objectives"].iloc[0].split(",")].to_numpy(float))])
        )
    wanted = {(trial_id, at) for _, front in fronts for trial_id, at in front[_POINT].itertuples(index=False)}
    routes = {
        (trial_id, at): point["routes"].as_py()
        for table in unique_trials(results.folder, {trial_id for trial_id, _ in wanted})
        for trial_id, front in zip(table["trial_id"].to_pylist(), table["front"], strict=True)
        for at, point in enumerate(front)
        if (trial_id, at) in wanted
    }
    for own, front in fronts:
        rows = front[results._names].dropna(axis=1).to_dict("index")
        places = zip(front.index, front[_POINT].itertuples(index=False), strict=True)
        yield own, [solution_of(_with_counts(rows.get(row, {})), routes[place] or []) for row, place in places]


def precision_of(results: ResultFrames, trials: pd.DataFrame) -> pd.DataFrame:
    """MEASURE_precision for trials from `tried`: how far a measure moves if the figures do by their precision."""
    figures = trials[~trials["checked"].astype(bool)]
    measured = [name for name in results._names if not is_count(name)]
    units = pd.DataFrame({name: printed_precision(figures, results._points, name) for name in measured})
    rough = figures[units.any(axis=1)]
    points = results._points[results._points["trial_id"].isin(rough["trial_id"])]
    shift = units.groupby(figures["trial_id"]).max().loc[points["trial_id"]].set_index(points.index)
    shifted = [points.assign(**(points[measured] + sign * shift)) for sign in (-1, 1)]
    lower, upper = (
        (front_measures(rough, own, results._references)[list(INDICATORS)] - rough[list(INDICATORS)]).abs()
        for own in shifted
    )
    of_gaps = dict.fromkeys(["gap", "fleet_gap"], 100 * rough["precision"] / rough["best_distance"])
    return lower.clip(lower=upper).assign(**of_gaps).reindex(trials.index).fillna(0.0).add_suffix("_precision")


def settings_of(results: ResultFrames, trials: pd.DataFrame) -> list[str]:
    """Those of these trials, in the experiment's order."""
    present = dict.fromkeys(trials["setting"].unique())
    return [
        setting for setting in (results.experiment.settings if results.experiment else present) if setting in present
    ]


def own_figures_without_vehicles(results: ResultFrames) -> set[str]:
    """The instances, by digest, for which the user gave only a distance; `best_vehicles` is a found tour's."""
    listed = results._planned
    return set(listed.loc[listed["own_best_distance"].notna() & listed["own_best_vehicles"].isna(), "instance_digest"])


def _joined(tables: Sequence[pa.Table]) -> pd.DataFrame:
    return pa.concat_tables(tables, promote_options="default").to_pandas()


def _with_counts(values: dict[str, float]) -> dict[str, float]:
    return {name: int(value) if is_count(name) else value for name, value in values.items()}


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
    taken = {*trials.columns, *OBJECTIVES, *_FURTHER_COLUMNS}
    return frame.rename(columns=lambda name: f"solver.{name}" if name in taken else name)


def _as_cells(parameters: dict[str, Any]) -> dict[str, Any]:
    """A list becomes text, so that rows can be grouped by it."""
    flat = {name: value for name, value in flattened(parameters).items() if name != "_target_"}
    return {name: ",".join(map(str, value)) if isinstance(value, list) else value for name, value in flat.items()}
