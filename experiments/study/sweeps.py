"""Sweep the limit, the iterations and the numbers of bees of `solver=paper`, on all 168 instances with one seed.

    python -m experiments.study.sweeps [RESULTS_FOLDER]

It takes about 45 minutes on two cores.
"""

import veabc
from experiments.common.publishing import output_folder

for sweep in ("limit", "iterations", "bees"):
    veabc.run(f"+sweep={sweep}", output=output_folder("sweeps"))
