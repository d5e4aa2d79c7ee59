"""`Solved`: the Pareto front of one instance, either just found or loaded from stored results.

pandas and matplotlib are slow to import, so they are loaded only by the methods that need them.
"""

from dataclasses import dataclass, field
from numbers import Integral
from typing import TYPE_CHECKING, Any, TypedDict

from veabc.analysis.solutions.front_lines import selection_note, shown_rows
from veabc.analysis.solutions.schedules import schedule_rows
from veabc.analysis.tables.formats.html import as_html
from veabc.analysis.tables.table import Column, Kind, Table
from veabc.errors import InputError
from veabc.problem.instance import Instance
from veabc.problem.objectives.built_in import DEFAULT_OBJECTIVES
from veabc.problem.objectives.names import format_objective_value, objective_headings
from veabc.problem.proof import Proof
from veabc.problem.solution import Solution, values_of
from veabc.wording import counted

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

    from veabc.analysis.measures.reference_fronts import ReferenceFront
    from veabc.analysis.plots.objective_space import FrontsBySetting

MOST_POINTS_IN_REPR = 4


class PlotExtras(TypedDict, total=False):
    """What the plot of a front shows besides the front itself. These are the keywords of `front_figure`."""

    answer: Solution | None
    is_proved: bool
    trials: "FrontsBySetting"
    reference: "ReferenceFront"


@dataclass(frozen=True)
class Solved:
    """The Pareto front of one instance, as `veabc.solve` and `Results.solved` return it.

    In a notebook it is shown as a table. Its methods number the points of the front from 1, as that table does.

    Attributes:
        instance: The instance that was solved.
        front: The non-dominated solutions, sorted by the first objective. All routes have passed the checker.
            `veabc.solve` keeps a solution that needs more vehicles than `instance.fleet`, unless it dominates one that
            fits. The list is empty if no feasible solution was found, as when none met `max_vehicles`.
        seconds: How long the search took. For a front that joins several stored trials, this is their sum.
        proof: The lower bounds from `veabc.solve(..., solver="exact")`, which say which points are proved optimal.
            It is None if the solver gives no bounds, and for stored results.
        objectives: The names of the front's objectives.

    Example:
        >>> solved = veabc.solve("R201.25", iterations=20_000)
        >>> solved.objectives
        ('vehicles', 'distance')
        >>> [solution.vehicles for solution in solved.front]
        [2, 3, 4]
        >>> round(solved.front[-1].distance, 1)
        463.3
    """

    instance: Instance
    front: list[Solution]
    seconds: float
    proof: Proof | None = None
    objectives: tuple[str, ...] = DEFAULT_OBJECTIVES
    _plot_extras: PlotExtras = field(default_factory=PlotExtras, compare=False)

    def plot(self, point: int | None = None) -> "Figure":
        """Draw the front with the routes of a few solutions, or one solution as a large map above its timeline.

        Args:
            point: The number of the solution to draw, counted from 1. By default the whole front is drawn.

        Returns:
            A matplotlib figure, which a notebook shows and `savefig` writes. It has maps only if the instance has
            coordinates.

        Raises:
            InputError: The front is empty or has no such point, or that point was imported without routes.

        Example:
            >>> solved = veabc.solve("R201.25", iterations=2000)
            >>> solved.plot().savefig("front.pdf")
            >>> solved.plot(1).savefig("fewest-vehicles.pdf")
        """
        from veabc.analysis.plots.instance_figures import front_figure, solution_figure

        # An empty front takes this branch too, where it raises the error that says so.
        if point is not None or not self.front:
            return solution_figure(self.instance, self.objectives, solution_with_routes(self, point))
        extras: PlotExtras = {"is_proved": bool(self.proof and self.proof.proved), **self._plot_extras}
        return front_figure(self.instance, self.objectives, self.front, **extras)

    def schedule(self, point: int | None = None) -> "pd.DataFrame":
        """Return the schedule of one solution, with a row for each stop of each route, from depot to depot.

        Args:
            point: The number of the solution, counted from 1. The default is the solution with the least total
                distance that fits the fleet or, if none fits, the one with the fewest vehicles.

        Returns:
            A DataFrame with the columns `route` (counted from 1), `id`, `arrival`, `start` (of service), `load` (the
            demand served so far), `ready` and `due` (the time window), `demand`, and `left` (the load still on
            board). If the instance's file has clock times, place names or further columns, the frame also has
            `arrival_clock` and `start_clock`, `name`, or those columns.

        Raises:
            InputError: The front is empty or has no such point, or that point was imported without routes.

        Example:
            >>> schedule = veabc.solve("R201.25", iterations=20_000).schedule(1)
            >>> list(schedule.columns)
            ['route', 'id', 'arrival', 'start', 'load', 'ready', 'due', 'demand', 'left']
            >>> len(schedule)  # 25 customers, and the depot at both ends of 2 routes
            29
        """
        import pandas as pd

        return pd.DataFrame(schedule_rows(self.instance, solution_with_routes(self, point)))

    def __repr__(self) -> str:
        points = [" / ".join(self._written_values(solution)) for solution in self.front]
        if len(points) > MOST_POINTS_IN_REPR:
            points = [points[0], f"{len(points) - 2} more", points[-1]]
        names = " / ".join(objective_headings(self.objectives).values())
        front = f"{names} {', '.join(points)}" if points else no_solution_phrase(self.instance)
        proved = ", proved" if self.proof and self.proof.proved else ""
        return f"<Solved {self.instance.name} in {self.seconds:.1f} s: {front}{proved}>"

    def _repr_html_(self) -> str | None:
        if not self.front:
            return None
        rows = [self._table_row(index) for index in shown_rows(self.front, self.objectives, in_full=False)]
        notes = [selection_note(len(rows), len(self.front))] if len(rows) < len(self.front) else []
        title = f"{self.instance.name}, {counted(self.instance.customers, 'customer')}, in {self.seconds:.1f} s"
        columns = {"point": Column(Kind.COUNT), "": Column(Kind.FLAGS)}
        for name, heading in objective_headings(self.objectives, ["point"]).items():
            columns[heading] = Column(Kind.OBJECTIVE, objective=name)
        return as_html([Table("front", title, rows, columns)], notes)

    def _table_row(self, index: int) -> dict[str, Any]:
        solution = self.front[index]
        remarks = []
        if self.proof and self.proof.points_proved[index]:
            remarks.append("proved")
        if self.instance.exceeds_fleet(solution.vehicles):
            remarks.append("more than the fleet")
        values = zip(
            objective_headings(self.objectives, ["point"]).values(), values_of(solution, self.objectives), strict=True
        )
        return {"point": index + 1, **dict(values), "": remarks}

    def _written_values(self, solution: Solution) -> list[str]:
        return list(map(format_objective_value, self.objectives, values_of(solution, self.objectives)))


