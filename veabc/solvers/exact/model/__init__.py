"""The data that all parts of the exact solver share: the network, costs, routes, dual values and the bound they give.

Times, loads, costs and dual values are integers, so that no bound depends on floating-point error.
"""
