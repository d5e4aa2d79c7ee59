"""What a search for routes of low reduced cost returns, whether it searched a graph or a pool."""

from typing import NamedTuple

import numpy as np

# A heuristic search of a graph returns at most the first number of routes, and any other search the second.
MAX_HEURISTIC_ROUTES = 40
MAX_ROUTES = 150


class PricingResult(NamedTuple):
    """The outcome of one search.

    Attributes:
        routes: Some routes whose reduced cost is within the threshold of the search, the cheapest first.
        min_reduced_cost: The lowest reduced cost that was found, or the threshold plus 1 if no route is within it.
        is_exact: Whether the search left nothing out, so that no route is below `min_reduced_cost`.
    """

    routes: np.ndarray
    min_reduced_cost: int
    is_exact: bool
