"""Hybrid and paper on all five objectives, in Castro-Gutierrez's setting. About half an hour on two cores.

Its arguments are a folder with those instances and, to measure again, an empty folder for the results.
"""

import veabc
from experiments.common.abridging import ends, keep_routes_of
from experiments.common.publishing import run_undisturbed, study_on_files
from experiments.common.rivalry import FIVE_OBJECTIVES, PAPER_FOR_ITS_TIME, THEIR_INSTANCES

with study_on_files("five-objectives", "test*Specs.dat", "Castro-Gutierrez's instances") as output:
    solvers = ["solver=hybrid,paper", "solver.time_limit=20", PAPER_FOR_ITS_TIME]
    instances = THEIR_INSTANCES | {"path": "."}
    run_undisturbed(solvers, objectives=FIVE_OBJECTIVES, instances=instances, seeds=3, name="five", output=output)
keep_routes_of(output, ends(veabc.load_results(output).fronts, FIVE_OBJECTIVES))
