import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.files import CASES, CSV, HEADINGS, ROWS, SOLOMON, SOLOMON_HEADER, VRPLIB, section, table
from support.mangling import EDITS, mangled
from support.meeting import must_meet, unless_refused

import veabc
from veabc.errors import InputWarning
from veabc.problem.benchmarks.catalogue import benchmark_of, load
from veabc.problem.checker import verified
from veabc.problem.result_readers.route_files import check_route_file, read_routes

EXPECTED = np.array(ROWS, dtype=float)[:, 1:]


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("readers") / "R101.txt"

    def read(content, **options):
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return veabc.read_instance(path, **options)

    read.path = path
    return read


def numbers(instance):
    return np.column_stack([instance.coordinates, instance.demand, instance.ready, instance.due, instance.service])


def changed(row, column, value):
    rows = [list(cells) for cells in ROWS]
    rows[row][column] = value
    return table(rows)


SAVED_AS = {
    "plain": str.encode,
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 unmarked": lambda text: text.encode("utf-16-be"),
    "Windows-1252 title": lambda text: f"Tournées: été 2024\n{text}".encode("cp1252"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "lower case": lambda text: text.lower().encode(),
    "upper case": lambda text: text.upper().encode(),
    "blank rows": lambda text: text.replace("\n", " \n\n").encode(),
    "tabs": lambda text: text.replace("  ", "\t").encode(),
    "Ctrl-Z": lambda text: text.encode() + b"\x1a",
}


@pytest.mark.parametrize("save", SAVED_AS.values(), ids=SAVED_AS)
@pytest.mark.parametrize("text", [CSV, SOLOMON, VRPLIB], ids=["csv", "solomon", "vrplib"])
def test_how_a_file_was_saved_changes_nothing(read, text, save):
    instance = read(save(text), capacity=9 if text == CSV else None)
    assert numbers(instance).tolist() == EXPECTED.tolist()
    assert (instance.capacity, instance.fleet, instance.rounding) == (9, None if text == CSV else 2, "exact")


SPELLINGS = {
    "tsv": table(delimiter="\t"),
    "decimal commas": table(delimiter=";").replace(".", ","),
    "quoted decimal commas": table([[f'"{cell}"'.replace(".", ",") for cell in row] for row in ROWS]),
    "35.00": table([[f"{float(cell):.2f}" for cell in row] for row in ROWS]),
    "spaces after commas": table(delimiter=" , "),
    "any order": table([row[::-1] for row in ROWS], HEADINGS[::-1]),
    "extra columns": table([[row[0], "a b", *row[1:], "7"] for row in ROWS], ["id", "note", *HEADINGS[1:], "zone"]),
    "an address on two lines": table([[*row, '"Mill Lane 4,\nAton"'] for row in ROWS], [*HEADINGS, "address"]),
    "empty rows and title": "Export,,,\n,,,,,,\n" + CSV + ",,,,,,\n",
    "no ids": table([row[1:] for row in ROWS], HEADINGS[1:]),
    "units": table(ROWS, ["Customer ID", "X (km)", "Y (km)", "Demand [t]", "Ready_Time", "due-date", "ServiceTime"]),
    "closing 999": CSV + "999,0,0,0,0,0,0\n",
    "bare 999": SOLOMON + "999\n",
    "no vehicle block": table(ROWS, [SOLOMON_HEADER], "  "),
    "depot last": table(
        [[name, *row[1:]] for name, row in zip(["a", "b", "c", "Depot"], ROWS[1:] + ROWS[:1], strict=True)]
    ),
    "sections out of order": VRPLIB.replace("2 2.25\n3 3\n", "3 3\n2 2.25\n"),
    "service section": VRPLIB.replace("SERVICE_TIME : 10\n", "").replace(
        "DEPOT_", section("SERVICE_TIME", 6) + "DEPOT_"
    ),
}


@pytest.mark.parametrize("text", SPELLINGS.values(), ids=SPELLINGS)
def test_other_spellings_give_the_same_instance(read, text):
    assert numbers(read(text, capacity=9)).tolist() == EXPECTED.tolist()


def test_keeps_the_files_own_ids(read):
    names = ["Hub", "Café Noir", "B 2", "999"]
    instance = read(table([[name, *row[1:]] for name, row in zip(names, ROWS, strict=True)]), capacity=9)
    assert list(instance.ids) == names
    assert read(VRPLIB).ids == ("1", "2", "3", "4")


@pytest.mark.parametrize("headings", [[], ["Clientes", "X", "Y", "Demandas", "A", "B", "Servicio"]])
def test_says_when_it_assumes_solomons_order(read, headings):
    with pytest.warns(InputWarning, match="Solomon's column order was assumed"):
        assert numbers(read(table(ROWS, headings, "\t"), capacity=9)).tolist() == EXPECTED.tolist()


@pytest.mark.filterwarnings("ignore::veabc.errors.InputWarning")
def test_an_ambiguous_number_is_settled_by_an_option(read):
    text = "id;x;y;demand\n0;0;0;0\n1;1,250;0;1\n"
    with pytest.raises(veabc.InputError, match=r"line 3: '1,250' could be.*--decimal"):
        read(text, capacity=1)
    assert [read(text, capacity=1, decimal=mark).coordinates[1, 0] for mark in ("comma", "point")] == [1.25, 1250]


def extra(heading, *cells):
    return table([[*row, cell] for row, cell in zip(ROWS, cells, strict=True)], [*HEADINGS, heading])


REFUSALS = [
    (CSV[:-9], "line 5: the row with id 3 is short or cut off"),
    (SOLOMON.replace("-4     7", "-4"), "line 12: the row with id 2 is short"),
    (changed(1, 1, "12,5"), "line 3: the row with id 1 is too long"),
    (changed(2, 3, "three"), "line 4: in the row with id 2, demand 'three' is not a number"),
    (changed(2, 1, "NaN"), "line 4: .* x 'NaN' is not a number"),
    (changed(2, 3, ""), "line 4: .* demand is empty"),
    (changed(2, 3, "-1"), "line 4: .* demand -1, which is negative"),
    (changed(2, 0, "1"), "line 4: .* repeats an id"),
    (changed(3, 5, "99"), "line 5: .* closes at 99, before it opens at 100"),
    (changed(2, 3, "10"), "line 4: .* too heavy"),
    (changed(2, 5, "19"), "line 4: .* unreachable in time"),
    (changed(0, 5, "120"), "line 5: .* unreachable in time.* the depot"),
    (changed(2, 1, "1e300"), "line 4: .* overflow"),
    (changed(2, 1, "inf"), "line 4: .* overflow"),
    (changed(0, 3, "1"), "line 2: .* first row must be the depot"),
    (changed(0, 6, "1"), "line 2: .* not modelled"),
    (CSV + "Total,39,39,5,125,740,30\n", "line 6: .* row of totals"),
    (extra("pickup", "0", "0", "2", "0"), "line 1: .* pickups, which are not modelled"),
    (extra("Release Time", "0", "5", "0", "0"), "line 1: .* release times"),
    (extra("type", "depot", "depot", "client", "client"), "line 3: .* several depots"),
    (extra("capacity", "9", "9", "12", ""), "line 4: a second capacity"),
    (CSV.replace("x,y", "a,b").replace("id,", "id,name,"), "line 1: .*no column gives x, y"),
    ("6 2 48 4\n500 200\n500 200\n", "line 1: this is Cordeau's format, with 4 depots"),
    (VRPLIB.replace("1\n-1", "1\n2\n-1"), "line 25: 2 depots"),
    (VRPLIB.replace("DEPOT_", section("RELEASE_TIME", 4) + "DEPOT_"), "line 23: RELEASE_TIME_SECTION .* not modelled"),
    (VRPLIB.replace("CAPACITY", "RISK_THRESHOLD : 50\nCAPACITY"), "line 5: RISK_THRESHOLD .* not modelled"),
    (VRPLIB.replace("VRPTW", "PDPTW"), "line 2: TYPE PDPTW is not modelled"),
    (VRPLIB.replace("3 -4 7", "3 -4"), "line 11: the row with id 3 has 1 values"),
    (VRPLIB.replace("3 -4 7", "2 -4 7"), "line 11: the row repeats the id 2"),
    (VRPLIB.replace("\n3 3\n", "\n3 nan\n"), "line 16: 'nan' is not a number"),
    (VRPLIB.replace("\n3 3\n", "\n3 -3\n"), "line 16: .* negative"),
    (VRPLIB[: VRPLIB.index("TIME_W")], "ends without the TIME_WINDOW_SECTION"),
    (VRPLIB[: VRPLIB.index("4 100")], "line 18: .* cut off"),
    (VRPLIB.replace("EUC_2D", "CEIL_2D"), "--rounding"),
    (VRPLIB.replace("DIMENSION : 4", "DIMENSION : 999999999"), "more than 5,000 customers"),
    (table([[str(node), *ROWS[0][1:]] for node in range(5002)]), "more than 5,000 customers"),
    (table(ROWS[:1]), "has no customers"),
    (table([]), "has no customers"),
    ("", "is empty"),
    (b"PK\3\4...", "damaged spreadsheet"),
]


@pytest.mark.parametrize(("text", "message"), REFUSALS, ids=[message for _, message in REFUSALS])
def test_refuses_with_file_line_and_cause(read, text, message):
    with pytest.raises(veabc.InputError, match=rf"R101\.txt.*{message}"):
        read(text, capacity=9)


def test_says_what_it_assumes_for_a_missing_column(read):
    with pytest.warns(InputWarning, match="every place gets service 0"):
        assert not read(table([row[:-1] for row in ROWS], HEADINGS[:-1]), capacity=9).service.any()


def test_a_missing_capacity_names_the_option(read):
    with pytest.raises(veabc.InputError, match="--capacity"):
        read(CSV)
    assert read(extra("CAPACITY", "9", "", "", "")).capacity == read("Vehicle capacity: 9\n" + CSV).capacity == 9


def test_an_oversized_file_is_refused_unread(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(10**10)
    with pytest.raises(veabc.InputError, match="too large"):
        veabc.read_instance(tmp_path / "huge.csv")


@pytest.mark.parametrize(
    ("layout", "values", "matrix"),
    [
        ("FULL_MATRIX", "9 1 2.5 3\n9 4\n5 6 9", [[0, 1, 2.5], [3, 0, 4], [5, 6, 0]]),
        ("LOWER_ROW", "1\n2 3", [[0, 1, 2], [1, 0, 3], [2, 3, 0]]),
        ("UPPER_DIAG_ROW", "0 1 2 0 3 0", [[0, 1, 2], [1, 0, 3], [2, 3, 0]]),
    ],
)
def test_reads_explicit_matrices_without_windows(read, layout, values, matrix):
    head = f"DIMENSION: 3\nCAPACITY: 5\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {layout}\nEDGE_WEIGHT_SECTION\n"
    instance = read(f"{head}{values}\nDEMAND_SECTION\n1 0\n2 1\n3 1\n")
    assert instance.problem().distance.tolist() == matrix
    assert np.isinf(instance.due).all()
    with pytest.raises(veabc.InputError, match="cut short"):
        read(f"{head}{values[:-2]}\nDEMAND_SECTION\n1 0\n2 1\n3 1\n")


def test_rounding_follows_the_data_then_the_file(read):
    assert read(VRPLIB.replace("EUC_2D", "FLOOR_2D\nSCALE : 10")).rounding == "trunc1"
    assert read(VRPLIB, rounding="round").rounding == "round"
    rows = [[str(node), *map(str, values)] for node, values in enumerate(numbers(load("C101", 25)))]
    assert (benchmark_of(instance := read(table(rows), capacity=200)), instance.rounding) == ("C101", "trunc1")
    assert (benchmark_of(instance := read(table(rows), capacity=199)), instance.rounding) == (None, "exact")


def test_arrays_and_frames_give_the_same_instance_as_the_file(read):
    digest = read(CSV, capacity=9).digest
    assert veabc.read_instance(pd.read_csv(read.path), capacity=9).digest == digest
    arrays = dict(zip(["demand", "ready", "due"], EXPECTED.T[2:5], strict=True))
    assert veabc.read_instance(coordinates=EXPECTED[:, :2], service=10, capacity=9, **arrays).digest == digest


@pytest.mark.parametrize(
    ("arrays", "message"),
    [
        ({"coordinates": [[0, 0], [1, 1]], "demand": [0, 1, 2]}, "one length"),
        ({"coordinates": [[0, 0], [1, float("nan")]]}, "row 1: .* 'nan' is not a number"),
        ({"coordinates": [[0, 0], [1, 1]], "demnd": [0, 1]}, "nearest is 'demand'"),
        ({"distance": [[0, 1], [-1, 0]]}, "has distance -1"),
        ({"distance": [[0, 1], [1, 0]], "travel_time": [[0]]}, "shape"),
        ({"demand": [0, 1]}, "neither coordinates nor"),
    ],
)
def test_refuses_bad_arrays(arrays, message):
    with pytest.raises(veabc.InputError, match=message):
        veabc.read_instance(capacity=5, **arrays)


@must_meet("an instance", "routes")
@settings(max_examples=800)
@given(
    st.sampled_from(
        [
            CSV,
            SOLOMON,
            VRPLIB,
            SPELLINGS["decimal commas"],
            "Route #1: 1 3\nRoute #2: 2\nCost 100\n",
            *(path.read_text("latin-1") for path in sorted(CASES.iterdir()) if path.is_file()),
        ]
    ),
    EDITS,
)
def test_a_mangled_file_is_refused_or_gives_a_solvable_instance(read, text, edits):
    text = mangled(text, edits)
    with unless_refused("an instance"):
        instance = read(text, capacity=9)
        alone = [[customer] for customer in range(1, instance.customers + 1)]
        assert np.isfinite(verified(instance, alone).distance)
    with unless_refused("routes"):
        assert check_route_file(load("R101", 3), next(read_routes(read.path))).solution.distance >= 0


@pytest.mark.filterwarnings("ignore::veabc.errors.InputWarning")
@pytest.mark.parametrize(
    ("name", "capacity", "benchmark", "customers", "fleet", "rounding"),
    [
        ("crlf_R101_25.txt", None, "R101", 25, 25, "trunc1"),
        ("tabs_header_R101_25.txt", 200, "R101", 25, None, "trunc1"),
        ("kaggle_R101.csv", 200, "R101", 100, None, "trunc1"),
        ("capacity_column_R101.csv", None, None, 100, None, "exact"),
        ("page_layout_R101_rebuilt.txt", 200, "R101", 100, None, "trunc1"),
        ("lkh_R101.25.8.vrptw", None, "R101", 25, 8, "trunc1"),
        ("vrplib_service_field_RC208.vrp", None, "RC208", 100, 25, "trunc1"),
        ("ortec_n258.txt", None, None, 258, 12, "exact"),
        ("R1_10_1.vrp", None, "R1_10_1", 1000, 250, "trunc1"),
    ],
)
def test_reads_real_files(shared, name, capacity, benchmark, customers, fleet, rounding):
    instance = veabc.read_instance(shared / "data" / "files" / name, capacity=capacity)
    assert (benchmark_of(instance), instance.customers, instance.fleet) == (benchmark, customers, fleet)
    assert instance.rounding == rounding


@pytest.mark.parametrize(
    ("name", "message"), [("kaggle_C104_damaged.csv", "id 37"), ("cordeau_mdvrptw_pr01", "4 depots")]
)
def test_refuses_real_files(shared, name, message):
    with pytest.raises(veabc.InputError, match=message):
        veabc.read_instance(shared / "data" / "files" / name, capacity=200)


@pytest.mark.parametrize(("delimiter", "between"), [(",", " "), (",", " | "), (",", ";"), (";", ","), ("\t", ", ")])
def test_a_column_with_many_numbers_in_each_cell_does_not_decide_the_delimiter(read, delimiter, between):
    rows = [[*row, between.join(map(str, range(40)))] for row in ROWS]
    instance = read("Monday\n" + table(rows, [*HEADINGS, "parcels"], delimiter), capacity=9)
    assert np.array_equal(numbers(instance), EXPECTED)
