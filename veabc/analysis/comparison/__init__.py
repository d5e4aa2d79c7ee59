"""Statistical comparison of settings: who is ranked against whom, with what intervals, tests and verdicts.

All results are unrounded. `settings.compare_settings` is the entry point, and `analysis.tables` prints what it returns.
"""
