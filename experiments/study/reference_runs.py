"""What the reference fronts on waiting and on makespan are built from: runs of hybrid, and the published fronts.

About 19 minutes a seed on two cores. reference_fronts.py then builds them.
"""

import tempfile

import pandas as pd

import veabc
from experiments.common.measuring import measure
from experiments.common.publishing import output_folder
from experiments.common.rivalry import LEGRAND_FILE, TWO_OBJECTIVES

# Not those of a comparison, which would then be measured against itself.
SEEDS, SECONDS = [11], 20

output = output_folder("objectives")
for objectives in TWO_OBJECTIVES:
    hybrid = ["solver=hybrid", f"solver.time_limit={SECONDS}", "instances.customers=100"]
    veabc.run(hybrid, objectives=list(objectives), seeds=SEEDS, name=f"reference-{objectives[1]}", output=output)

with tempfile.TemporaryDirectory() as folder:
    figures = pd.read_csv(LEGRAND_FILE).query("customers == 100").drop(columns="rechecked")
    figures.to_csv(file := f"{folder}/legrand.csv", index=False)
    print(measure("import", file, "--name", "legrand", "--rounding", "trunc1", "--output", output).output)
