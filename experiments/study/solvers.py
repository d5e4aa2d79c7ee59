"""Hybrid beside four rivals at equal time, on distance and on fewest vehicles. About 90 minutes on two cores.

It needs rivals/requirements.txt, and takes each rival's set-up from rivals/setups.csv. Its arguments are a folder with
Gehring and Homberger's files of 1,000 customers and, to measure again, an empty folder for the results.
"""

import veabc
from experiments.common.publishing import study_on_files, tidy
from experiments.common.rivalry import OBJECTIVES, RIVALS, SECONDS, best_setups

# The second and seventh of each of Gehring and Homberger's families were not used in tuning, nor in choosing set-ups.
SAMPLES = {
    1000: ["instances=files", "instances.path=.", "instances.names=[*_10_2]"],
    200: ["instances=homberger200", "instances.names=[*_2,*_7]"],
    100: ["instances.customers=100"],
}


def overrides(customers: int, objective: str) -> list[str]:
    setups = best_setups(customers, objective)
    own = [f"sweep.only_for.{rival}.{word}" for rival, setup in setups.items() for word in setup.split()]
    return [f"+sweep={objective}", *SAMPLES[customers], f"solver.time_limit={SECONDS[customers]}", *own]


if __name__ == "__main__":
    with study_on_files("solvers", "*_10_2*", "Gehring and Homberger's files of 1,000 customers") as output:
        for customers in SAMPLES:
            # Hybrid gives both ends of the front in one trial, which the two experiments share.
            for objective in OBJECTIVES:
                name = f"{objective}-{customers}"
                veabc.run(overrides(customers, objective), name=name, output=output, config_dir=RIVALS)
        # At these sizes, the proved fronts are the yardstick.
        veabc.run("solver=hybrid", "instances.customers=[25,50]", "solver.time_limit=2", name="small", output=output)
    tidy(output)
