"""`solver=command`, which runs any program that reads an instance from a file and prints routes.

solver.py writes the program's files and fills in its command line. run.py then starts it, under the guard process of
guard.py, and turns its output into checked solutions.
"""

from veabc.solvers.command.solver import CommandSolver

__all__ = ["CommandSolver"]
