"""Whole fronts of `hybrid` against the records, under exact rounding. About 24 minutes on two cores.

Its first argument is a folder with Gehring and Homberger's files, and its second a folder for the results.
"""

import sys
from pathlib import Path

import pandas as pd

import veabc
from veabc.problem.benchmarks.best_known import published_values

FAMILIES = ("C1", "C2", "R1", "R2", "RC1", "RC2")
# The defaults were tuned on instances 1, 3, 6 and 8.
HELD_OUT = (2, 4, 7, 9)
SECONDS = {200: 12, 400: 24, 1000: 60}


def selection(customers: int) -> list[str]:
    if customers == 200:
        return ["instances=homberger200"]
    names = [f"{family}_{customers // 100}_{number}" for family in FAMILIES for number in HELD_OUT]
    return ["instances=files", f"instances.path={Path(sys.argv[1])}", f"instances.names=[{','.join(names)}]"]


def figures_by_instance(results: veabc.Results) -> pd.DataFrame:
    """A missed record fleet has no gap."""
    trials, fronts = results.trials.set_index("instance"), results.fronts
    fleets = fronts.groupby("instance")["vehicles"]
    within_record = fronts[fronts["vehicles"] <= fronts["best_vehicles"]]
    # No shortest tours are published under exact rounding. Those under trunc1 are shorter by 0.15 to 0.35%.
    published = published_values("homberger200-shortest") | published_values("homberger-large-shortest")
    shortest = [published[key].distance for key in zip(trials["benchmark"], trials["customers"], strict=True)]
    return pd.DataFrame(
        {
            "vehicles": trials["vehicles"],
            "record": trials["best_vehicles"],
            "gap at record": within_record.groupby("instance")["gap"].min(),
            "shortest gap": 100 * (trials["distance"] / shortest - 1),
            "fleets between": (fleets.max() - fleets.min() - 1).clip(lower=0),
            "holes": fleets.max() - fleets.min() + 1 - fleets.size(),
            "megabytes": trials["peak_megabytes"],
        }
    )


for customers, seconds in SECONDS.items():
    hybrid = ["solver=hybrid", f"solver.time_limit={seconds}", "rounding=exact"]
    table = figures_by_instance(veabc.run(hybrid, selection(customers), name=str(customers), output=sys.argv[2]))
    totals = table.agg(["sum", "mean", "max"])
    print(f"{customers} customers", table.round(2).to_string(), totals.round(2).to_string(), sep="\n", flush=True)
