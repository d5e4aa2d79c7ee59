# The paper's decomposition: customers are split into sectors by their angle around the depot, an inner solver solves
# each sector, and the sectors' Pareto fronts are combined.
defaults:
  # The inner solver is paper. solver.inner=hybrid picks another, and solver.inner.KEY=VALUE sets its parameters.
  - /solver@inner: paper
  - _self_

_target_: veabc.solvers.sectors.SectorSolver
group_size: 25    # A sector has at most this many customers.
time_limit: null  # All sectors share this many seconds. If given, it replaces the inner solver's own time limit.
evaluations: null # All sectors share this many evaluations, if the inner solver has such a budget.
