# Tune the limit and the numbers of bees, as in the paper's set-up phase. Every candidate gets as many evaluations as
# the paper's own values take. docs/configuration.md describes the method.

# The tuning runs at most this many trials, including the final test on the held-out instances.
trials: 2000
# Candidates are scored on their whole Pareto front (hypervolume_ratio), or on their shortest distance (gap).
aim: hypervolume_ratio
# All candidates get equal evaluations, or with `time` the same solver.time_limit.
effort: evaluations
# This parameter of the solver is adjusted to keep the evaluations equal.
budget: iterations
# This formula gives the work in one unit of that parameter, so twice the bees get half the iterations.
cost: employed + onlookers
# This share of the instances is hidden from the search, and kept for the final test.
held_out: 0.33
# This many candidates race at a time. Raise it if you have more than 16 workers.
candidates: 8
# This seed decides the search and the choice of held-out instances. The trials themselves use `seeds`.
seed: 1
# These parameters are tuned, each between `low` and `high`. `log: true` samples on a logarithmic scale.
ranges:
  limit: {low: 2, high: 1000, log: true}
  employed: {low: 4, high: 1000, log: true}
  onlookers: {low: 4, high: 10000, log: true}
