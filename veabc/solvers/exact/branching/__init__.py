"""Branch-and-bound: the search tree, its nodes, the work that bounds a node, and the rules that split it.

`tree.py` picks the next node, and `node_solver.py` bounds it by `column_generation.py`, cuts and reduced-cost fixing.
`initial_relaxation.py` gives each tree its root. In this folder, "node" means a node of a search tree.
"""
