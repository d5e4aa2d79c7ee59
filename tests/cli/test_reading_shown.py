"""Files as people keep them: the reading is shown and can be corrected, and nothing that matters is silent."""

import json
import os
import subprocess
import sys
import warnings

import numpy as np
import openpyxl
import pandas as pd
import pytest
from support.files import CASES

import veabc
from veabc.runner.planning.compose import compose_experiments
from veabc.runner.planning.plan import make_plan

BY_ROAD = "--capacity 10 --speed 30"
AXES = "--column lat=Breitengrad --column lon=Längengrad"


@pytest.fixture
def said(command, monkeypatch):
    """The exit code, the output, and all else that a command says."""
    monkeypatch.chdir(CASES)

    def said(*words):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", veabc.InputWarning)
            code, output, errors = command(*words)
        return code, output, errors + "".join(f"warning: {own.message}\n" for own in caught)

    return said


@pytest.fixture
def read(tmp_path):
    """The instance of a text, and its warnings."""

    def read(text, matrix=None, **options):
        (tmp_path / "a.csv").write_text(text)
        if matrix:
            (tmp_path / "m.csv").write_text(matrix[1])
            options[matrix[0]] = tmp_path / "m.csv"
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            instance = veabc.read_instance(tmp_path / "a.csv", **{"capacity": 500} | options)
        return instance, " ".join(str(own.message) for own in caught if "are missing" not in str(own.message))

    return read


@pytest.mark.parametrize(
    ("arguments", "point", "words"),
    [
        ("merged-window.xlsx --capacity 10", (2, 160), "Columns: "),
        (f"seconds-of-day.csv {BY_ROAD}", (1, 80.06), "warning: seconds-of-day.csv: the windows, from 28800"),
        ("three.csv --capacity 5 --distance triangle-zeros.csv", (1, 31), "zero below its diagonal"),
        ("x-is-latitude.csv --capacity 5 --speed 30 --coordinates degrees", (1, 77.84), "lon=x, lat=y"),
        ("x-is-latitude.csv --capacity 5 --speed 30 --column lat=x --column lon=y", (1, 48.19), "lat=x, lon=y"),
        (f"german.csv {BY_ROAD} --coordinates degrees", (1, 44.48), "give --column lat=Breitengrad"),
        (f"german.csv {BY_ROAD} {AXES}", (1, 29.7), "lon=Längengrad, demand=Menge, ready=Von, due=Bis"),
        (f"two-days.csv {BY_ROAD}", (1, 16.04), "the column 'date' has 2 days"),
        ("null-island.csv --capacity 5", (1, 10937.7), "far from all the other stops: id b at 0, 0"),
        ("cp1251.csv --capacity 5", (1, 10), "Windows-1252 was assumed"),
        ("decimal-euc.vrp", (1, 6.65), "say --rounding round"),
        ("extra-column.csv --capacity 5", (1, 27.67), "Not used: the column priority."),
        ("same-name.csv --capacity 5", (1, 27.67), "id=order_id, name=customer_name"),
        ("demand-liters.csv --capacity 500", (1, 13.37), "demand=demand_liters"),
        ("blank-service.csv --capacity 5 --speed 30", (1, 15.43), "by the clock, service in minutes; trips at 30 km/h"),
        ("three.csv --capacity 5 --distance side-labels.csv", (1, 31), "1 of its labels are no stops"),
        ("three.csv --capacity 5 --distance arcs.csv", (1, 31), "Distances: the matrix, in kilometres"),
        ("three.csv --capacity 5 --distance matrix-remarks.csv", (1, 31), "Depot: W (line 2), with 2 customers"),
        (f"whole-hours.csv {BY_ROAD} --time-unit hours", (1, 13.37), "Times: in hours"),
        (
            "no-known-heading.csv --capacity 9 --distance arcs.csv --column id=store_id --column demand=load_m3",
            (1, 31),
            "Not used: the column store_name.",
        ),
    ],
)
def test_solves_and_says_how(said, arguments, point, words):
    code, output, errors = said("solve", *arguments.split(), "--json", "--solver", "paper", "--iterations", 20)
    assert (code, words in errors) == (0, True), errors
    (found,) = json.loads(output)["front"]
    assert (found["vehicles"], found["distance"]) == pytest.approx(point, rel=1e-3)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (f"hhmm.csv {BY_ROAD}", "at 09:20:04, after its window closes at 09:00"),
        (f"seconds-of-day.csv {BY_ROAD} --time-unit seconds", "at 33603.6"),
        ("no-known-heading.csv --capacity 9 --distance arcs.csv", "store_name, load_m3 is known. Name each with --col"),
        (f"after-midnight.csv {BY_ROAD}", "before the depot opens at 19:00. After midnight the hours count on"),
        (f"two-windows.csv {BY_ROAD}", "several windows, which are not modelled"),
        (f"whole-hours.csv {BY_ROAD}", "Are the windows in hours?"),
        ("four.csv --column demand=load", "no column is headed 'load'. Give its heading, or its number from 1: 1 id"),
        (f"german.csv {BY_ROAD} --column lat=Breitengrad", "Give --column lon=HEADING"),
        ("four.csv --column demnd=x", "The nearest is 'demand'"),
        ("four.csv --column demand", "FIELD=HEADING"),
        ("four.csv --column demand=x --column due=x", "cannot be both demand and due"),
        ("four.csv --time-unit weeks", "Choose from: seconds, minutes, hours"),
        ("euc2d.vrp --column x=y", "is VRPLIB"),
    ],
)
def test_a_refusal_names_the_cause_or_the_option(said, arguments, cause):
    code, _, errors = said("solve", *arguments.split())
    assert (code, cause in errors) == (2, True), errors


