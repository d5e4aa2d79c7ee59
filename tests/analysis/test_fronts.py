"""Pareto fronts. At 25 customers the reference of R103 is 4 / 472.3 and 5 / 454.6, and that of C101 is 3 / 191.3."""

from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.stored import store, trial

import veabc
from veabc.problem.benchmarks import catalogue
from veabc.problem.benchmarks.shipped_fronts import reference_front
from veabc.store.writer import RowWriter

MEASURES = ["hypervolume_ratio", "igd_plus", "epsilon", "points_reached", "reference_points"]
R103 = [(4, 472.3), (5, 454.6)]
TRADE_OFFS = [name for name in catalogue.names("solomon") if len(reference_front(name, 25, "trunc1").points) > 1][:12]


def measured(folder, instance, *fronts, **options):
    trials = [trial(instance, front, f"setting {index}", **options) for index, front in enumerate(fronts)]
    return veabc.load_results(store(folder, trials), "latest").trials[MEASURES].to_numpy().tolist()


def whole(name):
    return [(int(vehicles), distance) for vehicles, distance in reference_front(name, 25, "trunc1").points.tolist()]


def test_measures_match_values_worked_from_their_definition(tmp_path):
    # Divided by 5 and 472.3, the reference is (0.8, 1) and (1, low); the corner is (2.2, 2).
    low = 454.6 / 472.3
    volume = 0.2 * 1 + 1.2 * (2 - low)
    exact, shortest, fewest = measured(tmp_path, "R103", R103, R103[1:], R103[:1])
    assert exact == [1, 0, 0, 2, 2]
    assert shortest == pytest.approx([1.2 * (2 - low) / volume, 0.1, 0.2, 1, 2])
    assert fewest == pytest.approx([1.4 / volume, (1 - low) / 2, 1 - low, 1, 2])


def test_a_reference_of_one_point_has_a_volume_and_nothing_is_worse_than_no_front(tmp_path):
    fronts = [(3, 191.3 * 1.0002)], [(3, 191.3 * 1.0003)], [(3, 191.3 * 1.1)], [(4, 191.3)], [(25, 1900)], []
    near, just_off, longer, larger, awful, empty = measured(tmp_path, "C101", *fronts)
    assert (near[3], just_off[3]) == (1, 0)
    assert longer == pytest.approx([0.9, 0.1, 0.1, 0, 1])
    assert larger == pytest.approx([0.75, 1 / 3, 1 / 3, 0, 1])
    assert empty == awful
    assert empty[0] == 0


@settings(max_examples=15)
@given(
    st.lists(st.tuples(st.integers(4, 12), st.integers(473, 1200)), min_size=1, max_size=4),
    st.tuples(st.integers(0, 2), st.integers(0, 50)),
)
def test_a_front_that_is_nowhere_better_never_scores_better(tmp_path_factory, points, worse_by):
    front = [(v, d) for v, d in sorted(set(points)) if not any(a <= v and b <= d for a, b in set(points) - {(v, d)})]
    worse = np.add(front, worse_by)[:2].tolist()
    scores = np.array(measured(tmp_path_factory.mktemp("fronts"), "R103", R103, front, worse, []))
    assert (np.diff(scores[:, :4] * [-1, 1, 1, -1], axis=0) >= 0).all()


def test_without_a_shipped_front_the_reference_is_joint_and_the_table_says_so(tmp_path, table):
    # SINTEF's record for R101 is 19 / 1650.8.
    fronts = [(20, 1643.0)], [(20, 1700), (21, 1640.0)]
    assert [row[3:] for row in measured(tmp_path, "R101", *fronts, customers=100, rounding="exact")] == [[1, 3]] * 2
    reference = veabc.load_results(tmp_path).reference_fronts
    assert reference[["vehicles", "distance"]].to_numpy().tolist() == [[19, 1650.8], [20, 1643], [21, 1640]]
    assert (reference["proved"].any(), set(reference["source"])) == (False, {"joint"})
    assert len(veabc.load_results(tmp_path, reference="best-found").reference_fronts) == 2
    for part in ("fronts", "points", "families"):
        assert "The joint front is the reference for 1 instance, so scores hold only here" in table(tmp_path, part)[1]


@pytest.mark.parametrize(
    ("rounding", "settings_compared", "is_warned"),
    [
        ("exact", 1, True),
        pytest.param("exact", 2, False, marks=pytest.mark.slow),
        pytest.param("trunc1", 1, False, marks=pytest.mark.slow),
    ],
)
def test_a_poor_front_that_is_its_own_reference_is_not_taken_for_a_good_one(
    tmp_path, command, rounding, settings_compared, is_warned
):
    ratio = measured(tmp_path, "R103", *[[(9, 900.0)]] * settings_compared, rounding=rounding)[0][0]
    assert (ratio == 1) == (rounding == "exact")
    _, output, _ = command("table", tmp_path, "--part", "fronts")
    assert output.startswith("With no rival") == is_warned
    page = Path(command("report", tmp_path)[1].strip()).read_text()
    assert ('<p class="caution">With no rival' in page) == is_warned


