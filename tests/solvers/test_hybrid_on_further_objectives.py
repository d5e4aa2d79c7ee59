"""`hybrid` on objectives that its kernels know only through functions. These need a third variant to be compiled."""

import moocore
import numpy as np
import pytest
from support import objectives_for_hybrid
from support.brute_force import CONSTRAINTS, EIGHT, all_solutions, true_front, whole_instance, with_all_objectives
from support.problems import random_instance, scores

import veabc
from veabc.errors import CheckError
from veabc.problem.checker import Checker
from veabc.problem.solution import as_points
from veabc.solvers.hybrid import HybridSolver
from veabc.solvers.running import Search

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::veabc.InputWarning")]
OWN = "support.objectives_for_hybrid."


@pytest.fixture
def calls():
    objectives_for_hybrid.calls.clear()
    return objectives_for_hybrid.calls


@pytest.mark.parametrize("constraints", [CONSTRAINTS[0], CONSTRAINTS[-1], {"max_vehicles": 3}])
def test_it_finds_the_true_front_of_the_built_in_ones(constraints):
    instance = whole_instance(1, 6, constraints)
    solutions = with_all_objectives(instance, all_solutions(instance))
    for names in [
        *(("distance", name) for name in EIGHT[5:]),
        *((name,) for name in EIGHT[5:]),
        ("makespan", "fuel"),
        ("vehicles", "duration", "imbalance"),
    ]:
        front = veabc.solve(instance, objectives=names, iterations=25_000).front
        assert scores(front, names) == true_front(solutions, names), names


@pytest.mark.parametrize("name", ["tiny_reward", "huge_offset", "watched_load", "watched_longest"])
def test_it_finds_the_true_front_of_a_users_function_of_any_sign_and_size(name):
    instance, names = whole_instance(0, 6, {}), ("distance", OWN + name)
    checker = Checker(instance, names)
    points = as_points([checker.verified(routes) for routes, _ in all_solutions(instance)], names)
    units = [1, 1e-7 if name == "tiny_reward" else 1]
    expected = moocore.filter_dominated((points / units).round(3))
    found = as_points(veabc.solve(instance, objectives=names, iterations=25_000).front, names)
    assert len(expected) > 1
    assert set(map(tuple, moocore.filter_dominated((found / units).round(3)))) == set(map(tuple, expected))


def test_a_users_makespan_and_waiting_do_nearly_as_well_as_the_built_in_ones():
    # Over six seeds, the ratio is from 0.92 to 0.96 on makespan, and above 0.99 on waiting.
    for name, least_ratio in (("makespan", 0.9), ("waiting", 0.98)):
        own, built_in = (
            as_points(veabc.solve("RC203.50", objectives=names, iterations=60_000).front, names)
            for names in (("distance", f"experiments.quality.route_objectives.own_{name}"), ("distance", name))
        )
        least, ranges = built_in.min(axis=0), np.ptp(built_in, axis=0)
        volumes = [moocore.hypervolume((points - least) / ranges, ref=1.1) for points in (own, built_in)]
        assert volumes[0] > least_ratio * volumes[1]


def test_functions_see_only_what_they_are_promised(calls):
    instance = veabc.read_instance("RC105.25", max_vehicles=5, max_duration=200)
    search = Search(HybridSolver(iterations=8000), instance, 1, ("distance", "makespan", OWN + "watched_longest"))
    assert search.run().front
    checker = Checker(instance)
    assert len(calls) > 100
    assert not [routes for routes in calls if checker.check(routes).violations]

    calls.clear()
    Search(HybridSolver(iterations=8000), instance, 1, ("vehicles", OWN + "watched_load")).run()
    assert len(calls) > 100
    assert all(0 not in route and 0 < len(route) == len(set(route)) for route in calls)
    assert max(instance.demand[route].sum() for route in calls) <= instance.capacity


@pytest.mark.parametrize("rounding", ["trunc1", "exact"])
def test_all_objectives_together_pass_the_checker_and_a_seed_fixes_them(rounding):
    instance = random_instance(7, 60, rounding, asymmetric=True)
    names = [*EIGHT, OWN + "tiny_reward", OWN + "watched_longest"]
    asked = {"objectives": names, "max_lateness": 20.5, "max_duration": 190.25, "iterations": 2000}
    first, second = (veabc.solve(instance, **asked).front for _ in range(2))
    assert first == second
    assert len(veabc.solve(instance, threads=2, start=first[0], **asked).front) > 20


def test_a_slow_function_is_not_called_long_after_the_time_limit(calls):
    # A batch of the usual length would make about a hundred calls.
    veabc.solve("R103", objectives=["distance", OWN + "slow"], time_limit=1)
    assert len(calls) < 50


@pytest.mark.parametrize("threads", [1, 2])
def test_a_failure_in_a_function_ends_the_search(threads):
    with pytest.raises(CheckError, match="fails_on_three_stops raised IndexError"):
        veabc.solve("R201.25", objectives=["distance", OWN + "fails_on_three_stops"], iterations=5000, threads=threads)


def test_ctrl_c_in_a_function_ends_the_search_at_once(calls):
    with pytest.raises(KeyboardInterrupt):
        veabc.solve("R201.25", objectives=["distance", OWN + "interrupted"], iterations=50_000)
    assert len(calls) == 50
