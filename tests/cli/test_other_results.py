"""`import`, `export`, `remove`, and telling launches apart."""

import shutil
import subprocess
import sys
from dataclasses import replace

import pandas as pd
import pytest
from support.commands import ROOT
from support.files import CSV
from support.stored import solomon, store, trial

import veabc
from veabc.cli.front_files import write_route_files
from veabc.store.experiments import list_experiments, save_experiment

PUBLISHED = ROOT / "results" / "published" / "paper"
SINGLES = "".join(f"Route #{customer}: {customer}\n" for customer in range(1, 26))


def write(folder, **files):
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in files.items():
        (folder / name).write_text(text)
    return folder


def fronts(folder, name):
    points = veabc.load_results(folder, name).fronts.sort_values(["instance", "vehicles", "distance"])
    return points[["instance", "customers", "vehicles", "distance"]].to_numpy().tolist()


@pytest.fixture
def runs(tmp_path, paper_run):
    return shutil.copytree(paper_run.output, tmp_path / "runs")


@pytest.mark.slow
def test_exported_fronts_are_imported_whole_and_compared_with_runs(tmp_path, runs, command):
    for name in ("R101", "rc201.25", "RC202"):
        assert (
            command("export", runs, name, "--sol", tmp_path / "routes", "--plot", tmp_path / "routes" / "a.png")[0] == 0
        )
    assert (tmp_path / "routes" / "a.png").read_bytes().startswith(b"\x89PNG")
    for _ in range(2):
        code, output, _ = command("import", tmp_path / "routes", "--name", "rival", "--output", runs)
        assert (code, "all checked, on the fronts of 3 instances of 25 customers" in output) == (0, True)
    assert len(pd.read_parquet(runs / "trials")) == 9 + 3
    assert fronts(runs, "rival") == [row for row in fronts(runs, "paper") if row[0] in ("R101", "RC201", "RC202")]
    with pytest.warns(veabc.InputWarning, match="unknown budget|different instances"):
        code, output, _ = command("table", runs, "-e", "paper", "-e", "rival", "--format", "csv", "--part", "fronts")
    assert [line.split(",")[2:4] for line in output.splitlines()[1:3]] == [["paper", "3"], ["rival", "3"]]
    assert command("report", runs, "-e", "rival")[0] == 0


def test_export_joins_seeds_unless_one_is_chosen_and_names_what_is_unclear(command):
    stored = veabc.load_results(PUBLISHED, "paper").fronts.query("instance == 'R201' and customers == 100")
    assert f"{stored['distance'].min():.2f}\n" in command("export", PUBLISHED, "R201.100", "-e", "paper")[1]
    listed = command("export", PUBLISHED, "R201.100", "-e", "paper", "--seed", 2)[1].partition("distance")[2].split()
    assert list(map(float, listed[1::2])) == stored.query("seed == 2")["distance"].tolist()
    for arguments, cause in {"R201": "several sizes", "R119": "nearest is", "R201.25 --seed 99": "1, 2, 3"}.items():
        code, _, errors = command("export", PUBLISHED, "-e", "paper", *arguments.split())
        assert (code, cause in errors) == (2, True)


def test_a_front_of_three_objectives_comes_back_whole(tmp_path, command):
    parameters = {"objectives": ["vehicles", "distance", "waiting"]}
    front = veabc.solve("R201.25", "paper", iterations=20, parameters=parameters).front
    assert len({point.vehicles for point in front}) < len(front)
    write_route_files(write(tmp_path / "first"), "R201.25", "trunc1", tuple(parameters["objectives"]), front)
    assert command("import", tmp_path / "first", "--name", "x", "-o", tmp_path / "runs")[0] == 0
    assert command("export", tmp_path / "runs", "R201", "--sol", tmp_path / "second")[0] == 0
    first, second = (
        {path.name: path.read_text() for path in (tmp_path / name).iterdir()} for name in ("first", "second")
    )
    assert (len(first), first) == (len(front), second)


@pytest.mark.parametrize("name", ["R101.sol", "r101.txt", "best_R101.25_seed3.sol", "R101.3.out", "R101/run1.sol"])
def test_a_files_name_gives_the_instance_and_its_routes_the_size(tmp_path, command, name):
    path = tmp_path / "routes" / name
    write(path.parent, **{path.name: SINGLES})
    write(tmp_path / "routes", **{"notes.txt": "R101 took long", ".DS_Store": "\0"})
    with pytest.warns(veabc.InputWarning, match="notes.txt"):
        assert command("import", tmp_path / "routes", "--name", "x", "-o", tmp_path / "runs")[0] == 0
    assert fronts(tmp_path / "runs", "x") == [["R101", 25, 25, 1244.6]]


