"""`hybrid` and `paper` on all five objectives, in the setting of Castro-Gutierrez, Landa-Silva and Moreno Pérez.

Its first argument is a folder with their instances, and any others are patterns of names. All 30 take 40 minutes.
"""

import sys
import tempfile
import warnings

import pandas as pd

import veabc
from experiments.common.rivalry import FIVE_OBJECTIVES, PAPER_FOR_ITS_TIME, THEIR_INSTANCES

if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    warnings.simplefilter("ignore", veabc.InputWarning)
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for pattern in sys.argv[2:] or ["test50-*", "test150-*", "test250-*"]:
            instances = THEIR_INSTANCES | {"path": sys.argv[1], "names": [pattern]}
            common = [f"solver.time_limit={20 if pattern.startswith('test50-') else 60}", f"output={folder}"]
            both = ["solver=hybrid,paper", PAPER_FOR_ITS_TIME]
            five = veabc.run(common, both, objectives=FIVE_OBJECTIVES, instances=instances).trials
            five = five.set_index(["solver", "instance"])
            two = veabc.run(common, "solver=hybrid", instances=instances).trials.set_index("instance")
            own = five.loc["hybrid"]
            columns = {
                "points": own["front_size"],
                "ratio": own["hypervolume_ratio"],
                "paper's": five.loc["paper"]["hypervolume_ratio"],
            }
            columns |= {
                "more vehicles": own["vehicles"] - two["vehicles"],
                "excess %": 100 * (own["distance"] / two["distance"] - 1),
            }
            rows.append(pd.DataFrame(columns | {"seconds": own["seconds"]}))
    table = pd.concat(rows)
    print(pd.concat([table, table.agg(["mean", "min", "max"])]).round(3).to_string())
