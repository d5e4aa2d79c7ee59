"""Imports and measures on duration, fuel and imbalance, and under `max_vehicles`."""

import shutil
import sys
import types
from pathlib import Path

import pytest
from support.stored import store, trial

import veabc
from veabc.analysis.tables.parts import PARTS
from veabc.problem.checker import Checker

FORMATS = Path(__file__).parents[1] / "store" / "formats"
ALONE = [[customer] for customer in range(1, 26)]


@pytest.fixture
def imported(tmp_path, command):
    """Imports a table of values, or else a route for each customer of R101.25, and gives the results or the error."""

    def imported(name, *options, table=None):
        path = tmp_path / ("values.csv" if table else "R101.25.sol")
        path.write_text(table or "".join(f"Route #{customer}: {customer}\n" for [customer] in ALONE))
        code, _, errors = command("import", path, "--name", name, "-o", tmp_path / "runs", *options)
        return errors if code else veabc.load_results(tmp_path / "runs", name)

    return imported


def value_of(name, instance, routes):
    return Checker(instance, (name,)).verified(routes).further[name]


def capped(instance, front, cap, setting="paper"):
    row = trial(instance, front, setting)
    return row | {"rules": f"max_vehicles={cap}", "trial_id": f"{row['trial_id']} {cap}"}


def test_imported_routes_get_a_value_only_for_what_is_named(imported):
    fronts = imported("mine", "--objectives", "distance,fuel").fronts
    assert fronts["fuel"].tolist() == [value_of("fuel", veabc.read_instance("R101.25"), ALONE)]
    assert not {"duration", "imbalance"} & set(fronts)


def test_an_imported_column_is_an_objective_only_if_it_is_named(imported):
    table = "instance,distance,duration,imbalance\nR101.25,700,3 min,0\nR101.25,650,4 min,20.5\n"
    plain = imported("mine", table="instance,distance\nR101.25,700\nR101.25,650\n")
    assert imported("mine", table=table).trials["trial_id"].tolist() == plain.trials["trial_id"].tolist()
    named = imported("named", "--objectives", "distance,imbalance", table=table)
    assert named.fronts["imbalance"].tolist() == [20.5, 0]
    assert named.trials["hypervolume_ratio"].tolist() == [1]


def test_a_users_fuel_keeps_its_column_and_is_not_needed_again(imported, tmp_path, monkeypatch):
    module = types.ModuleType("green")
    module.fuel = lambda problem, routes: 7
    with monkeypatch.context() as patch:
        patch.setitem(sys.modules, "green", module)
        patch.setattr("veabc.runner.importing.storing.objective_code", lambda _: "code")
        assert imported("mine", "--objectives", "distance,green.fuel").fronts["fuel"].tolist() == [7]
    assert veabc.load_results(tmp_path / "runs", objectives="fuel").fronts["fuel"].tolist() == [7]
    both = veabc.load_results(tmp_path / "runs", objectives="fuel,green.fuel").fronts
    assert both["green.fuel"].tolist() == [7]
    assert both["fuel"].item() > 1000


def test_a_parameter_called_duration_keeps_its_column_unless_the_objective_is_named(tmp_path):
    row = trial("R101", [(8, 700)], duration=3)
    assert veabc.load_results(store(tmp_path / "plain", [row])).fronts["duration"].tolist() == [3]
    row |= {"objectives": "distance,duration", "front_values": [{"objective": "duration", "values": [900]}]}
    fronts = veabc.load_results(store(tmp_path / "named", [row])).fronts
    assert fronts[["solver.duration", "duration"]].to_numpy().tolist() == [[3, 900]]


@pytest.mark.parametrize(("version", "experiment"), [("1", "format-1"), ("2", "exact"), ("3", "format-3")])
def test_routes_of_earlier_formats_are_measured_on_them(tmp_path, version, experiment):
    folder = shutil.copytree(FORMATS / version, tmp_path / "runs")
    fronts = veabc.load_results(folder, experiment, objectives="duration,fuel,imbalance").fronts
    assert len(fronts)
    assert fronts["fuel"].between(fronts["distance"], 2 * fronts["distance"], inclusive="neither").all()
    assert (fronts["duration"] >= fronts["makespan"]).all()
    assert (fronts["imbalance"] >= 0).all()


@pytest.mark.parametrize("table", [None, "instance,vehicles,distance\nR101.25,25,1244.6\n"])
def test_an_import_over_the_cap_is_refused(imported, table):
    assert "it uses 25 vehicles, over the max_vehicles of 24" in imported("mine", "--max-vehicles", 24, table=table)
    assert imported("mine", "--max-vehicles", 25, table=table).trials["rules"].tolist() == ["max_vehicles=25"]


def test_a_distance_that_needs_more_vehicles_than_the_cap_cannot_be_reached(imported):
    fronts = imported("mine", "--max-vehicles", 4, table="instance,distance\nR103.25,454.6\nR103.25,472.3\n").fronts
    assert fronts["unreachable"].tolist() == [True, False]


def test_each_cap_has_references_of_its_own_within_it(tmp_path):
    too_many = {"own_best_vehicles": 5, "own_best_distance": 400}
    rows = [capped("R103", [(4, 480)], 5, "five"), capped("R103", [(4, 480)], 4, "four") | too_many]
    results = veabc.load_results(store(tmp_path, rows), "paper")
    assert results.trials[["reference", "best_distance"]].to_numpy().tolist() == [
        ["solomon-shortest", 454.6],
        ["best-found", 480],
    ]
    assert results.reference_fronts.groupby("rules")["vehicles"].agg(list).to_dict() == {
        "max_vehicles=4": [4],
        "max_vehicles=5": [4, 5],
    }


def test_a_trial_that_found_nothing_within_the_cap_is_the_worst_in_every_table(tmp_path, command):
    # No solution of R101.25 has as few as seven vehicles, so it has no reference at all.
    rows = [capped(name, [], 7, setting) for name, setting in [("R101", "poor"), ("R101", "none"), ("R103", "none")]]
    folder = store(tmp_path, [*rows, capped("R103", [(7, 850)], 7, "poor")])
    scores = veabc.load_results(folder, "paper").trials.query("instance == 'R103'").set_index("setting")
    assert scores.loc["none", "hypervolume_ratio"] == 0 < scores.loc["poor", "hypervolume_ratio"]
    assert scores.loc["none", "igd_plus"] > scores.loc["poor", "igd_plus"]
    code, output, _ = command("table", folder, *(f"--part={part}" for part in PARTS))
    assert code == 0
    assert "Only solutions that keep to max_vehicles count" in " ".join(output.split())
