"""The Python side of `solver=paper`, which builds the colony and runs it in short batches of iterations.

Compiled code sees neither the clock nor Ctrl-C, so it has to return to Python often.
"""

import math
import time
from collections.abc import Iterator, Sequence
from functools import cache

import numpy as np

from veabc.problem.problem import Problem
from veabc.search.kernels.compiled import compiling
from veabc.search.kernels.random_stream import new_stream
from veabc.search.kernels.scaled import Scaled, scale, smallest_problem
from veabc.solvers.paper.archive import new_archive, take_unreported, with_room
from veabc.solvers.paper.colony import PaperColony, run_colony
from veabc.solvers.paper.costs import new_arc_costs
from veabc.solvers.paper.extensions import ExtensionHost
from veabc.solvers.paper.neighbours import SPARE_ROWS, Neighbourhood
from veabc.solvers.paper.parameters import PaperParameters
from veabc.solvers.paper.roulette import Roulette, new_roulette
from veabc.solvers.paper.vectors import (
    column_count,
    column_scales,
    depends_on_schedule,
    new_vectors,
    objective_columns,
)
from veabc.solvers.protocol import Finding, Progress

LONGEST_BATCH_SECONDS = 0.05
# This stands for a number of iterations or evaluations that is not limited.
ENDLESS = 2**62


def search(parameters: PaperParameters, problem: Problem, seed: int) -> Iterator[Finding]:
    """Optimise `parameters.objectives`. After each batch, yield the progress and the archive's new members."""
    started = time.perf_counter()
    deadline = started + (parameters.time_limit or math.inf)
    budget = parameters.budget(problem.customers)
    # A single customer has no neighbours, so a budget of evaluations would never be used up.
    iterations = budget["iterations"] or (ENDLESS if problem.customers > 1 else 1)
    scaled = scale(problem)
    colony = new_colony(parameters, scaled, seed)
    evaluations_left = colony.neighbourhood.evaluations_left
    host = None
    if parameters.needs_extensions(problem.max_vehicles):
        host = ExtensionHost(problem, parameters.objectives, parameters.operators, evaluations_left, deadline)
    archive = new_archive(colony.objectives, problem.customers, room=2 * budget["employed"])  # Step 1
    done = 0
    batch_size = 1
    while True:
        archive = with_room(archive, budget["employed"])
        done = run_colony(colony, host.extensions if host else None, archive, done, min(done + batch_size, iterations))
        if host:
            host.raise_if_failed()
        yield _progress(done, colony.neighbourhood.roulette, parameters.operator_names)
        yield from take_unreported(scaled, archive)  # Step 6 returns the archive, which is done here bit by bit.
        now = time.perf_counter()
        if done == iterations or evaluations_left[0] == 0 or now >= deadline:
            return
        # Early batches are short, so that the convergence trace is detailed where it falls fastest. The sizes of the
        # batches do not affect the search.
        affordable_iterations = min(LONGEST_BATCH_SECONDS, deadline - now) * done / (now - started)
        batch_size = max(1, min(done // 4, int(affordable_iterations)))


def new_colony(parameters: PaperParameters, problem: Scaled, seed: int) -> PaperColony:
    """Allocate a colony for `parameters.objectives`. The first call of `run_colony` fills in its food sources."""
    customers = len(problem.demand) - 1
    budget = parameters.budget(customers)
    employed = budget["employed"]
    objectives = objective_columns(parameters.objectives)
    blocks = len(objectives)
    is_adaptive = parameters.roulette == "adaptive"
    neighbourhood = Neighbourhood(
        problem=problem,
        costs=new_arc_costs(problem),
        roulette=new_roulette(parameters.operator_names, parameters.counter_reset, is_adaptive, parameters.without),
        stream=new_stream(seed),
        most_operators=parameters.most_operators,
        subsequence_share=float(parameters.subsequence_share),
        keep_worse=parameters.keep == "feasible",
        evaluations_left=np.array([parameters.evaluations or ENDLESS]),
    )
    return PaperColony(
        sources=new_vectors(employed + SPARE_ROWS, customers, column_count(objectives)),
        neighbourhood=neighbourhood,
        objectives=objectives,
        objective_scales=np.array(column_scales(problem)),
        needs_schedules=any(map(depends_on_schedule, objectives)),
        block_starts=np.array([math.ceil(block * employed / blocks) for block in range(blocks + 1)]),
        stalled=np.zeros(employed, dtype=np.int64),
        fitness=np.zeros(employed),
        followers=np.zeros(employed, dtype=np.int64),
        onlookers=budget["onlookers"],
        limit=budget["limit"],
    )


@cache
def compile_kernels(with_extensions: bool) -> None:
    """Compile one variant of the kernels, or load it from the cache, by running one iteration on a tiny problem."""
    objectives = ("fuel",) if with_extensions else ("distance",)
    with compiling("paper"):
        list(search(PaperParameters(iterations=1, objectives=objectives), smallest_problem(), seed=0))


def compile_extensions(parameters: PaperParameters, problem: Problem) -> None:
    """Compile the user's functions, once in a process, and the variant of the kernels that these parameters need."""
    with_extensions = parameters.needs_extensions(problem.max_vehicles)
    compile_kernels(with_extensions)
    if with_extensions:
        ExtensionHost(problem, parameters.objectives, parameters.operators, np.array([ENDLESS]), math.inf)


def _progress(iterations: int, roulette: Roulette, names: Sequence[str]) -> Progress:
    """Return the work done so far. Each use of an operator counts as one evaluation."""
    counts = zip(names, roulette.uses.tolist(), roulette.successes.tolist(), strict=True)
    operators = {name: (uses, successes) for name, uses, successes in counts if uses}
    return Progress(iterations, int(roulette.uses.sum()), operators)
