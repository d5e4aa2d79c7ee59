"""Run `hybrid` and `paper` on five objectives, in the setting of Castro-Gutierrez, Landa-Silva and Moreno Pérez.

    python -m experiments.study.five_objectives INSTANCE_FOLDER [RESULTS_FOLDER]

INSTANCE_FOLDER holds their instances. Only the extreme points of each Pareto front keep their routes. It takes about
half an hour on two cores.
"""

import veabc
from experiments.common.abridging import extreme_points, keep_only_routes_of
from experiments.common.publishing import run_undisturbed, study_on_files
from experiments.common.run_conditions import CASTRO_GUTIERREZ_INSTANCES, FIVE_OBJECTIVES, PAPER_UNTIL_TIME_LIMIT

with study_on_files("five-objectives", "test*Specs.dat", "Castro-Gutierrez's instances") as output:
    solvers = ["solver=hybrid,paper", "solver.time_limit=20", PAPER_UNTIL_TIME_LIMIT]
    instances = CASTRO_GUTIERREZ_INSTANCES | {"path": "."}
    run_undisturbed(solvers, objectives=FIVE_OBJECTIVES, instances=instances, seeds=3, name="five", output=output)
keep_only_routes_of(output, extreme_points(veabc.load_results(output).fronts, FIVE_OBJECTIVES))
