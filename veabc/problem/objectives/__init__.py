"""The objectives that can be minimised, how users name them, and Pareto dominance among their values."""
