"""The measures of a trial's quality, and the references that it is measured against.

`measuring.py` applies them all in order. Each indicator of a Pareto front's quality is one entry in `indicators.py`.
"""
