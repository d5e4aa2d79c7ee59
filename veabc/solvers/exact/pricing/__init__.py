"""The pricing problem: to find the routes of least reduced cost at given dual values.

Routes come from one of two sources. `graph.py` has a graph that `labelling/` searches for ng-routes, and that
reduced-cost fixing thins out. Once few enough routes are left, `enumeration.py` lists them, and `pool.py` prices that
list by inspection.
"""
