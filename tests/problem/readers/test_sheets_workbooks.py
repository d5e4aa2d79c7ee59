import re
import zipfile
from datetime import datetime, time, timedelta

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.files import CASES, HEADINGS, workbook
from support.mangling import EDITS, mangled
from support.meeting import must_meet, unless_refused

import veabc
from veabc.errors import InputWarning

pytestmark = pytest.mark.filterwarnings("error::veabc.errors.InputWarning")
SHEET = "xl/worksheets/sheet1.xml"
ROWS = [HEADINGS, ["Hub", 0, 0, None, time(8), time(13), None], ["A", 3.125, 4, 1, time(8, 30), None, 5]]


def rewritten(path, member, change):
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name).decode() for name in archive.namelist()}
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in members.items():
            archive.writestr(name, change(text) if name == member else text)
    return path


@pytest.mark.parametrize(
    "as_cell",
    [
        time.fromisoformat,
        str,
        lambda text: datetime.fromisoformat(f"2025-03-01T{text}"),
        lambda text: timedelta(hours=int(text[:2]), minutes=int(text[3:])),
    ],
    ids=["time", "text", "date-time", "duration"],
)
def test_a_workbook_gives_the_same_instance_as_the_csv(tmp_path, as_cell):
    header, *rows = (line.split(",") for line in (CASES / "clock.csv").read_text().split())
    rows = [[None, *(as_cell(cell) if ":" in cell else float(cell) for cell in row)] for row in rows]
    path = workbook(tmp_path / "a.xlsx", Empty=[], Stops=[["Monday"], ["Capacity", 16], [], [None, *header], *rows])
    instance, expected = veabc.read_instance(path), veabc.read_instance(CASES / "clock.csv", capacity=16)
    assert (instance.digest, instance.ids) == (expected.digest, expected.ids)


def test_blanks_numbers_as_text_and_a_size_that_is_wrong(tmp_path):
    path = workbook(tmp_path / "a.xlsx", Stops=[*ROWS, ["B", "1,5", " 2\u00a0", 1, None, None, 0]])
    instance = veabc.read_instance(rewritten(path, SHEET, lambda xml: xml.replace("A1:G4", "A1:G2")), capacity=9)
    assert (instance.coordinates[1:, 0].tolist(), instance.due.tolist()) == ([3.125, 1.5], [780, np.inf, np.inf])


def test_a_time_cell_is_hours_and_minutes_under_any_heading(tmp_path):
    rows = [[*HEADINGS[:-1], "service (min)"], ROWS[1], [*ROWS[2][:-1], time(0, 5)]]
    assert veabc.read_instance(workbook(tmp_path / "a.xlsx", Stops=rows), capacity=9).service[1] == 5


def test_a_time_cell_of_24_00(tmp_path):
    path = rewritten(
        workbook(tmp_path / "a.xlsx", Stops=ROWS),
        SHEET,
        lambda xml: xml.replace("0.541666666666666", "1.000000000000000"),
    )
    assert veabc.read_instance(path, capacity=9).due[0] == 1440


def test_matrices_on_sheets_of_their_own_or_in_another_workbook(tmp_path):
    sheets = {"Time (s)": [[0, 600], [120, 0]], "Distances": [[None, "A", "Hub"], ["A", 0, 7], ["Hub", 6, 0]]}
    together = veabc.read_instance(workbook(tmp_path / "a.xlsx", **sheets, Stops=ROWS), capacity=9)
    assert (together.distance.tolist(), together.travel_time.tolist()) == ([[0, 6], [7, 0]], [[0, 10], [2, 0]])
    matrices = dict.fromkeys(("distance", "travel_time"), workbook(tmp_path / "m.xlsx", **sheets))
    apart = veabc.read_instance(workbook(tmp_path / "b.xlsx", Stops=ROWS), capacity=9, **matrices)
    assert apart.digest == together.digest


def test_stops_on_a_sheet_with_the_title_of_a_matrix(tmp_path):
    path = workbook(tmp_path / "a.xlsx", Times=[["Monday"], *ROWS], Distances=[[0, 6], [7, 0]], Sheet2=[])
    instance = veabc.read_instance(path, capacity=9)
    assert (instance.due[0], instance.distance.tolist()) == (780, [[0, 6], [7, 0]])


