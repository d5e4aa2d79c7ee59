"""The checker's values of duration, fuel, imbalance and a user's objectives, and its answers to a user's mistakes."""

import itertools
import math
import sys
import types
from dataclasses import replace

import numpy as np
import pytest

import veabc
from veabc.problem.checker import Checker, check, require_measurable
from veabc.problem.objectives.names import objective_headings, parse_objectives

NEW = ("duration", "fuel", "imbalance")
TWO_ROUTES = [[1, 3], [2]]


@pytest.fixture
def own(monkeypatch):
    """Makes a function the objective `own_objectives.cost`, and gives that name as a tuple of objectives."""

    def own(function, join=None):
        module = types.ModuleType("own_objectives")
        module.cost = veabc.route_objective(join)(function) if join else function
        monkeypatch.setitem(sys.modules, "own_objectives", module)
        return ("own_objectives.cost",)

    return own


def from_matrix(distance):
    return veabc.read_instance(distance=np.array(distance, float), demand=1, capacity=4)


@pytest.mark.parametrize(
    ("changes", "routes", "expected"),
    [
        # It leaves at 1 and is back at 36, and drives 3, 7, 9 and 5 with loads of 9, 7, 4 and 0.
        ({}, [[1, 2, 3]], (35, 3 * 1.9 + 7 * 1.7 + 9 * 1.4 + 5, 0)),
        # The second vehicle leaves at 6 and is back at 15. An empty route is not the shortest one.
        ({}, [[1, 3], [], [2]], (35 + 9, (3 * 1.6 + 2 * 1.4 + 5) + (4 * 1.3 + 4), 10 - 8)),
        ({"departure": "opening"}, TWO_ROUTES, (36 + 15, 21.8, 2)),
        # Customer 1 is late, and waiting at 2 is saved without making that worse: out from 6 to 22, and 25 to 36.
        ({"max_lateness": 20}, [[2, 1], [3]], (16 + 11, (4 * 1.5 + 7 * 1.2 + 3) + (5 * 1.4 + 5), 14 - 10)),
    ],
)
def test_the_worked_answers(tiny, changes, routes, expected):
    solution = Checker(replace(tiny, **changes), NEW).verified(routes)
    assert solution.further == pytest.approx(dict(zip(NEW, expected, strict=True)))


def test_they_are_computed_only_where_named(tiny):
    assert check(tiny, TWO_ROUTES).solution.further == {}
    assert Checker(tiny, ("fuel",)).verified(TWO_ROUTES).further.keys() == {"fuel"}


def test_a_route_of_no_length_is_the_shortest():
    instance = from_matrix([[0, 0, 2], [0, 0, 2], [3, 3, 0]])
    assert Checker(instance, NEW).verified([[1], [2]]).further == {"duration": 5, "fuel": 5.5, "imbalance": 5}


def test_a_forbidden_arc_is_a_violation_and_adds_to_no_value():
    result = Checker(from_matrix([[0, 1, 2], [1, 0, math.inf], [2, 1, 0]]), NEW).check([[1, 2]])
    assert "forbidden" in result.violations[0]
    assert result.solution.further == {"duration": 3, "fuel": 3.5, "imbalance": 0}


@pytest.mark.parametrize("unit", [1e-6, 1, 1e6 + 1 / 3])
def test_routes_of_equal_length_have_no_imbalance_at_any_scale(unit):
    instance = from_matrix(unit * np.array([[0, 0.1, 0.15], [0.2, 0, 0.1], [0.15, 0.1, 0]]))
    assert Checker(instance, NEW).verified([[1], [2]]).further["imbalance"] == 0


@pytest.mark.parametrize(("join", "expected"), [("sum", 9), ("max", 6), ("range", 3)])
def test_a_route_objective_is_joined(tiny, own, join, expected):
    objectives = own(lambda problem, route: problem.demand[route].sum(), join)
    assert Checker(tiny, objectives).verified([[1, 3], [], [2]]).further == {objectives[0]: expected}


@pytest.mark.parametrize("one", [1, True, np.True_, np.int32(1), np.float32(1), np.array(1.0)])
def test_a_route_objective_may_return_any_kind_of_number(tiny, own, one):
    [value] = Checker(tiny, own(lambda problem, route: one, "sum")).verified(TWO_ROUTES).further.values()
    assert (value, type(value)) == (2, float)


def raise_two_lines(problem, routes):
    raise ValueError("first\nsecond")


def double_the_demand(problem, routes):
    problem.demand[routes[0]] *= 2
    return 1


@pytest.mark.parametrize(
    ("function", "join", "message"),
    [
        (lambda problem, routes: np.random.default_rng().random() * 1e9, None, "is not deterministic"),
        (lambda problem, route, calls=itertools.count(): next(calls), "range", "is not deterministic"),  # noqa: B008
        (lambda problem, routes: 10**5000, None, "too large for a float"),
        (lambda problem, route: 1e308, "sum", "whose sum is too large"),
        (lambda problem, routes: np.eye(2), None, "must return a finite number"),
        (lambda problem, routes: sys.exit(0), None, r"calls exit\(0\)"),
        (raise_two_lines, None, "raised ValueError: first second"),
        (double_the_demand, None, "changes problem.demand"),
        (lambda problem, route: route.sum(), None, "put @veabc.route_objective"),
    ],
)
def test_a_faulty_objective_is_blamed_in_one_line_before_any_search(tiny, own, function, join, message):
    with pytest.raises(veabc.InputError, match=f"the objective own_objectives.cost .*{message}") as raised:
        require_measurable(replace(tiny, max_vehicles=2), own(function, join))
    assert "\n" not in str(raised.value)


def test_a_module_that_exits_is_blamed(tiny, tmp_path, monkeypatch):
    (tmp_path / "exits_at_once.py").write_text("raise SystemExit(0)")
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(veabc.InputError, match=r"cannot import the objective 'exits_at_once.cost'.*exit\(0\)"):
        require_measurable(tiny, ("exits_at_once.cost",))


def test_a_function_of_a_route_that_works_without_its_decorator_gets_a_warning(tiny, own):
    with pytest.warns(veabc.InputWarning, match="may lack its decorator"):
        require_measurable(tiny, own(lambda problem, route: len(route)))


def test_a_stated_value_may_differ_by_the_noise_of_the_largest_term(tiny, own):
    objectives = own(lambda problem, route: 1e13 + len(route), "range")
    checker = Checker(tiny, objectives)
    solution = checker.verified(TWO_ROUTES)
    assert checker.verified(replace(solution, further={objectives[0]: 1.004})).further == {objectives[0]: 1}
    with pytest.raises(veabc.CheckError, match=r"the objective .* is 1.0 for the checker. Either the function"):
        checker.verified(replace(solution, further={objectives[0]: 1e6}))


def test_a_users_name_wins_unless_the_built_in_objective_is_named_too():
    assert objective_headings(["distance", "green.fuel"])["green.fuel"] == "fuel"
    assert objective_headings(["fuel", "green.fuel"])["green.fuel"] == "green.fuel"
    assert objective_headings(["green.makespan"])["green.makespan"] == "green.makespan"
    assert parse_objectives("fuel", known=["green.fuel"]) == ("green.fuel",)
    assert parse_objectives("fuel", known=["fuel", "green.fuel"]) == ("fuel",)
    assert parse_objectives("fuel,green.fuel", known=["green.fuel"]) == ("fuel", "green.fuel")
