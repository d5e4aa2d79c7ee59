"""`solver=sectors`, which is the decomposition in the paper's section III.

solver.py splits the customers into sectors by their angle around the depot, and solves each sector as a problem of its
own. combining.py combines the sectors' solutions into one Pareto front.
"""

from veabc.solvers.sectors.solver import SectorSolver, split_by_angle

__all__ = ["SectorSolver", "split_by_angle"]
