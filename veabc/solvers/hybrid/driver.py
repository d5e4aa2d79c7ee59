"""The top level of the search: it runs one colony on each thread, and reports the solutions that they find."""

from collections import Counter
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cache

import numpy as np

from veabc.problem.objectives.built_in import VEHICLES_AND_DISTANCE
from veabc.problem.problem import Problem
from veabc.problem.solution import Routes
from veabc.search.kernels.compiled import compiling
from veabc.search.kernels.scaled import smallest_problem
from veabc.solvers.hybrid import constants
from veabc.solvers.hybrid.bee import Bee
from veabc.solvers.hybrid.budget import StepBudget
from veabc.solvers.hybrid.colony import ColonyGoal, HybridColony
from veabc.solvers.hybrid.fleet_archive import EncodedSolution, FleetArchive
from veabc.solvers.hybrid.numbering import Renumbering
from veabc.solvers.hybrid.objectives import has_trade_off_phase, needs_schedules, needs_times
from veabc.solvers.hybrid.parameters import HybridParameters
from veabc.solvers.hybrid.recombination.cover import find_covers
from veabc.solvers.hybrid.recombination.partition import recombine_part
from veabc.solvers.hybrid.ruin_recreate.network import build_network
from veabc.solvers.hybrid.ruin_recreate.pool import new_pool
from veabc.solvers.hybrid.ruin_recreate.schedules import new_schedules
from veabc.solvers.hybrid.trade_off_archive import TradeOffArchive
from veabc.solvers.protocol import Finding, Progress

# The cycles report after this many steps for each customer at the soonest, since decoding solutions takes time too.
_REPORT_STEPS_PER_CUSTOMER = 10
# In the trade-off phase, points come and go by the thousand. They are reported when the steps have doubled, or have
# grown by this number.
_MAX_STEPS_BETWEEN_REPORTS = 400_000
# The time to report one solution, and each of its customers. The search ends early enough for its last report.
_REPORT_SECONDS_PER_SOLUTION = 1e-4
_REPORT_SECONDS_PER_CUSTOMER = 1e-7


def run_colonies(
    parameters: HybridParameters,
    problem: Problem,
    seed: int,
    threads: int = 1,
    fleet: int | None = None,
    starts: Sequence[Routes] = (),
) -> Iterator[Finding]:
    """Search for the Pareto front, and yield progress and solutions on the way.

    The effort goes to solutions within both `fleet` and the problem's `max_vehicles`. The two differ only if no such
    solution is found: those above `fleet` are then the result, but those above `max_vehicles` never are. `starts` are
    solutions to start from, which may be incomplete. The threads share the budget and the fleet archive, but each has
    its own trade-off archive.
    """
    budget = StepBudget(parameters.steps, parameters.seconds)
    max_vehicles = min(problem.max_vehicles or problem.customers, problem.customers)
    fleet = min(fleet or max_vehicles, max_vehicles)
    archive = FleetArchive()
    renumbering = Renumbering(problem)
    network = build_network(renumbering.scaled)

    colonies = []
    trade_off_archives = []
    for thread in range(threads):
        thread_seed = seed + (thread << 32)
        schedules = trade_offs = None
        if needs_schedules(problem):
            schedules = new_schedules(renumbering.scaled)._replace(tracks_times=needs_times(problem))
        if has_trade_off_phase(problem):
            trade_offs = TradeOffArchive(problem, fleet, renumbering.original_numbers, thread_seed)
            trade_off_archives.append(trade_offs)
        bee = Bee(network, archive, budget, parameters.mean_removed, thread_seed, schedules, trade_offs)
        goal = ColonyGoal(
            fleet=fleet,
            distance_share=_distance_share(thread, threads),
            minimises_vehicles="vehicles" in problem.objectives,
        )
        colonies.append(HybridColony(bee, parameters, goal))
    if starts:
        for colony in colonies:
            colony.start_from(map(renumbering.encode, starts))

    def report(readable_trade_offs: Sequence[TradeOffArchive] = ()) -> Iterator[Finding]:
        yield _progress(colonies, budget)
        for solution in archive.take_unreported():
            if solution.vehicles <= max_vehicles:
                yield renumbering.decode(solution.nodes)
        for readable in readable_trade_offs:
            yield from map(renumbering.decode, readable.take_unreported())

    next_report = 0

    def run_and_report(searches: Sequence[Iterator[None]]) -> Iterator[Finding]:
        nonlocal next_report
        for _ in _run_in_threads(searches, budget):
            if budget.steps_taken >= next_report:
                next_report = budget.steps_taken + _REPORT_STEPS_PER_CUSTOMER * problem.customers
                yield from report()

    cycles_share = _cycles_share(problem) if trade_off_archives else 1.0
    budget.limit_to(cycles_share)
    yield from run_and_report([colony.add_distance_source() for colony in colonies])
    for cap, share in ((max_vehicles, 1.0), (fleet, constants.STATED_FLEET_SHARE)):
        if archive.fleets[0] > cap:
            budget.limit_to_remaining(share)
            yield from run_and_report([colony.reach_fleet(cap) for colony in colonies])
            budget.limit_to_remaining(cycles_share)
        if archive.fleets[0] > max_vehicles:
            yield _progress(colonies, budget)
            return
    yield from run_and_report([colony.run_cycles() for colony in colonies])

    if trade_off_archives:
        yield from report()
        budget.limit_to(1)
        seconds_per_solution = _REPORT_SECONDS_PER_SOLUTION + _REPORT_SECONDS_PER_CUSTOMER * problem.customers
        for _ in _run_in_threads(list(map(HybridColony.explore_trade_offs, colonies, trade_off_archives)), budget):
            unreported = sum(each.unreported_count for each in trade_off_archives)
            budget.limit_to(1, reserved_seconds=unreported * (seconds_per_solution + renumbering.evaluation_seconds))
            if budget.steps_taken >= next_report:
                next_report = budget.steps_taken + min(budget.steps_taken, _MAX_STEPS_BETWEEN_REPORTS)
                # Only this thread's archive is safe to read, because the other threads may be changing theirs.
                yield from report(trade_off_archives[:1])
    yield from report(trade_off_archives)


