"""Hybrid and paper on all five objectives, in Castro-Gutierrez's setting. About half an hour on two cores.

Its arguments are a folder with those instances and, to measure again, an empty folder for the results.
"""

import numpy as np
import pyarrow as pa

from experiments.common.publishing import run_undisturbed, study_on_files, tidy
from experiments.common.rivalry import FIVE_OBJECTIVES, PAPER_FOR_ITS_TIME, THEIR_INSTANCES


def with_routes_of_the_ends_alone(trials: pa.Table) -> pa.Table:
    """Every point keeps its figures, but the routes of so many would outweigh the rest of the repository."""
    rows = trials.to_pylist()
    for row in rows:
        front, further = row["front"], {entry["objective"]: entry["values"] for entry in row["front_values"]}
        columns = [further.get(name) or [point[name] for point in front] for name in FIVE_OBJECTIVES]
        for position in set(range(len(front))).difference(np.argmin(columns, axis=1) if front else []):
            front[position]["routes"] = None
    return pa.Table.from_pylist(rows, trials.schema)


if __name__ == "__main__":
    with study_on_files("five-objectives", "test*Specs.dat", "Castro-Gutierrez's instances") as output:
        solvers = ["solver=hybrid,paper", "solver.time_limit=20", PAPER_FOR_ITS_TIME]
        instances = THEIR_INSTANCES | {"path": "."}
        run_undisturbed(solvers, objectives=FIVE_OBJECTIVES, instances=instances, seeds=3, name="five", output=output)
    tidy(output, with_routes_of_the_ends_alone)
