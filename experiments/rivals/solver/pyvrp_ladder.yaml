# PyVRP on distance and makespan by an epsilon-constraint sweep, or on distance and waiting by a weighted-sum sweep.
_target_: pyvrp_ladder.PyvrpLadder

time_limit: 20  # The steps of the sweep share this many seconds.
rungs: null     # The sweep has this many steps. By default it has the number that did best on these objectives.
