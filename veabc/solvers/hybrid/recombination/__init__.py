"""The ways to make new solutions from routes that the search has already found.

- partition.py shortens a solution by set partitioning over the route pool. columns.py sets up that problem,
  dual_values.py bounds it, and cover.py searches for its integer solution.
- trade_offs.py uses the same parts to find new points on distance and waiting.
- exchange.py exchanges routes between the solutions for different fleets.
- crossover.py exchanges routes between members of the Pareto front, if an objective needs schedules.
"""
