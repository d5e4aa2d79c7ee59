"""Builds the colony and runs it in short stretches, since neither a clock nor Ctrl-C reaches compiled code."""

import math
import time
from collections.abc import Iterator
from dataclasses import replace
from functools import cache

import numpy as np

from veabc.problem.objectives.built_in import DEFAULT_OBJECTIVES
from veabc.problem.problem import Problem
from veabc.solvers.kernels.compiled import compiling
from veabc.solvers.kernels.random_stream import new_stream
from veabc.solvers.kernels.scaled import Scaled, scale, smallest_problem
from veabc.solvers.paper.archive import new_archive, take_unreported, with_room
from veabc.solvers.paper.colony import Colony, run_colony
from veabc.solvers.paper.names import OPERATORS, SUPPORTED_OBJECTIVES
from veabc.solvers.paper.neighbours import SPARE_ROWS, Neighbourhood
from veabc.solvers.paper.parameters import PaperParameters
from veabc.solvers.paper.prices import new_prices
from veabc.solvers.paper.roulette import new_roulette
from veabc.solvers.paper.vectors import new_vectors
from veabc.solvers.protocol import Finding, Progress

LONGEST_STRETCH_SECONDS = 0.05


def search(parameters: PaperParameters, problem: Problem, seed: int) -> Iterator[Finding]:
    started = time.perf_counter()
    if problem.objectives != DEFAULT_OBJECTIVES:
        parameters = replace(parameters, objectives=problem.objectives)
    deadline = started + (parameters.time_limit or math.inf)
    budget = parameters.budget(problem.customers)
    scaled = scale(problem)
    colony = new_colony(parameters, scaled, seed)
    archive = new_archive(colony.objectives, problem.customers, room=2 * budget["employed"])  # Step 1
    roulette = colony.neighbourhood.roulette
    done, stretch = 0, 1
    while True:
        archive = with_room(archive, budget["employed"])
        done = run_colony(colony, archive, done, min(done + stretch, budget["iterations"]))
        counts = zip(OPERATORS, roulette.uses.tolist(), roulette.successes.tolist(), strict=True)
        yield Progress(done, int(roulette.uses.sum()), {name: (uses, wins) for name, uses, wins in counts if uses})
        yield from take_unreported(scaled, archive)  # Step 6, as it comes
        now = time.perf_counter()
        if done == budget["iterations"] or now >= deadline:
            return
        # Early stretches are short, where the trace is steep. Their lengths do not affect the search.
        affordable = min(LONGEST_STRETCH_SECONDS, deadline - now) * done / (now - started)
        stretch = max(1, min(done // 4, int(affordable)))


def new_colony(parameters: PaperParameters, problem: Scaled, seed: int) -> Colony:
    customers = len(problem.demand) - 1
    budget = parameters.budget(customers)
    employed, blocks = budget["employed"], len(parameters.objectives)
    operators = [name for name in OPERATORS if name not in parameters.without]
    neighbourhood = Neighbourhood(
        problem=problem,
        prices=new_prices(problem),
        roulette=new_roulette(operators, parameters.counter_reset, parameters.roulette == "adaptive"),
        stream=new_stream(seed),
        most_operators=parameters.most_operators,
        subsequence_share=float(parameters.subsequence_share),
        keep_worse=parameters.keep == "feasible",
    )
    return Colony(
        sources=new_vectors(employed + SPARE_ROWS, customers),
        neighbourhood=neighbourhood,
        objectives=np.array([SUPPORTED_OBJECTIVES.index(name) for name in parameters.objectives]),
        objective_scales=np.array([1.0, problem.distance_scale, *[problem.time_scale] * 3]),
        blocks=np.array([math.ceil(block * employed / blocks) for block in range(blocks + 1)]),
        stalled=np.zeros(employed, dtype=np.int64),
        fitness=np.zeros(employed),
        followers=np.zeros(employed, dtype=np.int64),
        onlookers=budget["onlookers"],
        limit=budget["limit"],
    )


@cache
def compile_kernels() -> None:
    with compiling("paper"):
        list(search(PaperParameters(iterations=1), smallest_problem(), seed=0))
