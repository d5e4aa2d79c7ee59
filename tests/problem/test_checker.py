from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from support.problems import instances

from veabc.problem.checker import CheckError, check, schedule, verified
from veabc.problem.solution import Solution, non_dominated


def test_recomputes_the_worked_answers(tiny):
    assert verified(tiny, [[1, 2, 3]]) == Solution(1, 24, 8, [[1, 2, 3]])
    assert verified(tiny, [[1, 3], [], [2]]) == Solution(2, 18, 23, [[1, 3], [2]])


def test_a_vehicle_leaves_as_late_as_its_windows_allow(tiny):
    assert [visit.arrival for visit in schedule(tiny, [1, 2, 3])] == [1, 4, 12, 22, 36]
    assert [(visit.arrival, visit.start) for visit in schedule(tiny, [3])] == [(25, 25), (30, 30), (36, 36)]


@pytest.mark.parametrize(
    ("changes", "routes", "violation"),
    [
        ({}, [[2, 1], [3]], "route 1: reaches customer 1 at 18, after its window closes at 4"),
        ({}, [[1, 2]], "customer 3 is not served"),
        ({}, [[1, 2, 3], [2]], "customer 2 is served 2 times"),
        ({}, [[1, 2, 3, 4]], "route 1: 4 is not a customer; they are numbered 1 to 3"),
        ({"capacity": 8}, [[1, 2, 3]], "route 1: carries 9, over the capacity of 8"),
        (
            {"due": np.array([35, 4, 15, 35])},
            [[1, 2, 3]],
            "route 1: reaches the depot at 36, after its window closes at 35",
        ),
    ],
)
def test_names_each_violation(tiny, changes, routes, violation):
    assert check(replace(tiny, **changes), routes).violations == [violation]


@pytest.mark.parametrize("claim", [{"vehicles": 2}, {"distance": 23.9}, {"waiting": 9}, {"distance": float("nan")}])
def test_refuses_a_wrong_claim(tiny, claim):
    with pytest.raises(CheckError, match=f"the solver says {next(iter(claim))} is"):
        verified(tiny, replace(Solution(1, 24, 8, [[1, 2, 3]]), **claim))


@pytest.mark.parametrize(("rounding", "arc"), [("trunc1", 3.6), ("round", 4), ("exact", 13**0.5)])
def test_rounds_each_arc(tiny, rounding, arc):
    instance = replace(tiny.first(1), coordinates=np.array([[0.0, 0], [2, 3]]), rounding=rounding)
    assert verified(instance, [[1]]).distance == pytest.approx(2 * arc)


@given(instances())
def test_agrees_with_the_matrix_that_solvers_get(instance):
    distance = instance.problem().distance
    alone = [[customer] for customer in range(1, instance.customers + 1)]
    assert verified(instance, alone).distance == pytest.approx(distance[0, 1:].sum() + distance[1:, 0].sum(), abs=1e-8)


def test_the_front_drops_dominated_and_repeated_points():
    a, b, c, d = (Solution(*values, []) for values in [(2, 9, 1), (1, 12, 5), (2, 9, 0), (3, 9, 0)])
    assert non_dominated([a, b, c, d]) == [b, a]
    assert non_dominated([a, b, c, d], ["vehicles", "distance", "waiting"]) == [b, c]
