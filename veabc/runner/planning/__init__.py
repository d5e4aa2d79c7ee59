"""Turns command-line overrides and YAML configs into a list of trials."""