def test_the_reading_is_three_lines(said, tmp_path):
    rows = ["Montag", "Capacity: 9", "Nr,Ost,Nord,Last,Zeit,Halt (s),Notiz", "a,3,4,1,8:00-9:00,60,x", "Depot,0,0,,,,"]
    (tmp_path / "a.csv").write_text("\n".join(rows))
    (tmp_path / "a.sol").write_text("1")
    names = {"x": "ost", "y": 3, "demand": "Last", "ready": "Zeit", "due": "Zeit", "service": "Halt"}
    columns = [f"--column={field}={heading}" for field, heading in names.items()]
    assert said("check", tmp_path / "a.csv", tmp_path / "a.sol", *columns)[2].splitlines() == [
        "Columns: id=Nr, x=Ost, y=Nord, demand=Last, window=Zeit, service='Halt (s)'.",
        "Depot: Depot (line 5), with 1 customer. Distances: straight lines. "
        "Times: windows by the clock, service in seconds; a trip takes as long as its distance.",
        "Not used: the column Notiz, line 1 (Montag).",
    ]


def test_corrections_reach_a_run_the_command_that_repeats_it_and_a_dataframe():
    keys = ["instances=files", f"instances.path={CASES / 'german.csv'}", "instances.capacity=10", "instances.speed=30"]
    names = {"lat": "Breitengrad", "lon": "Längengrad"}
    corrections = [f"instances.columns.{field}={heading}" for field, heading in names.items()]
    with pytest.warns(veabc.InputWarning, match="Solomon's column order"):
        (trial,) = make_plan(compose_experiments([*keys, *corrections, "instances.time_unit=seconds"], [])[0]).trials
    assert (trial.instance.coordinates[1].tolist(), trial.instance.service[1]) == ([11.7, 48.1], pytest.approx(1 / 6))
    assert {"lon=Längengrad", "--time-unit"} <= set(trial.arguments)
    frame = pd.DataFrame({"北": [0, 3], "東": [0, 4], "量": [0, 2], "demand": [0, 7]})
    instance = veabc.read_instance(frame, columns={"x": "東", "y": "北", "demand": "量"}, capacity=3)
    assert (instance.coordinates[1].tolist(), instance.demand[1]) == ([4, 3], 2)


def windows(ready, due, more=""):
    return f"id,x,y,ready,due{more}\n0,0,0,,\n1,3,4,{ready},{due}\n"


