"""The figure that each trial is measured against. A figure counts only under the rounding that it was made with."""

from typing import Any

import numpy as np
import pandas as pd

from veabc.analysis.measures.same_problem import DATA
from veabc.errors import InputError, unknown
from veabc.problem.benchmarks.best_known import REFERENCES, default_reference, published_values
from veabc.problem.instance import alters_what_is_feasible

AUTO, BEST_FOUND, OWN = "auto", "best-found", "own figures"


def with_shared_figures(planned: pd.DataFrame) -> pd.DataFrame:
    """What any experiment knows of a problem holds for all, so that their order cannot choose the reference."""
    if planned.empty:
        return planned
    own = ["own_best_distance", "own_best_vehicles"]
    best = planned.sort_values(own).drop_duplicates(DATA).set_index(DATA)[own]
    best["benchmark"] = planned.groupby(DATA)["benchmark"].first()
    return planned.drop(columns=best.columns).join(best, on=DATA)[planned.columns]


def references_for(trials: pd.DataFrame, points: pd.DataFrame, choice: str) -> pd.DataFrame:
    """The columns reference, best_vehicles and best_distance, on the index of the trials.

    `auto` takes the user's own figure, or else a published one, or else the shortest tour among these trials.
    """
    if choice not in (AUTO, BEST_FOUND, *REFERENCES):
        raise unknown("reference", choice, (AUTO, *REFERENCES, BEST_FOUND))
    if choice in REFERENCES and (others := set(trials["rounding"]) - {rounding := REFERENCES[choice].rounding}):
        raise InputError(
            f"{choice} is under {rounding} rounding and these results are under {', '.join(sorted(others))}; "
            f"roundings are never mixed. Run the experiment with rounding={rounding}, or choose another reference."
        )
    tours = points.loc[points["distance"] == points.groupby("trial_id")["distance"].transform("min")]
    shortest = trials[["trial_id", *DATA]].merge(tours[["trial_id", "vehicles", "distance"]], on="trial_id")
    shortest = shortest.sort_values(["distance", "vehicles"])
    keys = ["instance", *DATA]
    subjects = trials.drop_duplicates(keys).merge(
        shortest.drop_duplicates(DATA).drop(columns="trial_id"), on=DATA, how="left"
    )
    figures = pd.DataFrame(
        [_figure(subject, choice) for subject in subjects.itertuples()],
        columns=["reference", "best_vehicles", "best_distance"],
    ).astype({"best_vehicles": float, "best_distance": float})
    return (
        trials[keys].merge(subjects[keys].join(figures), on=keys, how="left").drop(columns=keys).set_index(trials.index)
    )


def benchmark_as_published(subject: Any) -> Any:
    """None under rules that make it another problem."""
    return None if alters_what_is_feasible(subject.rules) else subject.benchmark


def describe_reference(name: str) -> str:
    if name == BEST_FOUND:
        return "the best found among these results, as no best-known figure applies"
    return "your own best-known figures" if name == OWN else f"{name} ({REFERENCES[name].credit})"


def _figure(subject: Any, choice: str) -> tuple[str | None, float, float]:
    benchmark = benchmark_as_published(subject)
    if choice == AUTO:
        if not np.isnan(subject.own_best_distance):
            vehicles = subject.vehicles if np.isnan(subject.own_best_vehicles) else subject.own_best_vehicles
            return OWN, vehicles, subject.own_best_distance
        choice = default_reference(benchmark, subject.customers, subject.rounding) or BEST_FOUND
    if choice == BEST_FOUND:
        return BEST_FOUND, subject.vehicles, subject.distance
    figure = published_values(choice).get((benchmark, subject.customers))
    return (choice, figure.vehicles or np.nan, figure.distance) if figure else (None, np.nan, np.nan)
