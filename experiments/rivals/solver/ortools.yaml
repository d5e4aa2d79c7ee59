_target_: ortools_rival.OrTools

time_limit: 5
vehicles_first: false  # a fixed cost for each vehicle
iterated: true         # ruin and recreate; or else guided local search
start: parallel_cheapest_insertion  # any of its first solution strategies
