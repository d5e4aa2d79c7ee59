"""`Solved`: the front of one instance, fresh or stored. pandas and matplotlib are loaded only when they are needed."""

from dataclasses import dataclass, field
from numbers import Integral
from typing import TYPE_CHECKING, Any

from veabc.analysis.solutions.front_lines import shown_rows
from veabc.analysis.solutions.schedules import schedule_rows
from veabc.analysis.tables.formats.html import as_html
from veabc.analysis.tables.table import Table
from veabc.errors import InputError
from veabc.problem.instance import Instance
from veabc.problem.objectives.built_in import DEFAULT_OBJECTIVES
from veabc.problem.objectives.names import headings, written
from veabc.problem.proof import Proof
from veabc.problem.solution import Solution, values_of
from veabc.wording import counted

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

MOST_SHOWN_POINTS = 4


@dataclass(frozen=True)
class Solved:
    """`front` is checked, and sorted by the first of the `objectives`. Points beyond `instance.fleet` are kept.

    `proof` comes from `solver="exact"`, and says which points are proved. A `point` counts the front from 1.
    """

    instance: Instance
    front: list[Solution]
    seconds: float
    proof: Proof | None = None
    objectives: tuple[str, ...] = DEFAULT_OBJECTIVES
    # Further fields of its Picture.
    _drawn_with: dict[str, Any] = field(default_factory=dict, compare=False)

    def plot(self, point: int | None = None) -> "Figure":
        """The front with the routes of a few points; or one point, as a large map above its timeline."""
        from veabc.analysis.plots.solutions import Picture, front_figure, point_figure

        if point is not None or not self.front:
            return point_figure(self.instance, with_routes(self, point), self.objectives)
        picture = Picture(self.objectives, self.front, is_proved=bool(self.proof and self.proof.proved))
        return front_figure(self.instance, picture._replace(**self._drawn_with))

    def schedule(self, point: int | None = None) -> "pd.DataFrame":
        """A row for each stop of each route, from depot to depot. By default, of the shortest tour within the fleet."""
        import pandas as pd

        return pd.DataFrame(schedule_rows(self.instance, with_routes(self, point)))

    def __repr__(self) -> str:
        names = self.objectives
        points = [" / ".join(map(written, names, values_of(point, names))) for point in self.front]
        if len(points) > MOST_SHOWN_POINTS:
            points = [points[0], f"{len(points) - 2} more", points[-1]]
        front = f"{' / '.join(headings(names).values())} {', '.join(points)}" if points else "no feasible solution"
        proved = ", proved" if self.proof and self.proof.proved else ""
        return f"<Solved {self.instance.name} in {self.seconds:.1f} s: {front}{proved}>"

    def _repr_html_(self) -> str | None:
        instance, names, rows = self.instance, self.objectives, []
        for row in shown_rows(self.front, names, in_full=False):
            point = self.front[row]
            remarks = ["proved"] * bool(self.proof and self.proof.points_proved[row])
            remarks += ["more than the fleet"] * instance.exceeds_fleet(point.vehicles)
            values = zip(headings(names, ["point"]).values(), map(written, names, values_of(point, names)), strict=True)
            rows.append({"point": str(row + 1), **dict(values), "": ", ".join(remarks)})
        notes = [f"These are {len(rows)} of {len(self.front)} points, with the best in each objective."]
        title = f"{instance.name}, {counted(instance.customers, 'customer')}, in {self.seconds:.1f} s"
        return as_html([Table("front", title, rows)], notes * (len(rows) < len(self.front))) if rows else None


def point_number(front: list[Solution], instance: Instance | None, asked: int | None) -> int:
    """By default, that of the shortest tour within the fleet, or else of the smallest fleet."""
    if not front:
        raise InputError("no feasible solution was found, so there is no point to show")
    if asked is None:
        excess = [point.vehicles if instance and instance.exceeds_fleet(point.vehicles) else 0 for point in front]
        return 1 + min(range(len(front)), key=lambda row: (excess[row], front[row].distance))
    if not isinstance(asked, Integral) or not 1 <= asked <= len(front):
        raise InputError(f"there is no point {asked!r}: the front has {counted(len(front), 'point')}, counted from 1")
    return int(asked)


def with_routes(solved: Solved, asked: int | None) -> Solution:
    point = solved.front[point_number(solved.front, solved.instance, asked) - 1]
    if not point.routes:
        raise InputError("that point is only a figure, and has no routes")
    return point
