"""`hybrid` on distance and waiting, against published fronts. Three minutes at 100 customers, and eleven at 200.

Its arguments are a CSV of the fronts of Legrand and others (see docs/benchmarks.md), and the number of customers.
"""

import sys
import tempfile

import moocore
import numpy as np
import pandas as pd

import veabc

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
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    customers = int(sys.argv[2])
    figures = pd.read_csv(sys.argv[1]).query("customers == @customers")
    published = {name: rows for name, rows in figures.groupby("instance") if len(rows) >= FEWEST_POINTS}
    instances = {
        "collection": "solomon" if customers == 100 else "homberger200",
        "names": list(published),
        "customers": customers,
    }
    with tempfile.TemporaryDirectory() as folder:
        solver = ["solver=hybrid", f"solver.time_limit={SECONDS[customers]}"]
        fronts = veabc.run(solver, objectives=OBJECTIVES, instances=instances, output=folder).fronts
    table = pd.DataFrame(
        {
            name: against(published[name][OBJECTIVES].to_numpy(), own[OBJECTIVES].to_numpy())
            for name, own in fronts.groupby("instance")
        }
    ).T
    print(pd.concat([table, table.agg(["mean", "min"])]).round(3).to_string())
