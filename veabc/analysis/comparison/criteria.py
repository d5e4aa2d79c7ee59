"""What settings can be compared on: distance, the number of vehicles, or whole Pareto fronts."""

from veabc.analysis.measures.indicators import INDICATORS

# Each criterion lists the measures that get a confidence interval and a test. The first decides the verdict.
ON_DISTANCE = ("gap",)
ON_FLEETS = ("fleet_gap",)
ON_FRONTS = INDICATORS

# The tables that show a single measure take any of these.
SINGLE_MEASURES = (*INDICATORS, "gap")
DEFAULT_INDICATOR = "hypervolume_ratio"
