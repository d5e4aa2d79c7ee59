"""Measures, verdicts, imports and exports on other objectives than vehicles and distance."""

import json
import shutil
from pathlib import Path

import moocore
import numpy as np
import pandas as pd
import pytest
from support.stored import store, trial

import veabc
from veabc.analysis.measures import indicators
from veabc.problem.benchmarks import catalogue
from veabc.problem.benchmarks.shipped_fronts import reference_front

FORMATS = Path(__file__).parents[1] / "store" / "formats"
NAMES = catalogue.names("solomon")[:7]
ALONG = np.linspace(0, 1, 41)
FULL = np.column_stack([1000 + 200 * ALONG, 500 * (1 - ALONG) ** 2]).round(1)


@pytest.fixture
def imported(tmp_path, command):
    def imported(name, points, *options, columns=("distance", "waiting"), instances=NAMES, customers=50):
        """By default at a size for which no front on other objectives is shipped."""
        rows = pd.concat(pd.DataFrame(points, columns=list(columns)).assign(instance=own) for own in instances)
        rows.assign(customers=customers).to_csv(tmp_path / "figures.csv", index=False)
        code, _, errors = command("import", tmp_path / "figures.csv", "--name", name, "-o", tmp_path / "runs", *options)
        assert code == 0, errors
        return tmp_path / "runs"

    return imported


def ratios(folder, names, **options):
    trials = veabc.load_results(folder, names, **options).trials
    return trials.groupby("setting", sort=False)["hypervolume_ratio"].mean().tolist()


@pytest.mark.filterwarnings("ignore:Imported")
def test_on_the_range_scale_two_extreme_points_score_far_below_a_full_front_and_a_copy_ties(imported, table):
    for name, points in {"full": FULL, "copy": FULL, "ends": FULL[[0, -1]], "bad": FULL + 900}.items():
        folder = imported(name, points)
    whole = moocore.hypervolume((FULL - [1000, 0]) / [200, 500], ref=[1.1, 1.1])
    assert ratios(folder, ["full", "ends", "bad"]) == pytest.approx([1, 0.21 / whole, 0])
    assert ratios(folder, ["full", "ends"], scale="largest")[1] > 0.9
    rows, notes = table(folder, "fronts", *["-e", "ends", "-e", "full", "-e", "bad", "-e", "copy"])
    assert rows["against the best"].tolist() == ["worse", "tied for best", "worse", "tied for best"]
    assert "reference point is 1.1" in notes


@pytest.mark.filterwarnings("ignore:Imported")
def test_an_objective_without_a_range_has_a_fallback_that_a_poor_rival_cannot_move(imported, table):
    for name, point in {"best": (1000.0, 0.0), "near": (1100.0, 100.0), "poor": (1000.0, 9000.0)}.items():
        folder = imported(name, [point])
    assert ratios(folder, ["best", "near"]) == pytest.approx([1, 1 / 1.21])
    assert ratios(folder, ["best", "near", "poor"]) == pytest.approx([1, 1 / 1.21, 0])
    assert "has that value as its range" in table(folder, "fronts")[1]


@pytest.mark.parametrize(
    ("options", "columns", "cause"),
    [
        (["--max-duration", 2000], ("distance", "waiting"), "the constraints differ. a (unchecked): no rules"),
        ([], ("distance", "makespan"), "the objectives differ"),
    ],
)
@pytest.mark.filterwarnings("ignore:Imported", "ignore:Not like")
@pytest.mark.slow
def test_other_constraints_or_objectives_are_another_problem(imported, table, command, options, columns, cause):
    imported("a", FULL)
    folder = imported("b", FULL + 50, *options, columns=columns)
    rows, notes = table(folder, "fronts", "-e", "a", "-e", "b")
    assert (set(rows["against the best"]), cause in notes) == ({"not comparable"}, True)
    assert "**" not in command("table", folder, "-e", "a", "-e", "b", "--format", "markdown")[1]
    assert command("report", folder, "-e", "a", "-e", "b")[0] == 0


