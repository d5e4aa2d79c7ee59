"""Measure the nanoseconds for each operator applied, in `solver=paper` and in the plain loop of straightforward.py.

    python -m experiments.speed.paper_speed

Both use the paper's iterations and limit, with a small colony so that the plain loop finishes. It takes about a minute.
"""

import time

import veabc
from experiments.speed.straightforward import run_colony

NAMES = ("C104", "C201", "R101", "R208", "RC105", "RC204")
# These are the paper's iterations and limit for each number of customers.
BUDGETS = {25: (125, 25), 50: (500, 50), 100: (5000, 300)}
EMPLOYED = 4
# `solver=paper` gets a colony ten times as large, or setting up would take most of so short a run.
PAPER_EMPLOYED = 10 * EMPLOYED
# Each employed bee comes with ten onlookers, and each bee applies 1 to 17 operators.
PAPER_BEES = 11 * PAPER_EMPLOYED
MEAN_OPERATORS = 9

# This first call compiles the plain loop.
run_colony(veabc.read_instance("R101.25").problem(), 1, EMPLOYED, 1)
for customers, (iterations, limit) in BUDGETS.items():
    plain_ns = paper_ns = 0.0
    for name in NAMES:
        instance = veabc.read_instance(name, customers=customers)
        started = time.perf_counter()
        operators = run_colony(instance.problem(), iterations, EMPLOYED, limit)
        plain_ns += 1e9 * (time.perf_counter() - started) / operators
        solved = veabc.solve(instance, "paper", iterations=iterations, parameters={"employed": PAPER_EMPLOYED})
        paper_ns += 1e9 * solved.seconds / (iterations * PAPER_BEES * MEAN_OPERATORS)
    plain_ns /= len(NAMES)
    paper_ns /= len(NAMES)
    print(f"{customers} customers: straightforward {plain_ns:.0f} ns, paper {paper_ns:.0f} ns")
