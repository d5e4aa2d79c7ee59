"""What settings can be compared on: distance, the number of vehicles, or whole Pareto fronts.

This module imports no library, so that `--help` can list the measures.
"""

# Each criterion lists the measures that get a confidence interval and a test. The first decides the verdict.
ON_DISTANCE = ("gap",)
ON_FLEETS = ("fleet_gap",)
# IGD and spacing are left out, because either can prefer a front to one that dominates it.
ON_FRONTS = ("hypervolume_ratio", "igd_plus", "epsilon")

# The tables that show a single measure take any of these.
SINGLE_MEASURES = ("hypervolume_ratio", "igd", "igd_plus", "epsilon", "spacing", "gap")
DEFAULT_INDICATOR = "hypervolume_ratio"
HIGHER_IS_BETTER = frozenset({"hypervolume_ratio"})
