"""The compiled inner loop of the hybrid solver: ruin and recreate under simulated annealing.

- annealing.py has the loop. Each step calls ruin.py and then recreate.py, or ejection.py during route elimination.
- controls.py has the temperature, weights and penalties that Python sets for a batch of steps.
- network.py is the problem as the loop reads it, and linked_routes.py is the solution that it changes.
- schedules.py tracks waiting, lateness and route durations, for problems that need them.
- further_costs.py tracks the cost of any other objective, whose values it gets from a function.
- pool.py collects good routes for recombination, and trade_off_front.py collects non-dominated solutions.

Compiled code cannot allocate, so all state is named tuples of arrays, which the `new_*` functions make in Python.
A group of scalars that must change in place is a structured array with one element, such as `totals[0]`.
"""
