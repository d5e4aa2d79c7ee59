"""`hybrid` under `max_vehicles`, under a file's fleet, and under a budget of evaluations."""

from dataclasses import replace

import pytest
from support.brute_force import all_solutions, true_front, whole_instance
from support.problems import scores

import veabc
from veabc.solvers.hybrid import HybridSolver
from veabc.solvers.running import Search


@pytest.mark.parametrize("objectives", [("distance",), ("distance", "makespan"), ("vehicles", "waiting", "makespan")])
@pytest.mark.slow
def test_it_finds_the_true_front_under_the_tightest_cap(objectives):
    differs = []
    for seed in range(2):
        instance = whole_instance(seed, 6, {})
        solutions = all_solutions(instance)
        cap = min(len(routes) for routes, _ in solutions)
        expected = true_front([solution for solution in solutions if len(solution[0]) <= cap], objectives)
        differs.append(expected != true_front(solutions, objectives))
        front = veabc.solve(instance, objectives=objectives, max_vehicles=cap, iterations=10_000).front
        assert scores(front, objectives) == expected
    assert any(differs) or objectives == ("distance",)


def test_it_gets_under_the_cap_before_it_spends_anything_else():
    # The cycles alone would get 3% of these steps, which are too few to reach the record fleet.
    instance = veabc.read_instance("RC106", max_vehicles=11)
    findings = list(HybridSolver(iterations=150_000).solve(instance.problem(("makespan",)), seed=1))
    assert {found.vehicles for found in findings if isinstance(found, veabc.Solution)} == {11}


def test_a_cap_that_nothing_meets_gives_no_solution_but_a_files_fleet_gives_the_best_above_it():
    instance, objectives = veabc.read_instance("R101.25"), ("distance", "makespan")
    solver = HybridSolver(iterations=20_000)
    assert not Search(solver, replace(instance, max_vehicles=4), 1, objectives).run().front
    above = Search(solver, replace(instance, fleet=4), 1, objectives, keep_to_fleet=True).run().front
    assert (above[0].distance, above[-1].makespan) == (
        617.1,
        Search(solver, instance, 1, objectives).run().front[-1].makespan,
    )


def test_solutions_above_a_files_fleet_do_not_evict_those_that_fit():
    [solution] = veabc.solve("C101", objectives="makespan", iterations=20_000).front
    assert solution.vehicles <= 25
    assert solution.makespan < 600


def test_a_start_above_the_cap_is_brought_under_it():
    start = veabc.solve("R201.25", objectives="distance", iterations=5000)
    asked = {"objectives": "distance,makespan", "max_vehicles": 2, "iterations": 30_000, "threads": 2}
    assert start.front[0].vehicles > 2
    assert {point.vehicles for point in veabc.solve("R201.25", start=start, **asked).front} == {2}


def test_an_evaluation_is_a_step_and_the_first_limit_ends_the_search():
    def run(**limits):
        outcome = Search(HybridSolver(**limits), veabc.read_instance("R201.25"), 1, ("distance", "waiting")).run()
        return outcome.progress.evaluations, outcome.front

    assert run(evaluations=3001) == run(iterations=3001) == run(evaluations=3001, iterations=9000)
    assert run(evaluations=9000, iterations=3001)[0] == 3001
    assert HybridSolver(evaluations=10).resolve(25) == {"time_limit": None}
    assert HybridSolver(evaluations=10, time_limit=2).resolve(25) == {"time_limit": 2}
    assert HybridSolver(evaluations=10**9).estimate_seconds(25) > 100
    with pytest.raises(veabc.InputError, match=r"solver\.evaluations must be a whole number"):
        HybridSolver(evaluations=0)
