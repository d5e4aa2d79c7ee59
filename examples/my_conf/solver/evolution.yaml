_target_: evolution.Evolution
population: 50
crossover_rate: 0.5
# The first limit that is met ends a trial. Without any, it ends after 5 seconds.
time_limit: null
iterations: null
evaluations: null
