"""`hybrid` on objectives that need schedules, under constraints, and from a starting solution."""

import json
from functools import cache

import moocore
import numba
import numpy as np
import pytest
from hypothesis import given, settings
from support.brute_force import (
    CONSTRAINTS,
    FIVE,
    all_solutions,
    route_values,
    true_front,
    whole_instance,
    whole_instances,
)
from support.problems import random_instance, scores

import veabc
from veabc.search.kernels.scaled import scale
from veabc.solvers.hybrid import constants
from veabc.solvers.hybrid.ruin_recreate.controls import StepControls
from veabc.solvers.hybrid.ruin_recreate.linked_routes import new_linked_routes, read_nodes
from veabc.solvers.hybrid.ruin_recreate.network import build_network
from veabc.solvers.hybrid.ruin_recreate.schedules import (
    InsertionPoint,
    insertion_schedule_cost,
    new_schedules,
    reschedule_all,
)

jit = cache(numba.njit(_nrt=False))


@pytest.mark.parametrize(
    "constraints",
    [constraints for constraints in CONSTRAINTS if "max_duration" not in constraints]
    + [{"max_lateness": 30, "departure": "opening"}],
)
def test_the_cost_of_an_insertion_is_what_it_adds(constraints):
    controls, tried = (
        StepControls(6, 1.0, waiting_weight=1.0, lateness_weight=1e3, overtime_penalty=1e6, duration_cap=30),
        [],
    )

    def cost(values):
        return values[2] + 1e3 * values[4] + 1e6 * max(0, values[3] - 30)

    @settings(max_examples=8)
    @given(whole_instances(5, 5, constraints))
    def compare(instance):
        problem = scale(instance.problem())
        network, solution, schedules = build_network(problem), new_linked_routes(5), new_schedules(problem)
        for route in {tuple(route) for routes, _ in all_solutions(instance) for route in routes if len(route) > 1}:
            for place, customer in enumerate(route):
                if before := route_values(instance, rest := route[:place] + route[place + 1 :]):
                    jit(read_nodes)(network, solution, np.array([*rest, 0], dtype=np.uint32))
                    jit(reschedule_all)(network, solution, schedules, controls)
                    ahead, behind = (0, *route)[place], (*route, 0)[place + 1]
                    where = InsertionPoint(
                        customer, ahead or 6, network.time[ahead, customer], network.time[customer, behind]
                    )
                    tried.append(jit(insertion_schedule_cost)(network, solution, schedules, controls, where))
                    assert tried[-1] == cost(route_values(instance, route)) - cost(before)

    compare()
    assert min(tried) < 0 < max(tried)


@pytest.mark.parametrize("constraints", [CONSTRAINTS[0], *CONSTRAINTS[-2:]])
def test_it_finds_the_true_front_of_two_objectives_and_nearly_all_of_five(constraints):
    names = FIVE if "max_lateness" in constraints else FIVE[:4]
    for seed in range(3):
        instance = whole_instance(seed, 6, constraints)
        solutions = all_solutions(instance)
        for pair in [("distance", name) for name in names[2:]] + [("vehicles", "makespan"), names[-2:]]:
            assert scores(veabc.solve(instance, objectives=pair, iterations=40_000).front, pair) == true_front(
                solutions, pair
            )
        best = true_front(solutions, names)
        front = scores(veabc.solve(instance, objectives=names, iterations=30_000).front, names)
        least, spans = np.min(best, axis=0), np.maximum(np.ptp(best, axis=0), 1)
        found, whole = (moocore.hypervolume((np.array(points) - least) / spans, ref=1.1) for points in (front, best))
        assert found >= 0.98 * whole


@pytest.mark.parametrize("rounding", ["trunc1", "exact"])
@pytest.mark.parametrize("asymmetric", [False, True])
def test_its_claims_pass_the_checker_and_a_seed_fixes_them(rounding, asymmetric):
    instance = random_instance(7, 60, rounding, asymmetric)
    asked = {"max_lateness": 20.5, "max_duration": 190.25, "iterations": 6000}
    for objectives in (FIVE, FIVE[:2]):
        first, second = (veabc.solve(instance, objectives=objectives, **asked).front for _ in range(2))
        assert first == second
        assert max(point.makespan for point in first) <= 190.25
    assert len(veabc.solve(instance, objectives=FIVE, threads=2, **asked).front) > 20


