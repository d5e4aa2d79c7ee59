"""Degrees, matrices beside the stops, and forbidden arcs."""

import math
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from support.mangling import EDITS, mangled
from support.meeting import must_meet, unless_refused
from support.problems import exact_front, random_instance, scores

import veabc
from veabc.errors import InputWarning
from veabc.problem.checker import check
from veabc.runner.planning.config import InstancesConfig
from veabc.runner.planning.selection import select_instances

pytestmark = pytest.mark.filterwarnings("error::veabc.errors.InputWarning")
M = [[0, 4, 5], [3, 0, 1], [6, 2, 0]]
STOPS = "id,demand,ready,due,service\nHub,0,0,99,0\nA,1,0,50,0\nB,1,0,50,0\n"


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    folder = tmp_path_factory.mktemp("travel")

    def read(matrix, stops=STOPS, kind="distance", **options):
        (folder / "stops.csv").write_text(stops)
        (folder / "m.csv").write_text(matrix)
        return veabc.read_instance(folder / "stops.csv", capacity=9, **{kind: folder / "m.csv"}, **options)

    return read


def test_great_circles_that_are_known():
    instance = veabc.read_instance(latitude=[0, 90, 0, 0], longitude=[179.5, 0, -179.5, -0.5])
    assert instance.problem().distance[0, 1:] == pytest.approx([10007.56, 111.195, 20015.11], rel=1e-6)


def test_a_map_keeps_its_shape_in_the_north_and_across_the_date_line():
    instance = veabc.read_instance(latitude=[60, 60, 60.1], longitude=[179.9, -179.9, 179.9])
    assert instance.flat_coordinates.tolist() == pytest.approx(np.array([[0, 0], [11.1, 0], [0, 11.12]]), abs=0.01)


@given(st.integers(0, 10**6), st.sampled_from(["exact", "trunc1", "round"]))
def test_the_checker_and_the_solvers_agree_on_the_globe(seed, rounding):
    random = np.random.default_rng(seed)
    places = random.uniform([-80, -170], [80, 170]) + random.uniform(-1, 1, (6, 2))
    instance = veabc.read_instance(lat=places[:, 0], lon=places[:, 1], due=2000, speed=45, rounding=rounding)
    assert veabc.read_instance(instance).digest == instance.digest
    assert scores(veabc.solve(instance, iterations=1000).front) == scores(exact_front(instance))


def test_speed_and_degrees_are_part_of_an_instances_identity():
    places = {"lat": [48.1, 48.2], "lon": [11.5, 11.6]}
    options = [{}, {"speed": 30}, {"speed": 40}, {"coordinates": "planar"}]
    assert len({veabc.read_instance(**places, **each).digest for each in options}) == 4


def test_a_remark_in_the_headings_does_not_hide_degrees():
    with pytest.warns(InputWarning, match="look like degrees"):
        veabc.read_instance(pd.DataFrame({"x (GPS)": [11.5, 11.6], "y (GPS)": [48.1, 48.2]}))


def test_swapped_degrees_are_refused():
    with pytest.raises(veabc.InputError, match=r"latitude 151.2.*swapped"):
        veabc.read_instance(pd.DataFrame({"x": [-33.8, -33.9], "y": [151.2, 151.1]}), coordinates="degrees")


@pytest.mark.parametrize("side", [1, 50, 1000])
def test_random_points_on_a_square_do_not_look_like_degrees(side):
    assert not veabc.read_instance(coordinates=np.random.default_rng(1).uniform(0, side, (20, 2))).degrees


LAYOUTS = {
    "bare": "0 4 5\n3 0 1\n6 2 0\n",
    "title and size": "Kilometres\n3\n0,4,5\n3,0,1\n6,2,0\n",
    "blank diagonal": ",4,5\n3,,1\n6,2,\n",
    "dashes on the diagonal": "-\t4\t5\n3\t-\t1\n6\t2\t-\n",
    "labels in another order": ",B,Hub,A\nA,1,3,0\nB,0,6,2\nHub,5,0,4\n",
    "a corner": "from/to;hub;b;a\nhub;0;5,0;4,0\nb;6;0;2\na;3;1;0\n",
    "no corner": '"B","A","Hub"\n"B",0,2,6\n"A",1,0,3\n"Hub",5,4,0\n',
    "labels above": "B,A,Hub\n0,2,6\n1,0,3\n5,4,0\n",
    "labels beside": "B,0,2,6\nA,1,0,3\nHub,5,4,0\n",
    "labels and a blank diagonal": ",Hub,A,B\nHub,,4,5\nA,3,,1\nB,6,2,\n",
}


@pytest.mark.parametrize("kind", ["distance", "travel_time"])
@pytest.mark.parametrize("matrix", LAYOUTS.values(), ids=LAYOUTS)
def test_either_matrix_alone_in_any_layout(read, matrix, kind):
    problem = read(matrix, kind=kind).problem()
    assert problem.distance.tolist() == problem.travel_time.tolist() == M