@pytest.mark.parametrize("second", ["waiting", "makespan"])
@pytest.mark.filterwarnings("ignore:Imported")
def test_a_ratio_to_a_shipped_front_is_the_same_whoever_else_is_compared(imported, table, second):
    best = reference_front("R201", 100, "trunc1", ("distance", second)).points
    fronts = {"copy": best, "tenth": best[::10], "bad": best * 9}
    fronts["record"] = np.vstack([best, [best[1, 0], best[-1, 1]]])
    for name, points in fronts.items():
        folder = imported(name, points.round(1), columns=("distance", second), instances=["R201"], customers=100)
    copy, tenth, bad, record = together = ratios(folder, list(fronts))
    assert (copy, bad, 0.5 < tenth < 1 < record) == (1, 0, True)
    assert [ratios(folder, name)[0] for name in fronts] == together
    notes = {name: table(folder, "fronts", "-e", name)[1] for name in ("copy", "record")}
    assert "the best found, and not proved" in notes["copy"]
    assert [name for name, text in notes.items() if "Beats the reference front" in text] == ["record"]


@pytest.mark.parametrize("options", [["--departure", "opening"], ["--rounding", "exact"], ["--max-duration", 900]])
def test_a_shipped_front_of_times_holds_under_no_other_constraint_or_rounding(imported, options):
    folder = imported("a", FULL + 500, *options, instances=["R201"], customers=100)
    assert set(veabc.load_results(folder).reference_fronts["source"]) == {"joint"}


@pytest.mark.parametrize(("departure", "is_drawn"), [("latest", True), ("opening", False)])
def test_the_picture_of_a_fresh_front_has_the_shipped_one_where_that_holds(departure, is_drawn):
    solved = veabc.solve("R201", "paper", objectives="distance,makespan", departure=departure, iterations=1)
    labels = [text.get_text().strip() for legend in solved.plot().legends for text in legend.get_texts()]
    assert ("best-known front" in labels) == is_drawn


def test_parallel_axes_are_labelled_without_exponents():
    instance = veabc.read_instance(distance=[[0, 143_940], [143_940, 0]], demand=[0, 1], capacity=1)
    figure = veabc.solve(instance, "paper", objectives="vehicles,distance,makespan", iterations=1).plot()
    assert "287880" in [text.get_text() for text in figure.axes[0].texts]


def test_no_published_value_applies_under_a_constraint(tmp_path):
    rules = {"free": "", "early": "departure=opening", "late": "max_lateness=30"}
    terms = {"objectives": "vehicles,distance", "objective_code": ""}
    store(tmp_path, [trial("R101", [(7, 500)], name) | terms | {"rules": text} for name, text in rules.items()])
    results = veabc.load_results(tmp_path, "latest")
    assert results.trials["reference"].tolist() == ["solomon-shortest", "solomon-shortest", "best-found"]
    assert results.reference_fronts.groupby("rules")["source"].first().tolist() == ["shipped", "shipped", "joint"]


@pytest.mark.filterwarnings("ignore:Imported")
@pytest.mark.parametrize("is_estimated", [False, True])
def test_five_objectives_are_exact_where_that_is_quick_and_else_nearly(imported, table, monkeypatch, is_estimated):
    if is_estimated:
        monkeypatch.setitem(indicators._MOST_EXACT_POINTS, 5, 1000)
        monkeypatch.setattr(indicators, "_MOST_COMPARED_POINTS", 1000)
    directions = np.abs(np.random.default_rng(1).normal(size=(1500, 5)))
    points = 2001 - 1000 * directions / np.linalg.norm(directions, axis=1)[:, None]
    points[:, 0] = np.ceil(points[:, 0] / 50)
    columns = ("vehicles", "distance", "waiting", "makespan", "lateness")
    imported("all", points, "--max-lateness", 99, columns=columns, instances=["R101"])
    folder = imported("few", points[:100], "--max-lateness", 99, columns=columns, instances=["R101"])
    best = points[moocore.is_nondominated(points)]
    assert len(best) > 1000
    few, best = ((own - best.min(axis=0)) / np.ptp(best, axis=0) for own in (points[:100], best))
    found = veabc.load_results(folder, ["all", "few"]).trials.iloc[1]
    exact = moocore.hypervolume(few, ref=1.1) / moocore.hypervolume(best, ref=1.1)
    assert found["hypervolume_ratio"] == pytest.approx(exact, rel=0.01 if is_estimated else 1e-9)
    assert found["igd_plus"] == pytest.approx(moocore.igd_plus(few, ref=best), rel=0.03 if is_estimated else 1e-9)
    notes = table(folder, "fronts", "-e", "all", "-e", "few")[1]
    assert ("hypervolumes are estimates" in notes, "use 1,000 points" in notes) == (is_estimated, is_estimated)


