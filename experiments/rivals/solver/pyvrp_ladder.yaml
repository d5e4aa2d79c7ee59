_target_: pyvrp_ladder.PyvrpLadder

time_limit: 20
rungs: null  # by default, the number that serves these objectives best
