"""The names of the solver's objectives and operators, kept apart from the kernels so that planning needs no numba."""

# The blocks of bees follow this order, so a change to it would change the routes that a seed gives.
SUPPORTED_OBJECTIVES = ("vehicles", "distance", "waiting", "makespan", "lateness")

# The nine operators are listed in the paper's order.
OPERATORS = (
    "swap",
    "swap_subsequences",
    "insert",
    "insert_subsequence",
    "reverse",
    "swap_reversed",
    "insert_reversed",
    "merge",
    "split",
)
