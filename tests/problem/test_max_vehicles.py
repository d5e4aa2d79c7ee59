"""The constraint `max_vehicles`: reading it, checking it, and which published values still hold under it."""

import math

import pytest

import veabc
from veabc.analysis.solutions.published import best_known
from veabc.problem.benchmarks.shipped_fronts import reference_front


@pytest.mark.parametrize("cap", [0, -1, 2.5, True, "3", math.nan, math.inf, 10**400])
def test_it_must_be_a_whole_number_above_0(cap):
    with pytest.raises(veabc.InputError, match="max_vehicles must be a whole number"):
        veabc.read_instance("R101.25", max_vehicles=cap)


def test_it_must_carry_the_demand():
    with pytest.raises(veabc.InputError, match="needs at least 2 vehicles"):
        veabc.read_instance("R101.25", max_vehicles=1)


def test_it_survives_reading_again_and_leaves_the_fleet_alone():
    instance = veabc.read_instance(veabc.read_instance("R101.25", max_vehicles=2.0), rounding="exact")
    assert (repr(instance.problem().max_vehicles), instance.fleet) == ("2", 25)


def test_a_best_known_solution_holds_only_within_it():
    assert best_known(veabc.read_instance("R103.25", max_vehicles=5))[1] == (5, 454.6)
    assert best_known(veabc.read_instance("R103.25", max_vehicles=4)) is None
    assert best_known(veabc.read_instance("R103.25", max_vehicles=5, max_duration=220)) is None


def test_a_shipped_front_keeps_only_the_points_that_are_known_to_be_within_it():
    assert reference_front("R103", 25, "trunc1", constraints="max_vehicles=4").points.tolist() == [[4, 472.3]]
    sizes = [
        len(reference_front("R201", 100, "trunc1", ("distance", "makespan"), constraints).points)
        for constraints in ("", "max_vehicles=100", "max_vehicles=25", "departure=opening")
    ]
    assert sizes[0] == sizes[1] > sizes[2] == sizes[3] == 0


def test_check_calls_it_a_violation_and_still_finds_the_files_rounding(tmp_path, command):
    routes = "".join(f"Route #{customer}: {customer}\n" for customer in range(1, 26))
    (tmp_path / "alone.sol").write_text(f"{routes}Cost 1246.16\nObjectives distance fuel\n")
    code, output, _ = command("check", "R101.25", tmp_path / "alone.sol", "--max-vehicles", 24)
    assert code == 1
    assert [line for line in output.splitlines() if line.startswith(" ")] == [
        "  it uses 25 vehicles, over the max_vehicles of 24"
    ]
    assert ", fuel " in output
    assert "It passes" not in output
    code, output, _ = command("check", "R101.25", tmp_path / "alone.sol", "--max-vehicles=25", "--objectives=imbalance")
    assert code == 0
    assert ", imbalance " in output
    assert "fuel" not in output
