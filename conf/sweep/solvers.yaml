# @package _global_

# Compare three solvers at the same time limit.
# solver.evaluations=N lifts both limits below. Leave pyvrp out of sweep.solvers then, since it has no such budget.
solver:
  time_limit: 2
sweep:
  solvers: [paper, hybrid, pyvrp]
  only_for:
    # Without this, paper would stop at the paper's number of iterations, before its time is up.
    paper: {iterations: 1000000000}
