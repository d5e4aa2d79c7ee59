"""Use pandas on stored results, which here are the published runs of the paper's bee colony. Run this in a clone."""

import veabc

results = veabc.load_results("results/published/paper", "paper")

# The frame `trials` has a row for each instance, size and seed. An instance's family is its name without the number.
trials = results.trials.assign(family=results.trials["instance"].str[:-2])
print("Mean gap to the best-known distance, in per cent:")
print(trials.pivot_table("gap", "family", "customers").round(2))

# `solved` joins the fronts of all ten seeds into one, and has their routes.
print("\nThe best Pareto front on R201 with 50 customers:")
for solution in results.solved("R201.50").front:
    print(f"{solution.vehicles} vehicles, distance {solution.distance:.1f}, first route {solution.routes[0]}")
