"""Reading a matplotlib figure as its reader would."""

from itertools import combinations

from matplotlib.text import Text


def assert_nothing_is_clipped(name, figure):
    """No text may run off the figure or over another in its panel, and the legend may cover no panel."""
    figure.draw_without_rendering()
    extent = figure.get_tightbbox()
    assert min(extent.min) >= 0, name
    assert all(extent.max <= figure.get_size_inches()), name
    for panel in figure.axes:
        for one, other in combinations(panel.texts, 2):
            assert not one.get_window_extent().overlaps(other.get_window_extent()), (name, one, other)
        assert not any(legend.get_window_extent().overlaps(panel.get_tightbbox()) for legend in figure.legends), name


def words(figure):
    return " ".join(" ".join(text.get_text() for text in figure.findobj(Text)).split())


def texts(artists):
    return [" ".join(text.get_text().split()) for text in artists]
