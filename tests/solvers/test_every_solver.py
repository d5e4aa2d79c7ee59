"""What all bundled solvers promise. `veabc.solve` has the checker confirm every point, so a wrong cost raises."""

from importlib.util import find_spec

import numpy as np
import pytest
from hypothesis import given, settings
from support.problems import exact_front, instances, random_instance, scores

import veabc
from veabc.solvers.running import Search
from veabc.solvers.sectors import SectorSolver, split_by_angle

needs_pyvrp = pytest.mark.skipif(not find_spec("pyvrp"), reason="needs the pyvrp extra")
ITERATIONS = {"paper": 20, "hybrid": 4000, "sectors": 20, "pyvrp": 100}
SOLVERS = ["paper", "hybrid", "sectors", pytest.param("pyvrp", marks=needs_pyvrp)]


def solve(source, solver, **options):
    return veabc.solve(source, solver, iterations=ITERATIONS[solver], **options).front


@pytest.mark.parametrize("solver", ["paper", "hybrid"])
def test_finds_the_worked_front(tiny, solver):
    assert scores(solve(tiny, solver)) == [(1, 24), (2, 18)]


@settings(max_examples=25)
@given(instances(1, 5))
def test_the_front_equals_brute_force(instance):
    exact = scores(exact_front(instance))
    assert scores(solve(instance, "paper")) == exact
    assert scores(solve(instance, "hybrid")) == exact


@pytest.mark.parametrize("solver", SOLVERS)
@settings(max_examples=8)
@given(instances(20, 60))
def test_passes_the_checker_on_any_matrix_and_rounding(solver, instance):
    assert solve(instance, solver)[0].vehicles < instance.customers


@pytest.mark.parametrize("asymmetric", [False, True])
def test_hybrid_passes_the_checker_with_neighbour_lists(asymmetric):
    settings = {"flight_length": 0.05, "limit": 1}
    front = veabc.solve(random_instance(1, 150, "exact", asymmetric), iterations=20_000, parameters=settings).front
    assert front[0].vehicles < 75


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_seed_and_an_iteration_budget_fix_the_front(solver):
    assert solve("R107", solver, seed=3) == solve("R107", solver, seed=3) != solve("R107", solver, seed=4)


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_time_limit_ends_the_search_with_a_front(solver):
    assert veabc.solve("R107", solver, time_limit=0.05, iterations=10**11).front


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(
    ("arrays", "best"),
    [
        ({"coordinates": [[0, 0], [3, 4]], "demand": 1}, (1, 10)),
        ({"coordinates": [[0, 0], *[[0, 1]] * 3], "demand": 1}, (2, 4)),
        ({"coordinates": [[0, 0], [0, 2], [0, 2], [0, 5]], "demand": 0}, (1, 10)),
        ({"coordinates": [[0, 0], [0, 2], [0, -2]], "ready": [50, 0, 0], "due": [99, 52, 52]}, (2, 8)),
        ({"coordinates": [[0, 0], [0, 0.1], [0, 0.3]], "due": [0.6, 0.1, 0.3], "demand": [0, 0.7, 1.3]}, (1, 0.6)),
        ({"coordinates": [[0, 0], [0, 4e11], [3e11, 4e11]], "ready": [0, 0, 9e11]}, (1, 1.2e12)),
    ],
    ids=["one customer", "one place", "no demand", "late depot", "exactly tight", "huge"],
)
def test_edge_cases(solver, arrays, best):
    assert scores(solve(None, solver, capacity=2, **arrays)) == [best]


def test_hybrid_returns_the_whole_front():
    front = veabc.solve("R201.25", iterations=40_000).front
    assert [point.vehicles for point in front] == [2, 3, 4]
    assert front[-1].distance == 463.3


@needs_pyvrp
def test_pyvrp_caps_its_fleet_on_request(tiny):
    assert scores(solve(tiny, "pyvrp")) == [(2, 18)]
    assert scores(solve(tiny, "pyvrp", parameters={"fleet": 1})) == [(1, 24)]
    assert scores(solve(tiny, "pyvrp", parameters={"front": True})) == [(1, 24), (2, 18)]


@needs_pyvrp
def test_pyvrp_weighs_overload_like_distance_under_exact_rounding():
    """Joining all three saves far more distance than PyVRP's highest penalty for one unscaled unit of load."""
    arrays = {
        "coordinates": [[0, 0], [61, 47], [64, 43], [58, 52]],
        "demand": [0, 5, 5, 1],
        "due": [900, 800, 800, 800],
    }
    assert scores(solve(None, "pyvrp", capacity=10, **arrays)) == [(2, pytest.approx(314.91, abs=0.01))]
    assert solve("C104", "pyvrp", rounding="exact")


@needs_pyvrp
@pytest.mark.parametrize("rounding", ["trunc1", "round"])
@pytest.mark.parametrize("name", ["C104", "RC105"])
def test_pyvrp_takes_the_very_steps_that_it_takes_when_called_directly(name, rounding):
    from pyvrp.stop import MaxIterations

    from experiments.quality.pyvrp_direct import solve_directly

    instance = veabc.read_instance(name, rounding=rounding)
    assert solve(instance, "pyvrp")[-1].routes == solve_directly(instance, MaxIterations(ITERATIONS["pyvrp"]), seed=1)


def test_an_absent_pyvrp_says_how_to_install_it(tiny, monkeypatch):
    monkeypatch.setattr("veabc.solvers.pyvrp.find_spec", lambda name: None)
    with pytest.raises(veabc.InputError, match=r"pip install 'pyvrp==0\.14\.\*'"):
        solve(tiny, "pyvrp")


def test_sectors_are_cut_at_the_widest_empty_angle():
    angles = np.radians([170, 10, -170, 30])
    places = np.vstack([[0, 0], np.column_stack([np.cos(angles), np.sin(angles)])])
    assert split_by_angle(veabc.read_instance(coordinates=places).problem(), 2) == [[2, 4], [1, 3]]


def test_sectors_take_a_solver_that_returns_bare_routes(tiny):
    class Alone:
        def solve(self, problem, seed):
            return [[[customer] for customer in range(1, problem.customers + 1)]]

    assert scores(Search(SectorSolver(Alone(), group_size=2), tiny, 1).run().front) == [(3, 24)]
