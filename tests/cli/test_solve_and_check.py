import json
import signal

import pytest
from support.commands import finish
from support.files import ROWS, SOLOMON, table

QUICK = ["--iterations", "2000"]


@pytest.fixture
def small(tmp_path):
    (tmp_path / "R101.txt").write_text(SOLOMON)
    return tmp_path / "R101.txt"


def test_json_is_one_object_with_the_front(command):
    code, output, _ = command("solve", "r201", "--customers", 25, "--json", "--iterations", 20_000)
    answer = json.loads(output)
    assert (code, answer["rounding"], answer["best_known"]) == (0, "trunc1", {"vehicles": 4, "distance": 463.3})
    assert [point["vehicles"] for point in answer["front"]] == [2, 3, 4]


def test_a_benchmarks_name_on_a_file_earns_no_best_known_value(command, small):
    output = command("solve", small, *QUICK)[1]
    assert "rounding exact" in output
    assert "Best known" not in output


def test_routes_show_the_files_own_ids_times_and_loads(command, tmp_path):
    (tmp_path / "a.csv").write_text(table([["Hub", *ROWS[0][1:]], ["Café", "13", "14", "2.5", "20", "90", "10"]]))
    output = command("solve", tmp_path / "a.csv", "--capacity", 3, "--routes", *QUICK)[1]
    assert [line.split() for line in output.splitlines()[-3:]] == [
        ["Hub", "15.00", "15.00", "0"],
        ["Café", "20.00", "20.00", "2.5", "20", "to", "90"],
        ["Hub", "35.00", "35.00", "2.5"],
    ]


def test_written_route_files_pass_the_check_and_a_picture_is_drawn(command, small, tmp_path):
    assert command("solve", small, *QUICK, "--sol", tmp_path / "sol", "--plot", tmp_path / "front.png")[0] == 0
    assert {command("check", small, path)[0] for path in (tmp_path / "sol").iterdir()} == {0}
    assert (tmp_path / "front.png").read_bytes().startswith(b"\x89PNG")


def test_the_answer_for_a_fleet_is_marked_in_the_text_the_files_and_the_picture(command, tmp_path):
    arguments = ["solve", "R201.25", "--fleet", 3, "--iterations", 30_000]
    output = command(*arguments, "--sol", tmp_path, "--plot", tmp_path / "a.svg")[1]
    assert [line.split()[:2] for line in output.splitlines() if "the answer" in line] == [["3", "473.50"]]
    assert [path.name for path in tmp_path.glob("*.sol") if "Answer" in path.read_text()] == ["R201-3-vehicles.sol"]
    assert "answer for a fleet of 3" in (tmp_path / "a.svg").read_text()
    front = json.loads(command(*arguments, "--json")[1])["front"]
    assert [point["vehicles"] for point in front if point["answer"]] == [3]


@pytest.mark.parametrize(("more", "cause"), [([0], "from 1 to"), ([2, "--solver", "paper"], "only the solver hybrid")])
def test_threads_that_cannot_be_used_are_refused(command, more, cause):
    code, _, errors = command("solve", "R101.25", "--threads", *more)
    assert (code, cause in errors) == (2, True)


def test_a_front_beyond_the_fleet_is_shown_and_exits_1(command, small):
    code, output, errors = command("solve", small, *QUICK, "--fleet", 1, "--capacity", 3)
    assert (code, "more than the fleet" in output, "fits the fleet of 1" in errors) == (1, True, True)


def test_ctrl_c_prints_the_best_front_so_far(place):
    process = place.start("solve", "R101", "--time-limit", 600, "--json")
    next(line for line in process.stderr if "least distance" in line)
    process.send_signal(signal.SIGINT)
    answer = json.loads(finish(process, 130).stdout)
    assert answer["interrupted"]
    assert answer["front"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("solve R199", "nearest is 'R109'"),
        ("solve nothing.csv", "No such file"),
        ("solve R101 --solver hibrid", "nearest is 'hybrid'"),
        ("solve R101 --time-limit -1", "above 0"),
        ("solve R101 --seed -1", "seed"),
        ("solve R101 --rounding trunc", "nearest is 'trunc1'"),
        ("solve R101 --plot front.doc", ".png"),
        ("solve R101 --sol /proc/none", "cannot write"),
        ("check R101", "SOLUTION"),
        ("table nowhere", "does not exist"),
        ("tabel", "nearest is 'table'"),
    ],
)
def test_bad_input_exits_2(command, arguments, message):
    code, output, errors = command(*arguments.split())
    assert (code, output, message in errors) == (2, "", True), errors


def test_check_names_each_violation(command, small, tmp_path):
    (tmp_path / "a.sol").write_text("Solution\nRoute  1 : 3 1\nRoute  2 : 1\nRoute 3 : 1 7\nCost 5\n")
    code, output, _ = command("check", small, tmp_path / "a.sol")
    assert code == 1
    for fault in (
        "window closes at 90",
        "7 is not a customer",
        "served 3 times",
        "2 is not served",
        "fleet has 2",
        "cost of 5",
    ):
        assert fault in output


def test_check_takes_the_rounding_that_a_file_was_made_with_unless_one_is_named(command, small, tmp_path):
    command("solve", small, *QUICK, "--rounding", "trunc1", "--sol", tmp_path / "sol")
    routes = next((tmp_path / "sol").iterdir())
    for text in (routes.read_text(), routes.read_text().replace("Rounding", "Note")):
        routes.write_text(text)
        code, output, _ = command("check", small, routes)
        assert (code, "Feasible on R101 under trunc1" in output) == (0, True)
    code, output, _ = command("check", small, routes, "--rounding", "exact")
    assert (code, "passes with --rounding trunc1" in output) == (1, True)


def test_check_does_not_pick_a_rounding_to_excuse_lateness(command, tmp_path):
    (tmp_path / "a.csv").write_text("x,y,demand,ready,due,service\n0,0,0,0,9,0\n1,1,0,0,2,0\n2,2,0,0,2.8,0\n")
    (tmp_path / "a.sol").write_text("Route 1: 1 2\n")
    code, output, _ = command("check", tmp_path / "a.csv", tmp_path / "a.sol")
    assert (code, "passes with --rounding trunc1" in output) == (1, True)


@pytest.mark.parametrize("name", ["R1_10_1", "C2_10_4"])
def test_check_accepts_published_routes_of_1000_customers(command, shared, name):
    path = shared / "data" / "files" / name
    assert command("check", f"{path}.vrp", f"{path}.sol", "--rounding", "trunc1")[0] == 0
