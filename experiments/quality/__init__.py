"""Scripts that measure Pareto fronts outside the published study, and check that the rivals' adapters are fair."""
