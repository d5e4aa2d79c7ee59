"""The HTML report of an experiment, with its interactive explorer of Pareto fronts and routes."""
