"""The exact solver, which proves the Pareto front of vehicles and distance by branch-cut-and-price.

A solution is a set of routes that serves each customer once, which makes the problem one of set partitioning. Column
generation solves its linear relaxation: the restricted master problem gives dual values, and labelling finds ng-routes
of negative reduced cost. Subset-row cuts tighten the relaxation. Reduced-cost fixing removes the arcs that no better
solution can use, and route enumeration takes over from labelling once few routes are left. Where a gap remains, the
search branches on the number of routes or on an arc. Each point of the front has a search tree of its own, and two more
look for a solution with fewer vehicles than the first point has. docs/algorithms.md says why the bounds can be trusted.

- `solver.py` has `ExactSolver`, and `driver.py` shares the work among the search trees.
- `bounded_front.py` keeps the best solutions and the lower bounds, and `goals.py` says what one tree is to prove.
- `budget.py` counts time and work.
- `branching/` has branch-and-bound, and the column generation that bounds each of its nodes.
- `master/` has the restricted master problem, and set partitioning over a given list of routes.
- `pricing/` has labelling, ng-routes, reduced-cost fixing and route enumeration.
- `cuts/` has the subset-row cuts and their separation.
- `model/` has the data that all parts share. Every proof rests on its `dual_bound.py`.
"""

from veabc.solvers.exact.solver import ExactSolver

__all__ = ["ExactSolver"]
