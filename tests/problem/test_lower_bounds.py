"""No solution is below the simple lower bounds, whatever the matrices and the constraints."""

from itertools import pairwise, permutations

import numpy as np
import pytest
from support.brute_force import CONSTRAINTS, EIGHT, all_solutions, whole_instance, with_all_objectives
from support.problems import AWKWARD_KINDS, awkward_instance

import veabc
from veabc.analysis.measures.lower_bounds import lower_bounds
from veabc.problem.checker import Checker
from veabc.problem.objectives.built_in import OBJECTIVES
from veabc.problem.solution import values_of

BOUNDED = [name for name in OBJECTIVES if name != "vehicles"]
EVERY_SOLUTION_OF_FOUR = [
    [order[start:end] for start, end in pairwise([0, *cuts, 4])]
    for order in permutations([1, 2, 3, 4])
    for cuts in ([], [1], [2], [1, 2], [1, 2, 3])
]
SEEDS = [range(6), pytest.param(range(6, 60), marks=pytest.mark.slow)]


def assert_below(instance, values):
    """`values` has those of each solution, in the order of EIGHT. The true least distance is a valid proof too."""
    least = dict(zip(EIGHT, np.min(values, axis=0), strict=True))
    for proved_distance in (0, least["distance"]):
        bounds = lower_bounds(instance.problem(), OBJECTIVES, proved_distance)
        assert set(bounds) == set(BOUNDED)
        assert not [name for name in BOUNDED if bounds[name] > least[name] + 1e-6]


@pytest.mark.parametrize("seeds", SEEDS)
def test_the_bounds_hold_under_every_constraint_without_the_triangle_inequality(seeds):
    checked = 0
    for seed in seeds:
        for constraints in (*CONSTRAINTS, {"max_vehicles": 2}):
            try:
                instance = whole_instance(seed, 1 + seed % 4, constraints)
            except veabc.InputError:
                # A customer cannot be served under these constraints.
                continue
            if solutions := all_solutions(instance):
                assert_below(instance, [values for _, values in with_all_objectives(instance, solutions)])
                checked += 1
    assert checked > 4 * len(seeds)


@pytest.mark.parametrize("seeds", SEEDS)
def test_the_bounds_hold_for_the_checkers_values_under_every_rounding(seeds):
    for seed in seeds:
        rounding, kind = ("trunc1", "exact", "round")[seed % 3], AWKWARD_KINDS[seed % len(AWKWARD_KINDS)]
        instance = awkward_instance(seed, 4, rounding, kind)
        checker = Checker(instance, EIGHT)
        results = [checker.check(routes) for routes in EVERY_SOLUTION_OF_FOUR]
        assert_below(instance, [values_of(result.solution, EIGHT) for result in results if not result.violations])


def test_the_bounds_of_three_customers_on_a_line(tiny):
    # The furthest customer is 5 away. The cheapest arcs into the four nodes are 3, 2, 4 and 2, and services take 1.
    assert lower_bounds(tiny.problem(), [*EIGHT, "mine.risk"]) == pytest.approx(
        {"distance": 11, "makespan": 11, "duration": 14, "fuel": 11 + (2 * 3 + 3 * 4 + 4 * 5) / 10}
        | dict.fromkeys(["waiting", "lateness", "imbalance"], 0)
    )
