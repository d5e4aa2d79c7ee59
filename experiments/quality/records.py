"""Compare `hybrid`'s Pareto fronts with SINTEF's records at 200, 400 and 1,000 customers, under exact rounding.

    python -m experiments.quality.records INSTANCE_FOLDER RESULTS_FOLDER

INSTANCE_FOLDER holds Gehring and Homberger's files. It takes about 24 minutes on two cores.
"""

import sys
from pathlib import Path

import pandas as pd

import veabc
from veabc.problem.benchmarks.best_known import published_values

FAMILIES = ("C1", "C2", "R1", "R2", "RC1", "RC2")
# Hybrid's defaults were tuned on instances 1, 3, 6 and 8 of each family, so the larger sizes use these others.
HELD_OUT = (2, 4, 7, 9)
SECONDS = {200: 12, 400: 24, 1000: 60}


def instance_overrides(customers: int) -> list[str]:
    if customers == 200:
        return ["instances=homberger200"]
    names = [f"{family}_{customers // 100}_{number}" for family in FAMILIES for number in HELD_OUT]
    return ["instances=files", f"instances.path={Path(sys.argv[1])}", f"instances.names=[{','.join(names)}]"]


def summary_by_instance(results: veabc.Results) -> pd.DataFrame:
    """Return a row for each instance, with its gaps to the records and the fleet sizes that its front lacks.

    "gap at record" is empty where no solution has as few vehicles as the record.
    """
    trials = results.trials.set_index("instance")
    fronts = results.fronts
    fleets = fronts.groupby("instance")["vehicles"]
    within_record = fronts[fronts["vehicles"] <= fronts["best_vehicles"]]
    # No shortest distances are published under exact rounding. Those under trunc1 are shorter by 0.15 to 0.35%.
    published = published_values("homberger200-shortest") | published_values("homberger-large-shortest")
    shortest = [published[key].distance for key in zip(trials["benchmark"], trials["customers"], strict=True)]
    return pd.DataFrame(
        {
            "vehicles": trials["vehicles"],
            "record": trials["best_vehicles"],
            "gap at record": within_record.groupby("instance")["gap"].min(),
            "shortest gap": 100 * (trials["distance"] / shortest - 1),
            "fleets between": (fleets.max() - fleets.min() - 1).clip(lower=0),
            "fleets without a point": fleets.max() - fleets.min() + 1 - fleets.size(),
            "megabytes": trials["peak_megabytes"],
        }
    )


for customers, seconds in SECONDS.items():
    hybrid = ["solver=hybrid", f"solver.time_limit={seconds}", "rounding=exact"]
    table = summary_by_instance(
        veabc.run(hybrid, instance_overrides(customers), name=str(customers), output=sys.argv[2])
    )
    totals = table.agg(["sum", "mean", "max"])
    print(f"{customers} customers", table.round(2).to_string(), totals.round(2).to_string(), sep="\n", flush=True)
