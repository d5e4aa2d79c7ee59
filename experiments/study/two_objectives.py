"""Run `hybrid`, `paper` and PyVRP's sweep on distance and waiting, and on distance and makespan.

    python -m experiments.study.two_objectives [RESULTS_FOLDER]

It also imports the Pareto fronts that Legrand and others have published, and takes about 105 minutes on two cores.
Afterwards, reference_fronts.py builds the reference fronts from all of these results.
"""

import tempfile

import pandas as pd

import veabc
from experiments.common.abridging import extreme_points, joint_fronts, keep_only_routes_of
from experiments.common.measuring import measure
from experiments.common.publishing import output_folder, run_undisturbed
from experiments.common.run_conditions import LEGRAND_FILE, PAPER_UNTIL_TIME_LIMIT, RIVALS, SECONDS, TWO_OBJECTIVES
from veabc.problem.objectives.built_in import VEHICLES_AND_DISTANCE

# These numbers of steps did best at this time limit, in experiments/quality/pyvrp_sweep_steps.py.
SWEEP_STEPS = {"waiting": 20, "makespan": 320}
# This longer run has another seed, so that the reference fronts do not rest only on the trials measured against them.
REFERENCE_RUN = ["solver=hybrid", "solver.time_limit=20", "seeds=[11]"]

output = output_folder("two-objectives")
with tempfile.TemporaryDirectory() as folder:
    published = pd.read_csv(LEGRAND_FILE).query("customers == 100").drop(columns="rechecked")
    file = f"{folder}/legrand.csv"
    published.to_csv(file, index=False)
    print(measure("import", file, "--name", "legrand", "--rounding", "trunc1", "--output", output).output)

for objectives in TWO_OBJECTIVES:
    second = objectives[1]
    problems = ["instances.customers=100", f"objectives=[{','.join(objectives)}]"]
    solvers = ["solver=hybrid,paper,pyvrp_ladder", f"solver.time_limit={SECONDS[100]}", PAPER_UNTIL_TIME_LIMIT]
    steps = f"sweep.only_for.pyvrp_ladder.rungs={SWEEP_STEPS[second]}"
    run_undisturbed(solvers, steps, problems, seeds=3, name=second, output=output, config_dir=RIVALS)
    veabc.run(REFERENCE_RUN, problems, name=f"reference-{second}", output=output)

# Only the extreme points of each trial, and the points that no trial dominates, keep their routes.
points = veabc.load_results(output).fronts
best = [joint_fronts(points, objectives) for objectives in (VEHICLES_AND_DISTANCE, *TWO_OBJECTIVES)]
keep_only_routes_of(output, extreme_points(points, ["distance", "waiting", "makespan"]), *best)
