"""`solver=paper`: the vector evaluated artificial bee colony (VE-ABC), as Nahum, Hadas and Spiegel describe it.

Start reading at colony.py, which follows the steps of the paper. docs/algorithms.md lists the misprints that are
corrected here, and the choices that were made where the paper is silent. extensions.py and own_operators.py hold
what goes beyond the paper.
"""

from veabc.solvers.paper.solver import PaperSolver

__all__ = ["PaperSolver"]
