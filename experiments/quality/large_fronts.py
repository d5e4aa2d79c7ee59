"""Measure the gaps in `hybrid`'s Pareto fronts of distance and makespan at 1,000 customers, and its memory.

    python -m experiments.quality.large_fronts INSTANCE_FOLDER

INSTANCE_FOLDER holds Gehring and Homberger's files. It takes two minutes on two cores.
"""

import sys
import tempfile

import numpy as np
import pandas as pd

import veabc

NAMES = ["C2_10_2", "R1_10_2", "R2_10_2", "RC2_10_2"]
OBJECTIVES = ["distance", "makespan"]


def widest_gap(front: pd.DataFrame) -> float:
    """Return the widest gap between two neighbouring points, in per cent of the front's range.

    A gap is the smaller of the steps in the two objectives, since a long step in only one of them misses little.
    """
    return 100 * steps_between_points(front).min(axis=1).max()


def steps_between_points(front: pd.DataFrame) -> np.ndarray:
    """Return the step from each point to the next in each objective, as a share of that objective's range."""
    points = front[OBJECTIVES].to_numpy()
    return np.abs(np.diff(points, axis=0)) / np.ptp(points, axis=0)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as folder:
        instances = {"collection": "files", "path": sys.argv[1], "names": NAMES, "customers": None}
        results = veabc.run(
            "solver=hybrid", "solver.time_limit=60", objectives=OBJECTIVES, instances=instances, output=folder
        )
        table = results.trials.set_index("instance")[["front_size", "seconds", "peak_megabytes"]]
        for name, front in results.fronts.groupby("instance"):
            table.loc[name, "longest step %"] = 100 * steps_between_points(front).max()
            table.loc[name, "widest gap %"] = widest_gap(front)
    print(table.round(1).to_string())
