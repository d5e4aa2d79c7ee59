# @package _global_
# The ranges that `+tune=hybrid` searches. conf/solver/hybrid.yaml explains each parameter.
defaults:
  - override /solver: hybrid

tune:
  effort: time
  ranges:
    sources: {low: 1, high: 8}
    onlookers: {low: 0, high: 6}
    limit: {low: 1, high: 8}
    flight_length: {low: 0.3, high: 20.0, log: true}
    mean_removed: {low: 4.0, high: 20.0}
