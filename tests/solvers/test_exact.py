"""A false proof is the worst fault there can be, so each part of the solver is in turn made to do the work alone."""

import json
import signal
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from unittest import mock

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numba.core import event
from support.commands import finish
from support.dynamic_program import dynamic_front
from support.listed_routes import programmed_front
from support.meeting import meet, must_meet
from support.problems import AWKWARD_KINDS, awkward_instance, awkward_instances, exact_front, scores

import veabc
from veabc.problem.benchmarks.best_known import published_values
from veabc.problem.proof import PROOF_TOLERANCE, Bounds
from veabc.solvers.exact import ExactSolver
from veabc.solvers.exact.budget import ProofBudget
from veabc.solvers.exact.driver import prove_front
from veabc.solvers.exact.master import proximal
from veabc.solvers.running import Search

ENDLESS = 10**9
MATRICES = ("distance", "travel_time")
# The constants that the tests change, by their paths within the exact solver.
MAX_ENUMERATION_LABELS = "branching.node_solver.MAX_ENUMERATION_LABELS"
PRIMAL_HEURISTIC_WORK = "branching.node_solver.PRIMAL_HEURISTIC_WORK"
POOL_SEARCH_WORK = "branching.node_solver.POOL_SEARCH_WORK"
MAX_STALLS = "branching.node_solver.MAX_STALLS"
MAX_GAP_FOR_FIXING = "branching.node_solver.MAX_GAP_FOR_FIXING"
MAX_IDLE_ROUNDS = "branching.column_generation.MAX_IDLE_ROUNDS"
MAX_CYCLIC_SHARE = "master.restricted.MAX_CYCLIC_SHARE"
INITIAL_NG_SIZE = "pricing.ng_routes.INITIAL_NG_SIZE"
MAX_LABELS = "pricing.labelling.bidirectional.MAX_LABELS"
_NO_ENUMERATION = {MAX_ENUMERATION_LABELS: 4, PRIMAL_HEURISTIC_WORK: 0}
_NO_PARTITIONING = {POOL_SEARCH_WORK: 0, PRIMAL_HEURISTIC_WORK: 0}
WAYS = {
    "as it is": {},
    "cuts and ng-sets": _NO_ENUMERATION | {INITIAL_NG_SIZE: 1, MAX_STALLS: 99, MAX_CYCLIC_SHARE: 1},
    "branching": _NO_ENUMERATION | {INITIAL_NG_SIZE: 3, MAX_STALLS: 0, "branching.tree.MAX_OPEN_NODES": 3},
    "enumeration and cuts": _NO_PARTITIONING | {INITIAL_NG_SIZE: 1, MAX_GAP_FOR_FIXING: 9},
    "enumeration and branching": _NO_PARTITIONING | {MAX_STALLS: 0, MAX_GAP_FOR_FIXING: 9},
    "exact pricing": {
        **_NO_ENUMERATION,
        "branching.column_generation.HEURISTIC_WORK_RATIO": -1,
        "model.network.MAX_LEVELS": 3,
        "branching.initial_relaxation.MAX_WORK": 0,
    },
    "the narrowest heuristic pricing": {
        **_NO_PARTITIONING,
        "branching.column_generation.HEURISTIC_BEAM_WIDTH": 1,
        "pricing.graph.PROMISING_NEIGHBOURS": 0,
        "pricing.pool.PROMISING_ROUTES": 2,
        "branching.column_generation.MAX_COLUMNS": 9,
    },
    "growing ng-sets early": {
        **_NO_ENUMERATION,
        INITIAL_NG_SIZE: 1,
        MAX_CYCLIC_SHARE: 0,
        "branching.column_generation.MAX_NG_GROWTHS": 99,
    },
    "slow pricing": _NO_ENUMERATION | {"branching.node.SLOW_PRICING_WORK": 0, INITIAL_NG_SIZE: 3},
    "set partitioning": {INITIAL_NG_SIZE: 1, PRIMAL_HEURISTIC_WORK: 0, MAX_GAP_FOR_FIXING: 9},
}


@contextmanager
def constants(values):
    with ExitStack() as stack:
        for name, value in values.items():
            stack.enter_context(mock.patch(f"veabc.solvers.exact.{name}", value))
        yield


