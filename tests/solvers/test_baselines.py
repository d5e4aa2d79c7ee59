"""pymoo's algorithms on routes. The checker confirms every front here, so a wrong value raises."""

import dataclasses
import itertools
import subprocess
import sys
import warnings

import numpy as np
import pytest
import yaml
from support.brute_force import CONSTRAINTS, FIVE, all_solutions, true_front, whole_instance
from support.commands import ROOT
from support.problems import scores

import veabc
from veabc.problem.benchmarks.shipped_fronts import reference_front
from veabc.problem.objectives.built_in import OBJECTIVES
from veabc.search import Evaluator
from veabc.solvers.loading import BUNDLED, TARGET, build_solver, resolve_config
from veabc.solvers.running import Search, require_suited

pytest.importorskip("pymoo")

FOUR = ["nsga2", "nsga3", "moead", "spea2"]
MAKESPAN = ("distance", "makespan")
MOO = "pymoo.algorithms.moo"


def solver(name, **parameters):
    return build_solver({TARGET: BUNDLED[name], **parameters})


def run(name, instance, objectives=MAKESPAN, seed=1, **parameters):
    instance = veabc.read_instance(instance) if isinstance(instance, str) else instance
    return Search(solver(name, **parameters), instance, seed, objectives).run()


@pytest.mark.parametrize("name", FOUR)
def test_the_first_limit_ends_the_trial_even_inside_a_generation(name):
    for limits, expected in [
        ({"evaluations": 1}, (1, 1)),
        ({"evaluations": 7}, (1, 7)),
        ({"evaluations": 33, "iterations": 4}, (4, 33)),
        ({"evaluations": 33, "iterations": 3, "time_limit": 600}, (3, 30)),
        ({"evaluations": 33, "time_limit": 1e-9}, (1, 1)),
    ]:
        outcome = run(name, "R101.25", population=10, **limits)
        assert outcome.front
        assert (outcome.progress.iteration, outcome.progress.evaluations) == expected


def test_evaluations_lift_the_default_time_limit():
    def time_limit(**limits):
        return resolve_config({TARGET: BUNDLED["nsga2"], **limits}, 100)["time_limit"]

    assert [time_limit(), time_limit(evaluations="20*n"), time_limit(evaluations=9, time_limit=2)] == [5, None, 2]


@pytest.mark.parametrize("name", FOUR)
def test_it_ends_where_all_offspring_are_copies(name):
    outcome = run(name, "R101.1", evaluations=100, population=5)
    assert (len(outcome.front), outcome.progress.evaluations) == (1, 100)
    assert run(name, "R101.2", time_limit=0.02, population=2).front


@pytest.mark.parametrize("name", FOUR)
def test_a_seed_fixes_the_front_whatever_ran_before(name):
    instance = dataclasses.replace(veabc.read_instance("RC202.25"), max_vehicles=3)
    filters, state = list(warnings.filters), np.random.get_state()[1].tolist()
    first = run(name, instance, evaluations=300, population=12).front
    run(name, "R101.10", FIVE, evaluations=50, population=12)
    assert first == run(name, instance, evaluations=300, population=12).front
    assert first != run(name, instance, seed=2, evaluations=300, population=12).front
    assert (filters, state) == (warnings.filters, np.random.get_state()[1].tolist())


@pytest.mark.parametrize("name", FOUR)
@pytest.mark.slow
def test_the_front_is_that_of_all_evaluated_solutions(name, monkeypatch):
    from veabc.solvers.baselines.evolution import Evolution

    seen, evaluate = [], Evolution.evaluate
    monkeypatch.setattr(Evolution, "evaluate", lambda *given: seen.append(values := evaluate(*given)) or values)
    front = run(name, "RC203.25", evaluations=403, population=4).front
    points = np.unique(np.round(seen, 6), axis=0)
    assert len(seen) == 403
    assert len(front) > 4
    assert scores(front, MAKESPAN) == list(map(tuple, points[veabc.search.non_dominated_ranks(points) == 0]))


@pytest.mark.parametrize("name", FOUR)
@pytest.mark.parametrize("objectives", [("vehicles",), ("vehicles", "lateness"), tuple(OBJECTIVES)], ids=len)
def test_it_takes_one_objective_or_constant_ones_or_all(name, objectives):
    assert run(name, "C101.10", objectives, evaluations=60, population=6, crossover="order").front[0].vehicles == 1