def test_a_matrix_whose_stops_are_called_x_and_y_is_no_table(tmp_path):
    stops = [HEADINGS, ["X", *ROWS[1][1:]], ["Y", *ROWS[2][1:]]]
    path = workbook(tmp_path / "a.xlsx", Times=[[None, "X", "Y"], ["X", 0, 6], ["Y", 7, 0]], Stops=stops)
    assert veabc.read_instance(path, capacity=9).travel_time.tolist() == [[0, 6], [7, 0]]


def test_says_which_sheet_was_read(tmp_path):
    path = workbook(tmp_path / "a.xlsx", Notes=[["Ask at the gate"]], Monday=ROWS, Tuesday=ROWS)
    with pytest.warns(InputWarning, match="sheet Monday was read, and not sheet Notes, sheet Tuesday"):
        veabc.read_instance(path, capacity=9)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda xml: xml + " " * 2**24, "unpacked, is too large"),
        (lambda xml: xml[:-200], "damaged"),
        (lambda xml: xml.replace("<v>5</v>", "<f>2+3</f><v/>"), "formula in G3 has no value"),
        (lambda xml: xml.replace("<v>1</v>", "<v>-1</v>"), "line 3: .* negative"),
    ],
)
@pytest.mark.parametrize("title", ["Stops", "Times"])
def test_refuses_with_the_cause(tmp_path, change, message, title):
    with pytest.raises(veabc.InputError, match=message):
        veabc.read_instance(rewritten(workbook(tmp_path / "a.xlsx", **{title: ROWS}), SHEET, change), capacity=9)


@pytest.mark.parametrize(("member", "name"), [("content.xml", "OpenDocument"), ("R101.txt", "zip file. Unpack")])
def test_other_archives_are_named(tmp_path, member, name):
    with zipfile.ZipFile(tmp_path / "a.xlsx", "w") as archive:
        archive.writestr(member, "")
    with pytest.raises(veabc.InputError, match=name):
        veabc.read_instance(tmp_path / "a.xlsx")


@must_meet("a workbook")
@settings(max_examples=100)
@given(st.sampled_from([SHEET, "xl/workbook.xml", "xl/styles.xml"]), EDITS, st.integers(1, 3))
def test_a_mangled_workbook_is_refused_or_read(tmp_path_factory, member, edits, stretch):
    path = workbook(tmp_path_factory.getbasetemp() / "mangled.xlsx", Stops=ROWS)
    rewritten(path, member, lambda xml: mangled(xml, [(place * stretch, *rest) for place, *rest in edits]))
    with unless_refused("a workbook"):
        assert veabc.read_instance(path, capacity=9).customers == 1


MATRIX = [[None, "Hub", "A"], ["Hub", 0, 6], ["A", 7, 0]]


@pytest.mark.parametrize(
    ("member", "before", "flood", "cause"),
    [
        ("xl/styles.xml", "</cellXfs>", "<xf/>" * 600_000, "styles, empty cells"),
        (SHEET, "</row>", "<c/>" * 600_000, "styles, empty cells"),
        ("xl/worksheets/sheet2.xml", "</row>", "<c/>" * 600_000, "styles, empty cells"),
        ("xl/worksheets/sheet2.xml", "</row>", "<c><v>1</v></c>" * 200_000, "a row takes"),
        ("xl/worksheets/sheet2.xml", "</sheetData>", "<row/>" * 600_000, "styles, empty cells"),
        ("xl/styles.xml", "</cellXfs>", " " * 2**24, "xl/styles.xml takes"),
        ("xl/workbook.xml", "</sheets>", '<sheet name="a" sheetId="1" r:id="rId1"/>' * 1000, "1,000 sheets"),
        (SHEET, "<worksheet", '<!DOCTYPE a [<!ENTITY b "c">]>', "XML entities"),
        (SHEET, "</sheetData>", f"<row>{'<c><v>1</v></c>' * 7}</row>" * 20_000, "more than 5,000 customers"),
        (SHEET, "</row>", "<c><v>1</v></c>" * 6000, "5,100 columns"),
        ("xl/worksheets/sheet2.xml", "</row>", "<c><v>1</v></c>" * 6000, "5,100 columns"),
    ],
    ids=range(11),
)
def test_a_sheet_for_a_matrix_lifts_no_other_limit(tmp_path, member, before, flood, cause):
    path = workbook(tmp_path / "a.xlsx", Stops=ROWS, Distance=MATRIX)
    assert veabc.read_instance(path, capacity=9).distance.tolist() == [[0, 6], [7, 0]]
    with pytest.raises(veabc.InputError, match=cause):
        veabc.read_instance(rewritten(path, member, lambda xml: xml.replace(before, flood + before, 1)), capacity=9)


