"""`exact`, `pyvrp` and a user's program under `max_vehicles`."""

import shlex
import sys
from dataclasses import replace
from importlib.util import find_spec

import pytest
from support.brute_force import all_solutions, true_front, whole_instance
from support.dynamic_program import dynamic_front
from support.problems import AWKWARD_KINDS, awkward_instance, scores

import veabc
from veabc.solvers.command import CommandSolver
from veabc.solvers.exact import ExactSolver
from veabc.solvers.pyvrp import PyvrpSolver
from veabc.solvers.running import Search

needs_pyvrp = pytest.mark.skipif(not find_spec("pyvrp"), reason="needs the pyvrp extra")
for_both_objectives = pytest.mark.parametrize("objectives", [("vehicles", "distance"), ("distance",)])


def capped(name, max_vehicles):
    return replace(veabc.read_instance(name), max_vehicles=max_vehicles)


def assert_proves(instance, objectives, wanted, fewest, warm_start=False):
    """`wanted` is the true front of vehicles and distance within the cap, and `fewest` the smallest fleet of all."""
    solved = Search(ExactSolver(iterations=10**6, warm_start=warm_start), instance, 1, objectives).run()
    distances = [distance for _, distance in wanted]
    assert [point.distance for point in solved.front] == pytest.approx(distances[0 if len(objectives) > 1 else -1 :])
    assert all(solved.proof.points_proved)
    assert solved.proof.fewest_vehicles_bound <= fewest
    assert (solved.proof.fewest_vehicles_bound > instance.max_vehicles) == (not wanted)
    assert solved.proof.proved


@for_both_objectives
@pytest.mark.slow
def test_exact_proves_the_front_of_brute_force_under_every_cap(objectives):
    for seed in range(3):
        instance = whole_instance(seed, 5, {})
        fewest = true_front(all_solutions(instance), ["vehicles"])[0][0]
        for cap in (1, 2, 3, 9):
            within = replace(instance, max_vehicles=cap)
            wanted = true_front(all_solutions(within), ["vehicles", "distance"])
            assert_proves(within, objectives, wanted, fewest, warm_start=seed % 2 == 0)


@pytest.mark.slow
@for_both_objectives
@pytest.mark.parametrize("kind", AWKWARD_KINDS)
def test_exact_proves_the_front_of_a_dynamic_program_under_every_cap(objectives, kind):
    for seed in range(6):
        instance = awkward_instance(seed, 7 + seed % 3, ["trunc1", "exact", "round"][seed % 3], kind)
        front = dynamic_front(instance)
        for cap in range(1, front[-1][0] + 2):
            wanted = [point for point in front if point[0] <= cap]
            assert_proves(replace(instance, max_vehicles=cap), objectives, wanted, front[0][0])


def test_exact_does_no_work_on_fleets_over_the_cap():
    solver = ExactSolver(iterations=10**6, warm_start=False)
    free, within = (Search(solver, capped("R201.25", cap), 1).run() for cap in (None, 2))
    assert scores(within.front) == scores(free.front)[:1] == [(2, 522.7)]
    assert within.proof.proved
    assert within.progress.iteration < free.progress.iteration


def test_exact_rules_out_no_fleet_when_its_budget_ends_first():
    solved = veabc.solve(capped("R201.25", 2), ExactSolver(iterations=1, warm_start=False))
    assert (solved.front, solved.proof.proved) == ([], False)
    assert solved.proof.fewest_vehicles_bound <= 2


@needs_pyvrp
@for_both_objectives
@pytest.mark.parametrize("parameters", [{}, {"front": True}, {"fleet": 4}])
def test_pyvrp_finds_the_shortest_solution_within_the_cap(objectives, parameters):
    for seed in range(4):
        instance = replace(whole_instance(seed, 5, {}), max_vehicles=1 + seed % 2)
        front = Search(PyvrpSolver(iterations=100, **parameters), instance, 1, objectives).run().front
        assert scores(front[-1:], ["distance"]) == true_front(all_solutions(instance), ["distance"])


@needs_pyvrp
def test_pyvrp_uses_its_whole_budget_before_it_gives_up_on_the_cap():
    outcome = Search(PyvrpSolver(iterations=40, front=True), capped("R101.25", 7), 1).run()
    assert (outcome.front, outcome.progress.iteration) == ([], 40)


@needs_pyvrp
def test_pyvrp_names_who_can_do_what_it_refuses(tiny):
    with pytest.raises(veabc.InputError, match=r"cannot optimise imbalance\. solver=hybrid"):
        veabc.solve(tiny, "pyvrp", objectives="distance,imbalance")
    with pytest.raises(veabc.InputError, match=r"number of evaluations\. solver=hybrid"):
        veabc.solve(tiny, "pyvrp", parameters={"evaluations": 100})


def program(arguments, **parameters):
    """It prints its arguments and its instance, and then solutions of `tiny` with three vehicles and with two."""
    solutions = "Route #1: 1\nRoute #2: 2\nRoute #3: 3\nCost 24\nRoute #1: 1 3\nRoute #2: 2\nCost 18"
    code = f"import sys; print(sys.argv[2:], open(sys.argv[1]).read(), file=sys.stderr); print({solutions!r})"
    return CommandSolver(f"{shlex.join([sys.executable, '-SEc', code])} {{instance}} {arguments}", 60, **parameters)


def test_a_program_is_told_the_problem_and_its_solutions_over_the_cap_are_dropped(tiny, capfd):
    solver = program("{objectives} {max_vehicles} {evaluations}", evaluations=500)
    front = veabc.solve(replace(tiny, fleet=3, max_vehicles=2), solver, objectives="distance,duration,fuel").front
    assert [point.vehicles for point in front] == [2]
    log = capfd.readouterr().err
    assert "['distance,duration,fuel', '2', '500']" in log
    assert "CAPACITY\n  2  10" in log
    assert "dropped" not in log


def test_the_log_says_when_no_solution_of_a_program_fits(tiny, capfd):
    assert veabc.solve(replace(tiny, max_vehicles=1), program("", format="vrplib")).front == []
    log = capfd.readouterr().err
    assert "VEHICLES : 1" in log
    assert "at least 2 vehicles, over the max_vehicles of 1" in log


def test_without_a_cap_a_program_is_told_the_number_of_customers(tiny, capfd):
    assert veabc.solve(tiny, program("{max_vehicles}")).front
    assert "['3']" in capfd.readouterr().err
