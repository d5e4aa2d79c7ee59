_target_: pyvrp_ladder.PyvrpLadder

time_limit: 20
rungs: 10
