"""What the benchmarks share that run solvers in this process, one at a time, and compare their Pareto fronts."""

from collections.abc import Mapping, Sequence

import moocore
import numpy as np
import pandas as pd

import veabc
from veabc.api.solve import named_solver
from veabc.problem.objectives.names import parse_objectives
from veabc.problem.solution import as_points
from veabc.solvers.running import Search

# No solver's handling of further objectives was tuned on these instances.
HELD_OUT = ("C102", "C207", "R102", "R207", "RC102", "RC207")


def front_of(source: str | veabc.Instance, solver: str, objectives: Sequence[str], seconds: float) -> np.ndarray:
    """Return a solver's checked front as points. As in a trial, the instance's stated fleet does not bind it."""
    instance = veabc.read_instance(source)
    built = named_solver(solver, {"time_limit": seconds}, instance.customers)
    return as_points(Search(built, instance, 1, parse_objectives(objectives)).run().front, objectives)


def hypervolumes(fronts: Sequence[np.ndarray]) -> list[float]:
    """Return each front's hypervolume as a share of their joint front's, with the objectives scaled to its range."""
    joint = moocore.filter_dominated(np.vstack(fronts))
    least, ranges = joint.min(axis=0), np.maximum(np.ptp(joint, axis=0), 1e-9)
    *volumes, whole = (moocore.hypervolume((front - least) / ranges, ref=1.1) for front in (*fronts, joint))
    return [volume / whole for volume in volumes]


def print_table(title: str, rows: Mapping[str, Mapping[str, float]]) -> None:
    """Print a row for each instance, and then the mean and the extremes of each column."""
    table = pd.DataFrame(rows).T
    print(title, pd.concat([table, table.agg(["mean", "min", "max"])]).round(3).to_string(), sep="\n", flush=True)