class Started:
    """The exact solver, started from these solutions. It keeps every bound that is claimed on the way."""

    def __init__(self, start=(), rounds=None):
        self.start, self.rounds, self.claims = start, rounds, []

    def solve(self, problem, seed):
        for finding in prove_front(problem, self.start, ProofBudget(self.rounds, None)):
            if isinstance(finding, Bounds):
                self.claims.append(finding)
            yield finding


def solved_truthfully(instance, true_front, solver):
    solved = veabc.solve(instance, solver)
    assert solver.claims
    assert true_front
    for claim in solver.claims:
        assert claim.vehicles <= true_front[0][0]
        assert all(max(claim.distances[vehicles:]) <= distance + 1e-9 for vehicles, distance in true_front)
    return solved


def assert_proves(instance, true_front, solver):
    solved = solved_truthfully(instance, true_front, solver)
    assert np.ravel(scores(solved.front)) == pytest.approx(np.ravel(true_front), rel=PROOF_TOLERANCE, abs=1e-6)
    assert solved.proof.proved


@settings(max_examples=15)
@given(awkward_instances(1, 5))
def test_the_dynamic_program_equals_trying_everything(instance):
    assert np.ravel(dynamic_front(instance)) == pytest.approx(np.ravel(scores(exact_front(instance))), abs=1e-6)


@pytest.mark.parametrize("way", WAYS)
@settings(max_examples=12)
@given(awkward_instances(1, 10))
def test_from_nothing_it_proves_the_front_of_a_dynamic_program(way, instance):
    with constants(WAYS[way]):
        assert_proves(instance, dynamic_front(instance), Started())


@pytest.mark.slow
@pytest.mark.parametrize("kind", AWKWARD_KINDS)
def test_the_same_on_many_more(kind):
    for seed in range(6 if kind == "no windows" else 24):
        instance = awkward_instance(seed, 8 + seed % 4, ["trunc1", "exact", "round"][seed % 3], kind)
        true_front = dynamic_front(instance)
        for values in WAYS.values():
            with constants(values):
                assert_proves(instance, true_front, Started())


@must_meet("out of rounds", "out of labels")
@settings(max_examples=25)
@given(awkward_instances(6, 9), st.integers(1, 40), st.sampled_from([None, 24, 64]))
def test_a_limit_that_is_hit_only_ever_means_not_proved(instance, rounds, labels):
    limits = {MAX_LABELS: labels, MAX_ENUMERATION_LABELS: labels} if labels else {}
    true_front = dynamic_front(instance)
    with constants(limits):
        solved = solved_truthfully(instance, true_front, Started(rounds=ENDLESS if labels else rounds))
    if solved.proof.proved:
        assert len(solved.front) == len(true_front)
    else:
        meet("out of labels" if labels else "out of rounds")


@pytest.mark.parametrize(
    ("limit", "why"),
    [({MAX_LABELS: 32}, "too many partial routes"), ({MAX_IDLE_ROUNDS: -1}, "did not settle")],
)
@pytest.mark.slow
def test_a_proof_that_ends_early_says_why(command, limit, why):
    with constants(limit):
        proof = veabc.solve("R204.25", "exact", iterations=ENDLESS).proof
        output = command("solve", "R204.25", "--solver", "exact", "--iterations", ENDLESS)[1]
    assert (proof.proved, why in proof.stopped_because, f"as {proof.stopped_because}." in output) == (False, True, True)
    assert veabc.solve("R204.25", "exact", iterations=1).proof.stopped_because is None


def test_wrong_duals_cannot_prove_anything_false():
    random, real = np.random.default_rng(1), proximal.solve

    def noisy(program, weights):
        weights, duals, work = real(program, weights)
        return weights, duals * random.uniform(0.9, 1.3, len(duals)), work

    for seed, kind in enumerate(AWKWARD_KINDS):
        instance = awkward_instance(seed, 7, "trunc1", kind)
        with mock.patch.object(proximal, "solve", side_effect=noisy) as solve:
            solved_truthfully(instance, dynamic_front(instance), Started(rounds=150))
        assert solve.called, kind


