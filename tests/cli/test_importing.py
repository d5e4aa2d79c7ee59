"""`import` of results as researchers keep them, and `export --summary`."""

import errno
import io
import lzma
import os
import shlex
import subprocess
import sys

import openpyxl
import pandas as pd
import pytest
from support.commands import ROOT
from support.files import CSV
from support.stored import store, trial

import veabc

VEABC = [sys.executable, "-c", "import sys; from veabc.cli.main import main; sys.exit(main())"]
SINGLES = "".join(f"Route #{customer}: {customer}\n" for customer in range(1, 26))
POINTS = "1300.5 400.0 \n1450.5 20.0 \n"
FRONT = [(1300.5, 400), (1450.5, 20)]
ON_WAITING = "--objectives distance,waiting"
TWO_ALGORITHMS = "instance,algorithm,seed,vehicles,distance\n" + "".join(
    f"{name},{algorithm},{seed},{values}\n"
    for name in ("R101", "R102")
    for algorithm, values in (("tabu", "21,1790.35"), ("greedy", "24,1990.15"))
    for seed in range(5)
).replace("R102,greedy,4,24,1990.15", "R102,greedy,4,NaN,NaN")


@pytest.fixture
def run_import(tmp_path, command):
    """Imports a table, or a folder given as {path: content}, and gives the exit code and all that was printed."""

    def run_import(source, flags="", name="x"):
        files = source if isinstance(source, dict) else {"t.csv": source}
        folder = tmp_path / f"source-{name}"
        for path, content in files.items():
            (folder / path).parent.mkdir(parents=True, exist_ok=True)
            (folder / path).write_bytes(content.encode() if isinstance(content, str) else content)
        path = folder if isinstance(source, dict) else folder / "t.csv"
        code, output, errors = command("import", path, "--name", name, "-o", tmp_path / "runs", *shlex.split(flags))
        return code, errors + output

    return run_import


@pytest.fixture
def stored(tmp_path):
    """Gives the points of each stored run, by its setting, instance and seed."""

    def stored(name="x"):
        results = veabc.load_results(tmp_path / "runs", name)
        fronts = results.fronts.groupby("trial_id")
        return {
            (row.setting.removesuffix(" (unchecked)"), f"{row.instance}.{row.customers}", row.seed): [
                tuple(point) for point in fronts.get_group(row.trial_id)[row.objectives.split(",")].to_numpy()
            ]
            if row.front_size
            else []
            for row in results.trials.itertuples()
        }

    return stored


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.merge_cells(row) if isinstance(row, str) else sheet.append(row)
    book.save(content := io.BytesIO())
    return content.getvalue()


@pytest.mark.filterwarnings("ignore::veabc.InputWarning")
@pytest.mark.slow
def test_settings_and_runs_stay_apart_through_every_command(tmp_path, run_import, stored, command):
    code, said = run_import(TWO_ALGORITHMS)
    assert code == 0
    assert "Columns: instance, setting=algorithm, seed, vehicles, distance." in said
    assert "2 settings (tabu, greedy), 20 runs and 19 points" in said
    runs = stored()
    assert (len(runs), runs["tabu", "R101.100", 0], runs["greedy", "R102.100", 4]) == (20, [(21, 1790.35)], [])
    folder = tmp_path / "runs"
    rows = veabc.load_results(folder, "x").per_instance()
    assert rows[["n", "mark"]].to_numpy().tolist() == [[5, ""], [5, "-"]] * 2
    assert "without a solution (1): R102.100 seed 4 (greedy" in command("status", folder)[1]
    assert "1990.15" in command("export", folder, "R101", "--setting", "greedy", "--seed", 0)[1]
    assert run_import(TWO_ALGORITHMS)[0] == command("merge", folder, "--output", tmp_path / "all")[0] == 0
    assert len(pd.read_parquet(folder / "trials")) == len(pd.read_parquet(tmp_path / "all" / "trials")) == 20
    assert "with 20 trials" in command("remove", folder, "-e", "x")[1]


