# PyVRP with its default parameters, as a baseline. It minimises distance, and needs: pip install 'pyvrp==0.14.*'
_target_: veabc.solvers.pyvrp.PyvrpSolver

# The search ends after this many seconds. If neither this nor `iterations` is given, it gets 5.
time_limit: null
# The search ends after this many of PyVRP's iterations, or at the time limit if that comes first.
iterations: null
# If true, PyVRP runs repeatedly to build a Pareto front of vehicles and distance. Each run gets half of the remaining
# budget, and one vehicle fewer than the last run used.
front: false
# PyVRP may use at most this many vehicles. By default it gets the instance's fleet. It never gets more than
# instances.max_vehicles.
fleet: null
