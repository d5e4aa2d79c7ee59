"""Readers of what was found for an instance: its routes, or only their figures."""