@pytest.mark.parametrize(
    ("text", "options", "due", "warning_text"),
    [
        (windows("0830", "1015"), {}, 615, "taken as clock times"),
        (windows("0830", "1015"), {"time_unit": "minutes"}, 1015, ""),
        (windows(830, 1015), {}, 1015, "--time-unit hhmm"),
        (windows(830, 1015), {"time_unit": "hhmm"}, 615, ""),
        (windows(8.3, 10.15), {}, 10.15, "--time-unit hhmm"),
        (windows("8.30", "10.15"), {"time_unit": "hhmm"}, 615, ""),
        (windows(540, 720), {}, 720, ""),
        (windows("0912", "0967"), {}, 967, ""),
        (windows(8.5, 10.25), {"speed": 300}, 10.25, "--time-unit hours"),
        (windows(0, 99999), {"speed": 30}, 99999, ""),
    ],
)
def test_times_without_a_colon_or_of_another_scale_are_never_silent(read, text, options, due, warning_text):
    instance, warned = read(text, **options)
    assert (instance.due[1], warning_text in warned, bool(warned)) == (due, True, bool(warning_text)), warned


def test_a_matrix_in_seconds_beside_a_clock_gives_a_warning_and_can_be_named(read):
    stops, times = "id,lat,lon,ready,due\nd,48.1,11.5,6:00,22:00\na,48.11,11.5,,\n", ("travel_time", "0,120\n120,0")
    assert "makes 0.56 km/h" in read(stops, times)[1]
    instance, warned = read(stops, times, time_unit="seconds")
    assert (instance.travel_time[0, 1], warned) == (2, "")


@pytest.mark.parametrize(
    ("places", "window", "trip", "warns"),
    [
        ("lat,lon|48.1,11.5|48.46,11.5", "28800,64800", 80, True),
        ("lat,lon|48.1,11.5|48.46,11.5", "28800,64800", 4800, False),
        ("lat,lon|48.1,11.5|50.1,11.5", "28800,64800", 300, True),
        ("lat,lon|48.1,11.5|48.11,11.5", "8,18", 3, True),
        ("lat,lon|48.1,11.5|48.46,11.5", "8,18", 1.3, False),
        ("x,y|0,0|3,4", "28800,64800", 80, True),
        ("x,y|0,0|3,4", "480,1080", 80, False),
        ("x,y|0,0|3,4", "0,99999", 80, False),
    ],
)
def test_windows_whose_scale_does_not_fit_a_matrix_give_a_warning(read, places, window, trip, warns):
    axes, depot, stop = places.split("|")
    stops = f"{axes},ready,due\n{depot},{window}\n{stop},{window}\n"
    warned = read(stops, ("travel_time", f"0,{trip}\n{trip},0"))[1]
    assert ("to be in the unit of the travel times" in warned, bool(warned)) == (warns, warns), warned


def test_a_far_stop_gives_a_warning_even_among_few(read):
    assert "id 3 at 5200, 48" in read("x,y\n50,50\n55,41\n43,58\n5200,48\n")[1]
    assert not read("x,y\n50,50\n55,41\n43,58\n120,48\n")[1]


@pytest.mark.parametrize(
    ("heading", "cells", "depot", "warning_text"),
    [
        ("is_depot", "0,1,0", "b", ""),
        ("Depot", ",x,", "b", ""),
        ("depot", "North,North,North", "a", ""),
        ("Depot", ",1,1", "a", ""),
        ("type", "1,0,1", "b", ""),
        ("Dauer", "0,5,10", "a", "it is unclear what is in Dauer"),
        ("Lager", "0,1,0", "a", "--column depot=Lager"),
        ("day", "1,1,2", "a", "has 2 days"),
        ("when", "Mon,Mon,Tuesday", "a", "has 2 days"),
        ("when", "3 March 2025,3 March 2025,3 March 2025", "a", ""),
        ("Pickup notes", ",ring twice,", "a", "was taken for remarks"),
        ("remarks", ",2 boxes,3 bags", "a", ""),
    ],
)
def test_a_column_that_marks_the_depot_or_the_day_is_heeded(read, heading, cells, depot, warning_text):
    rows = [f"{name},{at},1,{cell}" for at, (name, cell) in enumerate(zip("abc", cells.split(","), strict=True))]
    instance, warned = read("\n".join([f"id,x,y,{heading}", *rows]))
    assert (instance.ids[0], warning_text in warned, bool(warned)) == (depot, True, bool(warning_text)), warned


