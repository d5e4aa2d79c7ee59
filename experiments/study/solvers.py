"""Compare `hybrid` with four rival solvers at equal time, on distance and on the fewest vehicles.

    python -m experiments.study.solvers INSTANCE_FOLDER [RESULTS_FOLDER]

INSTANCE_FOLDER holds Gehring and Homberger's files of 1,000 customers. The script needs the packages in
rivals/requirements.txt, and takes each rival's set-up from rivals/setups.csv. It takes about 90 minutes on two cores.
"""

from experiments.common.publishing import repack_trials, run_undisturbed, study_on_files
from experiments.common.run_conditions import RIVAL_OBJECTIVES, RIVALS, SECONDS, best_setups

# The second and seventh of each of Gehring and Homberger's families were not used in tuning, nor in choosing set-ups.
SAMPLES = {
    1000: ["instances=files", "instances.path=.", "instances.names=[*_10_2]"],
    200: ["instances=homberger200", "instances.names=[*_2,*_7]"],
    100: ["instances.customers=100"],
}


def overrides(customers: int, objective: str) -> list[str]:
    """Return the overrides for the experiment at this size, with each rival in its best set-up for the objective."""
    rival_overrides = []
    for rival, setup in best_setups(customers, objective).items():
        rival_overrides += [f"sweep.only_for.{rival}.{assignment}" for assignment in setup.split()]
    return [f"+sweep={objective}", *SAMPLES[customers], f"solver.time_limit={SECONDS[customers]}", *rival_overrides]


if __name__ == "__main__":
    with study_on_files("solvers", "*_10_2*", "Gehring and Homberger's files of 1,000 customers") as output:
        for customers in SAMPLES:
            # One trial of hybrid gives both extreme points of the Pareto front, so the two experiments share it.
            for objective in RIVAL_OBJECTIVES:
                name = f"{objective}-{customers}"
                run_undisturbed(overrides(customers, objective), name=name, output=output, config_dir=RIVALS)
        # At these sizes hybrid is compared with the proved fronts, so no rival runs.
        small = ["solver=hybrid", "instances.customers=[25,50]", "solver.time_limit=2"]
        run_undisturbed(small, name="small", output=output)
    repack_trials(output)
