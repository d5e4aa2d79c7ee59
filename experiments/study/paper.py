"""Repeat the paper's experiment on all 168 instances, and its sector heuristic on three, each with ten seeds.

    python -m experiments.study.paper [RESULTS_FOLDER]

It takes about 40 minutes on two cores.
"""

import veabc
from experiments.common.publishing import output_folder

output = output_folder("paper")
veabc.run("solver=sectors", "instances.names=[C101,C102,C103]", "instances.customers=100", seeds=10, output=output)
trials = veabc.run(seeds=10, output=output).trials
print(trials.groupby(["customers", "seed"])[["gap", "seconds"]].mean().unstack("customers"))