def test_a_long_front_is_thinned_and_keeps_its_extreme_points(monkeypatch):
    asked = {"objectives": ["distance", "waiting"], "iterations": 60_000}
    whole = veabc.solve("R101.50", **asked).front
    monkeypatch.setattr(constants, "MAX_FRONT_POINTS", 10)
    thinned = veabc.solve("R101.50", **asked).front
    assert len(thinned) < 0.6 * len(whole)
    assert (thinned[0].distance, thinned[-1].waiting) == (pytest.approx(whole[0].distance, rel=0.01), whole[-1].waiting)


def test_the_result_is_never_worse_than_a_feasible_start(tmp_path, command):
    good = veabc.solve("RC105.50", iterations=30_000)
    for start in (good, good.front[-1], good.front[-1].routes):
        assert veabc.solve("RC105.50", start=start, iterations=1).front[-1].distance <= good.front[-1].distance
    assert veabc.solve("RC105.50", iterations=1).front[-1].distance > 1.05 * good.front[-1].distance
    traded = veabc.solve("RC105.50", start=good, objectives=["distance", "waiting"], iterations=300).front
    assert traded[0].distance <= good.front[-1].distance
    (tmp_path / "a.sol").write_text(
        "\n".join(f"Route #1: {' '.join(map(str, route))}" for route in good.front[0].routes)
    )
    _, output, errors = command("solve", "RC105.50", "--start", tmp_path / "a.sol", "--iterations", 1, "--json")
    assert (json.loads(output)["front"][0]["distance"], "fits as it is" in errors) == (good.front[0].distance, True)


def test_yesterdays_plan_serves_for_todays_file(tmp_path, command):
    instance = veabc.read_instance("R201.50")
    columns = np.column_stack([instance.coordinates, instance.demand, instance.ready, instance.due, instance.service])
    rows = {f"s{node}": row for node, row in enumerate(columns.tolist())}

    def solve(rows, *options):
        lines = [f"{name},{','.join(map(str, row))}" for name, row in rows.items()]
        (tmp_path / "day.csv").write_text("\n".join(["id,x,y,demand,ready,due,service", *lines]))
        return command("solve", tmp_path / "day.csv", "--capacity", 1000, "--json", *options)

    (tmp_path / "plan.json").write_text(plan := solve(rows, "--iterations", 30_000)[1])
    yesterday = json.loads(plan)["front"][-1]
    last = f"s{max(yesterday['routes'], key=len)[-1]}"
    rows[last][3:5], gone = [0, 60], "s7" if last != "s7" else "s8"
    today = {"s0": rows["s0"], "new": [30, 30, 1, 0, 900, 10]} | {
        name: rows[name] for name in reversed(rows) if name != gone
    }
    code, output, errors = solve(today, "--start", tmp_path / "plan.json", "--iterations", 1)
    assert (code, f"dropped 1 stop now gone ({gone}); inserted 1 stop not in it (new); moved" in errors) == (0, True)
    assert json.loads(output)["front"][-1]["distance"] < 1.1 * yesterday["distance"]
    assert json.loads(solve(today, "--iterations", 1)[1])["front"][-1]["distance"] > 1.1 * yesterday["distance"]


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ('{"front": 3}', [], "not what `veabc solve --json` prints"),
        ('{"front": [{"routes": [["a"]]}], "ids": null}', [], "list of routes"),
        ('{"front": [{"routes": [[1]]}], "ids": ["x", "y"]}', [], "no route with a stop"),
        ("Route #1: 1 2", ["--solver", "paper"], "only the solver hybrid"),
    ],
)
def test_a_start_that_cannot_serve_is_refused(tmp_path, command, text, options, cause):
    (tmp_path / "start").write_text(text)
    code, _, errors = command("solve", "R101.25", "--start", tmp_path / "start", *options)
    assert (code, cause in errors) == (2, True)
