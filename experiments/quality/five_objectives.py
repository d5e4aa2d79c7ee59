"""Compare `hybrid` and `paper` on five objectives, in the setting of Castro-Gutierrez, Landa-Silva and Moreno Pérez.

    python -m experiments.quality.five_objectives INSTANCE_FOLDER [NAME_PATTERN ...]

INSTANCE_FOLDER holds their instances, and all 30 take 40 minutes. For each, the script prints both hypervolume ratios,
and how far hybrid's fewest vehicles and shortest distance are from those of a run on these two objectives alone.
"""

import sys
import tempfile
import warnings

import pandas as pd

import veabc
from experiments.common.run_conditions import CASTRO_GUTIERREZ_INSTANCES, FIVE_OBJECTIVES, PAPER_UNTIL_TIME_LIMIT


def compare(instance_folder: str, pattern: str, output: str) -> pd.DataFrame:
    """Run the instances whose names match the pattern, and return a row for each."""
    instances = CASTRO_GUTIERREZ_INSTANCES | {"path": instance_folder, "names": [pattern]}
    seconds = 20 if pattern.startswith("test50-") else 60
    common = [f"solver.time_limit={seconds}", f"output={output}"]
    both_solvers = ["solver=hybrid,paper", PAPER_UNTIL_TIME_LIMIT]
    trials = veabc.run(common, both_solvers, objectives=FIVE_OBJECTIVES, instances=instances).trials
    trials = trials.set_index(["solver", "instance"])
    hybrid, paper = trials.loc["hybrid"], trials.loc["paper"]
    hybrid_on_two = veabc.run(common, "solver=hybrid", instances=instances).trials.set_index("instance")
    return pd.DataFrame(
        {
            "points": hybrid["front_size"],
            "ratio": hybrid["hypervolume_ratio"],
            "paper's ratio": paper["hypervolume_ratio"],
            "more vehicles": hybrid["vehicles"] - hybrid_on_two["vehicles"],
            "excess %": 100 * (hybrid["distance"] / hybrid_on_two["distance"] - 1),
            "seconds": hybrid["seconds"],
        }
    )


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    warnings.simplefilter("ignore", veabc.InputWarning)
    patterns = sys.argv[2:] or ["test50-*", "test150-*", "test250-*"]
    with tempfile.TemporaryDirectory() as folder:
        table = pd.concat([compare(sys.argv[1], pattern, folder) for pattern in patterns])
    print(pd.concat([table, table.agg(["mean", "min", "max"])]).round(3).to_string())
