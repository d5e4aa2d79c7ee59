"""Rules, as files state them and as users give them."""

import pytest

import veabc

PLAIN = "id,x,y,demand,ready,due,service\n0,0,0,0,0,900,0\n1,3,4,1,0,800,1\n2,6,8,1,100,800,1\n"
CLOCK = "id,x,y,demand,ready,due,service\n0,0,0,0,6:00,20:00,0\n1,3,4,1,8:00,9:00,1\n2,6,8,1,16:00,17:00,1\n"
HOURS = "id,x,y,demand,ready (h),due (h),service (min)\n0,0,0,0,6,20,0\n1,3,4,1,8,9,1\n2,6,8,1,16,17,1\n"
VRPLIB = """NAME : a
TYPE : CVRP
DIMENSION : 3
EDGE_WEIGHT_TYPE : EUC_2D
CAPACITY : 9
{}
SERVICE_TIME : 10
NODE_COORD_SECTION
1 0 0
2 0 3.5
3 0 7
DEMAND_SECTION
1 0
2 1
3 1
DEPOT_SECTION
1
-1
"""


def read(tmp_path, text, **options):
    (tmp_path / "a.csv").write_text(text)
    return veabc.read_instance(tmp_path / "a.csv", **{"capacity": 9} | options)


@pytest.mark.parametrize(
    ("above", "table", "limit"),
    [
        ("Max shift: 8:00", CLOCK, 480),
        ("Max shift:,7:30", CLOCK, 450),
        ("Maximum route duration = 7.5 h", CLOCK, 450),
        ("max_duration (h),8", CLOCK, 480),
        ("Shift length: 300 min", CLOCK, 300),
        ("Max hours: 8", CLOCK, 480),
        ("Max shift (hh:mm): 7:45", CLOCK, 465),
        ("Max shift: 8", HOURS, 480),
        ("Max duration 250", PLAIN, 250),
        ("Capacity: 9, Max duration: 250", PLAIN, 250),
        ("VEHICLES,CAPACITY,MAX DURATION\n2,9,250", PLAIN, 250),
        ("Max duration: 0", PLAIN, None),
        ("Night shift 2", PLAIN, None),
    ],
)
def test_a_limit_above_a_table_is_read(tmp_path, above, table, limit):
    assert read(tmp_path, f"{above}\n{table}").max_duration == limit


@pytest.mark.parametrize(
    ("above", "table", "cause"),
    [
        ("Max shift: 8:00", PLAIN, "the table's times have none"),
        ("Max shift: 8:00-16:00", CLOCK, "as in `Max shift: 8:00`"),
        ("Max shift: 8h30", CLOCK, "as in `Max shift: 8:00`"),
        ("Max shift: 8 h 30 min", CLOCK, "as in `Max shift: 8:00`"),
        ("Max shift (weeks): 300", CLOCK, "unit of .* is unclear"),
        ("Max shift (min): 8:00", CLOCK, "unit of .* is unclear"),
        ("Max distance: 80", PLAIN, "not modelled"),
        ("Max shift: 8:00\nMax shift: 9:00", CLOCK, "a second limit"),
        ("Max shift: 0:05", CLOCK, "alone takes 21 min"),
    ],
)
def test_a_limit_that_is_unclear_or_cannot_be_met_is_refused(tmp_path, above, table, cause):
    with pytest.raises(veabc.InputError, match=cause):
        read(tmp_path, f"{above}\n{table}")


@pytest.mark.parametrize("key", ["DISTANCE", "VEHICLES_MAX_DURATION"])
def test_vrplibs_limit_counts_travel_and_service(tmp_path, key):
    for limit, vehicles in ((34, 1), (33.9, 2), (0, 1)):
        instance = read(tmp_path, VRPLIB.format(f"VEHICLE : 2\n{key} : {limit}"))
        assert veabc.solve(instance, "paper", iterations=5).front[0].vehicles == vehicles


def test_a_users_constraints_replace_the_files_and_outlast_a_second_reading(tmp_path):
    text = f"Max shift: 8:00\n{CLOCK}"
    instance = read(tmp_path, text, max_duration="9:15", max_lateness="30 min", departure="latest")
    assert (instance.max_duration, instance.max_lateness) == (555, 30)
    assert (
        veabc.read_instance(instance).max_duration,
        veabc.read_instance(instance, max_lateness="1 h").max_lateness,
    ) == (555, 60)
    assert read(tmp_path, text, max_duration="inf").max_duration is None
    assert read(tmp_path, HOURS, max_lateness=0.5).max_lateness == 30


def test_lateness_can_bring_a_customer_within_reach(tmp_path):
    text = PLAIN.replace("1,0,800", "1,0,3")
    with pytest.raises(veabc.InputError, match="unreachable"):
        read(tmp_path, text, max_lateness=1)
    assert veabc.solve(read(tmp_path, text, max_lateness=2), "paper", iterations=5).front[0].lateness == 2


def test_check_names_a_long_shift_and_a_stop_that_is_too_late(tmp_path, command):
    read(tmp_path, f"Max shift: 6:00\n{CLOCK}")
    (tmp_path / "long.sol").write_text("Route #1: 1 2")
    (tmp_path / "late.sol").write_text("Route #1: 2 1")
    check = ["check", tmp_path / "a.csv", "--capacity", 9]
    code, output, _ = command(*check, tmp_path / "long.sol")
    assert (code, "route 1: is out for 436 min, from 08:55 to 16:11, over the max_duration of 360 min" in output) == (
        1,
        True,
    )
    code, output, _ = command(*check, tmp_path / "long.sol", "--max-duration", "7:16")
    assert (code, "makespan 436.00, lateness 0.00" in output) == (0, True)
    assert "more than 60 min after its window" in command(*check, tmp_path / "late.sol", "--max-lateness", "1:00")[1]
    assert "lateness 426.00" in command(*check, tmp_path / "late.sol", "--max-lateness", "8:00")[1]


def test_a_run_holds_its_constraints_against_the_rounding_that_it_uses(tmp_path, command):
    """Customer 2 of C101 takes 131.2 when arcs are cut to a decimal, and 131.23 when they are not."""
    run = ["run", "instances.names=C101.2", "instances.max_duration=131.2", "dry_run=true", f"output={tmp_path}"]
    assert command(*run)[0] == 0
    assert "cannot be served within the max_duration" in command(*run, "rounding=exact")[2]