@given(
    st.permutations(range(5)), st.permutations(range(5)), st.permutations(range(5)), st.sampled_from(["", "0", "id"])
)
def test_labels_are_matched_by_id_in_files_and_frames(read, order, rows, columns, corner):
    matrix = np.arange(25.0).reshape(5, 5) * (1 - np.eye(5))
    frame = pd.DataFrame(matrix[np.ix_(rows, columns)], index=pd.Index(np.array(rows)), columns=np.array(columns))
    stops = pd.DataFrame({"id": order, "demand": 0, "ready": 0, "due": 999, "service": 0})
    expected = matrix[np.ix_(order, order)].tolist()
    assert read(frame.to_csv(index_label=corner), stops.to_csv(index=False)).distance.tolist() == expected
    assert veabc.read_instance(stops, distance=frame).distance.tolist() == expected
    assert veabc.read_instance(stops.set_index("id"), travel_time=frame).distance.tolist() == expected


def test_a_bare_matrix_is_in_the_order_of_the_file_wherever_the_depot_is(read):
    stops = "id,demand,ready,due,service\nA,1,0,50,0\nDepot,0,0,99,0\nB,1,0,50,0\n"
    assert read("0 3 1\n4 0 5\n2 6 0\n", stops).distance.tolist() == M


def test_labels_may_be_names_and_more_than_the_stops(read):
    stops = "id,name,demand,ready,due,service\n7,Hub,0,0,99,0\n8,B,1,0,50,0\n"
    with pytest.warns(InputWarning, match="1 of its labels"):
        assert read(LAYOUTS["labels in another order"], stops).distance.tolist() == [[0, 5], [6, 0]]


@pytest.mark.parametrize(
    ("matrix", "message"),
    [
        (",Hub,A,C\nHub,0,4,5\nA,3,0,1\nC,6,2,0\n", "lacks B, and has C"),
        (",0,1,2\n0,0,4,5\n1,3,0,1\n2,6,2,0\n", "labels do not match"),
        (",0,1\n0,0,4\n1,3,0\n", "labels do not match"),
        (",Hub,A,A\nHub,0,4,5\nA,3,0,1\nB,6,2,0\n", "'A' twice"),
        ("0,4,5\n3,0,1\n", "cut off"),
        (LAYOUTS["labels in another order"] + "Total,6,9,6\n", "rows do not fit its columns"),
        ("B,Hub,A\n1,3,0\n0,6,2\n5,0,4\n", "rows do not fit its columns"),
        ("0,4,5\n3,0,\n6,2,0\n", "line 2: the value from id A to id B is empty"),
        ("0,4,5\n3,0,-1\n6,2,0\n", "line 2: .* negative"),
        ("0,4,5\n3,0,1\n6\n", "line 3: the row has 1 values"),
        ('{"distances": [[0, 4]]}', "JSON"),
    ],
)
def test_a_matrix_that_does_not_fit_is_refused(read, matrix, message):
    with pytest.raises(veabc.InputError, match=rf"m\.csv.*({message})"):
        read(matrix)


def test_a_frame_whose_labels_do_not_match_is_refused():
    frame = pd.DataFrame(M, index=list("abc"), columns=list("abc"))
    with pytest.raises(veabc.InputError, match="labels do not match"):
        veabc.read_instance(pd.DataFrame({"id": list("abd")}), distance=frame)
    assert veabc.read_instance(distance=frame[list("cab")]).distance.tolist() == M


def test_a_time_matrix_is_converted_or_refused_by_its_unit(read):
    seconds = "seconds,Hub,A,B\nHub,0,240,300\nA,180,0,60\nB,360,120,0\n"
    clock = "id,demand,opens,closes,service\nHub,0,8:00,,0\nA,1,,9:00,0\nB,1,,,0\n"
    assert read(seconds, clock, "travel_time").problem().travel_time.tolist() == M
    assert read("0 0:04 0:05\n0:03 0 0:01\n0:06 0:02 0\n", clock, "travel_time").problem().travel_time.tolist() == M
    with pytest.raises(veabc.InputError, match=r"is in seconds.*no stated unit"):
        read(seconds, kind="travel_time")


def test_a_matrix_alone_gives_the_size(tmp_path):
    np.savetxt(tmp_path / "m.txt", M)
    for keywords in ({"distance": M, "due": 100, "service": 1}, {"travel_time": M, "due": [50, 20, 20]}):
        assert scores(veabc.solve(**keywords, iterations=100).front) == [(1, 10)]
    assert veabc.read_instance(distance=tmp_path / "m.txt").distance.tolist() == M


