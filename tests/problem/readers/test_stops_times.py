"""Times as people write them, and units in headings."""

from datetime import datetime, timedelta

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.files import CASES, HEADINGS, table
from support.mangling import EDITS, mangled
from support.meeting import must_meet, unless_refused

import veabc
from veabc.analysis.solutions.schedules import stop_records
from veabc.errors import InputWarning
from veabc.problem.checker import verified

pytestmark = pytest.mark.filterwarnings("error::veabc.errors.InputWarning")
DAY = datetime(2025, 3, 1)
STYLES = {
    "8:30": lambda moment: f"{moment.hour}:{moment:%M}",
    "08:30:00": lambda moment: f"{moment:%H:%M:%S}",
    "8:30 AM": lambda moment: f"{moment:%I:%M %p}".lstrip("0"),
    "8:30a.m.": lambda moment: f"{moment:%I:%M}{'ap'[moment.hour // 12]}.m.",
    "8h30": lambda moment: f"{moment.hour}h{moment:%M}",
    "ISO": lambda moment: moment.isoformat(),
    "ISO with a space": lambda moment: f"{moment:%Y-%m-%d %H:%M}",
    "ISO with a zone": lambda moment: f"{moment.isoformat()}+01:00",
    "UTC": lambda moment: f"{moment.isoformat()}.000Z",
}


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("times") / "stops.csv"

    def read(text, **options):
        path.write_text(text)
        return veabc.read_instance(path, **{"capacity": 9} | options)

    return read


def stops(ready, due, service="5", headings="ready,due,service", depot=",,"):
    return f"id,x,y,demand,{headings}\n0,0,0,0,{depot}\n1,3,4,1,{ready},{due},{service}\n"


def times(instance):
    return instance.ready[1], instance.due[1], instance.service[1]


@settings(max_examples=150)
@given(
    st.sampled_from(list(STYLES)), st.integers(10, 700), st.integers(0, 700), st.sampled_from([",", ";", "\t", "  "])
)
def test_every_way_of_writing_a_time_gives_its_minutes(read, style, opens, length, delimiter):
    written = [STYLES[style](DAY + timedelta(minutes=minutes)) for minutes in (1, 1439, opens, opens + length)]
    rows = [["0", "0", "0", "0", *written[:2], "0"], ["1", "3", "4", "1", *written[2:], "5"]]
    instance = read(table(rows, ["id", "x", "y", "demand", "Opens", "Closes", "service"], delimiter))
    assert (instance.ready.tolist(), instance.due.tolist()) == ([1, opens], [1439, opens + length])
    assert read(stops(instance.clock.write(opens), "")).ready[1] == opens


@pytest.mark.parametrize(
    ("written", "later"),
    [
        ("8:30", "13:40"),
        ("08:30:00", "13:40:15"),
        ("8:30 am", "1:40 PM"),
        ("2025-03-01 08:30", "2025-03-01 13:40"),
        ("2025-03-01T08:30+01:00", "2025-03-01T13:40+01:00"),
    ],
)
def test_times_are_written_back_as_they_were_given(read, written, later):
    assert read(stops(written, "")).clock.write(820.25) == later


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (stops("", ""), (0, np.inf, 5)),
        (stops("-", "9:00"), (0, 540, 5)),
        (stops("22:00", "26:00"), (1320, 1560, 5)),
        (stops("6 PM", "12 AM"), (1080, 1440, 5)),
        (stops("01/03/2025 08:00", "01/03/2025 09:00"), (480, 540, 5)),
        (stops("2025-03-01T23:00Z", "2025-03-02T03:00+02:00"), (1380, 1500, 5)),
        (stops("8:00", "9:00", "0:05"), (480, 540, 5)),
        (stops("8:00", "9:00", "90 s"), (480, 540, 1.5)),
        (stops("8:00", "9:00", "5:30", "ready,due,service (mm:ss)"), (480, 540, 5.5)),
        (stops("8:00", "9:00", "300", "ready,due,service_seconds"), (480, 540, 5)),
        (stops("8:00", "9:00", "0.25", "Opens (hh:mm),Closes (hh:mm),ServiceHours"), (480, 540, 15)),
        (stops("8", "9.5", "5", "ready (h),due [hours],service time in min"), (480, 570, 5)),
        (stops("20", "30", "5", "ready (a_i),due (b_i),service (min)"), (20, 30, 5)),
        ("id,x,y,demand,service,Time window\n0,0,0,0,0,\n1,3,4,1,5,8:00 - 9:30\n", (480, 570, 5)),
        ("id,x,y,demand,service,ready,due\n0,0,0,0,0,,\n1,3,4,1,5,7,\n", (7, np.inf, 5)),
        ("id\tx\ty\tdemand\tservice\tready\tdue\n0\t0\t0\t0\t0\t0\t99\n1\t3\t4\t1\t5\t\t\n", (0, np.inf, 5)),
        ("id x y demand ready (min) due (min) service (in h)\n0 0 0 0 0 99 0\n1 3 4 1 8 9 0.5\n", (8, 9, 30)),
    ],
)
def test_windows_and_service_times(read, text, expected):
    assert times(read(text)) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (stops("8:00", "540"), "line 3: .* due '540' is not a clock time"),
        (stops("8:00", "9:75"), "line 3: .* '9:75' is not a clock time"),
        (stops("8:00", "13:00 PM"), "is not a clock time"),
        (stops("1 Mar 2025 8:00", ""), "nor a time that is read. Write 8:30"),
        (stops(1, 9).replace("\n0,", "\n,km,km,t,h,h,h\n0,"), "line 2: put these units into the headings"),
        (stops("8:00", "9:00", "5:30", "ready,due,service (min)"), "hours or minutes"),
        (stops("22:00", "2:00"), "write 26:00"),
        (stops("8:00", "2025-03-01T09:00"), "has no date"),
        (stops("2025-02-30T08:00", ""), "is not a date and time"),
        (stops("2025-03-01T08:00Z", "2025-03-01T09:00"), "time zone"),
        (stops("01/03/2025 08:00", "02/03/2025 09:00"), "either way round"),
        (stops("20", "90", "0.1", "ready,due,service (h)"), "'service .h.' is in hours, but no unit stands in"),
        (stops("20", "90", "1", "ready (min),due (min),service (slots)"), "is in slots"),
        ("x,y,demand,Desde,Hasta\n0,0,0,,\n3,4,1,8:00,9:00\n", "unclear what is in Desde, Hasta"),
        (stops("8:00", "8:02", depot="8:00,,"), "at 08:05, after its window closes at 08:02"),
        ("id,x,y,demand (kg),capacity (t)\n0,0,0,0,1\n1,3,4,1,\n", "kilograms and the capacity is in tonnes"),
        ("Capacity (t): 1\n" + stops(1, 9).replace("demand", "demand_kg"), "capacity is in tonnes"),
        (stops(1, 9).replace("x,y", "x (m),y (km)"), "one unit"),
    ],
)
def test_refuses_what_it_cannot_be_sure_of(read, text, message):
    with pytest.raises(veabc.InputError, match=message):
        read(text)