@pytest.mark.slow
def test_an_empty_column_flag_pools_the_runs(run_import, stored):
    assert run_import(TWO_ALGORITHMS, "--column seed=")[0] == 0
    assert list(stored()) == [(setting, name, 0) for name in ("R101.100", "R102.100") for setting in ("tabu", "greedy")]


@pytest.mark.parametrize("labels", [("", ""), (",algorithm,seed", ",tabu,42")])
def test_a_single_run_keeps_the_id_that_the_first_release_gave_it(tmp_path, run_import, labels):
    assert run_import("instance,vehicles,distance{}\nC101,11,905.10{}\n".format(*labels), "--rounding exact")[0] == 0
    assert pd.read_parquet(tmp_path / "runs" / "trials")["trial_id"].tolist() == ["48298ac6200939cc76b9dd48"]


@pytest.mark.parametrize("name", ["R201_50", "r201-50.txt", "R201 (50)", "solomon_50/R201.txt", "R201_n50"])
@pytest.mark.slow
def test_a_size_may_stand_anywhere_beside_the_name(run_import, stored, name):
    assert run_import(f"instance,distance\n{name},1290.4\n")[0] == 0
    assert stored() == {("x", "R201.50", 0): [(1290.4,)]}


@pytest.mark.parametrize(
    ("files", "runs"),
    [
        (
            {
                "data/NSGAII/R201/FUN.0.tsv": POINTS,
                "data/NSGAII/R201/FUN.1.tsv": POINTS,
                "data/NSGAII/R201/FUN.25.tsv": "",
                "data/NSGAII/R201/VAR.0.tsv": "3 1 2",
                "data/NSGAII/R201/TIME.0": "1.2",
                "data/SPEA2/R202_50/FUN50.csv": "1300.5,400.0\n1450.5,20.0\n",
                "data/SPEA2/R202_50/BEST_HV_FUN.csv": "1200,1",
                "referenceFronts/R201.csv": "1200,1",
            },
            {
                ("NSGAII", "R201.100", 0): FRONT,
                ("NSGAII", "R201.100", 1): FRONT,
                ("NSGAII", "R201.100", 25): [],
                ("SPEA2", "R202.50", 50): FRONT,
            },
        ),
        ({"R201/FUN.tsv": POINTS}, {("x", "R201.100", 0): FRONT}),
        (
            {"R201.dat": f"# costs\n{POINTS}\n\n{POINTS}#\n1400 30\n", "R202.50.txt": "1400 30\n", "a.pkl": b"\0\1\0"},
            {
                ("x", "R201.100", 1): FRONT,
                ("x", "R201.100", 2): FRONT,
                ("x", "R201.100", 3): [(1400, 30)],
                ("x", "R202.50", 0): [(1400, 30)],
            },
        ),
        (
            {"ga_R201_dat.xz": lzma.compress(POINTS.encode()), "tabu_R201_1.txt": POINTS, "tabu_R201_2.txt": POINTS},
            {("ga", "R201.100", 0): FRONT, ("tabu", "R201.100", 1): FRONT, ("tabu", "R201.100", 2): FRONT},
        ),
        (
            {f"R201/seed{seed}.csv": "waiting;distance\n400;1300,5\n" for seed in (0, 7)},
            {("x", "R201.100", 0): FRONT[:1], ("x", "R201.100", 7): FRONT[:1]},
        ),
    ],
)
def test_folders_of_points_give_their_settings_and_runs(run_import, stored, files, runs):
    assert run_import(files, ON_WAITING)[0] == 0
    assert stored() == runs


@pytest.mark.slow
def test_the_objectives_name_the_columns_in_their_order(run_import, stored):
    assert run_import({"R201/FUN0.csv": "1300.5,5.0\n"}, "--objectives distance,vehicles")[0] == 0
    assert stored() == {("x", "R201.100", 0): [(5, 1300.5)]}


@pytest.mark.slow
def test_a_workbook_may_have_merged_cells_and_a_sheet_for_each_setting(run_import, stored):
    def sheet(distance):
        return [["Instance", "Run", "TD"], ["C101", 1, distance], [None, 2, distance], "A2:A3"]

    content = workbook(notes=[["Made in 2004"]], tabu=sheet(850.1), ga=sheet(900))
    code, said = run_import(content, "--decimal comma")
    assert (code, "Not used: the sheet notes." in said) == (0, True)
    distances = {"tabu": 850.1, "ga": 900}
    assert stored() == {(name, "C101.100", run): [(distances[name],)] for name in distances for run in (1, 2)}


