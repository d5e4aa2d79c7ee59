"""Two ways to make new solutions from routes that the search has already found.

- partition.py shortens a solution by set partitioning over the route pool. columns.py sets up that problem,
  dual_values.py bounds it, and cover.py searches for its integer solution.
- crossover.py exchanges routes between members of the Pareto front, if an objective needs schedules.
"""
