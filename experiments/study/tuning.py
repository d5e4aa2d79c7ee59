"""The paper's limit and counts of bees, tuned at the paper's own effort. About 13 minutes on two cores."""

import veabc
from experiments.common.publishing import output_folder

for customers, trials in ((25, 3000), (50, 1500)):
    tuning = ["+tune=paper", f"tune.trials={trials}", f"instances.customers={customers}", "seeds=3"]
    veabc.run(tuning, name=f"tune-{customers}", output=output_folder("tuning"))
    veabc.run(tuning, "tune.aim=gap", name=f"tune-{customers}-gap", output=output_folder("tuning"))
