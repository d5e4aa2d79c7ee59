"""`solver=pyvrp`, which runs PyVRP (Wouda, Lan and Kool, 2024) with its default parameters, as a baseline.

The adapter follows the same protocol as a user's solver.
"""

import time
from collections.abc import Generator, Iterator
from dataclasses import dataclass
from importlib import import_module, metadata
from importlib.util import find_spec
from queue import SimpleQueue
from threading import Event, Thread
from typing import Any, NamedTuple

import numpy as np

from veabc.errors import InputError
from veabc.problem.objectives.built_in import VEHICLES_AND_DISTANCE
from veabc.problem.problem import OPENING, Problem
from veabc.search.kernels.scaled import UNLIMITED, Scaled, scale
from veabc.solvers.parameters import (
    GENERAL_SOLVERS_HINT,
    refuse_evaluations,
    require_count,
    require_flag,
    require_supported_objectives,
)
from veabc.solvers.protocol import Finding, Progress
from veabc.solvers.timed import TimedSolver

# PyVRP multiplies sums of whole numbers by penalties of up to 100,000, and the products must fit in 64 bits. These are
# the largest values allowed when the problem is made whole, and after it is brought to a common scale.
LARGEST_SCALED = 10**8
LARGEST_ON_COMMON_SCALE = 10**10
# If times cannot be brought within this factor of the distances' scale, the distances are coarsened instead, but the
# longest keeps at least this many units.
LARGEST_SCALE_MISMATCH = 100
FEWEST_DISTANCE_UNITS = 10**5
SECONDS_PER_ITERATION = 5e-4
# After a solution is reported, the next report waits until the elapsed time has grown by this factor.
REPORT_SPACING = 1.25


class _Limits(NamedTuple):
    """The moment, and the number of its own iterations, at which one run of PyVRP ends."""

    deadline: float
    iterations: float


@dataclass(frozen=True)
class PyvrpSolver(TimedSolver):
    """PyVRP as a solver, which minimises distance. conf/solver/pyvrp.yaml explains each parameter."""

    front: bool = False
    fleet: int | None = None
    # This must be None. It is a parameter so that such a budget is refused, and not passed over.
    evaluations: int | None = None

    def __post_init__(self) -> None:
        if not find_spec("pyvrp"):
            raise InputError("solver=pyvrp needs PyVRP, which is optional. Run: pip install 'pyvrp==0.14.*'")
        super().__post_init__()
        require_flag("front", self.front)
        if self.fleet is not None:
            require_count("fleet", self.fleet, 1)
        refuse_evaluations("pyvrp", self.evaluations)

    @property
    def version(self) -> str:
        """The installed version of PyVRP. Stored trials run again if it changes."""
        return metadata.version("pyvrp")

    def seconds_per_iteration(self, customers: int) -> float:
        """Return a rough time for one iteration, from which a trial's time is estimated."""
        return SECONDS_PER_ITERATION

    def refuse_objectives_or_constraints(self, problem: Problem) -> None:
        """Raise InputError for an objective other than vehicles and distance, or constraints that PyVRP would break."""
        require_supported_objectives(problem, VEHICLES_AND_DISTANCE)
        # PyVRP would shorten a route's duration by leaving the depot so late that stops become late.
        if problem.max_duration is not None and problem.max_lateness and problem.departure != OPENING:
            raise InputError(
                f"it cannot combine max_duration with max_lateness unless departure=opening. {GENERAL_SOLVERS_HINT}"
            )

    def prepare(self) -> None:
        """Import PyVRP, so that no trial is charged for that."""
        import_module("pyvrp")

    def solve(self, problem: Problem, seed: int) -> Iterator[Finding]:
        """Run PyVRP, and yield its progress and its best solutions.

        With `front`, it runs repeatedly to build a Pareto front. Each run gets half of the remaining budget and one
        vehicle fewer than the last one used, until a run finds no feasible solution. Under `max_vehicles` even
        the first solution may be hard to find, so the first run may go on to the end of the budget until it has one.
        """
        started = time.perf_counter()
        seconds = self.seconds or np.inf
        share = 0.5 if self.front else 1.0
        data = as_pyvrp(problem)
        fleet = min(self.fleet or problem.fleet or problem.customers, problem.customers)
        fleet = min(fleet, problem.max_vehicles or fleet)
        whole_budget = _Limits(started + seconds, self.iterations or np.inf)
        iterations_done = 0
        while fleet and fleet * problem.capacity >= problem.demand.sum() - 1e-9:
            now = time.perf_counter()
            deadline = now + share * (whole_budget.deadline - now)
            limits = _Limits(deadline, share * (whole_budget.iterations - iterations_done))
            while_infeasible = whole_budget if problem.max_vehicles and not iterations_done else limits
            run = _run_once(capped(data, fleet), seed, limits, while_infeasible, iterations_done)
            vehicles_used, iterations_done = yield from run
            if not self.front or not vehicles_used:
                return
            fleet = vehicles_used - 1


