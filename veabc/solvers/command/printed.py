"""Finds solutions in a stream of text, in the DIMACS challenge's form: `Route #k:` lines, closed by `Cost`."""

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from veabc.errors import CheckError

LONGEST_LINE = 2**20
# A byte-order mark, with which .NET begins a file, counts as a space.
_OURS = re.compile(
    rb"^[ \t\xef\xbb\xbf]*(?:route[ \t#]*(\d{1,9})[ \t]*:(.*)|cost\b[ \t:=]*(\S*).*)\n", re.IGNORECASE | re.MULTILINE
)
# Colours, cursor moves and window titles, which programs add when their output is a terminal, as it is here.
_TERMINAL_CODES = re.compile(rb"\x1b(?:\[[0-?]*[ -/]*[@-~]|\][^\x07\x1b\n]*\x07?|[ -/]*[0-~])|[\x0e\x0f]")
_CUSTOMER = re.compile(rb"-?\d{1,18}")


class Printed(NamedTuple):
    routes: list[list[int]]
    cost: float | None


class SolutionReader:
    """It holds one line and one solution at most, however much is fed. Other text goes to `pass_on`."""

    def __init__(self, customers: int, pass_on: Callable[[bytes], None]) -> None:
        self._customers, self._pass_on = customers, pass_on
        self._unended = b""
        self._routes: list[list[int]] = []
        self._last_number = self._stops = 0

    def feed(self, chunk: bytes) -> Iterator[Printed]:
        text, newline, self._unended = (self._unended + chunk).replace(b"\r", b"\n").rpartition(b"\n")
        text, position = _TERMINAL_CODES.sub(b"", text + newline), 0
        for match in _OURS.finditer(text) if re.search(rb"route|cost", text.lower()) else ():
            if match[1] is None and not self._routes:
                continue
            self._pass_on(text[position : match.start()].lstrip(b"\n"))
            position = match.end()
            if match[1] is None:
                yield self._take(match[3])
            else:
                self._add_route(int(match[1]), match[2])
        self._pass_on(text[position:].lstrip(b"\n") if position else text)
        if len(self._unended) > LONGEST_LINE:
            self._pass_on(self._unended)
            self._unended = b""

    def finish(self, is_whole: bool) -> Iterator[Printed]:
        """If the program ended by itself, its last solution needs no `Cost`. If not, its last line may be cut."""
        if is_whole or not _TERMINAL_CODES.sub(b"", self._unended).lstrip().lower().startswith(b"route"):
            yield from self.feed(b"\n" * bool(self._unended))
        if is_whole and self._routes:
            yield self._take(b"")

    def _add_route(self, number: int, text: bytes) -> None:
        cells = text.replace(b",", b" ").split()
        if not all(map(_CUSTOMER.fullmatch, cells)):
            raise CheckError(f"the program's route {number} is no list of numbers:{text[:80].decode(errors='replace')}")
        # A solution that was begun anew, or that goes on without end, is dropped.
        if number <= self._last_number or self._stops > 4 * self._customers + 100:
            self._routes, self._stops = [], 0
        route = list(map(int, cells[1:-1] if cells[:1] == cells[-1:] == [b"0"] else cells))
        self._routes += [route] if route else []
        self._last_number, self._stops = number, self._stops + len(route)

    def _take(self, cost: bytes) -> Printed:
        routes, self._routes, self._stops = self._routes, [], 0
        return Printed(routes, float(cost) if re.fullmatch(rb"\d+(\.\d*)?", cost) else None)
