"""A front in the terminal."""

from collections.abc import Callable, Iterator, Sequence

from veabc.problem.objectives.built_in import is_count
from veabc.problem.objectives.names import headings, written
from veabc.problem.objectives.pareto import spread_rows
from veabc.problem.solution import Solution, as_points, values_of

LONGEST_WHOLE, SHOWN = 20, 12


def shown_rows(
    front: Sequence[Solution], objectives: Sequence[str], in_full: bool, asked: int | None = None
) -> list[int]:
    """The point that is `asked` for, counted from 1, is among them."""
    most = len(front) if in_full or len(front) <= LONGEST_WHOLE else SHOWN
    rows = set(spread_rows(as_points(front, objectives), most).tolist())
    return sorted(rows | {asked - 1} if asked and asked <= len(front) else rows)


def front_lines(
    front: Sequence[Solution], rows: Sequence[int], columns: Sequence[str], remark: Callable[[int], str] = lambda _: ""
) -> Iterator[str]:
    """The first is the heading. A long front has its points numbered."""
    is_long = len(front) > LONGEST_WHOLE
    widths = [max(8 if is_count(name) else 12, len(heading)) for name, heading in headings(columns).items()]

    def line(number: object, cells: Sequence[str]) -> str:
        return f"{number:>5} " * is_long + " ".join(map(str.rjust, cells, widths))

    yield line("point", list(headings(columns).values()))
    for row in rows:
        yield line(row + 1, list(map(written, columns, values_of(front[row], columns)))) + remark(row)
    if len(rows) < len(front):
        yield f"These are {len(rows)} of {len(front)} points, with the best in each objective. --all prints them all."
