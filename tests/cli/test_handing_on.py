"""One solution as its readers get it: a schedule, drivers' sheets, a picture, and in a notebook."""

import io
import re
from contextlib import redirect_stderr, redirect_stdout
from itertools import combinations
from types import SimpleNamespace

import openpyxl
import pytest
from support.places import NAMES, OPTIONS, REMARKS, write_town
from support.stored import solomon, store, trial

import veabc
from veabc.cli.main import main

FAST = {"solver": "paper", "iterations": 30}


def imported(town):
    words = ["import", town.folder / "plans", "--name", "a", "-o", town.runs, "--instances", town.file, *OPTIONS]
    with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()):
        assert main(list(map(str, words))) == 0


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    folder = tmp_path_factory.mktemp("town")
    town = SimpleNamespace(folder=folder, file=write_town(folder / "town.csv"), runs=folder / "runs")
    town.solved, town.plan = veabc.solve(town.file, capacity=60, speed=25, **FAST), folder / "plans" / "town.sol"
    town.plan.parent.mkdir()
    routes = town.solved.front[0].routes
    town.plan.write_text("".join(f"Route #{n}: {' '.join(map(str, own))}\n" for n, own in enumerate(routes, 1)))
    imported(town)
    return town


def test_a_checked_or_stored_solution_has_the_schedule_of_a_fresh_one(town, command):
    fresh = command("solve", town.file, *OPTIONS, "--solver", "paper", "--iterations", 30, "--routes", "--point", 1)
    checked = command("check", town.file, town.plan, *OPTIONS, "--routes")
    stored = command("export", town.runs, "--routes")
    (schedule,) = {output[output.index("\nWith ") :] for _, output, _ in (fresh, checked, stored)}
    assert all(name in schedule for name in NAMES)
    assert re.search(r"001 +\d\d:\d\d +\d\d:\d\d +\d+ +\d\d:30 to \d\d:00 +St. Elisabeth", schedule)


def test_each_driver_gets_a_sheet_in_which_text_stays_text(town, command, tmp_path):
    assert command("export", town.runs, "--point", 1, "--sheets", tmp_path / "day.xlsx")[0] == 0
    (summary, *sheets), point = openpyxl.load_workbook(tmp_path / "day.xlsx"), town.solved.front[0]
    assert len(sheets) == point.vehicles
    assert list(summary.values)[-1][:2] == ("Total", 30)
    assert round(point.distance, 2) in list(summary.values)[-1]
    remarks = set()
    for sheet, route in zip(sheets, point.routes, strict=True):
        headings, *rows = list(sheet.values)[3:]
        start, *stops, end, total = (dict(zip(headings, row, strict=True)) for row in rows)
        assert [(stop["Id"], stop["Address"]) for stop in stops] == [
            (f"{node:03}", f"Kade {7 * node}, Amsterdam") for node in route
        ]
        assert start["Load left"] == total["Quantity"] == sum(stop["Quantity"] for stop in stops)
        assert (stops[0]["Load left"], end["Load left"]) == (total["Quantity"] - stops[0]["Quantity"], 0)
        assert start["Departure"] < stops[0]["Arrival"] < end["Arrival"] <= "18:00"
        assert {cell.data_type for row in sheet for cell in row} == {"s", "n"}
        assert (sheet.sheet_properties.pageSetUpPr.fitToPage, sheet.print_title_rows) == (True, "$4:$4")
        remarks |= {stop.get("Remarks") or "" for stop in stops}
    assert remarks == set(REMARKS)


