# pymoo's NSGA-III on the operators of veabc.search. See docs/algorithms.md.
# It needs: pip install 'pymoo>=0.6.2,<0.7'
_target_: veabc.solvers.baselines.Nsga3Solver

# The first of these limits that is met ends the search. If none is given, it gets 5 seconds.
time_limit: null   # seconds
iterations: null   # generations, of which the first population is the first
evaluations: null  # solutions: the first population, and every offspring

population: 40              # the number of solutions, and of reference directions
crossover: best_cost_route  # or order
crossover_rate: 0.6         # the chance that an offspring is a cross of two parents, and not a copy of one
mutation_rate: 0.8          # the chance that it is then mutated
local_search_rate: 0.02     # the chance that it then gets a local search, which counts as no further evaluation