def test_what_does_not_matter_refuses_nothing(read):
    instance, _ = read("Stop,x,y,qty,service,\nHub,0,0,,-,\nShop,1,1,5 kg,,ring\nShop,2,2,1.5kg,3,\n")
    assert (instance.ids, instance.place_names[2], instance.demand.tolist()) == (("0", "1", "2"), "Shop", [0, 5, 1.5])
    assert instance.details == (("column 6", ("", "ring", "")),)
    with pytest.raises(veabc.InputError, match="in kilograms and tonnes"):
        read("id,x,y,qty\n0,0,0,0\n1,1,1,5 kg\n2,2,2,1 t\n")
    with pytest.raises(veabc.InputError, match="in no unit and pallets"):
        read("id,x,y,qty\n0,0,0,0\n1,1,1,50\n2,2,2,2 pallets\n")
    with pytest.raises(veabc.InputError, match="give --column window=Zeit;"):
        read("x,y,Zeit\n0,0,6:00-20:00\n1,1,8:00-9:00\n")
    with pytest.raises(veabc.InputError, match="give --column ready=Von --column due=Bis"):
        read("x,y,Von,Bis\n0,0,6:00,20:00\n1,1,8:00,9:00\n")
    assert read("x,y,Von,Bis\n0,0,6:00,20:00\n1,1,8:00,9:00\n", columns={"ready": "", "due": None})[0].clock is None


@pytest.mark.parametrize(("area", "outcome"), [("D3:D4", "each of their stops"), ("E3:F3", "due has no value")])
def test_merged_demands_give_a_warning_and_merged_fields_are_refused(tmp_path, said, area, outcome):
    book = openpyxl.Workbook()
    for row in (
        ["id", "x", "y", "demand", "ready", "due"],
        [0, 0, 0, 0, 0, 99],
        [1, 3, 4, 2, 5, 50],
        [2, 4, 3, 2, 5, 50],
    ):
        book.active.append(row)
    book.active.merge_cells(area)
    book.save(tmp_path / "a.xlsx")
    assert outcome in said("check", tmp_path / "a.xlsx", "arrows.sol", "--capacity", 9)[2]


THREE = "id,demand\nW,0\nA,1\nB,1\n"
ARCS = [("W", "A", 10), ("A", "W", 11), ("W", "B", 15), ("B", "W", 16), ("A", "B", 6), ("B", "A", 7)]


@pytest.mark.parametrize(
    ("heading", "row"),
    [
        ("", "{0} {1} {2}"),
        ("Von;Nach;Strecke\n", "{0};{1};{2},0"),
        (",destination_id,origin_id,duration (s),distance,road\n", "7,{1},{0},99,{2},A4"),
        ("from,to,min,km\n", "{0},{1},99,{2}"),
    ],
)
def test_a_list_of_arcs_is_a_matrix(read, heading, row):
    instance, warned = read(THREE, ("distance", heading + "\n".join(row.format(*arc) for arc in ARCS)))
    assert (instance.distance.tolist(), warned) == ([[0, 10, 15], [11, 0, 6], [16, 7, 0]], "")


def test_a_matrix_of_places_called_start_and_end_is_no_list_of_arcs(read):
    instance, _ = read("id,demand\nStart,0\nEnd,1\n", ("distance", "from,Start,End\nStart,0,4\nEnd,5,0"))
    assert instance.distance.tolist() == [[0, 4], [5, 0]]


def test_arcs_that_are_left_out_are_never_silent(read):
    instance, warned = read(THREE, ("distance", "from,to,km\nW,A,10\nW,B,15\nA,B,6"))
    assert (instance.distance[2, 1], "3 arcs one way only" in warned) == (6, True)
    with pytest.raises(veabc.InputError, match="no arc between id A and id B"):
        read(THREE, ("distance", "from,to,km\nW,A,10\nW,B,15"))
    with pytest.raises(veabc.InputError, match="listed twice"):
        read(THREE, ("distance", "from,to,km\nW,A,10\nW,A,15"))
    arcs, stops = pd.DataFrame(ARCS, columns=["from", "to", "km"]), {"ids": ["W", "B", "A"], "demand": 1, "capacity": 2}
    assert veabc.read_instance(distance=arcs, **stops).distance[1].tolist() == [16, 0, 7]
    with pytest.warns(veabc.InputWarning, match="Those trips are free"):
        assert veabc.read_instance(distance=np.triu(np.ones((3, 3))), **stops).distance[2, 1] == 0


