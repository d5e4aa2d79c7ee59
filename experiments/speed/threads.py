"""Compare the number of steps and the Pareto fronts of `hybrid` on one thread and on two.

    python -m experiments.speed.threads

It takes about a minute and a half on two idle cores.
"""

import veabc
from veabc.solvers.hybrid import HybridSolver
from veabc.solvers.running import Search

SECONDS = 10

for name in ("RC202", "R1_2_3", "R2_2_5", "RC2_2_2"):
    instance = veabc.read_instance(name)
    one, two = (Search(HybridSolver(SECONDS), instance, 1, threads=threads).run() for threads in (1, 2))
    print(f"{name}: {two.progress.iteration / one.progress.iteration:.2f} times the steps")
    for outcome in (one, two):
        print("  " + ", ".join(f"{point.vehicles} / {point.distance:.1f}" for point in outcome.front), flush=True)
