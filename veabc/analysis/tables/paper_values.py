"""What Nahum, Hadas and Spiegel report for Solomon's instances, by number of customers."""

from typing import NamedTuple


class PaperFigures(NamedTuple):
    """`cells` is their Table 1: rows of more, equal and fewer vehicles; columns of longer, equal and shorter tours."""

    cells: tuple[tuple[int, int, int], ...]
    mean_gap: str
    worst_gap: str
    fewer_vehicles: str
    seconds: str


PAPERS_INSTANCES = 56
PAPER = {
    "25": PaperFigures(((0, 4, 0), (2, 54, 0), (15, 4, 0)), "0.3", "2.08", "17", "10.3"),
    "50": PaperFigures(((15, 4, 0), (25, 19, 0), (13, 4, 0)), "0.9 / 3.4", "2.5", "14", "179.6"),
    "100": PaperFigures(((33, 2, 0), (8, 7, 0), (0, 0, 0)), "1.3 / 4.7", "2.4", "0", "4304"),
}