def test_values_without_distances_have_the_tables_that_they_can(imported, command):
    folder = imported("a", [(10.5, 300.5), (20.5, 250.5)], columns=("waiting", "makespan"))
    code, output, _ = command("table", folder)
    assert (code, "no solution" in output, "makespan" in output, "gap" in output) == (0, False, True, False)
    for arguments, cause in {"--part counts": "--part ends", "--objectives distance": "is not stored"}.items():
        code, _, errors = command("table", folder, *arguments.split())
        assert (code, cause in errors) == (2, True)
    assert command("table", folder, "--seeds", "best")[0] == 0
    assert command("export", folder, NAMES[0], "--plot", folder / "front.png")[0] == 0


def test_the_published_fronts_of_distance_and_waiting_import_as_they_are(shared, tmp_path, command):
    path = shared / "data" / "best-known" / "distance-waiting-fronts.csv"
    code, output, _ = command("import", path, "--name", "published", "-o", tmp_path)
    assert (code, "3865 points" in output, "on distance and waiting" in output) == (0, True, True)
    assert len(veabc.load_results(tmp_path).fronts.query("instance == 'R101'")) == 442


def test_routes_of_an_earlier_format_are_judged_on_other_objectives_and_that_is_said(tmp_path, table):
    folder = shutil.copytree(FORMATS / "1", tmp_path / "1")
    sought = veabc.load_results(folder, "format-1").fronts
    assert (sought["makespan"] > 0).all()
    assert (sought["lateness"] == 0).all()
    judged = veabc.load_results(folder, "format-1", objectives=["makespan"])
    assert (
        judged.fronts.set_index("trial_id")["makespan"].to_dict()
        == sought.groupby("trial_id")["makespan"].min().to_dict()
    )
    notes = table(folder, "fronts", "--objectives", "distance,makespan")[1]
    assert "Judged on distance and makespan, which is not what was optimised" in notes


def test_the_terminal_shows_a_dozen_points_of_a_long_front_and_files_hold_them_all(tmp_path, command):
    solve = ["solve", "R101.50", "--solver", "paper", "--objectives", "makespan,distance,waiting", "--iterations", 30]
    front = json.loads(command(*solve, "--json", "--sol", tmp_path / "first")[1])["front"]
    lines = [line.split() for line in command(*solve, "--plot", tmp_path / "front.png")[1].splitlines()]
    shown = {int(cells[0]): float(cells[4]) for cells in lines if cells and cells[0].isdecimal()}
    assert len(shown) == 12 < 20 < len(front)
    assert shown == {number: pytest.approx(front[number - 1]["makespan"]) for number in shown}
    assert (min(shown), min(shown.values())) == (1, pytest.approx(min(point["makespan"] for point in front)))
    assert len(command(*solve, "--all")[1].splitlines()) > len(front)
    assert command("import", tmp_path / "first", "--name", "x", "-o", tmp_path / "runs")[0] == 0
    assert "--all" in command("export", tmp_path / "runs", "--sol", tmp_path / "second")[1]
    first, second = (sorted(path.read_text() for path in (tmp_path / name).iterdir()) for name in ("first", "second"))
    assert (len(first), first) == (len(front), second)


def test_a_column_that_is_not_judged_may_have_gaps(imported):
    points = [(1000, 50, None), (1100, 20, 300), (1200, 0, None)]
    folder = imported("a", points, "--objectives", "distance,waiting", columns=("distance", "waiting", "makespan"))
    assert veabc.load_results(folder).fronts["makespan"].fillna(0).tolist() == [0, 300, 0] * len(NAMES)


def test_lateness_is_neither_imported_nor_judged_where_none_is_allowed(imported, tmp_path, command):
    folder = imported("a", FULL, "--max-lateness", 30, columns=("distance", "lateness"))
    again = command("import", tmp_path / "figures.csv", "--name", "b", "-o", tmp_path / "other")
    judged = command("table", FORMATS / "2", "--objectives", "distance,lateness")
    assert veabc.load_results(folder, objectives="lateness").fronts["lateness"].max() == 0
    assert all("lateness is always 0" in errors for _, _, errors in (again, judged))


def test_an_import_says_what_its_objectives_leave_out(tmp_path, command):
    (tmp_path / "a.csv").write_text("instance,vehicles,distance,lateness\nR101,20,1700,0\nR101,21,1800,0\n")
    output = command("import", tmp_path / "a.csv", "--name", "a", "-o", tmp_path / "runs")[1]
    assert "Left out 1 solution that others equal or beat on vehicles and distance" in output
