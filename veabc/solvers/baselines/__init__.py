"""The textbook baselines, which are pymoo's algorithms on the operators of `veabc.search`.

`solvers.py` has their parameters, and `breeding.py` chooses the operators. The other files load pymoo or numba, so
they are imported only when needed: `algorithms.py` sets up one of pymoo's algorithms, `decomposition.py` is a part for
MOEA/D, and `evolution.py` runs the algorithm.
"""

from veabc.solvers.baselines.solvers import MoeadSolver, Nsga2Solver, Nsga3Solver, PymooSolver, Spea2Solver

__all__ = ["MoeadSolver", "Nsga2Solver", "Nsga3Solver", "PymooSolver", "Spea2Solver"]