def with_short_routes(seed, customers, kind):
    """Return an instance whose routes are short enough for all of them to be enumerated."""
    instance, random = (
        awkward_instance(seed, customers, ["trunc1", "exact"][seed % 2], kind),
        np.random.default_rng(seed),
    )
    return replace(instance, demand=np.append(0.0, random.integers(3, 9, customers)), capacity=16.0)


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["plane", "no triangles", "ties"])
@pytest.mark.parametrize("customers", [30, 45])
def test_it_proves_the_front_of_an_integer_program_over_listed_routes(customers, kind):
    instance = with_short_routes(customers, customers, kind)
    assert_proves(instance, programmed_front(instance), Started())


@pytest.mark.slow
@pytest.mark.parametrize(("name", "customers"), [("R101", 45), ("RC101", 32), ("R105", 30)])
def test_so_it_does_where_windows_keep_the_routes_few(name, customers):
    true_front = programmed_front(instance := veabc.read_instance(name, customers=customers))
    for way in ("as it is", "cuts and ng-sets", "enumeration and cuts"):
        with constants(WAYS[way]):
            assert_proves(instance, true_front, Started())


@pytest.mark.parametrize("warm_start", [True, False])
@pytest.mark.parametrize(("detour", "scale"), [(999999, 1), (1e12, 1), (9, 1e-4), (9, 1e-11), (9, 1e-300), (9, 1e9)])
def test_the_scale_of_the_distances_makes_no_difference(detour, scale, warm_start):
    distance = np.array([[0, 1, 1, 1], [1, 0, np.pi, detour], [1, np.pi, 0, np.pi], [1, detour, np.pi, 0]]) * scale
    instance = veabc.read_instance(distance=distance, travel_time=1 - np.eye(4), rounding="exact")
    solved = veabc.solve(instance, "exact", parameters={"warm_start": warm_start})
    assert [point.distance / scale for point in solved.front] == pytest.approx([2 + 2 * np.pi, 4 + np.pi, 6])
    assert solved.proof.proved


@pytest.mark.parametrize("name", ["R103.25", "RC106.25", "R201.25"])
@pytest.mark.slow
def test_a_poor_start_is_bettered_and_not_certified(name):
    best = veabc.solve(name, "exact", iterations=ENDLESS).front
    poor = veabc.solve(name, "paper", iterations=2).front
    assert poor[-1].distance > best[-1].distance
    # All but optimal, and with only the shortest point of the front.
    nearly = [*best[-1].routes[1:], best[-1].routes[0][:-1], best[-1].routes[0][-1:]]
    for start in ([point.routes for point in poor], [nearly], [best[-1].routes]):
        assert_proves(veabc.read_instance(name), scores(best), Started(start))


@pytest.mark.parametrize("name", ["C109.25", "R112.25", "RC102.25", "RC205.25", "R105.50", "R101.100"])
def test_the_shortest_distance_is_the_published_optimum(name):
    solved = veabc.solve(name, "exact", iterations=ENDLESS, parameters={"warm_start": False})
    optimum = published_values("solomon-shortest")[solved.instance.name, solved.instance.customers]
    assert (solved.front[-1].distance, solved.proof.proved) == (optimum.distance, True)


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.slow
def test_customers_in_the_second_word_of_a_set_are_handled_alike(way):
    """Nine customers, at the ends of both words, among 118 at the depot who each fill a vehicle."""
    small = awkward_instance(3, 9, "trunc1", "no triangles")
    small = replace(small, demand=np.append(0, small.demand[1:] + 1), capacity=18)
    origin = np.zeros(128, dtype=int)
    origin[[1, 62, 63, 64, 65, 100, 125, 126, 127]] = range(1, 10)
    arrays = {name: getattr(small, name)[origin] for name in ("demand", "ready", "due", "service")}
    arrays["demand"][1:][origin[1:] == 0] = small.capacity
    arrays |= {name: getattr(small, name)[np.ix_(origin, origin)] * (origin[:, None] + origin > 0) for name in MATRICES}
    large = veabc.read_instance(**arrays, capacity=small.capacity, rounding="trunc1")
    with constants(WAYS[way]):
        assert_proves(large, [(118 + vehicles, distance) for vehicles, distance in dynamic_front(small)], Started())


