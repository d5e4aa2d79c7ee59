# The routing library of OR-Tools.
_target_: ortools_rival.OrTools

time_limit: 5          # The search ends after this many seconds.
vehicles_first: false  # If true, it minimises the vehicles before the distance, by a fixed cost for each vehicle.
iterated: true         # If true, it uses iterated local search with ruin and recreate; if false, guided local search.
start: parallel_cheapest_insertion  # This may be any of OR-Tools' first solution strategies.
