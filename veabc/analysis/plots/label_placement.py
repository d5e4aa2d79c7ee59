"""Greedy placement of names beside points, so that no name covers another name or a point.

The points are called stops here, as they are on a map.
A label that cannot stand right beside its stop is joined to it by a leader line.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.layout_engine import ConstrainedLayoutEngine

# Candidate positions are tried nearest first. A distance runs from the stop to the nearest edge of its label, in line
# heights. All but the first distance need a leader line.
_DISTANCES = (0.45, 1.3, 2.4, 3.8, 5.5, 7.5, 10, 13, 17)
_ANGLES = np.radians([90, 0, 180, 270, 45, 135, 315, 225, 68, 112, 22, 158, 338, 202, 292, 248])
_DIRECTIONS = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])
# A leader line is tested for overlaps at this many points along it.
_POINTS_PER_LEADER = 16
_NO_POINTS = np.zeros((0, 2))


def label_points(
    panel: Any,
    points: np.ndarray,
    names: Sequence[str],
    font_size: float,
    all_or_none: bool = False,
    obstacles: np.ndarray = _NO_POINTS,
) -> int:
    """Write a name beside each point of a panel, and return how many were left off for lack of room.

    Call this last, because it freezes the figure's layout. With `all_or_none`, no name is written unless all fit.
    """
    # The panel may belong to a subfigure, and only the whole figure has a layout.
    figure = panel.figure.figure
    if isinstance(figure.get_layout_engine(), ConstrainedLayoutEngine):
        figure.draw_without_rendering()
        figure.set_layout_engine("none")
    halo = {"facecolor": "white", "alpha": 0.75, "linewidth": 0, "pad": 0.3}
    texts = [panel.text(0, 0, name, size=font_size, ha="center", va="center", bbox=halo, zorder=6) for name in names]
    # Labels are placed in pixels, and their positions are then converted back to the panel's coordinates.
    widths = np.array([text.get_window_extent().width for text in texts])
    height = 1.2 * font_size * figure.dpi / 72
    stops = panel.transData.transform(points)
    to_data = panel.transData.inverted().transform
    frame = panel.get_window_extent().get_points()
    centres = label_centres(stops, widths, height, frame, panel.transData.transform(obstacles))
    if all_or_none and np.isnan(centres).any():
        centres[:] = np.nan
    for text, centre in zip(texts, centres, strict=True):
        if np.isnan(centre[0]):
            text.remove()
        else:
            text.set_position(to_data(centre))
    ends = leader_ends(stops, centres, widths, height)
    leaders = [to_data([stop, end]) for stop, end in zip(stops, ends, strict=True) if not np.isnan(end[0])]
    panel.add_collection(LineCollection(leaders, colors="#555555", linewidths=0.35), autolim=False)
    return int(np.isnan(centres[:, 0]).sum())


def label_centres(
    stops: np.ndarray, widths: np.ndarray, height: float, frame: np.ndarray, obstacles: np.ndarray = _NO_POINTS
) -> np.ndarray:
    """Return the centre of each stop's label, or NaN for a label that finds no room.

    All arguments are in the same unit. The two rows of `frame` are the lowest and the highest corner of the area
    that labels must stay in. `obstacles` are further points that no label may cover, and that leader lines avoid.
    """
    centres = np.full(stops.shape, np.nan)
    half_sizes = _half_sizes(widths, height)
    leader_points = _NO_POINTS
    neighbour_counts = _is_near(stops, stops, np.array([widths.mean(), 2 * height])).sum(axis=1)
    # Stops in crowded areas have the least choice, so they are labelled first.
    for index in np.argsort(-neighbour_counts, kind="stable"):
        stop, half_size = stops[index], half_sizes[index]
        # This offset puts the label's nearest edge, and not its centre, at the given distance.
        edge_to_centre = np.clip(2 * _DIRECTIONS, -1, 1) * half_size
        candidates = np.vstack([stop + edge_to_centre + distance * height * _DIRECTIONS for distance in _DISTANCES])
        is_in_frame = ((candidates - half_size >= frame[0]) & (candidates + half_size <= frame[1])).all(axis=1)
        covers_stop = _is_near(candidates, np.vstack([stops, obstacles]), half_size + 0.3 * height).any(axis=1)
        padded_half_sizes = half_sizes + np.array([0.3, 0.05]) * height
        covers_label = _is_near(candidates, centres, half_size + padded_half_sizes).any(axis=1)
        candidates = candidates[is_in_frame & ~covers_stop & ~covers_label]
        if not len(candidates):
            continue
        # A leader line that runs under another label seems to belong to that label, so this is a last resort.
        leaders = np.linspace(stop, np.clip(stop, candidates - half_size, candidates + half_size), _POINTS_PER_LEADER)
        crosses_label = _is_near(leaders, centres, half_sizes).any(axis=(0, 2))
        covers_leader = _is_near(candidates, leader_points, half_size).any(axis=1)
        distant_obstacles = obstacles[np.hypot(*(obstacles - stop).T) > 0.4 * height]
        crosses_obstacle = _is_near(leaders, distant_obstacles, np.full(2, 0.2 * height)).any(axis=(0, 2))
        best = (crosses_label | covers_leader | crosses_obstacle).argmin()
        centres[index] = candidates[best]
        leader_points = np.vstack([leader_points, leaders[:, best]])
    return centres


def leader_ends(stops: np.ndarray, centres: np.ndarray, widths: np.ndarray, height: float) -> np.ndarray:
    """Return where each stop's leader line meets its label, or NaN where the label is close enough to need none."""
    half_sizes = _half_sizes(widths, height)
    ends = np.clip(stops, centres - half_sizes, centres + half_sizes)
    lengths = np.hypot(*(ends - stops).T)
    return np.where(lengths[:, None] > 0.8 * height, ends, np.nan)


def _half_sizes(widths: np.ndarray, height: float) -> np.ndarray:
    return np.column_stack([widths, np.full(len(widths), height)]) / 2


def _is_near(points: np.ndarray, others: np.ndarray, limits: np.ndarray) -> np.ndarray:
    """Return, for each pair of a point and one of `others`, whether they are closer than `limits` in both x and y."""
    return (np.abs(points[..., None, :] - others) < limits).all(axis=-1)