def test_a_symmetric_matrix_alone_keeps_its_first_row(tmp_path):
    (tmp_path / "m.txt").write_text("0 4 5\n4 0 1\n5 1 0\n")
    assert veabc.read_instance(distance=tmp_path / "m.txt").distance.tolist() == [[0, 4, 5], [4, 0, 1], [5, 1, 0]]


@must_meet("a matrix")
@settings(max_examples=400)
@given(st.sampled_from(list(LAYOUTS.values())), EDITS, st.sampled_from(["distance", "travel_time"]))
def test_a_mangled_matrix_is_refused_or_gives_a_solvable_instance(read, matrix, edits, kind):
    with unless_refused("a matrix"):
        assert not check(read(mangled(matrix, edits), kind=kind), [[1], [2]]).violations


BUDGETS = {"hybrid": 3000, "paper": 30, "pyvrp": 50, "sectors": 30}


@pytest.mark.filterwarnings("ignore:.*look like degrees")
@pytest.mark.parametrize("solver", ["exact", *BUDGETS])
@settings(max_examples=12)
@given(st.integers(0, 10**6), st.sampled_from([math.inf, 2**31 - 1, 2**63 - 1]), st.integers(0, 3), st.booleans())
def test_no_route_uses_a_forbidden_arc(solver, seed, mark, matrices, has_windows):
    base = random_instance(seed, 5, "exact", asymmetric=True)
    forbidden = np.pad(np.random.default_rng(seed).random((5, 5)) < 0.5, (1, 0))
    given = [
        {"distance": np.where(forbidden, mark, base.distance)},
        {"travel_time": np.where(forbidden, mark, base.travel_time)},
        {"distance": np.where(forbidden, mark, base.distance), "travel_time": base.travel_time},
        {"distance": np.where(forbidden, mark, base.distance), "speed": 90},
    ][matrices]
    windows = {"ready": base.ready, "due": base.due} if has_windows else {}
    instance = veabc.read_instance(coordinates=base.coordinates.round(), **windows, **given)
    budget = {"iterations": BUDGETS[solver]} if solver in BUDGETS else {"parameters": {"warm_start": False}}
    front = veabc.solve(instance, solver, **budget).front
    assume(front or solver != "pyvrp")
    assert not any(forbidden[arc] for point in front for route in point.routes for arc in pairwise(route))
    if solver in ("exact", "hybrid"):
        assert scores(front) == scores(exact_front(instance))


def test_a_customer_whom_no_arc_reaches_is_not_blamed_on_a_detour():
    with pytest.raises(veabc.InputError, match=r"is unreachable: .* which is forbidden"):
        veabc.read_instance(distance=[[0, 1, math.inf], [1, 0, math.inf], [1, 1, 0]])
    with pytest.raises(veabc.InputError, match="only by a detour"):
        veabc.read_instance(distance=[[0, 1, 1], [1, 0, 1], [math.inf, 1, 0]])


def selected(folder, **keys):
    instances = select_instances(InstancesConfig("files", path=[str(folder)], capacity=250, **keys), "auto")
    return {instance.name: instance for instance in instances}


def test_matrices_of_a_folder_by_their_names_or_by_a_pattern(tmp_path):
    (tmp_path / "km").mkdir()
    for name, factor in (("a", 1), ("a2", 2), ("a_2", 3)):
        (tmp_path / f"{name}.csv").write_text(STOPS)
        np.savetxt(tmp_path / f"{name}-Distance_Matrix.txt", factor * np.array(M))
        np.savetxt(tmp_path / "km" / f"{name}.txt", 3 * factor * np.array(M))
    assert {name: own.distance[0, 1] for name, own in selected(tmp_path).items()} == {"a": 4, "a2": 8, "a_2": 12}
    by_pattern = selected(tmp_path, distance=str(tmp_path / "km" / "*.txt"))
    assert {name: own.distance[0, 1] for name, own in by_pattern.items()} == {"a": 12, "a2": 24, "a_2": 36}
    np.savetxt(tmp_path / "a_dist.csv", M)
    with pytest.raises(veabc.InputError, match="could both be its distance"):
        selected(tmp_path)


def test_castro_gutierrezs_folder_runs_as_distributed(shared):
    instances = selected(shared / "data" / "files" / "castro-gutierrez")
    instance = instances["test50-0-0-0-0.d1.tw4Specs"]
    assert (len(instances), instance.degrees, instance.coordinates[0].tolist()) == (2, True, [-16.622, 28.0718])
    assert scores(veabc.solve(instance, iterations=20_000).front)[0] == (5, pytest.approx(752.1, rel=0.01))


def test_a_label_matches_however_its_accent_is_encoded(read):
    matrix = ",Hub,A,B\nHub,0,4,5\nA,3,0,1\nB,6,2,0\n".replace("A", "e\N{COMBINING ACUTE ACCENT}")
    assert read(matrix, STOPS.replace("A", "é")).distance.tolist() == M
