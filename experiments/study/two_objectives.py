"""Hybrid, paper and PyVRP's ladder on distance with waiting and with makespan. About 105 minutes on two cores.

reference_fronts.py then builds the reference fronts from all of it.
"""

import tempfile

import pandas as pd

import veabc
from experiments.common.abridging import ends, joint_fronts, keep_routes_of
from experiments.common.measuring import measure
from experiments.common.publishing import output_folder, run_undisturbed
from experiments.common.rivalry import LEGRAND_FILE, OBJECTIVES, PAPER_FOR_ITS_TIME, RIVALS, SECONDS, TWO_OBJECTIVES

# The best at this time limit, from experiments/quality/ladders.py.
RUNGS = {"waiting": 20, "makespan": 320}
# A longer run on another seed, so that the reference fronts are more than the trials that they judge.
FURTHER_RUN = ["solver=hybrid", "solver.time_limit=20", "seeds=[11]"]

output = output_folder("two-objectives")
with tempfile.TemporaryDirectory() as folder:
    figures = pd.read_csv(LEGRAND_FILE).query("customers == 100").drop(columns="rechecked")
    figures.to_csv(file := f"{folder}/legrand.csv", index=False)
    print(measure("import", file, "--name", "legrand", "--rounding", "trunc1", "--output", output).output)

for objectives in TWO_OBJECTIVES:
    second, work = objectives[1], ["instances.customers=100", f"objectives=[{','.join(objectives)}]"]
    solvers = ["solver=hybrid,paper,pyvrp_ladder", f"solver.time_limit={SECONDS[100]}", PAPER_FOR_ITS_TIME]
    rungs = f"sweep.only_for.pyvrp_ladder.rungs={RUNGS[second]}"
    run_undisturbed(solvers, rungs, work, seeds=3, name=second, output=output, config_dir=RIVALS)
    veabc.run(FURTHER_RUN, work, name=f"reference-{second}", output=output)
points = veabc.load_results(output).fronts
best = [joint_fronts(points, objectives) for objectives in (OBJECTIVES, *TWO_OBJECTIVES)]
keep_routes_of(output, ends(points, ["distance", "waiting", "makespan"]), *best)
