"""`hybrid` on distance and waiting, against published fronts. Three minutes at 100 customers, and eleven at 200.

Its arguments are the number of customers and, for the rival instead, `pyvrp_ladder`.
"""

import sys
import tempfile

import moocore
import numpy as np
import pandas as pd

import veabc
from experiments.common.rivalry import LEGRAND_FILE, RIVALS

OBJECTIVES, SECONDS, FEWEST_POINTS = ["distance", "waiting"], {100: 20, 200: 60}, 20


def against(published: np.ndarray, own: np.ndarray) -> dict[str, float]:
    """On the scale of the published front's range."""
    published_volume, own_volume = (
        moocore.hypervolume((points - published.min(axis=0)) / np.ptp(published, axis=0), ref=[1.1, 1.1])
        for points in (published, own)
    )
    matched = (own[:, None] <= published + 1e-6).all(axis=2).any(axis=0).mean()
    return {"published": len(published), "points": len(own), "ratio": own_volume / published_volume, "matched": matched}


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    customers = int(sys.argv[1])
    figures = pd.read_csv(LEGRAND_FILE).query("customers == @customers")
    published = {name: rows for name, rows in figures.groupby("instance") if len(rows) >= FEWEST_POINTS}
    instances = {
        "collection": "solomon" if customers == 100 else "homberger200",
        "names": list(published),
        "customers": customers,
    }
    with tempfile.TemporaryDirectory() as folder:
        solver = [f"solver={[*sys.argv, 'hybrid'][2]}", f"solver.time_limit={SECONDS[customers]}"]
        fronts = veabc.run(solver, objectives=OBJECTIVES, instances=instances, output=folder, config_dir=RIVALS).fronts
    table = pd.DataFrame(
        {
            name: against(published[name][OBJECTIVES].to_numpy(), own[OBJECTIVES].to_numpy())
            for name, own in fronts.groupby("instance")
        }
    ).T
    print(pd.concat([table, table.agg(["mean", "min"])]).round(3).to_string())
