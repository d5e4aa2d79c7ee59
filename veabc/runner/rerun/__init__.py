"""Repeats the trials of a stored experiment from its results folder alone, and compares the fronts.

Each trial is rebuilt from its own row, which has its resolved parameters. The stored config and overrides are never
composed again. So no reference, Hydra key or `cluster.setup` of theirs is ever acted on, and a sweep or a tuning is
just a list of trials.
"""
