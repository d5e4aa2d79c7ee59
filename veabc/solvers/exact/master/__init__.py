"""The master problem, which chooses routes so that each customer is served once.

`restricted.py` has its linear relaxation over the routes found so far, which `proximal.py` solves.
`set_partitioning.py` solves the integer problem over a given list of routes.
"""
