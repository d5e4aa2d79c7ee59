# The paper's vector evaluated artificial bee colony (VE-ABC), which docs/algorithms.md describes.
_target_: veabc.solvers.paper.PaperSolver

# In the next four keys, null takes the paper's value for the size of the instance.
# Any number may also be a formula in n, the number of customers, such as 2*n.
# A scout replaces a food source (a solution) that has not improved for this many iterations.
# The paper's values are 25, 50 and 300, at 25, 50 and 100 customers.
limit: null
# The search ends after this many iterations. The paper's values are 125, 500 and 5000.
iterations: null
# The number of employed bees, each of which has one food source. The paper has 5 for each customer.
employed: null
# The number of onlooker bees, which try further neighbours of good sources. The paper has 10 for each employed bee.
onlookers: null

# The search ends after this many seconds or after `iterations`, whichever comes first.
time_limit: null
# The search ends once it has applied this many operators, if need be inside an iteration. The paper's number of
# iterations then does not apply. Of the limits that you give, the first that is met ends the search.
evaluations: null
# These objectives are optimised unless the experiment names others. Each has a block of employed bees.
objectives: [vehicles, distance]

# The paper leaves the next three choices open. docs/algorithms.md gives the reasons for each default.
# A bee makes a neighbour by applying a random number of operators, from 1 to this many.
most_operators: 17
# With not_worse, an operator's result is kept if it is feasible and no worse on the bee's objective.
# With feasible, every feasible result is kept.
keep: not_worse
# An operator's subsequence covers at most this share of the solution's vector.
subsequence_share: 1.0

# Operators are chosen by roulette. An adaptive one favours those that have succeeded, and a uniform one does not.
roulette: adaptive
# The adaptive roulette counts each operator's successes, from 1. All counters are reset when one reaches this value.
counter_reset: 20
# These operators of your own join the paper's nine. Name each as MODULE.FUNCTION.
# docs/guide/add-an-objective-or-operator.md shows how to write one.
operators: []
# These operators are left out. The nine are swap, swap_subsequences, insert, insert_subsequence, reverse,
# swap_reversed, insert_reversed, merge and split. One of your own goes by the name of its function.
without: []
