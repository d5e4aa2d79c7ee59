"""A Pareto front as a table for the terminal. Of a long front, only a selection of points is printed."""

from collections.abc import Callable, Iterator, Sequence

from veabc.problem.objectives.built_in import is_count
from veabc.problem.objectives.names import format_objective_value, objective_headings
from veabc.problem.objectives.pareto import spread_rows
from veabc.problem.solution import Solution, as_points, values_of

# A front with more points than this is a long one.
MOST_POINTS_IN_FULL = 20
POINTS_SHOWN_OF_LONG_FRONT = 12


def shown_rows(
    front: Sequence[Solution], objectives: Sequence[str], in_full: bool, asked_point: int | None = None
) -> list[int]:
    """Return the indices of the points to show: all of them, or a well-spread selection of a long front.

    The selection has the best point in each objective, and also `asked_point`, which counts from 1.
    """
    most = len(front) if in_full or len(front) <= MOST_POINTS_IN_FULL else POINTS_SHOWN_OF_LONG_FRONT
    rows = set(spread_rows(as_points(front, objectives), most).tolist())
    if asked_point and asked_point <= len(front):
        rows.add(asked_point - 1)
    return sorted(rows)


def front_lines(
    front: Sequence[Solution], rows: Sequence[int], columns: Sequence[str], remark: Callable[[int], str] = lambda _: ""
) -> Iterator[str]:
    """Yield a heading, a line for each of the front's `rows`, and a note if any point is left out.

    `columns` are the objectives to print. `remark` takes a row's index, and returns text to append to its line.
    The points of a long front are numbered.
    """
    widths = [max(8 if is_count(name) else 12, len(heading)) for name, heading in objective_headings(columns).items()]

    def line(number: int | str, cells: Sequence[str]) -> str:
        text = " ".join(map(str.rjust, cells, widths))
        return f"{number:>5} {text}" if len(front) > MOST_POINTS_IN_FULL else text

    yield line("point", list(objective_headings(columns).values()))
    for row in rows:
        cells = list(map(format_objective_value, columns, values_of(front[row], columns)))
        yield line(row + 1, cells) + remark(row)
    if len(rows) < len(front):
        yield f"{selection_note(len(rows), len(front))} --all prints them all."


def selection_note(shown: int, total: int) -> str:
    """Return the sentence which says that only some points of a front are shown."""
    return f"These are {shown} of {total} points, including the best in each objective."