def no_solution_phrase(instance: Instance | None) -> str:
    """Return the words for an empty front, which name `max_vehicles` if the instance has that constraint."""
    if instance is None or instance.max_vehicles is None:
        return "no feasible solution"
    return f"no feasible solution with at most {counted(instance.max_vehicles, 'vehicle')} (max_vehicles)"


def point_number(front: list[Solution], instance: Instance | None, asked: int | None) -> int:
    """Return the number of the point to show, counted from 1. Raise InputError if the front lacks the one `asked` for.

    The default is the solution with the least total distance that fits the instance's fleet or, if none fits, the one
    with the fewest vehicles.
    """
    if not front:
        raise InputError(f"{no_solution_phrase(instance)} was found, so there is no point to show")
    if asked is None:

        def preference(index: int) -> tuple[int, float]:
            solution = front[index]
            exceeds_fleet = instance is not None and instance.exceeds_fleet(solution.vehicles)
            return solution.vehicles if exceeds_fleet else 0, solution.distance

        return 1 + min(range(len(front)), key=preference)
    if not isinstance(asked, Integral) or not 1 <= asked <= len(front):
        raise InputError(f"there is no point {asked!r}: the front has {counted(len(front), 'point')}, counted from 1")
    return int(asked)


def solution_with_routes(solved: Solved, asked: int | None) -> Solution:
    """Return the solution that `point_number` selects. Raise InputError if it has no routes."""
    solution = solved.front[point_number(solved.front, solved.instance, asked) - 1]
    if not solution.routes:
        raise InputError("that point was imported as objective values only, and has no routes")
    return solution
