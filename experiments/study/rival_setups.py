"""Finds each rival's best set-up for each size, time and objective of solvers.py. About an hour on two cores.

Its first argument is a folder with Gehring and Homberger's files, and its second a folder for the trials. It writes
the outcome to rivals/setups.csv. No instance here is in the samples that the rivals are then judged on.
"""

import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

import veabc
from experiments.common.rivalry import OBJECTIVES, RIVALS, SECONDS, SETUPS_FILE

FAMILIES = ("C2", "R1", "R2", "RC1", "C1", "RC2")
# By the number of customers. A level above those tried at 1,000 only shares the minute among more searches.
VROOM_LEVELS = {100: (1, 3, 5), 200: (0, 1, 3, 5), 1000: (0, 1, 2)}
ORTOOLS = {
    100: ["iterated=false", "iterated=true"],
    200: ["iterated=false", "iterated=true", "start=savings"],
    1000: ["iterated=true", "start=savings", "start=local_cheapest_insertion"],
}


def candidates(customers: int, objective: str) -> dict[str, list[str]]:
    """What differs from the rival's file in rivals/solver."""
    commiv = ["runs=1", *["runs=4"] * (customers < 1000)]
    return {
        "vroom": [f"exploration={level}" for level in VROOM_LEVELS[customers]],
        "ortools": ORTOOLS[customers],
        "commiv": commiv + ["fleet_min=true", "fleet_min=true paced=false"] * (objective == "vehicles"),
    }


def instances(customers: int, objective: str, rival: str) -> list[str]:
    """The sixth of some families. All of Solomon's are in the sample, so at 100 those of 200 are cut in half."""
    names = [f"{family}_{max(2, customers // 100)}_6" for family in FAMILIES[: 6 if customers == 100 else 4]]
    if (customers, objective, rival) == (200, "vehicles", "commiv"):
        # On those four, all its set-ups need equally many vehicles.
        names = [f"{family}_2_{number}" for family in FAMILIES for number in (6, 9)]
    source = ["instances=files", f"instances.path={sys.argv[1]}"] if customers > 200 else ["instances=homberger200"]
    return [*source, f"instances.names=[{','.join(names)}]", f"instances.customers={customers}"]


def tried(customers: int, objective: str, rival: str, setups: list[str]) -> Iterator[dict[str, Any]]:
    """The best first. A set-up that leaves an instance unsolved is the worst."""
    cases = ",".join(f"c{index}:{{{setup.replace('=', ':').replace(' ', ',')}}}" for index, setup in enumerate(setups))
    solver = [f"solver={rival}", f"solver.time_limit={SECONDS[customers]}", f"sweep.cases={{{cases}}}"]
    solver += [f"solver.vehicles_first={objective == 'vehicles'}"]
    results = veabc.run(solver, instances(customers, objective, rival), output=Path(sys.argv[2]), config_dir=RIVALS)
    ends = results.fronts.sort_values(objective).drop_duplicates(["setting", "instance"])
    ends["excess"] = 100 * (ends["distance"] / ends.groupby("instance")["distance"].transform("min") - 1)
    scores = ends.groupby("setting").agg(
        solved=("seed", "size"), vehicles=("vehicles", "sum"), excess=("excess", "mean")
    )
    order = ["solved", *["vehicles"] * (objective == "vehicles"), "excess"]
    for case, score in scores.sort_values(order, ascending=[name != "solved" for name in order]).iterrows():
        labels = {"customers": customers, "objective": objective, "solver": rival, "setup": setups[int(case[1:])]}
        yield labels | {"solved": int(score["solved"]), "vehicles": int(score["vehicles"]), "excess": score["excess"]}


if __name__ == "__main__":
    rows = [
        row
        for customers in SECONDS
        for objective in OBJECTIVES
        for rival, setups in candidates(customers, objective).items()
        if len(setups) > 1
        for row in tried(customers, objective, rival, setups)
    ]
    pd.DataFrame(rows).round(2).to_csv(SETUPS_FILE, index=False)
