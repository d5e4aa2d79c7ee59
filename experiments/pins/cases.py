"""The pinned cases: short trials of each bundled solver and of `veabc.search`, which depend on the seed alone."""

import hashlib
import json
import shlex
import sys
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field
from importlib import metadata
from pathlib import Path
from typing import Any

import numpy as np

import veabc
from veabc.api.solve import named_solver
from veabc.problem.objectives.names import parse_objectives
from veabc.solvers.identity.released import SEARCH_PARTS
from veabc.solvers.running import Search

ASYMMETRIC = "asymmetric"
LARGE = "large"
EVERY_PART = "experiments.pins.every_part.EveryPart"
# Another version of a solver's library may find other routes. Its trials have other ids too, so the pins say nothing
# about it.
PINNED_VERSIONS = {"pyvrp": "0.14.1", "pymoo": "0.6.2"}
LIBRARIES = {"pyvrp": "pyvrp"} | dict.fromkeys(["nsga2", "nsga3", "moead", "spea2", "pymoo"], "pymoo")
# pymoo leaves ties to NumPy's quicksort, which orders them differently with each set of vector instructions. On a newer
# x86 processor, NPY_DISABLE_CPU_FEATURES turns the further ones off.
PINNED_INSTRUCTIONS = ["X86_V3"]


@dataclass(frozen=True)
class Case:
    """One trial. `reading` holds the rounding and the constraints, as keywords of `veabc.read_instance`."""

    instance: str
    parameters: Mapping[str, Any]
    objectives: str | None = None
    seed: int = 1
    reading: Mapping[str, Any] = field(default_factory=dict)


def why_pins_do_not_apply(solver: str) -> str | None:
    """Return how this machine differs from the one on which the solver's results were pinned, if that matters."""
    library = LIBRARIES.get(solver)
    if library and metadata.version(library) != PINNED_VERSIONS[library]:
        return f"its results were pinned with {library} {PINNED_VERSIONS[library]}"
    if library == "pymoo" and np.show_config(mode="dicts")["SIMD Extensions"].get("found") != PINNED_INSTRUCTIONS:
        return f"its results were pinned with NumPy using the vector instructions {PINNED_INSTRUCTIONS} alone"
    return None


def fingerprint(solver: str, case: Case) -> str:
    """Run the case, and return a digest of its routes, its counts of work and any bounds that it proved."""
    with warnings.catch_warnings(action="ignore", category=veabc.InputWarning):
        instance = _read(case)
    objectives = parse_objectives(case.objectives) if case.objectives else None
    name = EVERY_PART if solver == SEARCH_PARTS else solver
    built = named_solver(name, case.parameters, instance.customers, objectives=objectives)
    outcome = Search(built, instance, case.seed, objectives).run()
    if not outcome.front:
        raise ValueError(f"{solver} found no solution for {case}, so this case would pin nothing")
    progress = outcome.progress
    found = [[point.routes for point in outcome.front], progress.iteration, progress.evaluations, progress.operators]
    if outcome.proof:
        found.append([outcome.proof.fewest_vehicles_bound, [f"{bound:.4f}" for bound in outcome.proof.bounds]])
    return hashlib.sha256(json.dumps(found, sort_keys=True).encode()).hexdigest()[:12]


def _read(case: Case) -> veabc.Instance:
    if case.instance == LARGE:
        nodes = range(301)
        places = [(node * 37 % 101, node * node % 97) for node in nodes]
        return veabc.read_instance(coordinates=places, demand=[node * 7 % 11 for node in nodes], capacity=60)
    if case.instance != ASYMMETRIC:
        return veabc.read_instance(case.instance, **case.reading)
    # These matrices break the triangle inequality. They come from plain arithmetic, which no library can alter.
    nodes = range(31)
    return veabc.read_instance(
        distance=[[(37 * a + 101 * b * b) % 613 / 7 for b in nodes] for a in nodes],
        travel_time=[[(59 * a * a + 23 * b) % 431 / 9 for b in nodes] for a in nodes],
        demand=[node * 7 % 11 / 4 for node in nodes],
        ready=[node * 53 % 200 for node in nodes],
        due=[900 if node == 0 else node * 53 % 200 + 120 for node in nodes],
        service=2.5,
        capacity=12,
        **case.reading,
    )


def _program(customers: int, arguments: str, **parameters: Any) -> dict[str, Any]:
    program = shlex.join([sys.executable, str(Path(__file__).with_name("program.py"))])
    return {"command": f"{program} {customers} {arguments}", "time_limit": 60, **parameters}


