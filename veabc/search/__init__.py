"""Parts to build a multi-objective algorithm from. examples/my_conf/evolution.py is a whole algorithm made of them.

A *solution* is a list of routes, and a route is a list of customers without the depot. Every part also takes a
*vector*, which is faster: one array of whole numbers, with a 0 between routes.

The parts are compiled when the first one is made, and not when this package is imported.

Example:
    >>> problem = veabc.read_instance("R101.3").problem()
    >>> veabc.search.Evaluator(problem)([[2], [3, 1]]).tolist()
    [2.0, 88.0]
"""

from veabc.search.archive import Archive
from veabc.search.budget import Budget
from veabc.search.evaluator import Evaluator
from veabc.search.operators import Operators
from veabc.search.preparation import prepare
from veabc.search.sorting import crowding_distances, non_dominated_ranks, select_survivors
from veabc.search.vectors import as_routes, as_vector

__all__ = [
    "Archive",
    "Budget",
    "Evaluator",
    "Operators",
    "as_routes",
    "as_vector",
    "crowding_distances",
    "non_dominated_ranks",
    "prepare",
    "select_survivors",
]
