# @package _global_

# Compare hybrid with four rivals at the same time limit. The rivals minimise distance.
solver:
  time_limit: 2
sweep:
  solvers: [hybrid, pyvrp, ortools, vroom, commiv]
