_target_: veabc.solvers.paper.PaperSolver

# null takes the paper's value for the size: at 25, 50 and 100 customers,
limit: null        # 25, 50 and 300
iterations: null   # 125, 500 and 5000
employed: null     # 5 for each customer
onlookers: null    # 10 for each employed bee
time_limit: null   # seconds; the search ends at this or at `iterations`, whichever comes first
objectives: [vehicles, distance]  # unless the experiment names others

# The paper leaves these open; docs/algorithm.md gives the reasons for each default.
most_operators: 17      # a neighbour is made by 1 to this many operators
keep: not_worse         # which of their results are kept: not_worse, or any that is feasible
subsequence_share: 1.0  # the longest subsequence, as a share of the vector

roulette: adaptive  # or uniform
counter_reset: 20
without: []  # of swap, swap_subsequences, insert, insert_subsequence, reverse, swap_reversed, insert_reversed, merge, split
