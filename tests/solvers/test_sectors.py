"""`solver=sectors` on every kind of objective, and under a budget of evaluations."""

from dataclasses import dataclass, replace
from itertools import product

import numpy as np
import pytest
from support.brute_force import all_solutions, true_front, whole_instance, with_all_objectives
from support.problems import scores

import veabc
from veabc.problem.checker import Checker
from veabc.problem.instance import as_instance
from veabc.problem.objectives.names import parse_objectives
from veabc.problem.solution import non_dominated
from veabc.solvers.exact import ExactSolver
from veabc.solvers.running import Search
from veabc.solvers.sectors import SectorSolver, split_by_angle

# Each of these gives other values if it is shown a sector's problem, or a sector's numbers for the customers.
OWN = """
import veabc

def weight(problem, route):
    return sum(place * int(customer) for place, customer in enumerate(route, 1)) - 2 * problem.customers

summed, largest, spread = (
    veabc.route_objective(join)(lambda problem, route: weight(problem, route)) for join in ("sum", "max", "range")
)

def whole(problem, routes):
    assert sorted(sum(routes, [])) == list(range(1, problem.customers + 1))
    return sum(weight(problem, route) ** 2 for route in routes) % 101
"""


@pytest.fixture
def own(tmp_path, monkeypatch):
    (tmp_path / "numbered.py").write_text(OWN)
    monkeypatch.syspath_prepend(tmp_path)


class Everything:
    def solve(self, problem, seed):
        return [routes for routes, _ in all_solutions(as_instance(problem))]


def placed_instance(seed, customers):
    coordinates = np.random.default_rng(seed).uniform(0, 9, (customers + 1, 2))
    return replace(whole_instance(seed, customers, {}), coordinates=coordinates)


def all_combinations(instance, count):
    problem = instance.problem()
    choices = [
        [
            [[sector[node - 1] for node in route] for route in routes]
            for routes in Everything().solve(problem.subset(sector), 0)
        ]
        for sector in split_by_angle(problem, count)
    ]
    return [[route for routes in chosen for route in routes] for chosen in product(*choices)]


@pytest.mark.parametrize("names", ["distance,duration", "fuel,imbalance", "imbalance", "vehicles,makespan,imbalance"])
def test_the_front_is_that_of_all_combinations(names):
    objectives = parse_objectives(names)
    for seed in range(3):
        instance = placed_instance(seed, 6)
        wanted = {frozenset(map(tuple, routes)) for routes in all_combinations(instance, 3)}
        solutions = [each for each in all_solutions(instance) if frozenset(map(tuple, each[0])) in wanted]
        front = veabc.solve(instance, SectorSolver(Everything(), group_size=2), objectives=objectives).front
        assert scores(front, objectives) == true_front(with_all_objectives(instance, solutions), objectives)


@pytest.mark.parametrize("name", ["summed", "largest", "spread", "whole"])
def test_a_users_objective_is_optimised_on_the_whole_problem_and_its_numbers(own, name):
    objectives = ("distance", f"numbered.{name}")
    for seed in range(3):
        instance = placed_instance(seed, 8)
        best = non_dominated(map(Checker(instance, objectives).verified, all_combinations(instance, 3)), objectives)
        front = veabc.solve(instance, SectorSolver(Everything(), group_size=3), objectives=objectives).front
        assert scores(front, objectives) == scores(best, objectives)


@pytest.mark.parametrize("name", ["imbalance", "numbered.whole"])
def test_thinned_combinations_still_have_true_values(own, name, monkeypatch):
    for constant in ("MOST_PAIRS", "MOST_PAIRS_WITH_CALLS", "FEWEST_PAIRS_WITH_CALLS"):
        monkeypatch.setattr(f"veabc.solvers.sectors.combining.{constant}", 4)
    solver = SectorSolver(Everything(), group_size=4)
    assert 0 < len(veabc.solve(placed_instance(1, 16), solver, objectives=["distance", name]).front) <= 4


def test_a_sector_without_a_solution_leaves_no_front():
    class Nothing:
        def solve(self, problem, seed):
            return []

    assert veabc.solve("R101.25", SectorSolver(Nothing(), group_size=5), objectives="distance,imbalance").front == []


@dataclass(frozen=True)
class Counting:
    """It uses up its evaluations in batches, and so may go a little beyond them."""

    evaluations: int | None = None
    batch: int = 1

    def solve(self, problem, seed):
        yield veabc.Progress(evaluations=-(-self.evaluations // self.batch) * self.batch)
        yield [[customer] for customer in range(1, problem.customers + 1)]


@pytest.mark.parametrize(("inner", "used"), [(Counting(), 1003), (Counting(batch=17), 1003), (Counting(10), 90)])
def test_the_sectors_share_the_evaluations_and_make_up_for_an_overrun(inner, used):
    outcome = Search(SectorSolver(inner, 3, evaluations=1003), veabc.read_instance("R101.25"), 1).run()
    assert outcome.progress.evaluations == used


def test_an_inner_solver_without_such_a_budget_refuses_or_is_warned_of():
    with pytest.raises(veabc.InputError, match="solver=exact cannot stop after a number of evaluations"):
        SectorSolver(ExactSolver(), evaluations=100)
    with pytest.warns(veabc.InputWarning, match="Everything has no budget of evaluations"):
        solver = SectorSolver(Everything(), group_size=2, evaluations=100)
    assert veabc.solve(placed_instance(1, 4), solver).front


def test_too_few_evaluations_and_max_vehicles_are_refused(tiny):
    with pytest.raises(veabc.InputError, match="at least 4, which is one for each sector"):
        SectorSolver(Counting(), evaluations=3).resolve(100)
    with pytest.raises(veabc.InputError, match=r"cannot keep to max_vehicles.*solver=hybrid"):
        veabc.solve(replace(tiny, max_vehicles=2), SectorSolver(Everything()))