def _cycles_share(problem: Problem) -> float:
    """Return the share of the budget that the colony's cycles get before a trade-off phase."""
    share = sum(constants.CYCLES_SHARE_BY_OBJECTIVE.get(name, 0) for name in problem.objectives)
    return max(share, constants.MIN_CYCLES_SHARE)


def _distance_share(thread: int, threads: int) -> float:
    """Return a colony's share for distance. Several colonies alternate between the two extreme points of the front."""
    if threads == 1:
        return constants.DISTANCE_SHARE
    return constants.SOLE_GOAL_SHARE if thread % 2 == 0 else 1 - constants.SOLE_GOAL_SHARE


def _run_in_threads(searches: Sequence[Iterator[None]], budget: StepBudget) -> Iterator[None]:
    """Run the first search in this thread, pausing whenever it does, and each of the others in a thread of its own.

    If a search fails or this generator is closed, the budget is ended, so that the others stop too.
    """
    with ThreadPoolExecutor(len(searches)) as executor:
        futures = [executor.submit(list, search) for search in searches[1:]]
        for future in futures:
            future.add_done_callback(lambda done: budget.end() if done.exception() else None)
        try:
            yield from searches[0]
        except BaseException:
            budget.end()
            raise
        for future in futures:
            future.result()


def _progress(colonies: Sequence[HybridColony], budget: StepBudget) -> Progress:
    # Each counter is copied first, because another thread may be adding to it.
    uses = sum((colony.uses.copy() for colony in colonies), Counter())
    operators = {name: (uses[name], sum(colony.successes[name] for colony in colonies)) for name in uses}
    return Progress(budget.steps_taken, budget.steps_taken, operators)


@cache
def compile_kernels(objectives: tuple[str, ...] = VEHICLES_AND_DISTANCE) -> None:
    """Compile, or load from the cache, the variant of the kernels for these objectives, by solving a tiny problem."""
    problem = replace(smallest_problem(), objectives=objectives)
    with compiling("hybrid"):
        list(run_colonies(HybridParameters(iterations=10_000 if has_trade_off_phase(problem) else 10), problem, seed=0))
        route = np.array([1, 0], dtype=np.int32)
        recombine_part(new_pool(1), np.ones((2, 2), dtype=np.int64), EncodedSolution(route, 2), part=[0], fleet=1)
        find_covers(route, np.zeros(1), customers=1, fleet=1, cost_limit=1.0, max_branches=1)
