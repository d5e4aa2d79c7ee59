"""An instance: a depot, customers with time windows, and vehicles of one capacity."""

import hashlib
import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from veabc.problem.clock import Clock
from veabc.problem.globe import flat_km, great_circle_km
from veabc.problem.objectives.built_in import DEFAULT_OBJECTIVES
from veabc.problem.problem import LATEST, Problem
from veabc.problem.rounding import round_arcs

_NODE_FIELDS = ("demand", "ready", "due", "service", "coordinates")
_ARC_FIELDS = ("distance", "travel_time")
# The optional constraints, each with the value at which it has no effect. `Problem` explains them.
CONSTRAINTS: dict[str, Any] = {"max_duration": None, "max_lateness": 0.0, "departure": LATEST, "max_vehicles": None}


@dataclass(frozen=True, eq=False)
class Instance:
    """An instance of the vehicle routing problem with time windows, as it was read. `read_instance` makes one.

    Index 0 of every array is the depot, whose demand and service time are zero. A solver gets the `Problem` that
    `problem()` returns, and never the instance itself.

    Attributes:
        name: The name under which results are shown.
        demand: The demand of each customer.
        ready: The time at which each window opens.
        due: The time at which each window closes, which may be infinite.
        service: The duration of service at each customer.
        capacity: The capacity of each vehicle.
        rounding: How each arc is rounded: "trunc1", "exact" or "round".
        fleet: The number of vehicles that are available, or None.
        coordinates: The x and y of each stop, or with `degrees` its longitude and latitude. None if there are none.
        distance: The distance matrix that was given, unrounded, in which infinity forbids an arc. If it is None,
            distances are Euclidean, or with `degrees` great-circle kilometres.
        travel_time: The matrix of travel times that was given, likewise. If it is None, the travel time is the
            distance, multiplied by `pace` if there is one.
        ids: The file's own id for each stop, or None.
        degrees: Whether the coordinates are longitudes and latitudes.
        pace: The travel time for one unit of distance, or None.
        place_names: The file's name for each stop, or None.
        clock: The format of the file's clock times, or None if its times are plain numbers.
        epoch: What was subtracted from all times because they were too large to add up exactly.
        tick: The length of one unit of time here, in the unit of the file's windows.
        max_duration: The longest that a vehicle may be away from the depot, or None for no limit.
        max_lateness: How long after a customer's window closes service may still start.
        departure: When vehicles leave the depot: "latest" or "opening", as in `Problem`.
        details: The file's other columns, such as addresses, each as a heading and its cells.
        max_vehicles: The most vehicles that a solution may use, or None. Unlike `fleet`, it is a constraint.

    Example:
        >>> veabc.read_instance("R101.25")
        <Instance R101: 25 customers, capacity 200, fleet 25, trunc1>
    """

    name: str
    demand: np.ndarray
    ready: np.ndarray
    due: np.ndarray
    service: np.ndarray
    capacity: float
    rounding: str
    fleet: int | None = None
    coordinates: np.ndarray | None = None
    distance: np.ndarray | None = None
    travel_time: np.ndarray | None = None
    ids: tuple[str, ...] | None = None
    degrees: bool = False
    pace: float | None = None
    place_names: tuple[str, ...] | None = None
    clock: Clock | None = None
    epoch: float = 0.0
    tick: float = 1.0
    max_duration: float | None = None
    max_lateness: float = 0.0
    departure: str = LATEST
    details: tuple[tuple[str, tuple[str, ...]], ...] = ()
    max_vehicles: int | None = None

    def __repr__(self) -> str:
        fleet = "" if self.fleet is None else f", fleet {self.fleet}"
        conventions = ", ".join([self.rounding, *constraints_text(self).split()])
        return f"<Instance {self.name}: {self.customers} customers, capacity {self.capacity:g}{fleet}, {conventions}>"

    @property
    def customers(self) -> int:
        """The number of customers, without the depot.

        Example:
            >>> veabc.read_instance("R101.25").customers
            25
        """
        return len(self.demand) - 1

    @cached_property
    def digest(self) -> str:
        """A hash that identifies the data. The name, the rounding and the optional constraints do not affect it.

        Example:
            >>> veabc.read_instance("R101.25").digest == veabc.read_instance("R101.25", rounding="exact").digest
            True
        """
        digest = hashlib.sha256(f"{self.customers} {float(self.capacity)!r} {self.fleet}".encode())
        for field in _NODE_FIELDS + _ARC_FIELDS:
            if (values := getattr(self, field)) is not None:
                digest.update(field.encode())
                # Adding zero turns -0.0 into 0.0.
                digest.update(np.ascontiguousarray(values + 0.0, dtype="<f8").data)
        if self.degrees or self.pace is not None:
            digest.update(f"{self.degrees} {self.pace!r}".encode())
        return digest.hexdigest()[:32]

    @property
    def flat_coordinates(self) -> np.ndarray | None:
        """The coordinates on a plane, or None. Degrees are projected to kilometres east and north of the depot.

        Example:
            >>> veabc.read_instance("R101.25").flat_coordinates[0].tolist()
            [35.0, 35.0]
        """
        if self.coordinates is None:
            return None
        return flat_km(self.coordinates) if self.degrees else self.coordinates.astype(float)

    def time_as_given(self, time: float) -> float:
        """Convert a moment back to the scale of the instance's file.

        Args:
            time: A moment on the scale of `ready` and `due`.

        Returns:
            The same moment with `epoch` added again, in the unit of the file's windows.

        Example:
            >>> veabc.read_instance("R101.25").time_as_given(161)
            161.0
        """
        return round((self.epoch + time) * self.tick, 8)

    def write_time(self, time: float) -> str:
        """Format a moment as the instance's file would.

        Args:
            time: A moment on the scale of `ready` and `due`.

        Returns:
            A clock time if the file has clock times, and otherwise a number.

        Example:
            >>> veabc.read_instance("examples/deliveries.csv", capacity=60, speed=30).write_time(570)
            '09:30'
        """
        return self.clock.write(time, precisely=True) if self.clock else f"{self.time_as_given(time):.15g}"

    def write_length(self, time: float) -> str:
        """Format a duration.

        Args:
            time: A difference between two moments on the scale of `ready` and `due`.

        Returns:
            The duration in the unit of the file's windows, which is minutes if they are clock times.

        Example:
            >>> veabc.read_instance("examples/deliveries.csv", capacity=60, speed=30).write_length(45)
            '45 min'
        """
        number = f"{round(time * self.tick, 6):.12g}"
        return f"{number} min" if self.clock else number

    def exceeds_fleet(self, vehicles: int) -> bool:
        """Test a solution's number of vehicles against the fleet.

        Args:
            vehicles: The number of vehicles that a solution uses.

        Returns:
            True if the instance states a fleet and that fleet is smaller.

        Example:
            >>> veabc.read_instance("R101.50").exceeds_fleet(26)
            True
        """
        return self.fleet is not None and vehicles > self.fleet

    def first(self, customers: int) -> "Instance":
        """Keep only the first customers. Solomon's instances of 25 and 50 customers are made in this way.

        Args:
            customers: How many customers to keep.

        Returns:
            A smaller instance that is otherwise the same.

        Example:
            >>> veabc.read_instance("R101").first(10).customers
            10
        """
        kept = slice(customers + 1)
        cuts = dict.fromkeys((*_NODE_FIELDS, "ids", "place_names"), kept) | dict.fromkeys(_ARC_FIELDS, (kept, kept))
        given = {field: getattr(self, field) for field in cuts}
        cut = {field: values[cuts[field]] for field, values in given.items() if values is not None}
        return replace(self, **cut, details=tuple((heading, cells[kept]) for heading, cells in self.details))

    def problem(self, objectives: tuple[str, ...] = DEFAULT_OBJECTIVES) -> Problem:
        """Return the problem that a solver is given for this instance.

        Args:
            objectives: The names of the objectives to minimise.

        Returns:
            A problem with rounded matrices. Its arrays are copies, so a solver cannot change the data against which
            its solutions are checked.

        Example:
            >>> veabc.read_instance("R101.25").problem(("distance", "makespan")).objectives
            ('distance', 'makespan')
        """
        travel_time = distance = self._unrounded_distance()
        if self.travel_time is not None:
            travel_time = round_arcs(self.travel_time.astype(float), self.rounding)
        elif self.pace is not None:
            travel_time = round_arcs(distance * self.pace, self.rounding)
        problem = Problem(
            distance=round_arcs(distance, self.rounding),
            travel_time=travel_time,
            demand=self.demand.astype(float),
            ready=self.ready.astype(float),
            due=self.due.astype(float),
            service=self.service.astype(float),
            capacity=float(self.capacity),
            fleet=self.fleet,
            coordinates=self.flat_coordinates,
            objectives=objectives,
            **{name: getattr(self, name) for name in CONSTRAINTS},
        )
        _make_forbidden_arcs_too_slow(problem)
        return problem

    def _unrounded_distance(self) -> np.ndarray:
        if self.distance is not None:
            return self.distance.astype(float)
        assert self.coordinates is not None
        if self.degrees:
            return great_circle_km(self.coordinates)
        x, y = self.coordinates.astype(float).T
        distance = np.empty((len(x), len(x)))
        # Filling the matrix row by row avoids a temporary matrix of the same size.
        for node, row in enumerate(distance):
            np.sqrt((x - x[node]) ** 2 + (y - y[node]) ** 2, out=row)
        return distance


