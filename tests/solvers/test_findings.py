"""What the collector keeps of a solver's solutions: under a fleet, under `max_vehicles`, and as snapshots."""

import json
from dataclasses import replace
from itertools import permutations
from pathlib import Path

import numpy as np
import pytest

import veabc
from veabc.runner.worker.crash_log import CrashLog
from veabc.solvers.findings import Findings
from veabc.solvers.running import Search

CONF = Path(__file__).parents[1] / "support" / "conf"
ONE, TWO, THREE = [[1, 2, 3]], [[1, 3], [2]], [[1], [2], [3]]


class Listing:
    def __init__(self, solutions=(THREE, TWO)):
        self.solutions = solutions

    def solve(self, problem, seed):
        yield from self.solutions


@pytest.mark.parametrize("order", list(permutations([ONE, TWO, THREE])))
def test_a_solution_over_the_fleet_does_not_displace_one_that_fits(tiny, order):
    instance = replace(tiny, fleet=1)

    def fleets(objectives):
        return [solution.vehicles for solution in veabc.solve(instance, Listing(order), objectives=objectives).front]

    assert (fleets("distance"), fleets("makespan"), fleets("vehicles,distance")) == ([1], [1], [1, 2])
    # A trial of an experiment takes no notice of the fleet.
    assert Search(Listing(order), instance, 1, ("distance",)).run().front[0].vehicles == 2


def test_solutions_over_the_fleet_are_kept_if_none_fits(tiny):
    assert veabc.solve(replace(tiny, fleet=1), Listing(), objectives="distance").front[0].vehicles == 2


def test_solve_says_that_nothing_met_the_cap(tiny, command):
    solved = veabc.solve(replace(tiny, max_vehicles=1), Listing())
    assert (solved.front, "at most 1 vehicle (max_vehicles)" in repr(solved)) == ([], True)
    solver = ["--solver", "budgeted.Unbudgeted", "--config-dir", CONF]
    code, output, errors = command("solve", "R101.25", *solver, "--max-vehicles", 2, "--json")
    assert (code, json.loads(output)["front"]) == (1, [])
    assert "No feasible solution with at most 2 vehicles (max_vehicles) was found. The fewest" in errors


def test_solve_shows_a_further_objective_only_where_it_is_named(command):
    solver = ["R101.3", "--solver", "budgeted.Unbudgeted", "--config-dir", CONF]
    for objectives, is_shown in (("distance,fuel", True), ("distance", False)):
        text = command("solve", *solver, "--objectives", objectives)[1]
        (point,) = json.loads(command("solve", *solver, "--objectives", objectives, "--json")[1])["front"]
        assert ("fuel" in point, "fuel" in text.splitlines()[3], "duration" in point) == (is_shown, is_shown, False)


def improving(findings, steps, watch=lambda seconds, solution: None):
    """Claim a shorter distance each millisecond, and end with a true solution, which is better than all claims."""
    for step in range(1, steps + 1):
        for finding in (veabc.Progress(step, 10 * step), veabc.Solution(2, 99 + 1 / step, 0, TWO, 0, 0)):
            watch(step / 1000, findings.take(finding, step / 1000))
    watch(steps / 1000, findings.take(TWO, steps / 1000))


def test_snapshots_are_a_few_true_states_on_a_logarithmic_scale(tiny):
    findings = Findings(tiny, ("vehicles", "distance"))
    improving(findings, 3000)
    snapshots = findings.outcome(3.0).snapshots
    for seconds, evaluations, points in snapshots:
        assert (evaluations, points.tolist()) == (round(10_000 * seconds), [[2, 99 + 10 / evaluations]])
    ratios = np.diff(np.log([*(snapshot.seconds for snapshot in snapshots), 3.0]))
    assert len(snapshots) == 11
    assert np.log(1.4) < ratios.min() < ratios.max() < np.log(2.6)


def test_a_solver_that_gives_everything_at_its_end_has_no_snapshots(tiny):
    findings = Findings(tiny, ("vehicles", "distance"))
    findings.take(TWO, 1.0)
    findings.take(ONE, 1.001)
    assert findings.outcome(1.002).snapshots == []
    assert [len(snapshot.points) for snapshot in findings.outcome(5.0).snapshots] == [2]


def test_the_crash_log_restores_snapshots_and_the_solution_nearest_to_the_cap(tiny, tmp_path):
    instance = replace(tiny, max_vehicles=2)
    findings = Findings(instance, ("vehicles", "distance"))
    with CrashLog(tmp_path / "trial").recording(findings) as (watch, _):
        watch(0.0, findings.take(THREE, 0.0))
        improving(findings, 200, watch)
        recovered = CrashLog(tmp_path / "trial").recover(instance).findings.outcome(0.2)
    assert recovered.nearest_to_cap.vehicles == 3
    assert [each[:2] for each in recovered.snapshots] == [each[:2] for each in findings.outcome(0.2).snapshots]
