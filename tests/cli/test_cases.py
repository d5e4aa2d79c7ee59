"""The files of support/cases through the command line. Their results come from an exact search."""

import json
import shutil

import pandas as pd
import pytest
from support.commands import ROOT
from support.files import CASES

import veabc
from veabc.errors import InputWarning

pytestmark = pytest.mark.filterwarnings("ignore::veabc.errors.InputWarning")
BASE = (2, 132.55)
SIDE = "sideSpecs.dat --distance sideDistanceMatrix.dat --travel-time sideTimeMatrix.dat"


@pytest.fixture(autouse=True)
def among_the_cases(monkeypatch):
    monkeypatch.chdir(CASES)


@pytest.mark.parametrize(
    ("arguments", "point"),
    [
        ("base.csv --capacity 16", BASE),
        ("degrees_latlon.csv --capacity 5 --speed 60", (3, 133.51)),
        ("degrees_xy.csv --capacity 5 --speed 60 --coordinates degrees", (3, 133.51)),
        ("sideSpecs.dat --speed 3600 --coordinates degrees --capacity 1", (3, 133.51)),
        ("degrees_latlon.csv --capacity 5 --coordinates planar", (1, 1.12)),
        (SIDE, (3, 160.2)),
        ("euc2d.vrp", (2, 117)),
        ("euc2d.vrp --rounding exact", (2, 117.3)),
        ("clock.csv --capacity 16", BASE),
        ("capacity_line.txt", BASE),
        ("capacity_count_lines.txt", BASE),
        ("numbered_header.csv --capacity 16", BASE),
        ("xc_yc.csv --capacity 16", BASE),
        ("int64_due.csv --capacity 16", BASE),
        ("epoch_ms.csv --capacity 16", (2, 132548.49)),
        ("inf_arc.vrp", (1, 26)),
        ("float_demand.csv --capacity 0.3", (1, 10)),
        ("unit_key.vrp", (2, 132)),
    ],
)
def test_solves(command, arguments, point):
    code, output, errors = command("solve", *arguments.split(), "--json", "--iterations", 2000)
    assert code == 0, errors
    assert [(found["vehicles"], round(found["distance"], 2)) for found in json.loads(output)["front"]] == [point]


@pytest.mark.parametrize(
    ("arguments", "code", "words"),
    [
        ("euc2d.vrp euc2d.sol", 0, "under round rounding: 3 vehicles, distance 126.00"),
        ("via_only.vrp via_only.sol", 0, "1 vehicle, distance 26.00"),
        ("base.csv routes.tour --capacity 16", 0, "3 vehicles, distance 137.70"),
        ("base.csv routes_bare.txt --capacity 16", 0, "3 vehicles, distance 137.70"),
        ("base.csv routes_distance.txt --capacity 16", 1, "states a cost of 50"),
    ],
)
def test_checks(command, arguments, code, words):
    result = command("check", *arguments.split())
    assert (result[0], words in result[1]) == (code, True), result


@pytest.mark.parametrize(
    ("instance", "routes", "code", "words"),
    [
        ("inf_arc.vrp", "Route 1: 1 3 2", 1, "from customer 1 (id 2) to customer 3 (id 4), which is forbidden"),
        ("clock.csv", "4 3\n1 6\n2 5", 1, "at 09:54:14, after its window closes at 09:00"),
        ("base.csv", "0 3 6 0 1 5 0 2 4 0\nTotal distance: 137.7 km", 0, "3 vehicles"),
        ("base.csv", "3 6\nLength 45\n1 5\nLength 44\n2 4\nLength 48", 0, "3 vehicles"),
        ("base.csv", "3 6\n1 5\n2 4\nVehicles: 2", 1, "states 2 vehicles"),
    ],
)
def test_checks_other_routes(command, tmp_path, instance, routes, code, words):
    (tmp_path / "routes").write_text(routes)
    result = command("check", instance, tmp_path / "routes", "--capacity", 16)
    assert (result[0], words in result[1]) == (code, True), result


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("degrees_latlon.csv --capacity 5", "--speed"),
        ("base.csv --capacity 16 --speed 0", "km/h"),
        ("base.csv --capacity 16 --coordinates degree", "nearest is 'degrees'"),
        (f"{SIDE} --speed 50", "no effect"),
        ("base.csv --capacity 16 --distance sideTimeMatrix.dat", "(4, 4), for the 7 places"),
        ("via_only.vrp", "only by a detour"),
        ("instance.json", "is JSON"),
        ("instance.xml", "is VRP-REP XML"),
        ("tsptw.txt", "a size, a matrix and windows"),
        ("cordeau_type4.txt", "Cordeau's format, which is not read"),
        ("clients_blocks.vrp", "blocks of depots and clients"),
        ("ragged_header.csv", "none of the headings Cliente, Leste"),
        ("orders_only.csv", "neither coordinates nor a matrix"),
        ("sideTimeMatrix.dat", "is a matrix"),
        ("euc2d.sol", "a file of routes"),
    ],
)
def test_a_refusal_names_the_true_cause(command, arguments, cause):
    code, _, errors = command("solve", *arguments.split())
    assert (code, cause in errors) == (2, True), errors


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("degrees_xy.csv", "look like degrees.*--coordinates"),
        ("sideSpecs.dat", "--coordinates.*--distance sideDistanceMatrix.dat"),
        ("euc2d.vrp", "rounded to a whole number"),
        ("capacity_line.txt", "16 was taken as the capacity"),
    ],
)
def test_an_assumption_gives_a_warning(name, words):
    with pytest.warns(InputWarning, match=words):
        veabc.read_instance(name, capacity=16)


def test_schedules_have_clock_times_and_small_maps_have_names(command, tmp_path):
    arguments = [ROOT / "examples" / "deliveries.csv", "--capacity", 40, "--speed", 25, "--iterations", 2000]
    output = command("solve", *arguments, "--routes", "--plot", tmp_path / "map.svg")[1]
    arrival, start = next(line for line in output.splitlines() if "Lake hotel" in line).split()[2:4]
    assert "07:00" <= arrival <= start
    assert "08:00" <= start <= "08:45"
    assert "Lake hotel" in (tmp_path / "map.svg").read_text()


@pytest.mark.slow
def test_in_a_run_each_instance_finds_its_matrices_and_is_stored_whole(place, command):
    folder = place.folder / "towns"
    folder.mkdir()
    for path in CASES.glob("side*.dat"):
        shutil.copy(path, folder)
    shutil.copy("degrees_latlon.csv", folder / "hill_stops.csv")
    times = pd.DataFrame([[0, 1, 1, 1], [1, 0, 1, 1], [1, 1, 0, float("inf")], [1, 1, 1, 0]])
    times.iloc[::-1, ::-1].to_csv(folder / "hill_times.csv")
    keys = ["instances=files", "instances.path=towns", "instances.capacity=5", "solver.iterations=20", "workers=1"]
    place.veabc("run", *keys)
    fronts = veabc.load_results(place.output).fronts
    assert fronts[["instance", "vehicles"]].sort_values("instance").to_numpy().tolist() == [
        ["hill_stops", 1],
        ["sideSpecs", 3],
    ]
    assert command("export", place.output, "hill_stops", "--sol", place.folder / "out")[0] == 0
    assert command("import", place.folder / "out", "--name", "again", "--output", place.output)[0] == 0
    assert veabc.load_results(place.output, "again").fronts["distance"].item() == fronts["distance"].min()
