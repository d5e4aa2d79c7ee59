"""A seed and an iteration budget give `paper` the same trial in every release, which is why stored ones still count.

The fingerprints were taken with the release of format 1. Never renew one: see veabc/solvers/identity/released.py.
"""

import hashlib
import json

import pytest

import veabc
from veabc.api.solve import named_solver
from veabc.solvers.search import Search


def lopsided(rounding):
    """Asymmetric matrices without the triangle inequality, from plain arithmetic so that no library can alter them."""
    nodes = range(31)
    return veabc.read_instance(
        distance=[[(37 * a + 101 * b * b) % 613 / 7 for b in nodes] for a in nodes],
        travel_time=[[(59 * a * a + 23 * b) % 431 / 9 for b in nodes] for a in nodes],
        demand=[node * 7 % 11 / 4 for node in nodes],
        ready=[node * 53 % 200 for node in nodes],
        due=[900 if node == 0 else node * 53 % 200 + 120 for node in nodes],
        service=2.5,
        capacity=12,
        rounding=rounding,
    )


def fingerprint(name, rounding, solver, seed, parameters):
    instance = lopsided(rounding) if name == "lopsided" else veabc.read_instance(name, rounding=rounding)
    outcome = Search(named_solver(solver, parameters, instance.customers), instance, seed).run()
    progress = outcome.progress
    found = [[point.routes for point in outcome.front], progress.iteration, progress.evaluations, progress.operators]
    return hashlib.sha256(json.dumps(found, sort_keys=True).encode()).hexdigest()[:12]


SHORT = {"iterations": 40, "employed": 20, "time_limit": None}
THREE = ["vehicles", "distance", "waiting"]
PINNED = [
    ("R101.5", "trunc1", "paper", 1, {"time_limit": None}, "5724bfb998cc"),
    ("R101.25", "trunc1", "paper", 1, {"time_limit": None}, "317fed842188"),
    ("RC208.25", "exact", "paper", 2, {"time_limit": None}, "6994bc2cc625"),
    ("C204.50", "trunc1", "paper", 3, {"time_limit": None}, "9043a82d3220"),
    ("R205.50", "round", "paper", 0, SHORT, "b82b55da8846"),
    ("RC104", "trunc1", "paper", 1, SHORT | {"iterations": 400}, "4baf390445fe"),
    ("R211", "exact", "paper", 2**32 - 1, SHORT, "41a27f47b3f2"),
    ("C1_2_3", "round", "paper", 1, SHORT, "448afed7561f"),
    ("R107.25", "trunc1", "paper", 1, SHORT | {"limit": 2}, "6320c9dc8eed"),
    ("R107.25", "trunc1", "paper", 1, SHORT | {"employed": 7, "onlookers": 0}, "f5492b89c06b"),
    ("R107.25", "trunc1", "paper", 1, SHORT | {"keep": "feasible", "most_operators": 3}, "aeb9d7aa16f7"),
    ("R107.25", "trunc1", "paper", 1, SHORT | {"roulette": "uniform", "subsequence_share": 0.2}, "d4b1c5df046b"),
    ("R107.25", "trunc1", "paper", 1, SHORT | {"counter_reset": 3, "without": ["swap", "split"]}, "34a87b2f9137"),
    ("R202.25", "exact", "paper", 1, SHORT | {"objectives": THREE}, "c8c9d28e31d5"),
    ("R202.25", "trunc1", "paper", 1, SHORT | {"objectives": ["distance"]}, "c7b03a28d2ff"),
    ("lopsided", "trunc1", "paper", 1, SHORT, "b5741c4c3cba"),
    ("lopsided", "exact", "paper", 2, SHORT | {"objectives": THREE}, "2e9efe9c919c"),
    ("lopsided", "round", "paper", 3, SHORT | {"keep": "feasible"}, "bbcd5676e1db"),
    ("C102", "trunc1", "sectors", 1, {"time_limit": None}, "e5240d2e32e1"),
    ("RC203.50", "exact", "sectors", 2, {"iterations": 10, "group_size": 12}, "4bc11aef2c0f"),
]


@pytest.mark.parametrize("case", PINNED, ids=lambda case: f"{case[2]}-{case[0]}-{case[1]}")
def test_the_routes_and_counts_are_those_of_the_first_release(case):
    *trial, pinned = case
    assert fingerprint(*trial) == pinned