def _make_forbidden_arcs_too_slow(problem: Problem) -> None:
    """Give each forbidden arc a finite travel time that is too long for any feasible route.

    A solver then avoids these arcs through the time windows alone, and never meets an infinite number in a matrix.
    """
    if math.isfinite(problem.distance.max() + problem.travel_time.max()):
        return
    forbidden = np.isinf(problem.distance) | np.isinf(problem.travel_time)
    problem.distance[forbidden] = problem.travel_time[forbidden] = 0
    problem.distance[forbidden] = 0 if problem.distance is problem.travel_time else problem.distance.max()
    latest_return = math.ceil(problem.ready.max() + problem.service.sum() + problem.travel_time.max(axis=1).sum())
    np.minimum(problem.due, latest_return, out=problem.due)
    problem.travel_time[forbidden] = 2 * math.ceil(problem.due.max() - problem.ready[0]) + 1


def as_instance(problem: Problem) -> Instance:
    """Return an instance with the problem's data, for a solver that runs the checker on its own routes."""
    # The matrices are rounded already, so they must not be rounded again.
    fields = {name: value for name, value in vars(problem).items() if name != "objectives"}
    return Instance(name="", rounding="exact", **fields)


def constraints_text(subject: Instance | Problem) -> str:
    """Return the constraints that are in force, as in "max_duration=480 departure=opening".

    This text is stored in the column `rules` and hashed into trials' ids, so its form must not change.
    """
    given = {name: value for name, default in CONSTRAINTS.items() if (value := getattr(subject, name)) != default}
    return " ".join(f"{name}={str(value).removesuffix('.0')}" for name, value in given.items())


def with_constraints(instance: Instance, text: str) -> Instance:
    """Return the instance under exactly those constraints that `text` lists, in the form of `constraints_text`."""
    given = _values_in(text)
    constraints: dict[str, Any] = {name: value if value.isalpha() else float(value) for name, value in given.items()}
    if "max_vehicles" in given:
        constraints["max_vehicles"] = int(given["max_vehicles"])
    return replace(instance, **(CONSTRAINTS | constraints))


def alters_feasible_routes(constraints: str) -> bool:
    """Return whether a `constraints_text` changes which routes are feasible, so that no best-known value applies."""
    return any(not word.startswith(("departure=", "max_vehicles=")) for word in constraints.split())


def max_vehicles_in(constraints: str) -> float:
    """Return the `max_vehicles` of a `constraints_text`, or infinity if it has none."""
    return float(_values_in(constraints).get("max_vehicles", math.inf))


def _values_in(constraints: str) -> dict[str, str]:
    return dict(word.split("=") for word in constraints.split())
