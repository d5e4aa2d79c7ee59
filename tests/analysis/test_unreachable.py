"""Imported values that no routes can have are named, and win nothing."""

import pytest
from support.files import CASES, CSV

import veabc
from veabc.analysis.tables.parts import View, render_tables

pytestmark = pytest.mark.filterwarnings("ignore::veabc.InputWarning")
HEADER = "instance,vehicles,distance\n"


@pytest.fixture
def imported(tmp_path, command):
    def imported(rows, *options, name="paper", header=HEADER):
        (tmp_path / "t.csv").write_text(header + "\n".join(rows.split()))
        code, output, errors = command("import", tmp_path / "t.csv", "--name", name, "-o", tmp_path / "runs", *options)
        assert code == 0, errors
        return output

    return imported


@pytest.mark.parametrize(
    ("row", "options", "why"),
    [
        ("C101,10,827.3", "", None),
        ("C101,10,827.2", "", "no solution with so few is shorter than 827.3"),
        ("C101,10,827", "", None),
        ("C101,10,827.00", "", "shorter than 827.3"),
        ("C101,10,8.3e2", "", None),
        ("R101.25,8,300.55 R101.25,9,1E+03", "", "shorter than 617.1"),
        ("C101,10,82.5", "--rounding round", "is shorter than 275"),
        ("C101,10,826", "", "shorter than 827.3"),
        ("C101,10,827.29", "--rounding exact", None),
        ("C101,10,827.28", "--rounding exact", "under exact rounding: no solution with so few"),
        ("C101,10,820.00", "--rounding round", None),
        ("R101,20,1640.0", "", None),
        ("R101,19,1640.0", "", "shorter than 1645.7"),
        ("R101,18,1900.0", "--rounding exact", "it takes at least 19 vehicles"),
        ("R101,18,1900.0", "--max-duration 225", "it takes at least 19 vehicles"),
        ("R101,18,1500.0", "--max-lateness 30", None),
        ("R101,7,1500.0", "--max-lateness 30", "it takes at least 8 vehicles"),
        ("C1_2_1,17,2700.5", "", "it takes at least 18 vehicles"),
    ],
)
def test_a_value_below_a_bound_is_named_unless_its_precision_or_its_problem_allows_it(imported, row, options, why):
    output = imported(row, *options.split())
    assert ("cannot be reached on" in output, f"{why}." in output or f"{why} " in output) == (bool(why), bool(why)), (
        output
    )


def test_a_distance_alone_is_compared_with_the_shortest_solution_of_any_fleet(imported):
    output = imported("R101,1640.0 R102,1400.0", header="instance,distance\n")
    assert ("R101.100" in output, "R102.100 under trunc1 rounding: no solution is shorter than 1466.6" in output) == (
        False,
        True,
    )


def test_an_impossible_makespan_moves_no_score_and_whole_numbers_do_not_tie(tmp_path, command):
    for name in ("whole-good", "whole-bad", "impossible-makespan"):
        assert command("import", CASES / f"{name}.csv", "--name", name, "-o", tmp_path, "--rounding", "exact")[0] == 0
    results = veabc.load_results(tmp_path, ["whole-good", "whole-bad", "impossible-makespan"])
    compared = results.compare()[["hypervolume ratio", "unsolved", "against the best"]]
    assert compared.to_numpy().tolist() == [[1, 0, "best"], [0, 0, "worse"], [0, 8, "worse"]]
    notes = " ".join(render_tables(results, View()).split())
    assert "on R101.25 under exact rounding: no solution has less makespan than 82.11" in notes
    assert "On 8 of them it rests on unchecked values" in notes


def test_a_table_says_when_the_least_distance_found_is_unchecked(tmp_path, imported, table):
    imported("R101,20,1700.5")
    assert "rests on unchecked" not in table(tmp_path / "runs", "sweep")[1]
    assert "On 1 of them it rests on unchecked" in table(tmp_path / "runs", "sweep", "--reference", "best-found")[1]


def test_an_import_without_vehicles_gets_none_where_it_is_unsolved(tmp_path, imported, table):
    imported("C101,905.10 R101,1790.35", name="a", header="instance,distance\n")
    imported("C101,915.10 R101,", name="b", header="instance,distance\n")
    rows, _ = table(tmp_path / "runs", "sweep", "-e", "a", "-e", "b")
    assert (rows["unsolved"].tolist(), {"vehicles", "hypervolume"} & set(rows)) == ([0, 1], set())


@pytest.mark.slow
def test_such_values_win_nothing_and_move_no_reference(tmp_path, imported, command):
    names = [f"C10{number}" for number in range(1, 10)]
    imported(" ".join(f"{name},10,{829.5 + row}" for row, name in enumerate(names)), "--rounding", "exact", name="fair")
    alone = veabc.load_results(tmp_path / "runs", "fair").trials["hypervolume_ratio"].tolist()
    imported(" ".join(f"{name},10,700.25" for name in names), "--rounding", "exact", name="boast")
    results = veabc.load_results(tmp_path / "runs", ["fair", "boast"])
    assert results.trials.query("solver == 'fair (unchecked)'")["hypervolume_ratio"].tolist() == alone
    assert results.fronts.groupby("unreachable")["distance"].agg(["size", "min"]).to_numpy().tolist() == [
        [9, 829.5],
        [9, 700.25],
    ]
    for part in ("fronts", "sweep", "fleets", "summary", "families", "instances", "points", "counts"):
        output = command(
            "table", tmp_path / "runs", "-e", "fair", "-e", "boast", "--part", part, "--format", "markdown"
        )[1]
        assert output.count("10 vehicles and 700.25 (boast (unchecked)) cannot be reached on C10") == 9
        assert not any(
            "**" in line
            for line in output.splitlines()
            if line.startswith("|") and "boast" in line and "fair" not in line
        )
        assert "found no solution" not in output


def test_a_coarse_value_just_below_a_bound_only_ties(tmp_path, imported):
    imported("C101,10,827 C102,10,827.35", name="coarse")
    imported("C101,10,827.3 C102,10,827.35", name="fine")
    verdicts = veabc.load_results(tmp_path / "runs", ["coarse", "fine"]).compare()["against the best"]
    assert set(verdicts) == {"tied"}


@pytest.mark.slow
def test_a_proof_in_the_folder_tests_values_on_ones_own_instance(tmp_path, imported):
    (tmp_path / "town.csv").write_text(CSV)
    instances = {
        "collection": "files",
        "path": str(tmp_path / "town.csv"),
        "names": ["*"],
        "customers": None,
        "capacity": 99,
    }
    best = veabc.run("solver=exact", instances=instances, output=tmp_path / "runs").fronts.iloc[-1]
    assert "cannot be reached" not in imported(f"town,{best.vehicles},{best.distance:.2f}")
    assert "cannot be reached on town" in imported(f"town,{best.vehicles},{best.distance - 0.2:.2f}")


@pytest.mark.parametrize("objectives", [None, "distance"])
def test_such_a_value_hides_neither_a_sound_one_nor_another_like_it(tmp_path, imported, objectives):
    output = imported("C101,10,800.5 C101,10,810.5 C101,10,830.5 C101,11,840.5")
    assert (output.count("cannot be reached on"), "Left out 1 solution" in output) == (2, True)
    results = veabc.load_results(tmp_path / "runs", objectives=objectives)
    assert results.trials[["front_size", "distance"]].to_numpy().tolist() == [[1, 830.5]]
    assert results.fronts.set_index("distance")["unreachable"].to_dict() == {800.5: True, 810.5: True, 830.5: False}