@pytest.mark.slow
def test_route_files_are_joined_unless_their_runs_are_asked_for(run_import, stored):
    files = dict.fromkeys(["tabu/R101.25-seed0.sol", "tabu/R101/run1.txt", "ga/R101_3.sol"], SINGLES)
    assert "give --runs" in run_import(files)[1]
    assert list(stored()) == [("x", "R101.25", 0)]
    assert run_import(files, "--runs")[0] == 0
    assert list(stored()) == [("tabu", "R101.25", 0), ("tabu", "R101.25", 1), ("ga", "R101.25", 3)]


@pytest.mark.slow
def test_logs_beside_route_files_are_named_as_unused(run_import, stored):
    logs = {"R101_seed-0.out": "191\t12\n", "R101_seed-0.err": "", "R102.time": "12\n", "R101.log": "Route 1 is late"}
    with pytest.warns(veabc.InputWarning, match="R101.log, R101_seed-0.err, R101_seed-0.out, R102.time"):
        assert run_import({"R101_seed-0.sol": SINGLES} | logs)[0] == 0
    assert stored() == {("x", "R101.25", 0): [(25, 1244.6)]}


@pytest.mark.parametrize(
    ("source", "flags", "cause"),
    [
        ("instance,distance\nR201_3,1290.4\n", "", "a size or a run?"),
        ("instance,seed,distance\nR201,1,1290.4\nR201,,1390.4\n", "", "line 3 has no seed"),
        ("Algorithm,C101,R101\nGA,830.2,1660.1\n", "", "Transpose the table"),
        ("instance,distance\nR201,1290.4\n", "--column distanse=2", "and not 'distanse'"),
        (workbook(wide=[["instance", *range(1, 250)], ["R201", *[1300] * 249]]), "", "Save it as CSV"),
        ({"R201.dat": "1300 400\n"}, "", "name each column with --objectives"),
        ({"R201/FUN.0.tsv": POINTS}, "", "--objectives distance,waiting"),
        ({"R201/FUN.0.tsv": POINTS, "R201/FUN.1.tsv": "1 2 3.5"}, ON_WAITING, "3 values, and --objectives names 2"),
        ({"ZDT1/FUN.0.tsv": POINTS}, ON_WAITING, "that of an instance"),
        ({"R201.dat": POINTS, "R201.txt": POINTS}, ON_WAITING, "give the same run"),
        ({"R201.dat": POINTS, "R202.dat": "killed"}, ON_WAITING, "R202.dat"),
        ({"R101.sol": SINGLES}, "--runs", "must give its run"),
        ({"R101.sol": SINGLES, "R102.txt": "\n".join(map(str, range(2, 26)))}, "", "customer 1 is not served"),
        ({"R101.sol": "Route #1: " + "1 2 3 " * 900_000}, "", "too large for a route file"),
        ({"R101.sol": "1 2 3 4 5 6\n" * 9000}, "", "54,000 stops"),
    ],
    ids=lambda value: value[:40] if isinstance(value, str) else "",
)
def test_a_refused_import_names_the_cause_and_stores_nothing(tmp_path, run_import, source, flags, cause):
    code, said = run_import(source, flags)
    assert (code, cause in said, (tmp_path / "runs").exists()) == (2, True, False)


@pytest.mark.slow
def test_column_serves_the_results_and_the_instances_at_once(tmp_path, run_import, stored):
    (tmp_path / "north.csv").write_text(CSV.replace("demand", "Menge"))
    flags = f"--instances {tmp_path / 'north.csv'} --capacity 9 --column demand=Menge --column distance=Weg"
    assert run_import("Fall,Weg\nnorth,99.5\n", flags)[0] == 0
    assert stored() == {("x", "north.3", 0): [(99.5,)]}


