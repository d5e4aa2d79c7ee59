"""The objectives, and the paper's operators in its order. Apart from the kernels, so that planning needs no numba."""

SUPPORTED_OBJECTIVES = ("vehicles", "distance", "waiting", "makespan", "lateness")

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
