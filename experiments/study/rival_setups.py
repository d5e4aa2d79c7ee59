"""Find each rival's best set-up for each size, time limit and objective of solvers.py, and write rivals/setups.csv.

    python -m experiments.study.rival_setups INSTANCE_FOLDER RESULTS_FOLDER

INSTANCE_FOLDER holds Gehring and Homberger's files. None of the instances used here is among those on which the
rivals are then compared. It takes about an hour on two cores.
"""

import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

import veabc
from experiments.common.run_conditions import RIVAL_OBJECTIVES, RIVALS, SECONDS, SETUPS_FILE

FAMILIES = ("C2", "R1", "R2", "RC1", "C1", "RC2")
# These are the set-ups to try at each number of customers. At 1,000, a higher level of VROOM would only share the
# minute among more searches.
VROOM_LEVELS = {100: (1, 3, 5), 200: (0, 1, 3, 5), 1000: (0, 1, 2)}
ORTOOLS_SETUPS = {
    100: ["iterated=false", "iterated=true"],
    200: ["iterated=false", "iterated=true", "start=savings"],
    1000: ["iterated=true", "start=savings", "start=local_cheapest_insertion"],
}


def candidate_setups(customers: int, objective: str) -> dict[str, list[str]]:
    """Return each rival's set-ups to try. A set-up lists, as KEY=VALUE words, its changes to the rival's config."""
    commiv = ["runs=1"]
    if customers < 1000:
        commiv.append("runs=4")
    if objective == "vehicles":
        commiv += ["fleet_min=true", "fleet_min=true paced=false"]
    return {
        "vroom": [f"exploration={level}" for level in VROOM_LEVELS[customers]],
        "ortools": ORTOOLS_SETUPS[customers],
        "commiv": commiv,
    }


def instance_overrides(customers: int, objective: str, rival: str) -> list[str]:
    """Return the overrides that select the instances on which set-ups are tried: the sixth of several families.

    All of Solomon's instances take part in the comparison, so for 100 customers those of 200 are cut in half.
    """
    families = FAMILIES if customers == 100 else FAMILIES[:4]
    hundreds = max(2, customers // 100)
    names = [f"{family}_{hundreds}_6" for family in families]
    if (customers, objective, rival) == (200, "vehicles", "commiv"):
        # On those four instances all of commiv's set-ups need equally many vehicles, so it gets twelve.
        names = [f"{family}_2_{number}" for family in FAMILIES for number in (6, 9)]
    source = ["instances=files", f"instances.path={sys.argv[1]}"] if customers > 200 else ["instances=homberger200"]
    return [*source, f"instances.names=[{','.join(names)}]", f"instances.customers={customers}"]


def sweep_override(setups: list[str]) -> str:
    """Return the override that runs these set-ups as the cases c0, c1 and so on of a sweep."""
    cases = []
    for index, setup in enumerate(setups):
        parameters = setup.replace("=", ":").replace(" ", ",")
        cases.append(f"c{index}:{{{parameters}}}")
    return "sweep.cases={" + ",".join(cases) + "}"


def rank_setups(customers: int, objective: str, rival: str, setups: list[str]) -> Iterator[dict[str, Any]]:
    """Run the set-ups, and yield a row of setups.csv for each, the best first.

    They are ranked by the instances solved, then by their total of vehicles if that is the objective, and then by
    their mean excess over the shortest distance that any of them found.
    """
    solver = [
        f"solver={rival}",
        f"solver.time_limit={SECONDS[customers]}",
        sweep_override(setups),
        f"solver.vehicles_first={objective == 'vehicles'}",
    ]
    instances = instance_overrides(customers, objective, rival)
    results = veabc.run(solver, instances, output=Path(sys.argv[2]), config_dir=RIVALS)
    best = results.fronts.sort_values(objective).drop_duplicates(["setting", "instance"])
    best["excess"] = 100 * (best["distance"] / best.groupby("instance")["distance"].transform("min") - 1)
    scores = best.groupby("setting").agg(
        solved=("seed", "size"), vehicles=("vehicles", "sum"), excess=("excess", "mean")
    )
    criteria = ["solved", "vehicles", "excess"] if objective == "vehicles" else ["solved", "excess"]
    for case, score in scores.sort_values(criteria, ascending=[name != "solved" for name in criteria]).iterrows():
        yield {
            "customers": customers,
            "objective": objective,
            "solver": rival,
            "setup": setups[int(case.removeprefix("c"))],
            "solved": int(score["solved"]),
            "vehicles": int(score["vehicles"]),
            "excess": score["excess"],
        }


if __name__ == "__main__":
    rows: list[dict[str, Any]] = []
    for customers in SECONDS:
        for objective in RIVAL_OBJECTIVES:
            for rival, setups in candidate_setups(customers, objective).items():
                if len(setups) > 1:
                    rows += rank_setups(customers, objective, rival, setups)
    pd.DataFrame(rows).round(2).to_csv(SETUPS_FILE, index=False)
