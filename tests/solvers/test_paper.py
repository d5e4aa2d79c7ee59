import numba
import pytest
from support.problems import exact_front, random_instance, scores

import veabc
from veabc.problem.objectives.built_in import PAPERS_OBJECTIVES as OBJECTIVES
from veabc.search.kernels.scaled import scale
from veabc.solvers.paper import PaperSolver, driver
from veabc.solvers.paper.archive import new_archive
from veabc.solvers.paper.colony import _pick_sources, run_colony
from veabc.solvers.paper.names import OPERATORS
from veabc.solvers.running import Search


@pytest.mark.parametrize(
    ("customers", "budget"),
    [
        (5, (25, 125, 125, 1250)),
        (25, (25, 125, 125, 1250)),
        (50, (50, 500, 250, 2500)),
        (100, (300, 5000, 500, 5000)),
        (200, (300, 5000, 500, 5000)),
    ],
)
def test_budgets_are_the_papers_and_are_held_outside_its_sizes(customers, budget):
    assert tuple(PaperSolver().budget(customers).values()) == budget


def test_budgets_can_be_overridden_one_by_one():
    assert PaperSolver(limit=7, employed=20).budget(50) == {
        "limit": 7,
        "iterations": 500,
        "employed": 20,
        "onlookers": 200,
    }


def test_a_large_instance_needs_a_stated_budget():
    with pytest.raises(veabc.InputError, match="time_limit"):
        PaperSolver().budget(1000)
    assert PaperSolver(time_limit=3).estimate_seconds(1000) == 3


def test_every_bee_makes_one_neighbour_an_iteration():
    solver = PaperSolver(iterations=7, employed=5, onlookers=13, most_operators=1, without=["merge"])
    progress = Search(solver, veabc.read_instance("R101.25"), 1).run().progress
    assert (progress.iteration, progress.evaluations) == (7, 7 * (5 + 13))
    assert set(progress.operators) == set(OPERATORS) - {"merge"}


def colony_after(solver, instance, iterations):
    colony = driver.new_colony(solver, scale(instance.problem()), seed=1)
    run_colony(colony, None, new_archive(colony.objectives, instance.customers, 1000), 0, iterations)
    return colony


def test_each_block_of_bees_serves_its_own_objective(tiny):
    colony = colony_after(PaperSolver(employed=4, limit=1000), tiny, 50)
    assert colony.sources.values[:4, :2].tolist() == [[1, 24], [1, 24], [2, 18], [2, 18]]


def test_scouts_abandon_a_source_at_the_limit(tiny):
    assert colony_after(PaperSolver(employed=4, limit=1000), tiny, 50).stalled.min() > 40
    assert colony_after(PaperSolver(employed=4, limit=5), tiny, 50).stalled.max() < 5


def test_onlookers_choose_in_proportion_to_fitness():
    colony = colony_after(PaperSolver(employed=4, onlookers=40_000), veabc.read_instance("R101.25"), 0)
    colony.sources.values[:2, 0], colony.sources.values[2:4, 1] = [1, 5], [90, 10]  # Vehicles; tenths of distance
    pick_sources = numba.njit(_nrt=False)(_pick_sources)
    for block in (0, 1):
        pick_sources(colony, None, block)
    assert colony.followers / 20_000 == pytest.approx([3 / 4, 1 / 4, 1 / 6, 5 / 6], abs=0.01)


@pytest.mark.parametrize("seed", range(4))
def test_with_waiting_the_front_is_exact_and_has_three_objectives(seed):
    instance = random_instance(seed, 4, asymmetric=seed % 2)
    front = veabc.solve(
        instance, PaperSolver(objectives=OBJECTIVES, keep="feasible", onlookers=0, limit=3, iterations=300)
    ).front
    assert scores(front, OBJECTIVES) == scores(exact_front(instance, OBJECTIVES), OBJECTIVES)


def test_waiting_bees_find_less_waiting_and_the_archive_grows():
    default = veabc.solve("R201.25", PaperSolver(employed=3, iterations=1500)).front
    three = veabc.solve("R201.25", PaperSolver(employed=3, iterations=1500, objectives=OBJECTIVES)).front
    assert min(point.waiting for point in three) < min(point.waiting for point in default)
    assert len(three) > 2 * 3


def test_called_directly_on_a_problem_that_names_no_objectives_it_optimises_its_own():
    instance, solver = veabc.read_instance("R202.25"), PaperSolver(iterations=10, objectives=OBJECTIVES)

    def last_progress(solver, problem):
        return [finding for finding in solver.solve(problem, 1) if isinstance(finding, veabc.Progress)][-1]

    progress = last_progress(solver, instance.problem())
    assert progress == last_progress(solver, instance.problem(OBJECTIVES))
    assert progress != last_progress(PaperSolver(iterations=10), instance.problem())


def test_the_front_does_not_depend_on_how_the_run_is_cut_into_batches(monkeypatch):
    usual = veabc.solve("RC105.25", PaperSolver(iterations=30)).front
    monkeypatch.setattr(driver, "LONGEST_BATCH_SECONDS", 0)
    assert veabc.solve("RC105.25", PaperSolver(iterations=30)).front == usual
