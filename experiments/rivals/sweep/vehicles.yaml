# @package _global_

# Compare hybrid with four rivals at the same time limit. The rivals minimise the vehicles first, and then distance.
solver:
  time_limit: 2
sweep:
  solvers: [hybrid, pyvrp_fleet, ortools, vroom, commiv]
  only_for:
    ortools: {vehicles_first: true}
    vroom: {vehicles_first: true}
    commiv: {vehicles_first: true}
