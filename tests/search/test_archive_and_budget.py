import dataclasses
from itertools import count

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.brute_force import all_solutions, true_front, whole_instances

import veabc
from veabc.problem.checker import Checker
from veabc.search import Archive, Budget, Evaluator, crowding_distances, non_dominated_ranks, select_survivors
from veabc.search import budget as budget_module

POINTS = st.integers(1, 4).flatmap(
    lambda columns: st.lists(st.lists(st.integers(0, 4), min_size=columns, max_size=columns), min_size=1, max_size=15)
)


@given(whole_instances(2, 4, {"max_lateness": 9}))
def test_the_archive_ends_with_the_true_front_and_hands_over_checked_solutions(instance):
    objectives = ("distance", "makespan", "lateness")
    evaluate, archive = Evaluator(instance.problem(objectives)), Archive(instance.problem(objectives))
    solutions, taken = all_solutions(instance), []
    for index, (routes, _) in enumerate(solutions):
        archive.add(routes, evaluate(routes))
        if index % 3 == 0:
            taken += archive.take_new()
    taken += archive.take_new()
    assert sorted(map(tuple, archive.points)) == true_front(solutions, objectives)
    assert evaluate.batch(archive.solutions).tolist() == archive.points.tolist()
    reported = [Checker(instance, objectives).verified(solution).routes for solution in taken]
    assert [reported.count(routes) for routes in archive.solutions] == [1] * len(archive)


def test_a_solution_over_the_cap_or_an_infeasible_one_evicts_nothing(tiny):
    archive = Archive(dataclasses.replace(tiny, max_vehicles=1).problem(("distance",)))
    vector = np.array([1, 2, 3])
    assert archive.add(vector, [24])
    vector[:] = 3, 2, 1
    assert not archive.add([[1, 3], [2]], [18])
    assert not archive.add([[1, 3, 2]], [18])
    assert archive.solutions == [[[1, 2, 3]]]


@pytest.mark.parametrize("values", [[1], [1, np.nan], "ab", None, [[1, 24]]])
def test_the_archive_refuses_values_that_are_no_point(tiny, values):
    with pytest.raises(veabc.InputError, match="a number for each of vehicles, distance"):
        Archive(tiny.problem()).add([[1, 2, 3]], values)


@given(POINTS)
def test_a_rank_is_one_more_than_the_highest_among_the_points_that_dominate(points):
    ranks = non_dominated_ranks(points).tolist()
    for point, rank in zip(points, ranks, strict=True):
        dominating = [r for p, r in zip(points, ranks, strict=True) if p != point and all(np.less_equal(p, point))]
        assert rank == 1 + max(dominating, default=-1)


def test_crowding_adds_up_the_gaps_and_ignores_an_objective_without_a_range():
    points = [[0, 10, 7], [1, 6, 7], [4, 4, 7], [10, 0, 7]]
    assert crowding_distances(points).tolist() == pytest.approx([np.inf, 0.4 + 0.6, 0.9 + 0.6, np.inf])
    assert crowding_distances([[1, 1], [1, 1]]).tolist() == [np.inf, 0]
    assert select_survivors(points, 3).tolist() == [0, 3, 2]


@given(POINTS, st.integers(0, 20))
def test_survivors_come_by_rank_and_copies_last(points, wanted):
    order = select_survivors(points, len(points)).tolist()
    assert sorted(order) == list(range(len(points)))
    assert select_survivors(points, wanted).tolist() == order[:wanted]
    distinct = len(set(map(tuple, points)))
    assert len({tuple(points[row]) for row in order[:distinct]}) == distinct
    assert (np.diff(non_dominated_ranks(points)[order[:distinct]]) >= 0).all()


def test_a_smaller_violation_comes_first_whatever_the_values():
    assert select_survivors([[1, 1], [9, 9], [2, 2], [9, 9]], 4, violations=[5, 0, 1, 0]).tolist() == [1, 3, 2, 0]
    assert select_survivors([], 3).tolist() == []


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([1, 2], 1), "points must be a matrix"),
        (([[1, 2], [1]], 1), "points must be a matrix"),
        (([[1, np.nan]], 1), "finite numbers"),
        (([[1, 2]], -1), "count must be"),
        (([[1, 2]], 1, [0, 0]), "for each of the 1 points"),
    ],
)
def test_sorting_refuses_wrong_arguments(arguments, message):
    with pytest.raises(veabc.InputError, match=message):
        select_survivors(*arguments)


@pytest.mark.parametrize(
    ("limits", "work"),
    [
        ({"iterations": 3}, (3, 30)),
        ({"evaluations": 25}, (3, 25)),
        ({"evaluations": 1e3}, (100, 1000)),
        ({"evaluations": 25, "iterations": 2}, (2, 20)),
        ({"evaluations": 250, "time_limit": 1.5}, (2, 15)),
        ({}, (5, 50)),
    ],
)
def test_the_first_limit_that_is_met_ends_the_search(tiny, monkeypatch, limits, work):
    evaluate = Evaluator(tiny.problem())
    monkeypatch.setattr(budget_module.time, "perf_counter", lambda: evaluate.calls / 10)
    budget = Budget(evaluate, **limits)
    for _ in budget:
        for _ in budget.up_to(10):
            evaluate([[1, 2, 3]])
    assert budget.progress() == veabc.Progress(*work)


def test_a_batch_does_not_overshoot_and_the_shortest_time_limit_gives_one_solution(tiny, monkeypatch):
    evaluate = Evaluator(tiny.problem())
    budget = Budget(evaluate, evaluations=25)
    for _ in budget:
        evaluate.batch([[[1, 2, 3]] for _ in budget.up_to(10)])
    assert evaluate.calls == 25
    monkeypatch.setattr(budget_module.time, "perf_counter", count().__next__)
    budget = Budget(Evaluator(tiny.problem()), time_limit=1e-9)
    assert list(budget) == list(budget.up_to(10)) == [0]


@pytest.mark.parametrize("limit", [{"evaluations": 0}, {"iterations": 2.5}, {"time_limit": "5"}, {"iterations": True}])
def test_a_wrong_limit_is_named(tiny, limit):
    with pytest.raises(veabc.InputError, match=f"{next(iter(limit))} must be a"):
        Budget(Evaluator(tiny.problem()), **limit)
