"""Bidirectional labelling, which solves the pricing problem as a shortest path problem with resource constraints.

`bidirectional.py` runs the search. `extension.py` makes the labels of one direction, `dominance.py` discards those that
are of no use, and `joining.py` joins the two directions into routes. `labels.py` has the data that they share.
"""