EXACT, ROUND, TRUNC1 = ({"rounding": rounding} for rounding in ("exact", "round", "trunc1"))
SHIFT, LATE, OPENING = {"max_duration": 400}, {"max_lateness": 30}, {"departure": "opening"}
ALL_CONSTRAINTS = {"max_duration": 860} | LATE | OPENING
ALL_FIVE = "vehicles,distance,waiting,makespan,lateness"
OWN = "experiments.quality.route_objectives"
PAPERS_BUDGET = {"time_limit": None}
SHORT: dict[str, Any] = {"iterations": 40, "employed": 20, "time_limit": None}
THREE = {"objectives": ["vehicles", "distance", "waiting"]}
STEPS: dict[str, Any] = {"iterations": 60_000}
OFFSPRING: dict[str, Any] = {"evaluations": 600, "population": 12}
BASELINE_CASES = {
    "vehicles and distance": Case("RC202.50", OFFSPRING),
    "makespan": Case("R203.50", OFFSPRING, "distance,makespan", seed=2, reading=EXACT),
    "a tight cap": Case("R201.25", OFFSPRING, "distance,imbalance", reading={"max_vehicles": 2}),
    "five objectives": Case("R105.25", OFFSPRING, ALL_FIVE, reading=LATE),
    "asymmetric, order crossover": Case(ASYMMETRIC, OFFSPRING | {"crossover": "order"}, "fuel", reading=TRUNC1),
    "all constraints": Case("RC201.25", {"iterations": 10}, "distance,lateness", reading=ALL_CONSTRAINTS),
}

