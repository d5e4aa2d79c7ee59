"""The ways in which routes are written: a labelled line each, a TSPLIB tour, lists in brackets, or bare numbers."""

import re
from itertools import groupby, pairwise

from veabc.errors import InputError
from veabc.problem.readers.sheets.cells import tidy_id
from veabc.problem.result_readers.costs import COST_LINES, Line

VEHICLES = re.compile(r"\s*(?:(?:number|no\.?) of )?(?:vehicles|routes)(?: used)?[\s:=]+(\d{1,9})\s*", re.IGNORECASE)
_ARROW = r"-{1,3}>|=>|\u2192|\u27f6|(?<=\d) ?[-\u2013>] ?(?=\d)(?<!\d -)"
_LABEL = re.compile(
    r"\s*(?:route(?: for| of)?(?: vehicle)?|(vehicle|truck|tour))[\s#]*(\d{1,9})\s*[:=](.*)", re.IGNORECASE
)
_LIST = re.compile(r"[(\[]([\d\s,.]*)[)\]]")


def labelled_routes(lines: list[Line]) -> list[list[int]]:
    return [route for _, _, routes in _labelled(lines) for route in routes]


def solutions_in(lines: list[Line]) -> list[list[Line]]:
    """A further one begins where the numbers of the routes start again, with a customer who has been served."""
    cuts, served, labelled = [0], set[int](), _labelled(lines)
    opening = next((_shape(text) for _, text in lines if text.strip()), "")
    for (last, before, routes), (index, number, following) in pairwise(labelled):
        served.update(stop for route in routes for stop in route)
        if number <= min(before, labelled[0][1]) and any(served.intersection(route) for route in following):
            # It starts with the same kind of line as the file does.
            cuts.append(next((at for at in range(last + 1, index) if _shape(lines[at][1]) == opening), index))
            served.clear()
    return [lines[start:end] for start, end in pairwise([*cuts, len(lines)])]


def tour(lines: list[Line]) -> list[list[int]]:
    words = [text.strip(" \t:").upper() for _, text in lines]
    if "TOUR_SECTION" not in words:
        return []
    end = words.index("EOF") if "EOF" in words else len(words)
    nodes = [node for line in lines[words.index("TOUR_SECTION") + 1 : end] for node in _numbers(*line)]
    return [nodes[: nodes.index(-1)] if -1 in nodes else nodes]


def bare_routes(lines: list[Line]) -> list[list[int]]:
    """A route to a line or a list, or routes parted by the depot's 0. All else is figures and comments."""
    said = (*COST_LINES, VEHICLES, re.compile(r"\s*(#.*)?"))
    lines = [(place, _plain(text)) for place, text in lines if not any(own.fullmatch(text) for own in said)]
    if lists := _LIST.findall(whole := " ".join(text for _, text in lines)):
        # What is left of `routes = [[1, 2], [3]]`, or of a dict by vehicle.
        if not re.fullmatch(
            r"([a-z_ ]{1,40}[=:])?([\s,(){}\[\]]|[\"']?\w{1,20}[\"']?:)*", _LIST.sub("", whole), re.IGNORECASE
        ):
            return []
        lines = [(lines[0][0], text) for text in lists]
    elif not all(re.fullmatch(r"[0-9\s,;]+", text) for _, text in lines):
        return []
    return [route for place, text in lines for route in parted_at_the_depot(_numbers(place, re.sub("[,;]", " ", text)))]


def parted_at_the_depot(stops: list[int]) -> list[list[int]]:
    return [list(route) for is_route, route in groupby(stops, key=bool) if is_route]


def _labelled(lines: list[Line]) -> list[tuple[int, int, list[list[int]]]]:
    """For each label: the index of its line, its number, and its routes, as a 0 is a return to the depot."""
    found, says_route = [], any((label := _LABEL.fullmatch(text)) and not label[1] for _, text in lines)
    for index, (place, text) in enumerate(lines):
        if (label := _LABEL.fullmatch(text)) and not (label[1] and says_route):
            stops, below = label[3], lines[index + 1 : index + 2]
            # OR-Tools puts the stops on the next line.
            if not stops.strip() and below and re.match(r"\s*[\d(\[]", below[0][1]):
                place, stops = below[0]
            stops = _LIST.sub(lambda inside: inside[1].replace(",", " "), _plain(stops))
            if not label[1] or re.fullmatch(r"[\d\s,;]*", stops):
                found.append((index, int(label[2]), parted_at_the_depot(_numbers(place, stops)) or [[]]))
        elif re.match(r"\s*route[\s#]*\d", text, re.IGNORECASE):
            raise InputError(f"{place}: a route needs a colon after its number, as in `Route #1: 5 3 7`")
    return found


def _plain(text: str) -> str:
    """Without arrows, numpy's wrappings, and what OR-Tools says of each stop, such as Load(4)."""
    text = re.sub(r"\b(?:np\.|numpy\.)?u?int\d*\((\d+)\)", r"\1", text)
    text = re.sub(r"\barray(?=\()|, dtype=\w+", "", text)
    text = re.sub(r"(?i)\bdepot\b", "0", re.sub(r"\b[A-Za-z]{1,20} ?\([\d.,:\s-]{0,60}\)", " ", text))
    return re.sub(_ARROW, " ", text)


def _shape(text: str) -> str:
    return re.sub(r"[\d\s.]", "", text[:200])


def _numbers(place: str, text: str) -> list[int]:
    cells = [tidy_id(cell) for cell in re.split(r"\s*[,;]\s+|\s+", text.strip()) if cell]
    for cell in cells:
        if not re.fullmatch(r"-?[0-9]{1,18}", cell):
            raise InputError(f"{place}: '{cell[:40]}' is not a customer's number")
    return [int(cell) for cell in cells]
