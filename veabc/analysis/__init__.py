"""Measures, statistical tests, tables, plots and the report, all computed from a results folder.

The steps are to load (`veabc.store.frames`), to measure (`measures/`), to test, and last to format.
"""
