# PyVRP, set up to minimise the vehicles first and then the distance.
_target_: pyvrp_rival.PyvrpFleet

time_limit: 5  # The search ends after this many seconds.
