"""The trials and front points that the paper's tables are made from, with the seeds combined."""

from collections.abc import Iterator

import pandas as pd

from veabc.analysis.fairness import on_shared_seeds
from veabc.analysis.measures.gaps import ends_of_fronts, undominated
from veabc.analysis.measures.references import BEST_FOUND
from veabc.analysis.measures.same_problem import DATA, PROBLEM
from veabc.analysis.results import ResultFrames, own_figures_without_vehicles, points_of, settings_of, tried
from veabc.analysis.tables.paper_values import PAPER, PAPERS_INSTANCES, PaperFigures
from veabc.problem.objectives.built_in import DEFAULT_OBJECTIVES


class TableData:
    """With `best_of_seeds`, the seeds of an instance give one joint front; otherwise each is a fraction of it.

    `tried` includes the trials that failed. In it and in `trials`, `may_win` is False for a setting that overran, and
    on a problem where it failed: it is not in bold there.
    """

    def __init__(self, results: ResultFrames, best_of_seeds: bool = False) -> None:
        self.results, self.best_of_seeds = results, best_of_seeds
        # Imported figures may lack distances, or vehicles.
        self.tried = tried(results).dropna(subset=["vehicles"]).query("front_size == 0 or distance.notna()").copy()
        overran = self.tried.groupby("setting")["overran"].transform("any")
        self.tried["may_win"] = ~(overran | self.tried.groupby(["setting", *PROBLEM])["failed"].transform("any"))
        points = points_of(results)[["trial_id", *DEFAULT_OBJECTIVES, "exceeds_fleet"]].dropna()
        trials, points = self.finished(best_of_seeds), points.astype({"vehicles": "int32"})
        self.points_of_each_seed = points
        self.settings = settings_of(results, results.trials)
        self.labelled, self._has_several_roundings = len(self.settings) > 1, trials["rounding"].nunique() > 1
        if self.labelled:
            trials = _without_gaps_to_itself(trials)
        if best_of_seeds:
            trials, points = _joint_fronts(trials, points)
        self.trials = trials.assign(weight=1 / trials.groupby(["setting", *PROBLEM])["seed"].transform("size"))
        self.points = points
        self.own_figures_without_vehicles = own_figures_without_vehicles(results)

    @property
    def reference_fronts(self) -> pd.DataFrame:
        """Where both are objectives, in vehicles and distance."""
        return self.results.reference_fronts.dropna(subset=list(DEFAULT_OBJECTIVES)).astype({"vehicles": "int32"})

    def finished(self, best_of_seeds: bool) -> pd.DataFrame:
        trials = on_shared_seeds(self.tried, best_of_seeds) if best_of_seeds else self.tried
        return trials[~trials["failed"]].astype({"proved": bool})

    def labels(self, rounding: str, setting: str = "") -> dict[str, str]:
        """Each is blank where all rows would have the same."""
        return {"rounding": rounding * self._has_several_roundings, "setting": setting * self.labelled}

    def groups(self) -> Iterator[tuple[dict[str, str], PaperFigures | None, pd.DataFrame]]:
        for (size, *labels), trials in self.trials.groupby(["size_group", "rounding", "setting"], sort=False):
            paper = PAPER.get(size) if _is_the_papers_set(trials) else None
            yield {"customers": size} | self.labels(*labels), paper, trials


def _without_gaps_to_itself(trials: pd.DataFrame) -> pd.DataFrame:
    """Beside other settings' gaps, the 0 of one that is its own reference would be read as the best."""
    is_own = (trials["reference"] == BEST_FOUND) & (trials.groupby(DATA)["setting"].transform("nunique") == 1)
    return trials.assign(**trials[["reference", "best_vehicles", "best_distance", "gap"]].mask(is_own, axis=0))


def _is_the_papers_set(trials: pd.DataFrame) -> bool:
    """Its figures are counts and means over all 56 instances, against Solomon's optima; no others compare."""
    references = trials["reference"].dropna().unique()
    against_optima = len(references) > 0 and all(name.startswith("solomon") for name in references)
    return against_optima and trials["benchmark"].notna().all() and trials["benchmark"].nunique() == PAPERS_INSTANCES


def _joint_fronts(trials: pd.DataFrame, points: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """One trial for each instance and setting, with the non-dominated points and the total time of all its seeds."""
    keys = ["setting", *PROBLEM]
    joint = trials.groupby(keys, sort=False)
    trials = trials.assign(
        joint_id=joint.ngroup().astype(str),
        seconds=joint["seconds"].transform("sum"),
        proved=joint["proved"].transform("any"),
        timing_flag=joint["timing_flag"].transform("first"),
        **{name: joint[name].transform("min") for name in ("vehicles", "distance", "gap", "unsolved")},
        precision=joint["precision"].transform("max"),
    )
    points = undominated(trials[["trial_id", "joint_id"]].merge(points, on="trial_id"), ["joint_id"])
    points = points.assign(trial_id=points["joint_id"])
    trials = trials.assign(trial_id=trials["joint_id"]).drop_duplicates(keys).set_index("trial_id")
    return trials.assign(**ends_of_fronts(points)).reset_index(), points
