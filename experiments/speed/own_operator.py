"""Measure what one compiled operator of the user's own costs `solver=paper`, and what it gains.

    python -m experiments.speed.own_operator

The operator is the 2-opt* of examples/my_conf/mine.py, and the target is at most five times the time of a plain run.
Each run has 100 customers and a fifth of the paper's iterations, so that all of them take about a minute.
The last column gives the operator only the time of the plain run.
"""

import sys
from pathlib import Path

import pandas as pd

import veabc

NAMES = ("C104", "C201", "R101", "R208", "RC105", "RC204")
ITERATIONS = 1000
WITH_OPERATOR = {"operators": ["mine.two_opt_star"]}


def measured(name: str) -> dict[str, float]:
    """Return the seconds, the fewest vehicles and the shortest distance of a plain run and of one with the operator."""
    plain = veabc.solve(name, "paper", iterations=ITERATIONS)
    extended = veabc.solve(name, "paper", iterations=ITERATIONS, parameters=WITH_OPERATOR)
    in_equal_time = veabc.solve(name, "paper", time_limit=plain.seconds, parameters=WITH_OPERATOR)
    return {
        "seconds": plain.seconds,
        "with 2-opt*": extended.seconds,
        "ratio": extended.seconds / plain.seconds,
        "vehicles": plain.front[0].vehicles,
        "vehicles with it": extended.front[0].vehicles,
        "distance": plain.front[-1].distance,
        "distance with it": extended.front[-1].distance,
        "in equal time": in_equal_time.front[-1].distance,
    }


sys.path.append(str(Path(__file__).parents[2] / "examples" / "my_conf"))
table = pd.DataFrame([measured(name) for name in NAMES], index=NAMES, dtype=float)
table.loc["mean"] = table.mean()
print(table.round(2).to_string())
