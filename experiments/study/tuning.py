"""Tune the limit and the numbers of bees of `solver=paper`, with as many evaluations as the paper's own values take.

    python -m experiments.study.tuning [RESULTS_FOLDER]

It tunes at 25 and 50 customers, for the hypervolume ratio and for the gap, and takes about 13 minutes on two cores.
"""

import veabc
from experiments.common.publishing import output_folder

for customers, trials in ((25, 3000), (50, 1500)):
    tuning = ["+tune=paper", f"tune.trials={trials}", f"instances.customers={customers}", "seeds=3"]
    veabc.run(tuning, name=f"tune-{customers}", output=output_folder("tuning"))
    veabc.run(tuning, "tune.aim=gap", name=f"tune-{customers}-gap", output=output_folder("tuning"))