@pytest.mark.parametrize(("closing", "fewest"), [(7, 1), (6.99, 2)])
def test_a_fleet_is_ruled_out_only_if_its_day_is_too_short(closing, fewest):
    """One vehicle drives 4 and serves for 3. The bound comes before any pricing."""
    instance = veabc.read_instance(distance=1 - np.eye(4), due=closing, service=1, rounding="exact")
    assert_proves(instance, [(fewest, 3 + fewest)], solver := Started())
    assert solver.claims[0].vehicles == fewest


def test_a_window_met_within_the_checkers_tolerance_counts_as_met():
    """One vehicle reaches the second customer at 2 times the root of 2, which is 2.8284271247."""
    for due, vehicles in ((2.8284271, 1), (2.828426, 2)):
        times = [[0, 2**0.5, 1], [1, 0, 2**0.5], [1, 9, 0]]
        instance = veabc.read_instance(distance=1 - np.eye(3), travel_time=times, due=[99, 2, due])
        assert_proves(instance, [(vehicles, 2 + vehicles)], Started())


def test_a_budget_of_rounds_is_reproducible_and_nothing_compiles_on_its_time():
    solver, instance = ExactSolver(iterations=120, warm_start=False), veabc.read_instance("RC101.50")
    searches = [Search(solver, instance, seed=1) for _ in range(2)]
    with event.install_recorder("numba:compile") as compilations:
        one, other = (search.run() for search in searches)
    assert (one.front, one.proof, one.progress.iteration) == (other.front, other.proof, 120)
    assert not compilations.buffer


def test_bounds_that_a_solution_refutes_fail_the_trial(tiny):
    class Boaster:
        def solve(self, problem, seed):
            return [[[1, 3], [2]], Bounds(1, [0, 19, 19, 19])]

    with pytest.raises(veabc.CheckError, match="bounds are wrong"):
        veabc.solve(tiny, Boaster())


def test_a_sectors_proof_is_not_taken_for_the_whole():
    assert veabc.solve("R101.50", "sectors", iterations=99, parameters={"inner": "exact"}).proof is None


def test_too_many_customers_are_refused_at_once(command):
    for arguments in (["solve", "R1_2_1", "--solver", "exact"], ["run", "solver=exact", "instances=homberger200"]):
        code, _, errors = command(*arguments)
        assert (code, "at most 127 customers" in errors) == (2, True)


@pytest.mark.slow
def test_solve_shows_proved_points_and_bounds(command):
    arguments = ["solve", "R103.25", "--solver", "exact", "--iterations"]
    text = command(*arguments, ENDLESS)[1]
    assert (text.count("  proved\n"), "The whole front is proved" in text) == (2, True)
    whole, part = (json.loads(command(*arguments, rounds, "--json")[1]) for rounds in (ENDLESS, 1))
    assert (whole["proved"], whole["fewest_vehicles_bound"]) == (True, 4)
    assert [point["bound"] for point in whole["front"]] == [472.3, 454.6]
    assert not part["proved"]
    assert all(0 < point["bound"] < point["distance"] for point in part["front"])
    assert "is not proved" in command(*arguments, 1)[1]
    assert json.loads(command("solve", "R103.25", "--iterations", 9, "--json")[1])["proved"] is False


@pytest.mark.slow
def test_ctrl_c_gives_the_front_and_its_bounds_so_far(place):
    process = place.start("solve", "R208.50", "--solver", "exact", "--time-limit", 600, "--json")
    next(line for line in process.stderr if "least distance" in line and float(line.split()[0]) > 4)
    process.send_signal(signal.SIGINT)
    answer = json.loads(finish(process, 130).stdout)
    assert (answer["interrupted"], answer["proved"], bool(answer["front"])) == (True, False, True)


@pytest.mark.slow
def test_a_run_stores_its_proofs(place):
    output = place.veabc("run", "solver=exact", "solver.iterations=1,9999", "instances.names=R103.25").stdout
    results = veabc.load_results(place.output, "latest")
    assert dict(results.trials[["iterations", "proved"]].to_numpy()) == {1: False, 9999: True}
    assert results.fronts["proved"].tolist() == (results.fronts["iterations"] > 1).tolist()
    assert (results.fronts["distance_bound"] <= results.fronts["distance"]).all()
    assert "fronts proved" in output + place.veabc("table", "--part", "summary").stdout
