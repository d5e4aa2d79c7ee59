"""Hybrid beside four rivals at equal time, on distance and on fewest vehicles. About 90 minutes on two cores.

It needs rivals/requirements.txt. Run it in a folder that holds Gehring and Homberger's files of 1,000 customers.
"""

import shutil
import sys
from pathlib import Path

import veabc
from experiments.common.publishing import output_folder, remove_paths_from_logs

RIVALS = Path(__file__).parents[1] / "rivals"
# The second and seventh of each of Gehring and Homberger's families were not used in tuning.
SAMPLES = {
    1000: ["instances=files", "instances.path=.", "instances.names=[*_10_2]", "solver.time_limit=60"],
    200: ["instances=homberger200", "instances.names=[*_2,*_7]", "solver.time_limit=20"],
    100: ["instances.customers=100", "solver.time_limit=10"],
}

if not any(Path().glob("*_10_2*")):
    sys.exit("Run this in a folder with Gehring and Homberger's files of 1,000 customers: see docs/own-instances.md.")
output = output_folder("solvers")
for customers, sample in SAMPLES.items():
    # Hybrid gives both ends of the front in one trial, which the two experiments share.
    for objective in ("distance", "vehicles"):
        veabc.run(f"+sweep={objective}", sample, name=f"{objective}-{customers}", output=output, config_dir=RIVALS)
# At these sizes, the proved fronts are the yardstick.
veabc.run("solver=hybrid", "instances.customers=[25,50]", "solver.time_limit=2", name="small", output=output)
remove_paths_from_logs(output)
# The files of 1,000 customers are not ours to publish.
shutil.rmtree(output / "instances")
