"""The results that Nahum, Hadas and Spiegel report for Solomon's instances, by number of customers."""

from typing import NamedTuple


class PaperResults(NamedTuple):
    """What the paper reports for one size, with the digits that it prints. Gaps are in per cent.

    `cells` is its Table 1: rows of more, equal and fewer vehicles, and columns of longer, equal and shorter tours.
    At 50 and 100 customers it gives two `mean_gaps`. `fewer_vehicles` counts instances.
    """

    cells: tuple[tuple[int, int, int], ...]
    mean_gaps: tuple[float, ...]
    worst_gap: float
    fewer_vehicles: int
    seconds: float


PAPERS_INSTANCES = 56
PAPER = {
    "25": PaperResults(((0, 4, 0), (2, 54, 0), (15, 4, 0)), (0.3,), 2.08, 17, 10.3),
    "50": PaperResults(((15, 4, 0), (25, 19, 0), (13, 4, 0)), (0.9, 3.4), 2.5, 14, 179.6),
    "100": PaperResults(((33, 2, 0), (8, 7, 0), (0, 0, 0)), (1.3, 4.7), 2.4, 0, 4304),
}
