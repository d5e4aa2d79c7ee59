_target_: veabc.solvers.hybrid.HybridSolver

time_limit: null   # seconds; 5 if no budget is given. Of several budgets, the first one reached ends the trial
iterations: null   # ruin-and-recreate steps; without a time limit, a seed always gives the same Pareto front
evaluations: null  # the same as iterations, since one evaluation is one step

sources: 4          # food sources of the distance bees; the vehicle bees have one for each smaller fleet
onlookers: 2        # annealing runs that onlookers add to each cycle; on a large instance, their effort on regions
limit: 2            # annealing runs without an improvement before a scout replaces a food source
flight_length: 3.0  # steps in an annealing run, as a multiple of n² max(0.4, n / 400) for n customers
mean_removed: 9.0   # customers removed in a step, on average
recombine: true     # recombine the routes of good solutions after each annealing run
