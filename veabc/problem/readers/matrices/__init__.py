"""The third stage: matrices that are given beside the stops, brought into their order."""
