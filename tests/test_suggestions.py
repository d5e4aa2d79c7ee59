"""An unknown name gets a suggestion only if a valid one is near, and otherwise the choices."""

import pytest

from veabc.errors import unknown_name_error

NAMES = ["paper", "hybrid", "distance", "waiting", "fuel", "time_limit", "solver.limit", "solver.inner.bees"]


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("hibrid", "hybrid"),
        ("fule", "fuel"),
        ("DISTANCES", "distance"),
        ("time", "time_limit"),
        ("total_waiting_time", "waiting"),
        ("solver.limt", "solver.limit"),
        ("solver.bees", "solver.inner.bees"),
    ],
)
def test_a_misspelling_or_a_part_of_a_name_gets_a_suggestion(typed, meant):
    assert f"The nearest is '{meant}'." in str(unknown_name_error("name", typed, NAMES))


@pytest.mark.parametrize("typed", ["nsga2", "balance", "solver.size", "a", ""])
def test_any_other_name_gets_only_the_choices(typed):
    assert str(unknown_name_error("name", typed, NAMES)) == f"unknown name '{typed}'. Choose from: {', '.join(NAMES)}."


def test_without_a_suggestion_even_one_choice_or_many_are_listed():
    assert str(unknown_name_error("name", "x", ["paper"])).endswith("Choose from: paper.")
    assert str(unknown_name_error("name", "x", map(str, range(40)))).endswith("28, 29, and 10 more.")
