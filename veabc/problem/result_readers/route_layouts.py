"""Parses the layouts of route files: labelled lines, a TSPLIB giant tour, lists in brackets, or bare numbers.

The parser of each layout returns no routes if the lines are not in that layout.
"""

import re
from collections.abc import Iterator
from itertools import accumulate, groupby, pairwise
from typing import NamedTuple

from veabc.errors import InputError
from veabc.problem.readers.sheets.cells import tidy_id
from veabc.problem.result_readers.stated_costs import COST_LINES, Line

# A solution of the largest instance takes 30 kB, and 300 kB with the remarks that OR-Tools prints on each stop.
_MAX_SOLUTION_CHARACTERS = 3_000_000
# This matches lines such as "Vehicles: 10" and "Number of routes used = 10".
VEHICLES_LINE = re.compile(
    r"\s*(?:(?:number|no\.?) of )?(?:vehicles|routes)(?: used)?[\s:=]+(\d{1,9})\s*", re.IGNORECASE
)
_BLANK_OR_COMMENT = re.compile(r"\s*(#.*)?")
# A dash between two numbers is an arrow too, unless it could be the sign of the second.
_ARROW = r"-{1,3}>|=>|\u2192|\u27f6|(?<=\d) ?[-\u2013>] ?(?=\d)(?<!\d -)"
# This matches "Route #1: 5 3 7" and "Route for vehicle 1:", and with another word, "Truck 1 = 5 3 7".
_LABEL = re.compile(
    r"\s*(?:route(?: for| of)?(?: vehicle)?|(?P<other_word>vehicle|truck|tour))"
    r"[\s#]*(?P<number>\d{1,9})\s*[:=](?P<stops>.*)",
    re.IGNORECASE,
)
_LIST = re.compile(r"[(\[]([\d\s,.]*)[)\]]")
# This matches what is left of `routes = [[1, 2], [3]]`, or of a dict by vehicle, once the lists are taken out.
_AROUND_LISTS = re.compile(r"([a-z_ ]{1,40}[=:])?([\s,(){}\[\]]|[\"']?\w{1,20}[\"']?:)*", re.IGNORECASE)


class _LabelledLine(NamedTuple):
    """A line such as `Route #1: 5 3 7`. It has several routes if its stops include a return to the depot."""

    line_index: int
    number: int
    routes: list[list[int]]


def split_into_solutions(lines: list[Line]) -> Iterator[list[Line]]:
    """Yield the lines of each solution in a file, which is parsed no further than the caller reads.

    A new solution begins where the numbering of the routes starts again, with a customer who has already been served.
    """
    lengths = [len(text) + 1 for _, text in lines]
    offsets = [0, *accumulate(lengths)]

    def require_short(start: int, end: int) -> None:
        if offsets[end] - offsets[start] > _MAX_SOLUTION_CHARACTERS:
            raise InputError(
                f"{lines[start][0]}: the solution that begins here is too large for a route file. "
                f"The limit is {_MAX_SOLUTION_CHARACTERS:,} characters."
            )

    if lines:
        longest = lengths.index(max(lengths))
        require_short(longest, longest + 1)
    opening = next((_without_numbers(text) for _, text in lines if text.strip()), "")
    start = 0
    first_number = None
    served: set[int] = set()
    for previous, current in pairwise(_labelled_lines(lines)):
        require_short(start, current.line_index)
        first_number = previous.number if first_number is None else first_number
        served.update(stop for route in previous.routes for stop in route)
        starts_again = current.number <= min(previous.number, first_number)
        if starts_again and any(served.intersection(route) for route in current.routes):
            # The solution may have a heading, which is a line of the same kind as the one that opens the file.
            between = range(previous.line_index + 1, current.line_index)
            headings = (index for index in between if _without_numbers(lines[index][1]) == opening)
            end = next(headings, current.line_index)
            yield lines[start:end]
            start = end
            served.clear()
    require_short(start, len(lines))
    yield lines[start:]


def labelled_routes(lines: list[Line]) -> list[list[int]]:
    """Return the routes on lines such as `Route #1: 5 3 7`."""
    return [route for line in _labelled_lines(lines) for route in line.routes]