def test_trials_of_earlier_formats_show_whether_waiting_was_an_objective(tmp_path, table):
    def waits(setting, *points, **parameters):
        row = trial("R103", [point[:2] for point in points], setting, **parameters)
        return row | {
            "front": [entry | {"waiting": point[2]} for entry, point in zip(row["front"], points, strict=True)]
        }

    both = waits("both", (5, 460, 80), (5, 500, 0))
    one = waits("one", (5, 460, 80), objectives=["vehicles", "distance", "waiting"])
    scores = veabc.load_results(store(tmp_path, [both, one]), "latest").trials[MEASURES].to_numpy()
    assert scores == pytest.approx(np.array([[1, 0, 0, 2, 2], [1.08 / 2.08, 0.5, 1, 1, 2]]))
    assert "Objectives: vehicles, distance and waiting" in table(tmp_path, "fronts")[1]
    store(tmp_path, [both, waits("two objectives", (5, 460, 80))], "mixed")
    assert set(table(tmp_path, "fronts")[0]["against the best"]) == {"not comparable"}
    assert veabc.load_results(tmp_path, "mixed", objectives="vehicles,distance").trials["igd_plus"].nunique() == 1


@pytest.mark.parametrize(
    ("front", "announced"),
    [(R103, None), ([(5, 454.0)], "Beats a proved reference point"), ([(3, 900)], "Beats the reference front")],
)
def test_a_point_that_beats_a_shipped_reference_is_announced(tmp_path, table, front, announced):
    notes = table(store(tmp_path, [trial("R103", front)]), "summary")[1]
    assert (
        ("Beats" in notes)
        == (f"{announced}" in notes)
        == (f"R103.25, {front[0][0]} vehicles" in notes)
        == bool(announced)
    )


def test_the_best_on_distance_need_not_be_the_best_on_fronts(tmp_path, table):
    trials = [trial(name, whole(name)[-1:], "shortest only") for name in TRADE_OFFS]
    trials += [trial(name, [(v, 1.001 * d) for v, d in whole(name)], "whole") for name in TRADE_OFFS]
    store(tmp_path, trials)
    assert table(tmp_path, "sweep")[0]["against the best"].tolist() == ["best", "worse"]
    rows = table(tmp_path, "fronts")[0].set_index("setting")
    assert rows["against the best"].tolist() == ["worse", "best"]
    assert rows.loc["shortest only", ["n", "points reached", "losses"]].tolist() == [12, 12, 12]
    for name in ("p", "IGD+ p", "epsilon p"):
        assert rows[name]["shortest only"] < 0.001
    for name in ("hypervolume ratio", "IGD+", "epsilon"):
        assert (rows[f"{name} low"] <= rows[name]).all()
        assert (rows[name] <= rows[f"{name} high"]).all()


def test_failed_and_unsolved_trials_are_empty_fronts_and_blank_their_family(tmp_path, table):
    lost = [trial("R103", None, "poor"), trial("R101", [], "poor"), trial("C101", whole("C101"), "poor")]
    failures = RowWriter(tmp_path, "failures")
    failures.add(lost[0] | {"error": "boom"})
    failures.flush()
    store(tmp_path, [*lost, *(trial(name, whole(name), "good") for name in ("R103", "R101", "C101"))])
    rows = table(tmp_path, "fronts")[0].set_index("setting")
    assert rows.loc["poor", ["n", "hypervolume ratio", "failed", "unsolved"]].tolist() == [3, 0.3333, 1, 1]
    assert rows["reference points"].nunique() == 1
    rows = table(tmp_path, "families")[0]
    assert rows["poor: distance"].fillna(0).tolist() == [191.3, 0, 0] * 2


def test_points_stand_beside_the_reference_and_each_is_a_solution(tmp_path, table):
    trials = [trial("R103", [(4, 480), (5, 454.6)], "a"), trial("R103", [(5, 454.6)], "a", seed=2)]
    trials += [trial("R103", [(6, 500.06)], "b"), trial("R103", [(4, 600), (7, 510)], "b", seed=2)]
    rows, notes = table(store(tmp_path, trials), "points")
    shown = rows[["vehicles", "reference", "proved", "a: distance", "a: seeds", "b: distance", "b: gap %"]]
    assert shown.astype(object).fillna("").to_numpy().tolist() == [
        [4, 472.3, "yes", 480, "1/2", 600, 27.04],
        [5, 454.6, "yes", 454.6, "2/2", "", ""],
        [6, "", "", "", "", 500.06, 10],
    ]
    assert "the best of its seeds" in notes


def test_families_give_means_and_totals_at_both_extreme_points(tmp_path, table, command):
    fronts = {"R103": [(4, 480), (6, 460)], "R101": [(8, 620)], "C101": [(3, 200)]}
    trials = [trial(name, front, "a") for name, front in fronts.items()]
    store(tmp_path, trials + [trial(name, [(9, 550)], "b") for name in [*fronts, "RC101"]])
    rows = table(tmp_path, "families")[0]
    assert rows[["end", "family", "n", "a: vehicles", "a: distance", "reference vehicles"]].to_numpy().tolist() == [
        ["fewest vehicles", "C1", 1, 3, 200, 3],
        ["fewest vehicles", "R1", 2, 6, 550, 6],
        ["fewest vehicles", "total", 3, 15, 1300, 15],
        ["shortest tour", "C1", 1, 3, 200, 3],
        ["shortest tour", "R1", 2, 7, 540, 6.5],
        ["shortest tour", "total", 3, 17, 1280, 16],
    ]
    markdown = command("table", tmp_path, "--part", "families", "--format", "markdown")[1]
    assert "| **17.00** | **1280.00** | 27.00 | 1650.00 |" in markdown


def test_of_equally_short_solutions_the_smaller_fleet_is_in_bold(tmp_path, command):
    store(tmp_path, [trial("R101", [(8, 620)], "a"), trial("R101", [(9, 620)], "b")])
    markdown = command("table", tmp_path, "--part", "families", "--format", "markdown")[1]
    assert markdown.count("| **8.00** | **620.00** | 9.00 | 620.00 |") == 4
