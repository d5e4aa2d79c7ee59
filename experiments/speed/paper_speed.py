"""Nanoseconds for each operator applied: `solver=paper` beside the straightforward loop. About a minute.

Both run the paper's iterations and limit, with a small colony so that the slow one ends.
"""

import time

import veabc
from experiments.speed.straightforward import run_colony

BUDGETS = {25: (125, 25), 50: (500, 50), 100: (5000, 300)}
EMPLOYED = 4
MEAN_OPERATORS = 9

run_colony(veabc.read_instance("R101.25").problem(), 1, EMPLOYED, 1)
for customers, (iterations, limit) in BUDGETS.items():
    plain = tuned = 0.0
    names = ("C104", "C201", "R101", "R208", "RC105", "RC204")
    for name in names:
        instance, started = veabc.read_instance(name, customers=customers), time.perf_counter()
        count = run_colony(instance.problem(), iterations, EMPLOYED, limit)
        plain += (time.perf_counter() - started) / count
        # Ten times the colony, or setting up would be most of so short a run.
        seconds = veabc.solve(instance, "paper", iterations=iterations, parameters={"employed": 10 * EMPLOYED}).seconds
        tuned += seconds / (iterations * 110 * EMPLOYED * MEAN_OPERATORS)
    plain, tuned = (1e9 * total / len(names) for total in (plain, tuned))
    print(f"{customers} customers: straightforward {plain:.0f} ns, paper {tuned:.0f} ns")
