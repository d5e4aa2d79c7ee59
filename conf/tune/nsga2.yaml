# @package _global_
# The ranges that `+tune=nsga2` searches. conf/solver/nsga2.yaml explains each parameter.
defaults:
  - override /solver: nsga2

tune:
  # A local search adds to the time but not to the evaluations, so only equal time is fair to all these candidates.
  effort: time
  ranges:
    population: {low: 10, high: 300, log: true}
    crossover_rate: {low: 0.0, high: 1.0}
    mutation_rate: {low: 0.05, high: 1.0}
    local_search_rate: {low: 0.001, high: 1.0, log: true}
