# PyVRP on distance and makespan under instances.max_vehicles, by an epsilon-constraint sweep.
_target_: pyvrp_capped.PyvrpCapped

time_limit: 10  # All runs share this many seconds.
steps: 240      # The sweep has this many steps, between the makespan of the shortest solution and the least one found.
