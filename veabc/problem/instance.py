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
# With their defaults.
CONSTRAINTS: dict[str, Any] = {"max_duration": None, "max_lateness": 0.0, "departure": LATEST}


@dataclass(frozen=True, eq=False)
class Instance:
    """Index 0 of every array is the depot, whose demand and service time are zero. Make one with `read_instance`.

    `distance` and `travel_time` hold only matrices that were given, unrounded; infinity forbids an arc. Without
    them, distance is Euclidean, or with `degrees` the great-circle kilometres between longitudes and latitudes; and
    travel time is the distance, times `pace` if there is one. The rules are as in `Problem`.

    The rest is for showing results as the file put things: its `ids` and `place_names` for the depot and the
    customers, its `clock`, the `epoch` that was taken off times too large to add up exactly, and the `tick`, which is
    one unit of time here in the unit of the file's windows. `details` are its other columns, as a heading and cells.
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

    def __repr__(self) -> str:
        fleet = "" if self.fleet is None else f", fleet {self.fleet}"
        terms = ", ".join([self.rounding, *constraints_text(self).split()])
        return f"<Instance {self.name}: {self.customers} customers, capacity {self.capacity:g}{fleet}, {terms}>"

    @property
    def customers(self) -> int:
        return len(self.demand) - 1

    @cached_property
    def digest(self) -> str:
        """Identifies the data: not the rounding or the rules, nor what only serves to show results."""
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
        """On a plane, in true shape."""
        if self.coordinates is None:
            return None
        return flat_km(self.coordinates) if self.degrees else self.coordinates.astype(float)

    def time_as_given(self, time: float) -> float:
        return round((self.epoch + time) * self.tick, 8)

    def write_time(self, time: float) -> str:
        return self.clock.write(time, precisely=True) if self.clock else f"{self.time_as_given(time):.15g}"

    def write_length(self, time: float) -> str:
        """Of a length of time, in the unit of the windows."""
        return f"{round(time * self.tick, 6):.12g}" + " min" * bool(self.clock)

    def exceeds_fleet(self, vehicles: int) -> bool:
        return self.fleet is not None and vehicles > self.fleet

    def first(self, customers: int) -> "Instance":
        """The instance of the first customers alone, as Solomon's smaller instances are made."""
        kept = slice(customers + 1)
        cuts = dict.fromkeys((*_NODE_FIELDS, "ids", "place_names"), kept) | dict.fromkeys(_ARC_FIELDS, (kept, kept))
        given = {field: getattr(self, field) for field in cuts}
        cut = {field: values[cuts[field]] for field, values in given.items() if values is not None}
        return replace(self, **cut, details=tuple((heading, cells[kept]) for heading, cells in self.details))

    def problem(self, objectives: tuple[str, ...] = DEFAULT_OBJECTIVES) -> Problem:
        """The solver's view, on copies, so that no solver can change what its solutions are checked against."""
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
        # Row by row, so that no second matrix is needed.
        for node, row in enumerate(distance):
            np.sqrt((x - x[node]) ** 2 + (y - y[node]) ** 2, out=row)
        return distance


def _make_forbidden_arcs_too_slow(problem: Problem) -> None:
    """So that no solver need know of them, and every number is finite: whoever takes one is back too late."""
    if math.isfinite(problem.distance.max() + problem.travel_time.max()):
        return
    forbidden = np.isinf(problem.distance) | np.isinf(problem.travel_time)
    problem.distance[forbidden] = problem.travel_time[forbidden] = 0
    problem.distance[forbidden] = 0 if problem.distance is problem.travel_time else problem.distance.max()
    latest_return = math.ceil(problem.ready.max() + problem.service.sum() + problem.travel_time.max(axis=1).sum())
    np.minimum(problem.due, latest_return, out=problem.due)
    problem.travel_time[forbidden] = 2 * math.ceil(problem.due.max() - problem.ready[0]) + 1


def as_instance(problem: Problem) -> Instance:
    """For a solver that has its own routes checked. The matrices are rounded already."""
    fields = {name: value for name, value in vars(problem).items() if name != "objectives"}
    return Instance(name="", rounding="exact", **fields)


def constraints_text(subject: Instance | Problem) -> str:
    """Those that are not at their defaults, as `max_duration=480 departure=opening`. Stored trials rest on this."""
    given = {name: value for name, default in CONSTRAINTS.items() if (value := getattr(subject, name)) != default}
    return " ".join(f"{name}={str(value).removesuffix('.0')}" for name, value in given.items())


def with_constraints(instance: Instance, text: str) -> Instance:
    given = dict(word.split("=") for word in text.split())
    rules: dict[str, Any] = {name: value if value.isalpha() else float(value) for name, value in given.items()}
    return replace(instance, **(CONSTRAINTS | rules))


def alters_what_is_feasible(rules: str) -> bool:
    """If so, no published figure applies."""
    return any(not word.startswith("departure=") for word in rules.split())
