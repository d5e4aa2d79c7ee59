"""The trials and Pareto fronts in vehicles and distance, from which the tables in the style of the paper are made."""

from collections.abc import Iterator

import pandas as pd

from veabc.analysis.comparison.groups import on_shared_seeds
from veabc.analysis.measures.gaps import extreme_points_of_fronts, non_dominated_by_group
from veabc.analysis.measures.precision import PRECISION_COLUMNS, printed_precision
from veabc.analysis.measures.references import BEST_FOUND
from veabc.analysis.measures.same_problem import DATA_COLUMNS, PROBLEM
from veabc.analysis.result_frames import (
    ResultFrames,
    attempted_trials,
    overrunning_settings,
    own_best_known_without_vehicles,
    points_of,
    settings_of,
)
from veabc.analysis.solutions.published import is_vehicles_and_distance
from veabc.analysis.tables.paper_values import PAPER, PAPERS_INSTANCES, PaperResults
from veabc.errors import InputError
from veabc.problem.objectives.built_in import VEHICLES_AND_DISTANCE


class PaperData:
    """The trials and their points, with the seeds of each instance combined.

    With `best_of_seeds`, the seeds of an instance and setting become one trial with their joint front. Otherwise each
    seed stays a trial, with an equal share of the instance as its `weight`.

    Attributes:
        attempted: Every trial, including those that failed, seed by seed.
        trials: The finished trials with the seeds combined. They have a `weight`, the `precision` of their least
            distance, and `has_failed_seed` if their setting failed on their problem.
        points: The front points of `trials`.
        points_of_each_seed: The front points of `attempted`, each with the `precision` of its distance.
        overran: The settings that overran anywhere. Their values compete, but are never shown as the best.
        settings: The names of the settings, in the experiment's order.
        lacking_best_vehicles: The digests of the instances for which the user gave a best-known distance only.
    """

    def __init__(self, results: ResultFrames, best_of_seeds: bool = False) -> None:
        # Imported values may lack distances or vehicles.
        points = points_of(results)[["trial_id", *VEHICLES_AND_DISTANCE, "exceeds_fleet"]]
        if len(points) and points.dropna(subset=list(VEHICLES_AND_DISTANCE)).empty:
            raise InputError("these values lack vehicles or distance, which that table is about. See --part ends.")
        points = points.dropna().astype({"vehicles": "int32"})
        attempted = attempted_trials(results).dropna(subset=["vehicles"]).query("front_size == 0 or distance.notna()")
        failed = attempted.groupby(["setting", *PROBLEM])["failed"].transform("any")
        sources = attempted.drop_duplicates("trial_id").set_index("trial_id")[PRECISION_COLUMNS]
        points = points.assign(precision=printed_precision(points.join(sources, on="trial_id")))

        self.results = results
        self.attempted = attempted.assign(has_failed_seed=failed, precision=printed_precision(attempted))
        self.points_of_each_seed = points
        self.overran = overrunning_settings(results)
        self.settings = settings_of(results, results.trials)
        self.lacking_best_vehicles = own_best_known_without_vehicles(results)

        trials = self.finished(best_of_seeds)
        self._has_several_roundings = trials["rounding"].nunique() > 1
        if len(self.settings) > 1:
            trials = _without_gaps_to_itself(trials)
        if best_of_seeds:
            trials, points = _join_seeds(trials, points)
        self.trials = trials.assign(weight=1 / trials.groupby(["setting", *PROBLEM])["seed"].transform("size"))
        self.points = points

    @property
    def reference_fronts(self) -> pd.DataFrame:
        """The points of the reference fronts that have both vehicles and distance."""
        return self.results.reference_fronts.dropna(subset=list(VEHICLES_AND_DISTANCE)).astype({"vehicles": "int32"})

    def finished(self, best_of_seeds: bool) -> pd.DataFrame:
        """Return the trials that did not fail, seed by seed. With `best_of_seeds`, settings keep equally many."""
        trials = on_shared_seeds(self.attempted, best_of_seeds) if best_of_seeds else self.attempted
        return trials[~trials["failed"]].astype({"proved": bool})

    def labels(self, rounding: str, setting: str = "") -> dict[str, str]:
        """Return a row's `rounding` and `setting`. Each is blank if all rows would have the same."""
        return {
            "rounding": rounding if self._has_several_roundings else "",
            "setting": setting if len(self.settings) > 1 else "",
        }

    def by_size_and_setting(self) -> Iterator[tuple[dict[str, str], PaperResults | None, pd.DataFrame]]:
        """Yield the labels, the paper's results if comparable, and the trials of each size, rounding and setting."""
        for (size, rounding, setting), trials in self.trials.groupby(["size_group", "rounding", "setting"], sort=False):
            paper = PAPER.get(size) if _is_the_papers_set(trials) else None
            yield {"customers": size} | self.labels(rounding, setting), paper, trials


def is_on_vehicles_and_distance(trials: pd.DataFrame) -> pd.Series:
    """Return, for each trial, whether it is measured on exactly vehicles and distance."""
    objectives = trials["objectives"]
    return objectives.isin([text for text in objectives.unique() if is_vehicles_and_distance(text.split(","))])


def _without_gaps_to_itself(trials: pd.DataFrame) -> pd.DataFrame:
    """Blank the reference and gap of a setting that is its own reference. Its gap of 0 would be read as the best."""
    is_alone = trials.groupby(DATA_COLUMNS)["setting"].transform("nunique") == 1
    is_own_reference = (trials["reference"] == BEST_FOUND) & is_alone
    blanked = trials[["reference", "best_vehicles", "best_distance", "gap"]].mask(is_own_reference, axis=0)
    return trials.assign(**blanked)


def _is_the_papers_set(trials: pd.DataFrame) -> bool:
    """Return whether the trials cover all 56 instances and are measured against Solomon's optima, as the paper's do."""
    references = trials["reference"].dropna().unique()
    against_optima = len(references) > 0 and all(name.startswith("solomon") for name in references)
    return against_optima and trials["benchmark"].notna().all() and trials["benchmark"].nunique() == PAPERS_INSTANCES


def _join_seeds(trials: pd.DataFrame, points: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return one trial for each instance and setting, with the non-dominated points and total time of its seeds."""
    keys = ["setting", *PROBLEM]
    seeds = trials.groupby(keys, sort=False)
    trials = trials.assign(
        joint_id=seeds.ngroup().astype(str),
        seconds=seeds["seconds"].transform("sum"),
        proved=seeds["proved"].transform("any"),
        timing_flag=seeds["timing_flag"].transform("first"),
        **{name: seeds[name].transform("min") for name in ("vehicles", "distance", "gap", "unsolved")},
    )
    trials = trials.assign(precision=printed_precision(trials))
    points = non_dominated_by_group(trials[["trial_id", "joint_id"]].merge(points, on="trial_id"), ["joint_id"])
    points = points.assign(trial_id=points["joint_id"])
    trials = trials.assign(trial_id=trials["joint_id"]).drop_duplicates(keys).set_index("trial_id")
    return trials.assign(**extreme_points_of_fronts(points)).reset_index(), points
