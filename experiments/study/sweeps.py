"""The limit, iterations and bees sweeps on all 168 instances, with one seed. About 45 minutes on two cores."""

import veabc
from experiments.common.publishing import output_folder

for sweep in ("limit", "iterations", "bees"):
    veabc.run(f"+sweep={sweep}", output=output_folder("sweeps"))