def _run_once(
    data: Any, seed: int, limits: _Limits, limits_while_infeasible: _Limits, earlier_iterations: int
) -> Generator[Finding, None, tuple[int, int]]:
    """Run PyVRP once, and yield its best solution from time to time.

    Return the number of vehicles in its last feasible solution, or 0 if it had none, and the iterations of this run
    and the earlier ones together. PyVRP reports only through callbacks, so it runs in a thread that feeds a queue.
    """
    import pyvrp

    # A message is a solution, an exception that PyVRP raised, or None at the end.
    messages: SimpleQueue[Any] = SimpleQueue()
    abandoned = Event()
    # PyVRP calls `should_stop` once before its first iteration, which brings this count to 0.
    iterations = -1
    vehicles_used = 0
    unreported = None
    in_force = limits_while_infeasible
    started = next_report = time.perf_counter()

    def should_stop(best_cost: int) -> bool:
        nonlocal iterations, unreported, next_report
        iterations += 1
        now = time.perf_counter()
        # Not every new best solution is reported, because checking them all would use up PyVRP's time.
        if unreported and now >= next_report:
            messages.put(unreported)
            unreported = None
            next_report = started + REPORT_SPACING * (now - started)
        return abandoned.is_set() or iterations >= in_force.iterations or now >= in_force.deadline

    class Reporter(pyvrp.IteratedLocalSearchCallbacks):
        def on_start(self, ils: Any) -> None:
            self.on_best(ils.initial_solution)

        def on_best(self, best: Any) -> None:
            nonlocal unreported, in_force
            unreported = best
            if best.is_feasible():
                in_force = limits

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
            yield Progress(iteration=earlier_iterations + iterations, evaluations=earlier_iterations + iterations)
            if message.is_feasible():
                vehicles_used = message.num_routes()
                # PyVRP numbers its clients from 0.
                yield [[stop.idx + 1 for stop in route if stop.is_client()] for route in message.routes()]
    finally:
        abandoned.set()
        thread.join()
    return vehicles_used, earlier_iterations + iterations


def as_pyvrp(problem: Problem) -> Any:
    """Return the problem as a `pyvrp.ProblemData` in whole numbers. Give it a fleet with `capped` before solving it."""
    import pyvrp

    scaled: Any = _on_common_scale(scale(problem, LARGEST_SCALED))
    coordinates = np.zeros((problem.customers + 1, 2)) if problem.coordinates is None else problem.coordinates
    clients = [
        pyvrp.Client(
            node,
            delivery=[scaled.demand[node]],
            service_duration=scaled.service[node],
            tw_early=scaled.ready[node],
            tw_late=scaled.due[node],
        )
        for node in range(1, problem.customers + 1)
    ]
    duration_limit = {}
    if problem.max_duration is not None:
        duration_limit["shift_duration"] = scaled.max_duration
        if scaled.leaves_at_opening:
            duration_limit["start_late"] = 0
    return pyvrp.ProblemData(
        [pyvrp.Location(x, y) for x, y in coordinates],
        clients,
        [pyvrp.Depot(0, tw_late=scaled.due[0])],
        [pyvrp.VehicleType(capacity=[scaled.capacity], tw_late=scaled.due[0], **duration_limit)],
        [scaled.distance],
        [scaled.travel_time],
    )


def capped(data: Any, fleet: int) -> Any:
    """Return a copy of the `pyvrp.ProblemData` in which `fleet` vehicles are available."""
    return data.replace(vehicle_types=[data.vehicle_type(0).replace(num_available=fleet)])


def _on_common_scale(scaled: Scaled) -> Scaled:
    """Bring the distances, times and loads that PyVRP reads to the finest of their three scales, as far as they fit.

    PyVRP's penalties weigh a unit of lateness or overload against a unit of distance, and its own reader scales all
    three alike. The result's other fields, such as the scales, are not updated.
    """
    time_fields = ["travel_time", "ready", "due", "service"]
    if scaled.max_duration < UNLIMITED:
        time_fields.append("max_duration")
    groups = [
        (scaled.distance_scale, ["distance"]),
        (scaled.time_scale, time_fields),
        (scaled.load_scale, ["demand", "capacity"]),
    ]
    finest_scale = max(scaled.distance_scale, scaled.time_scale, scaled.load_scale)
    rescaled: dict[str, Any] = {}
    new_scales = []
    for group_scale, fields in groups:
        largest = max(1, *(int(np.max(getattr(scaled, name))) for name in fields))
        factor = min(round(finest_scale / group_scale), LARGEST_ON_COMMON_SCALE // largest)
        new_scales.append(group_scale * factor)
        if factor > 1:
            rescaled |= {name: getattr(scaled, name) * factor for name in fields}
    # On a very long horizon, even the highest penalty for a late stop could be less than the distance that it saves.
    distance_scale, time_scale, _ = new_scales
    if (mismatch := distance_scale / time_scale) > LARGEST_SCALE_MISMATCH:
        distance = rescaled.get("distance", scaled.distance)
        rescaled["distance"] = distance // max(1, min(int(mismatch), distance.max() // FEWEST_DISTANCE_UNITS))
    return scaled._replace(**rescaled)
