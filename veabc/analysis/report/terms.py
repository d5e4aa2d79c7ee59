"""Plain explanations of the terms on a report's page, for a reader who has not read the docs."""

from veabc.analysis.measures.reevaluation import objectives_among
from veabc.analysis.result_frames import ResultFrames
from veabc.analysis.tables.rankings.common import VERDICT
from veabc.analysis.tables.table import Table

OBJECTIVE_MEANINGS = {
    "vehicles": "the number of routes",
    "distance": "the total length of all routes",
    "waiting": "the total time that vehicles wait for time windows to open",
    "makespan": "the duration of the longest route, from leaving the depot to being back",
    "lateness": "the total time by which services start after their windows close",
    "duration": "the sum of the routes' durations, from leaving the depot to being back",
    "fuel": "the total distance, where each arc counts (1 + load / capacity) times",
    "imbalance": "the length of the longest route less that of the shortest",
}
_ROUNDING_MEANINGS = {
    "trunc1": "each distance and travel time is cut to one decimal",
    "exact": "distances and travel times are not rounded",
    "round": "each distance and travel time is rounded to a whole number",
}
# The key is the name of a ranking's column, and the value is the term as the reader sees it, with its meaning.
_COLUMN_TERMS = {
    "setting": ("setting", "a solver with one choice of its parameters"),
    "n": ("n", "the number of instances. Values are means over the runs on each instance, and then over the instances"),
    "hypervolume ratio": (
        "hypervolume ratio",
        "how much of the objective space a run's Pareto front dominates, as a share of what the reference front does. "
        "Higher is better, and 1 equals the reference front",
    ),
    "IGD+": ("IGD+", "how far a front falls short of the reference front's points, on average. Lower is better"),
    "gap %": ("gap %", "by how much a run's shortest solution is longer than the best one known"),
    "vehicles": ("vehicles", "the fewest on each front, summed over the instances"),
    "mean s": ("seconds", "the mean time of a run"),
    VERDICT: ("verdict", "the outcome of a significance test over the instances"),
}


def column_terms(ranking: Table) -> list[tuple[str, str]]:
    """Return each term among the ranking's headings, with its meaning."""
    return [_COLUMN_TERMS[name] for name in ranking.shown if name in _COLUMN_TERMS]


def problem_terms(results: ResultFrames) -> list[tuple[str, str]]:
    """Return each built-in objective and each rounding of the results, with its meaning."""
    objectives = [name for name in objectives_among(results.trials) if name in OBJECTIVE_MEANINGS]
    roundings = sorted(results.trials["rounding"].unique())
    return [
        *((name, f"an objective to minimise: {OBJECTIVE_MEANINGS[name]}") for name in objectives),
        *((f"rounding {name}", _ROUNDING_MEANINGS[name]) for name in roundings),
    ]
