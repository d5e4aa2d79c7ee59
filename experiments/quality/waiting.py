"""Compare a solver's Pareto fronts of distance and waiting with those that Legrand and others have published.

    python -m experiments.quality.waiting CUSTOMERS [SOLVER]

CUSTOMERS is 100, which takes three minutes, or 200, which takes eleven. SOLVER is `hybrid`, the default, or
`pyvrp_ladder`.
"""

import sys
import tempfile

import moocore
import numpy as np
import pandas as pd

import veabc
from experiments.common.run_conditions import LEGRAND_FILE, RIVALS

OBJECTIVES = ["distance", "waiting"]
SECONDS = {100: 20, 200: 60}
# Instances whose published front has fewer points than this are left out.
FEWEST_POINTS = 20


def compare_fronts(published: np.ndarray, found: np.ndarray) -> dict[str, float]:
    """Return the fronts' sizes, their ratio of hypervolumes, and the share of published points matched or beaten.

    Hypervolumes are scaled to the range of the published front.
    """

    def hypervolume(points: np.ndarray) -> float:
        return moocore.hypervolume((points - published.min(axis=0)) / np.ptp(published, axis=0), ref=[1.1, 1.1])

    is_matched = (found[:, None] <= published + 1e-6).all(axis=2).any(axis=0)
    return {
        "published": len(published),
        "points": len(found),
        "ratio": hypervolume(found) / hypervolume(published),
        "matched": is_matched.mean(),
    }


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    customers = int(sys.argv[1])
    solver = sys.argv[2] if len(sys.argv) == 3 else "hybrid"
    points = pd.read_csv(LEGRAND_FILE).query("customers == @customers")
    published = {name: rows for name, rows in points.groupby("instance") if len(rows) >= FEWEST_POINTS}
    instances = {
        "collection": "solomon" if customers == 100 else "homberger200",
        "names": list(published),
        "customers": customers,
    }
    with tempfile.TemporaryDirectory() as folder:
        overrides = [f"solver={solver}", f"solver.time_limit={SECONDS[customers]}"]
        results = veabc.run(overrides, objectives=OBJECTIVES, instances=instances, output=folder, config_dir=RIVALS)
        fronts = results.fronts
    table = pd.DataFrame(
        {
            name: compare_fronts(published[name][OBJECTIVES].to_numpy(), found[OBJECTIVES].to_numpy())
            for name, found in fronts.groupby("instance")
        }
    ).T
    print(pd.concat([table, table.agg(["mean", "min"])]).round(3).to_string())