@pytest.mark.slow
def test_constraints_are_inherited_from_runs_only_and_that_is_said(tmp_path, run_import):
    def rules_of(name, flags=""):
        said = run_import("instance,distance\nR101.25,700.5\n", flags, name)[1]
        return veabc.load_results(tmp_path / "runs", name).trials["rules"].item(), "Inherited" in said

    assert rules_of("a", "--max-duration 220") == ("max_duration=220", False)
    assert rules_of("b", "--max-lateness 5") == ("max_lateness=5", False)
    store(tmp_path / "runs", [trial("R101", [(8, 700)]) | {"rules": "max_vehicles=9"}])
    assert rules_of("c", "--max-vehicles 12") == ("max_vehicles=12", False)
    assert rules_of("d") == ("max_vehicles=9", True)


@pytest.mark.parametrize("has_results", [False, True])
@pytest.mark.slow
def test_a_full_disk_leaves_nothing_of_the_import(tmp_path, run_import, monkeypatch, has_results):
    folder = tmp_path / "runs"
    if has_results:
        run_import("instance,distance\nC101,900\n", name="earlier")
    before = set(folder.rglob("*.parquet"))
    replace = os.replace

    def replace_unless_experiment(source, target):
        if "experiments" in os.fspath(target):
            raise OSError(errno.ENOSPC, "No space left on device")
        replace(source, target)

    monkeypatch.setattr(os, "replace", replace_unless_experiment)
    code, said = run_import(TWO_ALGORITHMS)
    assert (code, "No space left on device. Nothing was imported" in said, "merge" in said) == (2, True, False)
    assert (set(folder.rglob("*.parquet")), folder.exists()) == (before, has_results)


@pytest.mark.slow
def test_the_summary_has_jmetals_columns_and_every_run(tmp_path, run_import, command):
    run_import(TWO_ALGORITHMS)
    assert command("export", tmp_path / "runs", "--summary", tmp_path / "s.csv")[:2] == (0, "")
    summary = pd.read_csv(tmp_path / "s.csv")
    assert list(summary) == ["Algorithm", "Problem", "ExecutionId", "IndicatorName", "IndicatorValue"]
    values = summary.set_index(list(summary)[:4])["IndicatorValue"].unstack()
    trials = veabc.load_results(tmp_path / "runs", "x").trials
    assert len(values) == len(trials) == 20
    assert (values["IGD"] >= values["IGD+"]).all()
    for row in trials.itertuples():
        of_run = values.loc[row.setting, f"{row.instance}.100", row.seed]
        assert of_run[["HV", "IGD+", "EP"]].tolist() == pytest.approx(
            [row.hypervolume_ratio, row.igd_plus, row.epsilon]
        )
    assert command("export", tmp_path / "runs", "R101", "--seed", 0, "--summary", tmp_path / "s.csv")[0] == 0
    assert pd.read_csv(tmp_path / "s.csv").groupby("IndicatorName").size().unique().tolist() == [2]


@pytest.mark.slow
def test_check_lists_a_few_violations_and_fails_even_if_nobody_reads_them(tmp_path, command):
    path = tmp_path / "many.sol"
    path.write_text((" ".join(map(str, range(1, 101))) + "\n") * 40)
    code, output, _ = command("check", "R201", path)
    assert (code, len(output.splitlines()), output.endswith("violations in all\n")) == (1, 12, True)
    (tmp_path / "short.sol").write_text("Route #1: 1\n" * 50)
    code, output, _ = command("check", "R201.25", tmp_path / "short.sol")
    assert (code, output.count("Invalid"), output.endswith("the others were not checked.\n")) == (1, 10, True)
    reader, writer = os.pipe()
    os.close(reader)
    words = [*VEABC, "check", "R201", path, "--routes"]
    done = subprocess.run(words, stdout=writer, stderr=subprocess.PIPE, cwd=ROOT)
    os.close(writer)
    assert (done.returncode, done.stderr) == (1, b"")


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_output_to_a_full_disk_gives_one_line():
    with open("/dev/full", "w") as full:
        done = subprocess.run([*VEABC, "--help"], stdout=full, stderr=subprocess.PIPE, cwd=ROOT, text=True)
    assert (done.returncode, done.stderr) == (2, "error: cannot write the output: No space left on device\n")