def giant_tour(lines: list[Line]) -> list[list[int]]:
    """Return the nodes of a TSPLIB TOUR_SECTION as a single route, in the file's own numbering."""
    words = [text.strip(" \t:").upper() for _, text in lines]
    if "TOUR_SECTION" not in words:
        return []
    end = words.index("EOF") if "EOF" in words else len(words)
    nodes = [node for line in lines[words.index("TOUR_SECTION") + 1 : end] for node in _parse_numbers(*line)]
    return [nodes[: nodes.index(-1)] if -1 in nodes else nodes]


def bare_routes(lines: list[Line]) -> list[list[int]]:
    """Return routes that have no labels: one on each line or in each list, or separated by the depot's 0.

    Every other line must be a comment, or state a cost or the number of vehicles.
    """
    ignored = (*COST_LINES, VEHICLES_LINE, _BLANK_OR_COMMENT)
    lines = [
        (place, _without_decoration(text))
        for place, text in lines
        if not any(pattern.fullmatch(text) for pattern in ignored)
    ]
    whole_text = " ".join(text for _, text in lines)
    if lists := _LIST.findall(whole_text):
        if not _AROUND_LISTS.fullmatch(_LIST.sub("", whole_text)):
            return []
        first_place = lines[0][0]
        lines = [(first_place, text) for text in lists]
    elif not all(re.fullmatch(r"[0-9\s,;]+", text) for _, text in lines):
        return []
    return [
        route for place, text in lines for route in split_at_depot(_parse_numbers(place, re.sub("[,;]", " ", text)))
    ]


def split_at_depot(stops: list[int]) -> list[list[int]]:
    """Return the routes between the zeros of a sequence of stops."""
    return [list(route) for is_route, route in groupby(stops, key=bool) if is_route]


def _labelled_lines(lines: list[Line]) -> Iterator[_LabelledLine]:
    """Yield the lines that have a route's label.

    A label with another word, such as "Vehicle 1", may stand before anything. It counts only if no label in the file
    says "route", and if nothing but numbers follows it.
    """
    any_says_route = any((label := _LABEL.fullmatch(text)) and not label["other_word"] for _, text in lines)
    for index, (place, text) in enumerate(lines):
        label = _LABEL.fullmatch(text)
        if label and not (label["other_word"] and any_says_route):
            stops = label["stops"]
            # OR-Tools puts the stops on the next line.
            if not stops.strip() and index + 1 < len(lines) and re.match(r"\s*[\d(\[]", lines[index + 1][1]):
                place, stops = lines[index + 1]
            stops = _LIST.sub(lambda match: match[1].replace(",", " "), _without_decoration(stops))
            if not label["other_word"] or re.fullmatch(r"[\d\s,;]*", stops):
                routes = split_at_depot(_parse_numbers(place, stops)) or [[]]
                yield _LabelledLine(index, int(label["number"]), routes)
        elif re.match(r"\s*route[\s#]*\d", text, re.IGNORECASE):
            raise InputError(f"{place}: a route needs a colon after its number, as in `Route #1: 5 3 7`")


def _without_decoration(text: str) -> str:
    """Remove arrows, numpy's type names, and OR-Tools' remarks on a stop, such as Load(4). Write "depot" as 0."""
    text = re.sub(r"\b(?:np\.|numpy\.)?u?int\d*\((\d+)\)", r"\1", text)
    text = re.sub(r"\barray(?=\()|, dtype=\w+", "", text)
    text = re.sub(r"\b[A-Za-z]{1,20} ?\([\d.,:\s-]{0,60}\)", " ", text)
    text = re.sub(r"(?i)\bdepot\b", "0", text)
    return re.sub(_ARROW, " ", text)


def _without_numbers(text: str) -> str:
    return re.sub(r"[\d\s.]", "", text[:200])


def _parse_numbers(place: str, text: str) -> list[int]:
    cells = [tidy_id(cell) for cell in re.split(r"\s*[,;]\s+|\s+", text.strip()) if cell]
    for cell in cells:
        if not re.fullmatch(r"-?[0-9]{1,18}", cell):
            raise InputError(f"{place}: '{cell[:40]}' is not a customer's number")
    return [int(cell) for cell in cells]