@pytest.mark.parametrize(
    ("length", "time", "drive"), [("km", "min", 10), ("m", "s", 0.6), ("mi", "h", 5 * 1.609344 / 30)]
)
def test_a_speed_honours_the_units(read, length, time, drive):
    text = stops(0, 99, 1, f"ready ({time}),due ({time}),service ({time})").replace("x,y", f"x_{length},y_{length}")
    problem = read(text, speed=30).problem()
    assert (problem.distance[0, 1], problem.travel_time[0, 1]) == (5, pytest.approx(drive))


def test_times_that_were_converted_are_shown_in_the_unit_of_the_windows(read):
    instance = read(stops(8.5, 9, 15, "ready (h),due (h),service (min)"))
    assert [stop["start"] for stop in stop_records(instance, [1])] == pytest.approx([8.5 - 5 / 60, 8.5, 8.5 + 20 / 60])


def test_says_when_a_distance_stands_for_seconds_or_a_unit_is_assumed(read):
    with pytest.warns(InputWarning, match="travel time in seconds"):
        read(stops(0, 99, 1, "ready (s),due (s),service (s)"))
    with pytest.warns(InputWarning, match="also taken for 'service'"):
        assert times(read(stops(0, 999, 1, "ready (s),due (s),service"), speed=30)) == (0, 999, 1)


@pytest.mark.parametrize("kind", ["timestamps", "times", "lengths", "numpy"])
def test_a_dataframes_times_and_blanks(kind):
    frame = pd.read_csv(CASES / "clock.csv")
    for field in ("ready", "due"):
        moments = pd.to_datetime("2025-03-01 " + frame[field]).mask((frame["id"] == 2) & (field == "due"))
        frame[field] = {"times": moments.dt.time, "lengths": moments - DAY}.get(kind, moments)
    source = {name: column.to_numpy() for name, column in frame.items()} if kind == "numpy" else frame
    instance = veabc.read_instance(source, capacity=16)
    assert (instance.ready[:3].tolist(), instance.due[:3].tolist()) == ([480, 500, 520], [780, 550, np.inf])


@pytest.mark.parametrize("solver", ["hybrid", "paper", "exact"])
@pytest.mark.parametrize("start", [1_750_000_000, 999_000_000_000, 1_750_000_000_000])
def test_times_since_1970_give_the_same_front(start, solver):
    frame = pd.read_csv(CASES / "base.csv")
    frame[["ready", "due"]] += start
    budget = {"time_limit": 60} if solver == "exact" else {"iterations": 2000 if solver == "hybrid" else 30}
    assert [round(point.distance, 2) for point in veabc.solve(frame, solver, capacity=16, **budget).front] == [132.55]


@must_meet("times")
@settings(max_examples=400)
@given(st.sampled_from(list(STYLES)), EDITS)
def test_mangled_times_are_refused_or_give_a_solvable_instance(read, style, edits):
    written = [STYLES[style](DAY + timedelta(minutes=minutes)) for minutes in (400, 900, 500, 600)]
    text = table([["0", "0", "0", "0", *written[:2], "0"], ["1", "3", "4", "1", *written[2:], "0:05"]], HEADINGS)
    with unless_refused("times"):
        instance = read(mangled(text, edits), speed=40)
        assert np.isfinite(verified(instance, [[stop] for stop in range(1, instance.customers + 1)]).distance)