CASES = {
    "paper": {
        "five customers": Case("R101.5", PAPERS_BUDGET),
        "the paper's budget": Case("R101.25", PAPERS_BUDGET),
        "the paper's budget, unrounded": Case("RC208.25", PAPERS_BUDGET, seed=2, reading=EXACT),
        "the paper's budget, 50 customers": Case("C204.50", PAPERS_BUDGET, seed=3),
        "seed 0": Case("R205.50", SHORT, seed=0, reading=ROUND),
        "100 customers": Case("RC104", SHORT | {"iterations": 400}),
        "the largest seed": Case("R211", SHORT, seed=2**32 - 1, reading=EXACT),
        "200 customers": Case("C1_2_3", SHORT, reading=ROUND),
        "many scouts": Case("R107.25", SHORT | {"limit": 2}),
        "no onlookers": Case("R107.25", SHORT | {"employed": 7, "onlookers": 0}),
        "keeping any feasible result": Case("R107.25", SHORT | {"keep": "feasible", "most_operators": 3}),
        "uniform roulette": Case("R107.25", SHORT | {"roulette": "uniform", "subsequence_share": 0.2}),
        "fewer operators": Case("R107.25", SHORT | {"counter_reset": 3, "without": ["swap", "split"]}),
        "three objectives": Case("R202.25", SHORT | THREE, reading=EXACT),
        "distance alone": Case("R202.25", SHORT | {"objectives": ["distance"]}),
        "asymmetric": Case(ASYMMETRIC, SHORT, reading=TRUNC1),
        "asymmetric, three objectives": Case(ASYMMETRIC, SHORT | THREE, seed=2, reading=EXACT),
        "asymmetric, keeping any result": Case(ASYMMETRIC, SHORT | {"keep": "feasible"}, seed=3, reading=ROUND),
        "makespan": Case("RC202.25", SHORT, "distance,makespan"),
        "waiting and makespan": Case("R203.25", SHORT, "waiting,makespan", reading=OPENING),
        "five objectives": Case("R105.25", SHORT, ALL_FIVE, reading=LATE),
        "max_duration": Case("R201.25", SHORT, reading=SHIFT),
        "all constraints": Case("RC201.25", SHORT, "distance,lateness", reading=ALL_CONSTRAINTS),
        "a budget of evaluations": Case("R107.25", {"evaluations": 30_001}),
        "further objectives": Case("RC202.25", SHORT, "distance,duration,fuel,imbalance", reading=EXACT),
        "max_vehicles": Case("R201.25", SHORT, "distance,makespan", reading={"max_vehicles": 3}),
        "an operator of the user's": Case("RC105.25", SHORT | {"operators": ["examples.my_conf.mine.two_opt_star"]}),
    },
    "hybrid": {
        "25 customers": Case("RC202.25", STEPS),
        "100 customers": Case("R110", {"iterations": 400_000}, seed=2),
        "long routes": Case("RC204", {"iterations": 200_000}, reading=EXACT),
        "200 customers": Case("R2_2_5", {"iterations": 200_000}, seed=3),
        "regions": Case(LARGE, {"iterations": 150_000}),
        "distance alone": Case("RC105.50", STEPS, "distance"),
        "vehicles alone": Case("R104.50", STEPS, "vehicles"),
        "other parameters": Case(
            "R112.50", STEPS | {"sources": 2, "onlookers": 1, "limit": 1, "flight_length": 1.0, "mean_removed": 5.0}
        ),
        "no recombination": Case("C203.50", STEPS | {"recombine": False}, reading=ROUND),
        "asymmetric": Case(ASYMMETRIC, STEPS, reading=EXACT),
        "waiting": Case("R201", {"iterations": 150_000}, "distance,waiting"),
        "makespan": Case("RC202.50", STEPS, "distance,makespan"),
        "waiting and makespan": Case("R203.25", STEPS, "waiting,makespan", reading=OPENING),
        "five objectives": Case("R105.25", STEPS, ALL_FIVE, reading=LATE),
        "asymmetric, three objectives": Case(ASYMMETRIC, STEPS, "vehicles,distance,makespan", reading=TRUNC1),
        "max_duration": Case("R201.50", STEPS, reading=SHIFT),
        "all constraints": Case("RC201.25", STEPS, "distance,lateness", reading=ALL_CONSTRAINTS),
        "a budget of evaluations": Case("RC202.25", {"evaluations": 20_001}),
        "max_vehicles": Case("R201.50", STEPS, "distance", reading={"max_vehicles": 2}),
        "makespan under max_vehicles": Case("RC202.50", STEPS, "distance,makespan", reading={"max_vehicles": 4}),
        "fuel": Case("RC202.50", STEPS, "distance,fuel"),
        "imbalance and duration": Case(ASYMMETRIC, STEPS, "duration,imbalance", reading=EXACT),
        "own objectives": Case("R201.25", STEPS, f"vehicles,{OWN}.latency,{OWN}.largest_load", reading=SHIFT),
    },
    "exact": {
        "25 customers": Case("RC202.25", {"iterations": 2000}),
        "cuts and branching": Case("RC101.50", {"iterations": 2000}),
        "no warm start": Case("R110.50", {"iterations": 400, "warm_start": False}),
        "stopped early": Case("R208.50", {"iterations": 30, "warm_start": False}, reading=EXACT),
        "100 customers": Case("R105", {"iterations": 300, "warm_start": False}),
        "asymmetric": Case(ASYMMETRIC, {"iterations": 500}, reading=TRUNC1),
        "max_lateness": Case("R102.25", {"iterations": 500}, reading=LATE | OPENING),
        "max_vehicles": Case("R201.25", {"iterations": 500, "warm_start": False}, reading={"max_vehicles": 3}),
    },
    "sectors": {
        "the paper's budget": Case("C102", PAPERS_BUDGET),
        "small sectors": Case("RC203.50", {"iterations": 10, "group_size": 12}, seed=2, reading=EXACT),
        "makespan": Case("R202.50", {"iterations": 10}, "distance,makespan"),
        "five objectives": Case("R105.50", {"iterations": 10}, ALL_FIVE, reading=LATE),
        # The inner solver has an identity of its own, so these cases use the one whose results never change.
        "max_duration": Case("R201.50", {"iterations": 10}, "distance,waiting", reading=SHIFT),
        "a range": Case("R202.50", {"iterations": 10}, "distance,imbalance"),
    },
    "pyvrp": {
        "distance": Case("RC202.50", {"iterations": 200}),
        "a front": Case("R201.25", {"iterations": 400, "front": True}, seed=2, reading=EXACT),
        "a fleet": Case("R201.25", {"iterations": 200, "fleet": 3}, "distance"),
        "asymmetric": Case(ASYMMETRIC, {"iterations": 200}, reading=TRUNC1),
        "max_duration": Case("R201.25", {"iterations": 200}, reading=SHIFT),
        "all constraints": Case("RC201.25", {"iterations": 200}, reading=ALL_CONSTRAINTS),
    },
    "command": {
        "Solomon's format": Case("R101.25", _program(25, "- {instance} {time_limit} {seed} {rounding}")),
        "VRPLIB, to a file": Case("C101.25", _program(25, "{output} {instance}", format="vrplib"), reading=ROUND),
        "matrices": Case(ASYMMETRIC, _program(30, "- {instance} {travel_time}", format="vrplib"), reading=EXACT),
        "objectives and constraints": Case(
            "R201.25",
            _program(25, "- {instance} {objectives} {max_duration} {max_lateness} {departure} {alpha}", alpha=0.5),
            "distance,lateness",
            reading=SHIFT | LATE,
        ),
        "constraints in VRPLIB": Case("R201.25", _program(25, "- {instance}", format="vrplib"), reading=SHIFT | LATE),
    },
    **dict.fromkeys(["nsga2", "nsga3", "moead", "spea2"], BASELINE_CASES),
    "pymoo": {
        name: Case("R203.25", OFFSPRING | {"algorithm": f"pymoo.algorithms.moo.{name}"}, "distance,makespan")
        for name in ("sms.SMSEMOA", "rvea.RVEA", "moead.ParallelMOEAD")
    },
    SEARCH_PARTS: {
        "vehicles and distance": Case("RC103.50", {}),
        "every objective": Case("RC201.25", {}, f"{ALL_FIVE},duration,fuel,imbalance", reading=ALL_CONSTRAINTS),
        "max_vehicles": Case("R201.50", {}, "distance,makespan", reading={"max_vehicles": 3}),
        "asymmetric": Case(ASYMMETRIC, {}, "distance,fuel", reading=EXACT),
    },
}
