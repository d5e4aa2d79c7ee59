_target_: veabc.solvers.exact.ExactSolver

time_limit: null  # seconds; 5 if neither budget is given. It ends sooner if the whole Pareto front is proved
iterations: null  # rounds of column generation; without a time limit, a seed always gives the same front and bounds
warm_start: true  # start from hybrid's solutions, which takes up to a fifth of the time; false starts from nothing