@pytest.mark.parametrize(
    ("arguments", "code", "words"),
    [
        ("four.csv wrong-objective.sol", 1, "states a cost of 200, but the distance is 240"),
        ("diagonal.csv scaled-1000.sol", 0, "33.939 is right with each arc rounded to 0.001"),
        ("four.csv or-tools.sol", 0, "2 vehicles, distance 240.00"),
        ("four.csv arrows.sol", 0, "2 vehicles, distance 240.00"),
        ("four.csv zero-inside-route.sol", 0, "2 vehicles, distance 240.00"),
        ("four.csv two-solutions.sol", 0, "has 2 solutions, with none invalid."),
    ],
)
def test_checks(said, arguments, code, words):
    result = said("check", *arguments.split())
    assert (result[0], words in result[1]) == (code, True), result


@pytest.mark.parametrize(
    "text",
    [
        "[[1, 2], [3, 4]]",
        "routes = [[0,1,2,0],\n          [0,3,4,0]]\nCost: 240",
        "[np.int64(1), np.int64(2)]\n[np.int64(3), np.int64(4)]",
        "[array([1, 2], dtype=int32), array([3, 4])]",
        "{0: (1, 2), 1: (3, 4), 2: ()}",
        "0 -> 1 -> 2 -> 0\n0\u21923\u21924\u21920",
        "Route 1: 0-1-2-0\nRoute 2: Depot - 3 - 4 - Depot",
        "Vehicle 0: [0, 1, 2, 0]\nVehicle 1: [0,3,4,0]\nVehicle 2: [0, 0]",
        "Objective: 260\nRoute for vehicle 0:\n0 Time(0,0) -> 1 Time(30,35) -> 2 Time(75,75) -> 0 Time(130,130)\n"
        "Route for vehicle 1:\n0 Time(0,0) -> 3 Time(30,30) -> 4 Time(75,75) -> 0 Time(130,130)\n"
        "Total time of all routes: 260min",
        "Route 1: 1 2\nRoute 1: 3 4\nCost 240000",
    ],
)
def test_routes_as_programs_print_them(said, tmp_path, text):
    (tmp_path / "a.txt").write_text(text)
    assert (
        "Feasible on four under exact rounding: 2 vehicles, distance 240.00"
        in said("check", "four.csv", tmp_path / "a.txt")[1]
    )


def test_a_cost_that_no_rounding_gives_is_refused_and_an_import_takes_every_solution(said, tmp_path):
    (tmp_path / "diagonal.sol").write_text((CASES / "scaled-1000.sol").read_text().replace("33.939", "33.937"))
    assert said("check", "diagonal.csv", tmp_path / "diagonal.sol")[0] == 1
    (tmp_path / "diagonal.sol").write_text((CASES / "scaled-1000.sol").read_text().replace("33.939", "29"))
    (tmp_path / "four.sol").write_text((CASES / "two-solutions.sol").read_text())
    files = ["--instances", "four.csv", "--instances", "diagonal.csv"]
    code, output, errors = said("import", tmp_path, "--name", "a", "-o", tmp_path / "runs", *files)
    assert (code, "Left out 1 solution" in output, "29 is right with each arc rounded to 1" in errors) == (
        0,
        True,
        True,
    )


def test_a_terminal_without_accents_gets_escapes_and_a_programs_colours_do_no_harm(said):
    plain = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    words = ["solve", "accents.csv", "--capacity", "5", "--routes", "--solver", "paper", "--iterations", "1"]
    done = subprocess.run(
        [sys.executable, "-m", "veabc", *words], env=os.environ | plain, capture_output=True, check=True
    )
    assert rb"Caf\xe9" in done.stdout
    assert (
        "240.00"
        in said("solve", "four.csv", "--solver", "command", "--set", "command=sh colour.sh {instance} {rounding}")[1]
    )