def test_what_cannot_be_handed_on_is_refused_and_nothing_is_lost(town, command, tmp_path):
    (tmp_path / "half.sol").write_text("Route #1: 2 1 99")
    sheets = ["--sheets", tmp_path / "day.xlsx"]
    code, output, errors = command("check", town.file, tmp_path / "half.sol", *OPTIONS, "--routes", *sheets)
    assert (code, NAMES[1] in output, "is not written" in errors) == (1, True, True)
    code, output, errors = command("export", town.runs, "--point", 2, *sheets)
    assert (code, "vehicles" in output, "the front has 1 point," in errors) == (2, True, True)
    quick = ["--solver", "paper", "--iterations", 1, "--point", 99, "--sol", tmp_path / "kept"]
    assert command("solve", town.file, *OPTIONS, *quick, *sheets)[0] == 2
    assert (bool(list(tmp_path.glob("kept/*.sol"))), list(tmp_path.glob("*.xlsx"))) == (True, [])
    assert "ends in .xlsx" in command("export", town.runs, "--sheets", tmp_path / "day.csv")[2]
    book = openpyxl.Workbook()
    for row in (["x", "y", "demand", "ready", "due", "service"], [0, 0, 0, 0, 99, 0], [3, 4, 1, 0, 99, 1]):
        book.active.append(row)
    book.save(tmp_path / "day.xlsx")
    assert "would overwrite" in command("solve", tmp_path / "day.xlsx", "--capacity", 9, *sheets)[2]


def test_a_corrected_address_reaches_the_stored_instance(town, tmp_path):
    again = SimpleNamespace(folder=town.folder, file=write_town(tmp_path / "town.csv"), runs=tmp_path / "runs")
    imported(again)
    imported(again)
    assert len(list(again.runs.glob("instances/*"))) == 1
    write_town(again.file, street="Gracht")
    imported(again)
    assert "Gracht 7, Amsterdam" in set(veabc.load_results(again.runs).solved().schedule()["Address"])


def test_a_points_map_names_thirty_stops_and_no_name_covers_another(town):
    figure = town.solved.plot(1)
    timeline, large_map = sorted(figure.axes, key=lambda panel: panel.get_window_extent().y0)
    assert sorted(text.get_text() for text in large_map.texts) == sorted([*NAMES, "Depot Sloterdijk"])
    boxes = [text.get_window_extent() for text in large_map.texts]
    assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))
    assert all(box.x0 >= 0 and box.x1 <= figure.bbox.x1 for box in boxes)
    assert set(NAMES) < {label.get_text() for label in timeline.get_yticklabels()}
    assert all(re.fullmatch(r"\d\d:\d\d", label.get_text()) for label in timeline.get_xticklabels())
    assert figure.get_suptitle().startswith("town, 30 customers")


@pytest.mark.parametrize(
    ("name", "rounding", "labels"),
    [
        ("R101", "trunc1", ["found", "proved optimal"]),
        ("R101", "round", ["found", "best of all compared"]),
    ],
)
def test_only_published_points_get_a_star(tmp_path, name, rounding, labels):
    trials = [trial(name, [(9, length)], setting, rounding=rounding) for setting, length in (("a", 700), ("b", 800))]
    results = veabc.load_results(store(tmp_path, trials), "latest")
    assert results.solved(setting="b").plot().axes[0].get_legend_handles_labels()[1] == labels
    assert results.solved(setting="a").plot().axes[0].get_legend_handles_labels()[1] == [
        label for label in labels if label != "best of all compared"
    ]


def test_a_notebook_gets_tables_a_schedule_a_comparison_and_a_picture(town, tmp_path):
    point, schedule = town.solved.front[0], town.solved.schedule(1)
    assert f'<td class="n">{point.distance:.2f}</td>' in town.solved._repr_html_()
    assert len(schedule) == 30 + 2 * point.vehicles
    assert (schedule["start"] - schedule["arrival"]).sum() == pytest.approx(point.waiting)
    trials = solomon("<b>", [0.5] * 12) + solomon("poor", range(1, 13), time_limit=1)
    results = veabc.load_results(store(tmp_path, trials), "latest")
    assert "At 25 customers, &lt;b&gt; is the best on whole fronts." in results._repr_html_()
    with pytest.warns(veabc.InputWarning, match="overran|time limits differ"):
        compared = results.compare("distance")
    assert compared[["gap %", "against the best"]].to_numpy().tolist() == [[0.5, "best"], [6.5, "worse, and overran"]]
    assert results.plot()._repr_png_().startswith(b"\x89PNG")
    with pytest.raises(veabc.InputError, match="12 instances; name one"):
        results.solved()
