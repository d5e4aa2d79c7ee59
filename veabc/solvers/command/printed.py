"""Finding solutions in a program's output, in the DIMACS challenge's form: `Route #k:` lines and then a `Cost` line."""

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from veabc.errors import CheckError

LONGEST_LINE = 2**20
# This matches a route's line or a cost's line. A byte-order mark, with which .NET begins a file, counts as a space.
_SOLUTION_LINE = re.compile(
    rb"^[ \t\xef\xbb\xbf]*"
    rb"(?:route[ \t#]*(?P<number>\d{1,9})[ \t]*:(?P<customers>.*)|cost\b[ \t:=]*(?P<cost>\S*).*)\n",
    re.IGNORECASE | re.MULTILINE,
)
# Programs add codes for colours, cursor moves and window titles when their output is a terminal, as it is here.
_TERMINAL_CODES = re.compile(rb"\x1b(?:\[[0-?]*[ -/]*[@-~]|\][^\x07\x1b\n]*\x07?|[ -/]*[0-~])|[\x0e\x0f]")
_CUSTOMER = re.compile(rb"-?\d{1,18}")


class PrintedSolution(NamedTuple):
    """A solution as a program gave it, not yet checked. `cost` is None if it stated none that could be read."""

    routes: list[list[int]]
    cost: float | None


class SolutionReader:
    """A parser that is fed a program's output in chunks, which may be cut anywhere.

    It holds at most one line and one solution, however much it is fed. Text that is no part of a solution goes to
    `on_other_text`.
    """

    def __init__(self, customers: int, on_other_text: Callable[[bytes], None]) -> None:
        self._customers = customers
        self._on_other_text = on_other_text
        self._unfinished_line = b""
        self._routes: list[list[int]] = []
        self._last_route_number = 0
        self._stop_count = 0

    def feed(self, chunk: bytes) -> Iterator[PrintedSolution]:
        """Yield each solution that this chunk completes. Raise CheckError if a route is not a list of numbers."""
        pending = (self._unfinished_line + chunk).replace(b"\r", b"\n")
        lines, newline, self._unfinished_line = pending.rpartition(b"\n")
        text = _TERMINAL_CODES.sub(b"", lines + newline)
        # This quick search spares the full pattern for the many chunks that hold no part of a solution.
        matches = _SOLUTION_LINE.finditer(text) if re.search(rb"route|cost", text.lower()) else ()
        position = 0
        for match in matches:
            is_cost = match["number"] is None
            # A line that starts with "cost" but follows no route is ordinary text.
            if is_cost and not self._routes:
                continue
            self._on_other_text(text[position : match.start()].lstrip(b"\n"))
            position = match.end()
            if is_cost:
                yield self._take_solution(match["cost"])
            else:
                self._add_route(int(match["number"]), match["customers"])
        self._on_other_text(text[position:].lstrip(b"\n") if position else text)
        if len(self._unfinished_line) > LONGEST_LINE:
            self._on_other_text(self._unfinished_line)
            self._unfinished_line = b""

    def finish(self, is_complete: bool) -> Iterator[PrintedSolution]:
        """Yield the solution that is left at the end of the output, if there is one.

        `is_complete` says that the program ended by itself, and then its last solution needs no `Cost` line. If it
        was stopped instead, a route on an unfinished line is ignored, since it may have been cut short.
        """
        ends_in_route = _TERMINAL_CODES.sub(b"", self._unfinished_line).lstrip().lower().startswith(b"route")
        if is_complete or not ends_in_route:
            yield from self.feed(b"\n" if self._unfinished_line else b"")
        if is_complete and self._routes:
            yield self._take_solution(b"")

    def _add_route(self, number: int, text: bytes) -> None:
        cells = text.replace(b",", b" ").split()
        if not all(map(_CUSTOMER.fullmatch, cells)):
            excerpt = text[:80].decode(errors="replace")
            raise CheckError(f"the program's route {number} is not a list of numbers:{excerpt}")
        # The routes so far are dropped if the numbering starts again, or if they are far too long to be a solution.
        if number <= self._last_route_number or self._stop_count > 4 * self._customers + 100:
            self._drop_routes()
        # Some programs write the depot at both ends of a route.
        if cells[:1] == cells[-1:] == [b"0"]:
            cells = cells[1:-1]
        if cells:
            self._routes.append(list(map(int, cells)))
        self._last_route_number = number
        self._stop_count += len(cells)

    def _take_solution(self, cost: bytes) -> PrintedSolution:
        solution = PrintedSolution(self._routes, float(cost) if re.fullmatch(rb"\d+(\.\d*)?", cost) else None)
        self._drop_routes()
        return solution

    def _drop_routes(self) -> None:
        self._routes = []
        self._stop_count = 0