@pytest.mark.parametrize("name", FOUR)
@pytest.mark.slow
def test_it_keeps_to_a_tight_cap_and_finds_nothing_under_an_impossible_one(name):
    instance = dataclasses.replace(veabc.read_instance("R201.25"), max_vehicles=2)
    front = run(name, instance, evaluations=400, population=10, local_search_rate=0.1).front
    assert len(front) > 1
    assert {point.vehicles for point in front} == {2}
    assert not run(name, dataclasses.replace(veabc.read_instance("R101.10"), max_vehicles=1), time_limit=0.02).front


@pytest.mark.slow
def test_an_impossible_cap_does_not_hang_a_trial_that_has_no_time_limit():
    assert not run("nsga2", dataclasses.replace(veabc.read_instance("R101.10"), max_vehicles=1), iterations=2).front


def test_spea2_ranks_its_population_although_an_objective_is_constant():
    from pymoo.core.population import Population
    from pymoo.core.problem import Problem

    from veabc.solvers.baselines.algorithms import new_algorithm

    survival = new_algorithm(f"{MOO}.spea2.SPEA2", {}, 2, 2).survival
    population = Population.new(F=np.array([[0.0, 9], [0, 8], [0, 1], [0, 2]]))
    with warnings.catch_warnings(action="ignore"):
        assert survival.do(Problem(n_obj=2), population, n_survive=2).get("F")[:, 1].tolist() == [1, 2]


def test_moead_weighs_objectives_by_their_ranges_and_not_their_units():
    from pymoo.core.population import Population

    from veabc.solvers.baselines.algorithms import new_algorithm

    algorithm = new_algorithm(f"{MOO}.moead.MOEAD", {}, 3, 2)
    points = np.array([[2.0, 2000], [4, 1000], [2, 1500]])
    algorithm.pop, algorithm.n_iter = Population.new(F=points), 1
    ends = algorithm.decomposition.do(points[:2], np.full((2, 2), 0.5), points.min(axis=0))
    assert ends[0] == pytest.approx(ends[1])
    by_vehicles = algorithm.decomposition.do(points, np.array([[1.0, 0]] * 3), points.min(axis=0))
    assert by_vehicles.argsort().tolist() == [2, 0, 1]


@pytest.mark.parametrize(("count", "objectives"), list(itertools.product([2, 30, 101], [1, 2, 3, 8])))
def test_there_is_a_direction_for_each_member(count, objectives):
    from veabc.solvers.baselines.algorithms import reference_directions

    directions = reference_directions(count, objectives)
    assert directions.sum(axis=1) == pytest.approx(np.ones(count))
    assert len(np.unique(directions, axis=0)) == (count if objectives > 1 else 1)
    assert np.count_nonzero(directions.max(axis=0) == 1) == min(count, objectives)


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"population": 1}, "solver.population"),
        ({"evaluations": 0}, "solver.evaluations"),
        ({"mutation_rate": 1.5}, "solver.mutation_rate must be a number from 0 to 1"),
        ({"crossover": "pmx"}, "best_cost_route, order"),
        ({"algorithm": "NSGA2"}, "path of a class"),
        ({"algorithm": "pymoo.nothing.NSGA2"}, "cannot import"),
        ({"algorithm": f"{MOO}.sms.SMSEMO"}, "nearest is 'SMSEMOA'"),
        ({"algorithm": f"{MOO}.gde3.GDE3"}, "real numbers"),
        ({"algorithm": f"{MOO}.cmopso.CMOPSO"}, "real numbers"),
        ({"algorithm": "pymoo.algorithms.soo.nonconvex.ga.GA"}, "single objective"),
        ({"algorithm": f"{MOO}.rnsga2.RNSGA2"}, r"\+solver.options.ref_points"),
        ({"algorithm": f"{MOO}.rnsga2.RNSGA2", "options": {"ref_points": [[1, 2, 3]]}}, "all 2 objectives"),
        ({"options": {"n_offspring": 5}}, "nearest is 'n_offsprings'"),
        ({"options": {"n_offsprings": 0}}, "n_offsprings"),
        ({"options": {"survival": "best"}}, "survival"),
        ({"options": {"pop_size": 5}}, "solver.population"),
        ({"options": 5}, "names and values"),
    ],
    ids=str,
)
def test_a_mistake_is_refused_before_the_run(parameters, message, tiny):
    with pytest.raises(veabc.InputError, match=message):
        require_suited(solver("pymoo", **parameters), "pymoo", [tiny], MAKESPAN)


