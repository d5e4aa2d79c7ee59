"""The textbook baselines, which are pymoo's algorithms on the operators of `veabc.search`.

`solvers.py` has their parameters, and `breeding.py` chooses the operators. The other two files import pymoo, and are
loaded only when needed: `algorithms.py` sets up one of its algorithms, and `evolution.py` runs it.
"""

from veabc.solvers.baselines.solvers import MoeadSolver, Nsga2Solver, Nsga3Solver, PymooSolver, Spea2Solver

__all__ = ["MoeadSolver", "Nsga2Solver", "Nsga3Solver", "PymooSolver", "Spea2Solver"]