def test_one_bad_file_stops_the_import_and_every_cause_is_named(tmp_path, command):
    files = {
        "R101.sol": SINGLES,
        "R102.sol": SINGLES.replace("Route #7: 7\n", ""),
        "R103.sol": SINGLES + "Cost 1246.99",
        "R104.sol": "nothing found",
        "R1011.sol": SINGLES,
    }
    code, _, errors = command("import", write(tmp_path / "routes", **files), "--name", "x", "-o", tmp_path / "runs")
    assert (code, (tmp_path / "runs").exists(), "R101.sol, on" in errors) == (2, False, False)
    for cause in ("customer 7 is not served", "states a cost of 1246.99", "R104.sol has no routes", "no instance"):
        assert cause in errors


def test_own_instances_are_given_once_and_then_known_by_name(tmp_path, command):
    write(tmp_path, **{"north side.csv": CSV})
    routes = write(tmp_path / "routes", **{"north side-1.sol": "Route #1: 1 2 3"})
    common = [routes, "-o", tmp_path / "runs", "--name"]
    assert "--instances" in command("import", *common, "a")[2]
    assert command("import", *common, "a", "--instances", tmp_path / "north side.csv", "--capacity", 9)[0] == 0
    assert command("import", *common, "b")[0] == 0
    assert fronts(tmp_path / "runs", "a") == fronts(tmp_path / "runs", "b") != []
    assert command("export", tmp_path / "runs", "north side", "--plot", tmp_path / "map.pdf")[0] == 0


def test_the_public_route_files_import_at_their_published_values(tmp_path, shared, command):
    for name, rounding, count in (("cvrplib", "trunc1", 56), ("sintef", "exact", 49)):
        folder = shared / "data" / "solutions" / name
        assert command("import", folder, "--name", name, "-o", tmp_path, "--rounding", rounding)[0] == 0
        trials = veabc.load_results(tmp_path, name).trials
        assert (len(trials), trials["gap"].abs().max() < 0.002) == (count, True)


@pytest.mark.filterwarnings("ignore::veabc.InputWarning")
@pytest.mark.slow
def test_objective_values_stay_marked_as_unchecked_everywhere(tmp_path, runs, command):
    write(tmp_path, **{"t.csv": "Table 3\nProblem;NV;TD\nR101;8;617,1\nr101;9;700\nRC201.25;2;300,5\nRC202;-;-\n"})
    code, output, _ = command("import", tmp_path / "t.csv", "--name", "tabu", "-o", runs, "--customers", 25)
    assert (code, "cannot be reached on RC201.25" in output) == (0, True)
    assert fronts(runs, "tabu") == [["R101", 25, 8, 617.1], ["RC201", 25, 2, 300.5]]
    trials = veabc.load_results(runs).trials
    assert trials.groupby("setting")["checked"].agg(["all", "size"]).T.to_dict("list") == {
        "paper": [True, 9],
        "tabu (unchecked)": [False, 3],
    }
    for part in ("sweep", "fronts", "counts", "summary", "families", "instances", "points"):
        output = command("table", runs, "-e", "paper", "-e", "tabu", "--part", part, "--format", "csv")[1]
        assert "tabu (unchecked)" in output.partition("\nnote,")[0]
    assert "without routes" in command("table", runs)[1]
    assert command("report", runs)[0] == command("report", runs, "-e", "paper", "-e", "tabu")[0] == 0
    assert command("export", runs, "R101", "--sol", tmp_path / "none")[0] == 2
    assert command("export", runs, "R101", "--plot", tmp_path / "front.svg")[0] == 0


@pytest.mark.filterwarnings("ignore:Imported", "ignore:Not like")
@pytest.mark.slow
def test_a_front_that_is_partly_objective_values_gives_the_routes_that_it_has(tmp_path, runs, command):
    write(tmp_path, **{"t.csv": "instance,customers,distance,waiting\nR101,25,900,0.1\n"})
    assert command("import", tmp_path / "t.csv", "--name", "tabu", "-o", runs)[0] == 0
    both = [runs, "R101", "-e", "paper", "-e", "tabu", "--objectives", "distance,waiting"]
    with pytest.warns(veabc.InputWarning) as said:
        code = command("export", *both, "--sol", tmp_path / "sol", "--routes", "--plot", tmp_path / "a.png")[0]
    written = len(list((tmp_path / "sol").iterdir()))
    assert (code, written > 0, f"left out: 1 of {written + 1}." in str(said[-1].message)) == (0, True, True)
    assert command("export", *both, "--point", written + 1, "--routes")[0] == 2


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("R1,12,1200", "no benchmark"),
        ("R101,19.2,1650", "not means"),
        ("R101,,1650", "has no vehicles"),
        ("R101.500,9,9", "500 customers"),
    ],
)
def test_a_bad_row_of_objective_values_is_named(tmp_path, command, row, cause):
    write(tmp_path, **{"t.csv": f"instance,vehicles,distance\n{row}\n"})
    code, _, errors = command("import", tmp_path / "t.csv", "--name", "x", "-o", tmp_path / "runs")
    assert (code, cause in errors, (tmp_path / "runs").exists()) == (2, True, False)