def with_results(path, member, results):
    """Store results for a sheet's formulas, in their order. XlsxWriter stores 0 unless it is given one."""
    remaining = iter(results)
    return rewritten(
        path, member, lambda xml: re.sub(r"</f><v ?/?>(</v>)?", lambda _: f"</f><v>{next(remaining)}</v>", xml)
    )


def saved_by_a_spreadsheet(path):
    return rewritten(path, "xl/workbook.xml", lambda xml: xml.replace('fullCalcOnLoad="1"', ""))


def test_zeros_that_stand_in_for_formulas_are_refused():
    with pytest.raises(veabc.InputError, match=r"formula in E2 has no value yet\. Open .* and save it"):
        veabc.read_instance(CASES / "formula.xlsx", capacity=40)


def test_zeros_that_were_calculated_are_read(tmp_path):
    rows = [HEADINGS, ["Hub", 0, 0, "=0*3", "=0", 90, 0], ["A", 3, 4, "=1*3", "=0", 90, 5]]
    path = with_results(workbook(tmp_path / "a.xlsx", Stops=rows), SHEET, [0, 0, 3, 0])
    with pytest.raises(veabc.InputError, match="formula in E2"):
        veabc.read_instance(path, capacity=9)
    assert veabc.read_instance(saved_by_a_spreadsheet(path), capacity=9).demand.tolist() == [0, 3]


def test_a_zero_in_a_time_cell_may_stand_in_for_a_formula(tmp_path):
    path = workbook(tmp_path / "a.xlsx", Stops=ROWS)
    rewritten(path, SHEET, lambda xml: re.sub(r"<v>0\.3[35]\d+</v>", "<f>A1</f><v>0</v>", xml))
    with pytest.raises(veabc.InputError, match="formula in E2"):
        veabc.read_instance(path, capacity=9)


def test_formulas_in_a_matrix_are_checked_too(tmp_path):
    def read(results):
        path = workbook(tmp_path / "a.xlsx", Distance=[["=0", "=6"], ["=7", "=0"]], Stops=ROWS)
        return veabc.read_instance(with_results(path, SHEET, results), capacity=9)

    assert read([0, 6, 7, 0]).distance.tolist() == [[0, 6], [7, 0]]
    for placeholder in (0, ""):
        with pytest.raises(veabc.InputError, match="sheet Distance: the formula in A1 has no value"):
            read([placeholder] * 4)


def test_formulas_and_hidden_rows_on_a_sheet_that_is_not_read_do_not_matter(tmp_path):
    path = workbook(tmp_path / "a.xlsx", Totals=[["Sum", "=1+2"]], Stops=ROWS)
    rewritten(path, SHEET, lambda xml: xml.replace('<row r="1"', '<row r="1" hidden="1"'))
    with pytest.warns(InputWarning, match="was read, and not sheet Totals") as caught:
        veabc.read_instance(path, capacity=9)
    assert len(caught) == 1


def test_rows_that_a_filter_hides_are_read_with_a_warning():
    with pytest.warns(InputWarning, match=r"2 hidden rows \(5, 6\)"):
        assert veabc.read_instance(CASES / "hid.xlsx", capacity=40).customers == 4


def test_hidden_rows_as_other_programs_write_them(tmp_path):
    def hide(xml):
        xml = xml.replace('<row r="2"', '<row r="2" hidden="false"').replace('<row r="3"', '<row hidden="true" r="3"')
        return xml.replace("</sheetData>", '<row r="9" hidden="true"/></sheetData>')

    with pytest.warns(InputWarning, match=r"1 hidden row \(3\)"):
        veabc.read_instance(rewritten(workbook(tmp_path / "a.xlsx", Stops=ROWS), SHEET, hide), capacity=9)


def test_escaped_line_breaks_in_a_workbook_and_in_what_pandas_makes_of_it(tmp_path):
    frame = pd.read_excel(CASES / "cr.xlsx")
    frame.to_csv(tmp_path / "a.csv", index=False)
    for source in (CASES / "cr.xlsx", frame, tmp_path / "a.csv"):
        instance = veabc.read_instance(source, capacity=40)
        assert (instance.place_names[1], instance.service[1]) == ("Shop 1 Main St", 5)


def test_24_00_in_the_1904_date_system():
    instance = veabc.read_instance(CASES / "d1904.xlsx", capacity=40)
    assert (instance.ready[0], instance.due[0], instance.due[1]) == (480, 1440, 720)