def test_an_absent_pymoo_says_how_to_install_it(monkeypatch):
    monkeypatch.setattr("veabc.solvers.baselines.solvers.find_spec", lambda name: None)
    with pytest.raises(veabc.InputError, match=r"pip install 'pymoo>=0\.6\.2"):
        solver("moead")


@pytest.mark.slow
def test_planning_loads_neither_numba_nor_pymoo():
    script = f"""
import sys
from veabc.solvers.loading import BUNDLED, build_solver, resolve_config
for name in {FOUR}:
    assert build_solver(resolve_config({{"_target_": BUNDLED[name]}}, 100)).version.startswith("0.6")
assert not {{"numba", "pymoo"}} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", script], cwd=ROOT, check=True)


REFERENCE_POINTS = {"ref_points": [[300, 200]]}
OTHER_CLASSES = {
    "age.AGEMOEA": {},
    "age2.AGEMOEA2": {},
    "ctaea.CTAEA": {},
    "dnsga2.DNSGA2": {},
    "moead.ParallelMOEAD": {"n_neighbors": 4},
    "omni.OmniOptimizer": {},
    "rnsga2.RNSGA2": REFERENCE_POINTS,
    "rnsga3.RNSGA3": REFERENCE_POINTS | {"pop_per_ref_point": 8},
    "rvea.RVEA": {},
    "sms.SMSEMOA": {"n_offsprings": 1},
    "unsga3.UNSGA3": {},
}


@pytest.mark.slow
@pytest.mark.parametrize("path", OTHER_CLASSES)
def test_the_other_classes_of_pymoo_search_and_repeat(path):
    parameters = {"algorithm": f"{MOO}.{path}", "options": OTHER_CLASSES[path], "population": 10}
    first, second = (run("pymoo", "RC203.25", evaluations=505, **parameters) for _ in range(2))
    assert first.front == second.front
    assert first.progress.evaluations == 505
    assert first.front[0].distance < run("pymoo", "RC203.25", iterations=1, **parameters).front[0].distance
    assert run("pymoo", "R101.2", time_limit=0.05, **parameters).front
    if "ref_points" not in OTHER_CLASSES[path]:
        for objectives in [("vehicles", "distance"), ("vehicles", "lateness") if "ctaea" in path else ("vehicles",)]:
            assert run("pymoo", "R201.25", objectives, evaluations=150, **parameters).progress.evaluations == 150


@pytest.mark.slow
@pytest.mark.parametrize("name", FOUR)
def test_it_finds_the_true_front_of_five_customers_under_every_constraint(name):
    for seed, constraints in enumerate(CONSTRAINTS):
        instance = whole_instance(seed, 5, constraints)
        objectives = ("distance", FIVE[seed % 2 + 2])
        front = run(name, instance, objectives, evaluations=1500).front
        assert sorted(scores(front, objectives)) == true_front(all_solutions(instance), objectives)


@pytest.mark.slow
@pytest.mark.parametrize("name", FOUR)
def test_it_is_no_straw_man(name):
    import moocore

    shipped = reference_front("RC205", 100, "trunc1", MAKESPAN).points
    found = np.array(scores(run(name, "RC205", evaluations=4000).front, MAKESPAN))
    scaled = [(points - shipped.min(axis=0)) / np.ptp(shipped, axis=0) for points in (found, shipped)]
    assert moocore.hypervolume(scaled[0], ref=1.1) > 0.8 * moocore.hypervolume(scaled[1], ref=1.1)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*called as Python")
def test_it_optimises_a_users_objectives():
    objectives = ("distance", "support.functions_for_kernels.whole", "support.functions_for_kernels.with_helpers")
    problem = veabc.read_instance("R102.25").problem(objectives)
    early, late = (
        Evaluator(problem).batch(run("moead", "R102.25", objectives, evaluations=count).front).min(axis=0)
        for count in (5, 1500)
    )
    assert (late < early).all()


@pytest.mark.parametrize("name", [*FOUR, "pymoo"])
def test_the_config_file_has_the_defaults_of_the_class(name):
    written = yaml.safe_load((ROOT / "conf" / "solver" / f"{name}.yaml").read_text())
    defaults = resolve_config({TARGET: BUNDLED[name]}, 25)
    assert (written.keys(), resolve_config(written, 25)) == (defaults.keys(), defaults)
