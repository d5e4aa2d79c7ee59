"""`hybrid` on distance and makespan at 1,000 customers: its widest gap and its memory. Two minutes on two cores.

Its argument is a folder with Gehring and Homberger's files.
"""

import sys
import tempfile

import numpy as np
import pandas as pd

import veabc

NAMES, OBJECTIVES = ["C2_10_2", "R1_10_2", "R2_10_2", "RC2_10_2"], ["distance", "makespan"]


def widest_gap(front: pd.DataFrame) -> float:
    """The lesser side of the rectangle between two neighbours: a long step along one axis alone misses little."""
    return 100 * sides(front).min(axis=1).max()


def sides(front: pd.DataFrame) -> np.ndarray:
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
            table.loc[name, ["longest step %", "widest gap %"]] = 100 * sides(front).max(), widest_gap(front)
    print(table.round(1).to_string())
