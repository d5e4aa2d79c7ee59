"""The hybrid solver: a vector evaluated artificial bee colony whose bees run simulated annealing.

A bee improves a food source, which is a solution, by an *annealing run* of many *steps*. Each step removes a few
strings of customers and inserts them again greedily (ruin and recreate). In each cycle of the colony, route elimination
tries to reach a smaller fleet, employed bees minimise distance with any fleet and with each smaller fleet on the Pareto
front, onlookers revisit promising sources, and scouts replace exhausted ones. After a run, set partitioning recombines
the routes of the good solutions that it met. On a large instance, the onlookers search *regions* of a few routes
instead, and each fleet's gains are shared with the others. If there are objectives besides vehicles and distance, the
cycles get only a part of the budget. The rest goes to the *trade-off phase*: short runs on scalarised subproblems, each
from a member of the front, and crossover between members. docs/algorithms.md describes the method for users.

From the outside in:

- solver.py and parameters.py are the solver's interface, and constants.py holds the tuned values.
- driver.py runs one colony on each thread and reports what they find, within the limits that budget.py tracks.
- colony.py decides which run comes next. In the trade-off phase, scalarisation.py chooses its subproblem.
- region.py draws a region, and searches it as a small instance of its own.
- bee.py carries out a run by calling the kernels, with the penalties that penalties.py adapts, and with the weights
  that further_weights.py gives to objectives that the kernels know only through functions.
- ruin_recreate/ has the compiled steps, and recombination/ has set partitioning and the crossover.
- fleet_archive.py keeps the front on vehicles and distance, and trade_off_archive.py the front on any objectives.
- objectives.py gives each objective its column in the kernels' arrays, and numbering.py renumbers the customers.
"""

from veabc.solvers.hybrid.solver import HybridSolver

__all__ = ["HybridSolver"]