@pytest.mark.slow
def test_status_says_what_each_launch_was(runs, command):
    output = command("status", runs)[1]
    for fact in ("solver     paper; code ", "9 of 25 customers: R101, RC201", "solver.iterations=8"):
        assert fact in output


@pytest.mark.filterwarnings("ignore::veabc.InputWarning")
@pytest.mark.parametrize(
    ("limits", "launched", "labels"),
    [
        ((2, 4), ("2026-01-01T10:00:00", "2026-01-08T10:00:00"), ["mine limit=2", "mine limit=4"]),
        ((2, 2), ("2026-01-01T10:00:00", "2026-01-08T10:00:00"), ["mine 2026-01-01", "mine 2026-01-08"]),
        ((2, 2), ("2026-01-01T10:00:00", "2026-01-01T11:30:00"), ["mine 10:00:00", "mine 11:30:00"]),
    ],
)
def test_launches_of_one_name_get_labels_that_say_how_they_differ(tmp_path, command, limits, launched, labels):
    for version in "ab":
        store(tmp_path, solomon(version, [1, 2]), "mine")
    names = [
        save_experiment(tmp_path, replace(experiment, config={"solver": {"limit": limit}}, launched=moment))
        for experiment, limit, moment in zip(list_experiments(tmp_path), limits, launched, strict=True)
    ]
    assert veabc.load_results(tmp_path, names).trials["setting"].unique().tolist() == labels
    assert ("solver.limit=4" in command("status", tmp_path)[1]) == (limits[1] == 4)


def test_remove_keeps_shared_trials_and_merge_brings_all_back(tmp_path, command):
    shared, own = trial("R101", [(8, 700)]), [trial("R102", [(7, 600)]), trial("R103", [(5, 500)])]
    store(store(tmp_path, [shared], "kept"), [shared, *own], "a/b")
    before = fronts(tmp_path, "a/b")
    code, output, _ = command("remove", tmp_path, "-e", "a/b")
    assert (code, "with 2 trials; kept 1 that others list" in output) == (0, True)
    assert set(pd.read_parquet(tmp_path / "trials")["instance"]) == {"R101"}
    assert [experiment.name for experiment in list_experiments(tmp_path)] == ["kept"]
    assert command("remove", tmp_path, "-e", "kept")[0] == 0
    assert command("remove", tmp_path, "-e", "latest")[0] == command("remove", tmp_path)[0] == 2
    assert pd.read_parquet(tmp_path / "trials").empty
    assert command(*output.splitlines()[1].split()[5:])[0] == 0
    assert fronts(tmp_path, "a/b") == before


def test_remove_takes_a_folder_of_the_first_format_with_its_failures_and_instances(tmp_path, command):
    folder = shutil.copytree(ROOT / "tests" / "store" / "formats" / "1", tmp_path / "old")
    before = veabc.load_results(folder, "latest")
    failures, routes = len(before.failures), before.fronts["routes"].map(str).tolist()
    assert command("remove", folder, "-e", "latest")[0] == 0
    assert (len(veabc.load_results(folder).trials), len(veabc.load_results(folder).failures)) == (0, 0)
    (refuge,) = folder.glob("removed/*")
    after = veabc.load_results(refuge, "latest")
    assert (len(after.failures), after.fronts["routes"].map(str).tolist()) == (failures, routes)
    assert min(failures, len(list(refuge.glob("instances/*")))) > 0


@pytest.mark.slow
def test_remove_is_refused_while_a_run_writes(runs, command):
    script = f"from veabc.store.claims import *; held = Claims(Path({str(runs)!r})); print(flush=True); input()"
    with subprocess.Popen([sys.executable, "-c", script], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as writer:
        writer.stdout.readline()
        code, _, errors = command("remove", runs, "-e", "paper")
        writer.communicate(b"\n")
    assert (code, "a run is writing" in errors, len(veabc.load_results(runs).trials)) == (2, True, 9)


@pytest.mark.slow
def test_without_an_instance_all_are_exported(tmp_path, runs, command, monkeypatch):
    assert command("export", runs, "-e", "paper", "--sol", tmp_path / "all")[0] == 0
    assert command("import", tmp_path / "all", "--name", "back", "--output", runs)[0] == 0
    assert fronts(runs, "back") == fronts(runs, "paper")
    code, _, errors = command("export", runs, "--plot", tmp_path / "a.png")
    assert (code, "--plot takes one instance" in errors) == (2, True)
    (tmp_path / "results").mkdir()
    runs.rename(tmp_path / "results" / "runs")
    monkeypatch.chdir(tmp_path)
    assert [command("export", *word)[1].count(" rounding, ") for word in (["R101"], [])] == [1, 9]
