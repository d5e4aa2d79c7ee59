"""PyVRP (Wouda, Lan and Kool, 2024) with its own defaults, through the same protocol as anybody's solver."""

import time
from collections.abc import Generator, Iterator
from dataclasses import dataclass
from importlib import import_module, metadata
from importlib.util import find_spec
from queue import SimpleQueue
from threading import Event, Thread
from typing import Any

import numpy as np

from veabc.errors import InputError
from veabc.problem.objectives.built_in import DEFAULT_OBJECTIVES
from veabc.problem.problem import OPENING, Problem
from veabc.solvers.kernels.scaled import UNLIMITED, Scaled, scale
from veabc.solvers.parameters import ABLE_SOLVERS, require_count, require_flag, require_supported_objectives
from veabc.solvers.protocol import Finding, Progress
from veabc.solvers.timed import TimedSolver

# PyVRP multiplies sums of whole numbers by penalties of up to 100,000, and the products must fit in 64 bits.
LARGEST_UNITS, LARGEST_LIFTED = 10**8, 10**10
SECONDS_PER_ITERATION = 5e-4
REPORT_SPACING = 1.25


@dataclass(frozen=True)
class PyvrpSolver(TimedSolver):
    """See conf/solver/pyvrp.yaml for each parameter."""

    front: bool = False
    fleet: int | None = None

    def __post_init__(self) -> None:
        if not find_spec("pyvrp"):
            raise InputError("solver=pyvrp needs PyVRP, which is optional. Run: pip install 'pyvrp==0.14.*'")
        super().__post_init__()
        require_flag("front", self.front)
        if self.fleet is not None:
            require_count("fleet", self.fleet, 1)

    @property
    def version(self) -> str:
        return metadata.version("pyvrp")

    def seconds_per_iteration(self, customers: int) -> float:
        return SECONDS_PER_ITERATION

    def refuse_objectives_or_constraints(self, problem: Problem) -> None:
        require_supported_objectives(problem, DEFAULT_OBJECTIVES)
        # PyVRP would shorten a shift by leaving so late that stops become late.
        if problem.max_duration is not None and problem.max_lateness and problem.departure != OPENING:
            raise InputError(
                f"it keeps to max_duration beside max_lateness only with departure=opening. {ABLE_SOLVERS}"
            )

    def prepare(self) -> None:
        import_module("pyvrp")

    def solve(self, problem: Problem, seed: int) -> Iterator[Finding]:
        """For a front, each run takes half of what is left, with one vehicle fewer than the last run used."""
        started, seconds = time.perf_counter(), self.seconds or np.inf
        fleet, done, data = (
            min(self.fleet or problem.fleet or problem.customers, problem.customers),
            0,
            as_pyvrp(problem),
        )
        while fleet and fleet * problem.capacity >= problem.demand.sum() - 1e-9:
            share = 0.5 if self.front else 1.0
            now = time.perf_counter()
            deadline = now + share * (started + seconds - now)
            iterations = share * ((self.iterations or np.inf) - done)
            used, done = yield from _run(capped(data, fleet), seed, deadline, iterations, done)
            if not self.front or not used:
                return
            fleet = used - 1


def _run(
    data: Any, seed: int, deadline: float, iterations: float, done: int
) -> Generator[Finding, None, tuple[int, int]]:
    """Yields the best now and then, and returns its last fleet. PyVRP only calls back, so it runs in a thread."""
    import pyvrp

    messages: SimpleQueue[Any] = SimpleQueue()
    abandoned, count, used, unreported = Event(), -1, 0, None
    started = report_at = time.perf_counter()

    def should_stop(best_cost: int) -> bool:
        nonlocal count, unreported, report_at
        count, now = count + 1, time.perf_counter()
        # Checking every new best would take its time from PyVRP's.
        if unreported and now >= report_at:
            messages.put(unreported)
            unreported, report_at = None, started + REPORT_SPACING * (now - started)
        return abandoned.is_set() or count >= iterations or now >= deadline

    class Reporter(pyvrp.IteratedLocalSearchCallbacks):
        def on_start(self, ils: Any) -> None:
            self.on_best(ils.initial_solution)

        def on_best(self, best: Any) -> None:
            nonlocal unreported
            unreported = best

    def search() -> None:
        try:
            parameters = pyvrp.SolveParams(ils=pyvrp.IteratedLocalSearchParams(callbacks=Reporter()))
            messages.put(pyvrp.solve(data, should_stop, seed, collect_stats=False, params=parameters).best)
            messages.put(None)
        except Exception as error:
            messages.put(error)

    thread = Thread(target=search, daemon=True)
    thread.start()
    try:
        while (message := messages.get()) is not None:
            if isinstance(message, Exception):
                raise message
            yield Progress(done + count, done + count)
            if message.is_feasible():
                used = message.num_routes()
                yield [[stop.idx + 1 for stop in route if stop.is_client()] for route in message.routes()]
    finally:
        abandoned.set()
        thread.join()
    return used, done + count


def as_pyvrp(problem: Problem) -> Any:
    import pyvrp

    whole: Any = _on_one_scale(scale(problem, LARGEST_UNITS))
    places = np.zeros((problem.customers + 1, 2)) if problem.coordinates is None else problem.coordinates
    clients = [
        pyvrp.Client(
            node,
            delivery=[whole.demand[node]],
            service_duration=whole.service[node],
            tw_early=whole.ready[node],
            tw_late=whole.due[node],
        )
        for node in range(1, problem.customers + 1)
    ]
    shift = {} if problem.max_duration is None else {"shift_duration": whole.max_duration}
    shift |= {"start_late": 0} if shift and whole.leaves_at_opening else {}
    return pyvrp.ProblemData(
        [pyvrp.Location(x, y) for x, y in places],
        clients,
        [pyvrp.Depot(0, tw_late=whole.due[0])],
        [pyvrp.VehicleType(capacity=[whole.capacity], tw_late=whole.due[0], **shift)],
        [whole.distance],
        [whole.travel_time],
    )


def _on_one_scale(whole: Scaled) -> Scaled:
    """PyVRP weighs a unit of lateness or overload against one of distance, so its own reader scales all three alike."""
    finest = max(whole.distance_scale, whole.time_scale, whole.load_scale)
    lifted: dict[str, Any] = {}
    for own_scale, names in (
        (whole.distance_scale, ["distance"]),
        (
            whole.time_scale,
            ["travel_time", "ready", "due", "service", *["max_duration"] * (whole.max_duration < UNLIMITED)],
        ),
        (whole.load_scale, ["demand", "capacity"]),
    ):
        largest = max(1, *(int(np.max(getattr(whole, name))) for name in names))
        factor = min(round(finest / own_scale), LARGEST_LIFTED // largest)
        lifted |= {name: getattr(whole, name) * factor for name in names if factor > 1}
    return whole._replace(**lifted)


def capped(data: Any, fleet: int) -> Any:
    return data.replace(vehicle_types=[data.vehicle_type(0).replace(num_available=fleet)])
