"""Places for the names on a map, such that none covers another or a stop."""

import numpy as np

# From a stop to the nearest edge of its label, in heights of a line. Beyond the first, a line joins the two.
_DISTANCES = (0.45, 1.3, 2.4, 3.8, 5.5, 7.5, 10, 13, 17)
_SAMPLES = 16
_ANGLES = np.radians([90, 0, 180, 270, 45, 135, 315, 225, 68, 112, 22, 158, 338, 202, 292, 248])


def label_centres(stops: np.ndarray, widths: np.ndarray, height: float, frame: np.ndarray) -> np.ndarray:
    """All in one unit, within `frame`, whose rows are two corners. Not a number for a label that finds no room."""
    directions = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])
    centres, halves = np.full(stops.shape, np.nan), np.column_stack([widths, np.full(len(stops), height)]) / 2
    crowding = (np.abs(stops[:, None] - stops) < [widths.mean(), 2 * height]).all(axis=2).sum(axis=1)
    on_lines = np.zeros((0, 2))
    for stop in np.argsort(-crowding, kind="stable"):
        # Each is moved out until its nearest edge, and not its middle, is at that distance.
        to_edge = np.clip(2 * directions, -1, 1) * halves[stop]
        tried = np.vstack([stops[stop] + to_edge + away * height * directions for away in _DISTANCES])
        is_free = ((tried - halves[stop] >= frame[0]) & (tried + halves[stop] <= frame[1])).all(axis=1)
        for others, room in ((stops, 0.3 * height), (centres, halves + np.array([0.3, 0.05]) * height)):
            is_free &= ~(np.abs(tried[:, None] - others) < halves[stop] + room).all(axis=2).any(axis=1)
        if len(tried := tried[is_free]):
            # A line that runs under another label would be taken for that one's, so that is a last resort.
            lines = np.linspace(stops[stop], np.clip(stops[stop], tried - halves[stop], tried + halves[stop]), _SAMPLES)
            crosses = (np.abs(lines[:, :, None] - centres) < halves).all(axis=3).any(axis=(0, 2))
            covers = (np.abs(tried[:, None] - on_lines) < halves[stop]).all(axis=2).any(axis=1)
            centres[stop] = tried[best := (crosses | covers).argmin()]
            on_lines = np.vstack([on_lines, lines[:, best]])
    return centres


def line_ends(stops: np.ndarray, centres: np.ndarray, widths: np.ndarray, height: float) -> np.ndarray:
    """Where a line from each stop meets its label. Not a number where the label is close enough to need none."""
    halves = np.column_stack([widths, np.full(len(stops), height)]) / 2
    ends = np.clip(stops, centres - halves, centres + halves)
    return np.where(np.hypot(*(ends - stops).T)[:, None] > 0.8 * height, ends, np.nan)
