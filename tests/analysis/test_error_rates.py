"""The intervals and the test keep the levels that the docs state, in seeded simulations."""

import numpy as np
import pytest

from experiments.quality.error_rates import coverage, error_rates, textbook_populations
from veabc.analysis.comparison.statistics import mean_interval


@pytest.mark.parametrize(
    ("population", "instances"), [("normal", 2), ("normal", 4), ("normal", 8), ("exponential", 8), ("lognormal", 56)]
)
def test_an_interval_holds_the_true_mean_95_times_in_100(population, instances):
    assert 0.935 <= coverage(textbook_populations()[population], instances) <= 0.98


def test_an_interval_stops_at_its_limits_unless_a_value_is_beyond_them():
    assert mean_interval(np.array([0.5, 1]), (0, 1)) == (0, 1)
    assert mean_interval(np.array([0.5, 1.5]), (0, 1)) == pytest.approx((0, 1 + 12.706 / 2), abs=1e-3)


@pytest.mark.slow
def test_among_equal_settings_a_control_keeps_the_level_and_hardly_any_is_the_best():
    rates = error_rates(settings=8, instances=56, draws=300)
    assert rates["one differs from a control"] <= 0.07 < rates["one is worse than the leader"] < 0.2
    assert rates["one is the best"] < 0.01
