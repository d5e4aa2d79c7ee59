"""`--column depot=...` takes a column that marks the depot, or the depot's own id or name."""

import pytest
from support.files import CASES

import veabc

pytestmark = pytest.mark.filterwarnings("ignore::veabc.errors.InputWarning")
BY_NUMBER = {"id": 1, "x": 2, "y": 3}


@pytest.fixture
def read(tmp_path):
    def read(text, **columns):
        (tmp_path / "stops.csv").write_text(text)
        return veabc.read_instance(tmp_path / "stops.csv", capacity=9, columns=columns)

    return read


@pytest.mark.parametrize(("name", "customers"), [("depot-by-id-last.csv", 3), ("depot-by-id-middle.csv", 5)])
@pytest.mark.parametrize("skipped_lines", [0, 1], ids=["header", "no header"])
def test_the_depot_is_found_by_its_id_in_any_row(read, name, customers, skipped_lines):
    text = "\n".join((CASES / name).read_text().splitlines()[skipped_lines:])
    instance = read(text, **BY_NUMBER, depot="W9")
    assert list(instance.ids) == ["W9", *(f"S{number}" for number in range(1, customers + 1))]
    assert instance.coordinates[0].tolist() == [0, 0]


@pytest.mark.parametrize("depot", ["main hall", "M1", 2])
def test_a_name_or_a_numeric_id_overrules_the_files_own_marks(read, depot):
    text = "id,x,y,name,code\n1,5,5,Depot,D1\n2,0,0,Main Hall,M1\n3,9,1,Shop,S1\n"
    assert list(read(text, depot=depot).ids) == ["2", "1", "3"]


def test_a_number_is_a_column_only_if_that_column_can_mark_a_depot(read):
    assert read("id,x,y,Lager\n4,5,5,0\n7,0,0,1\n8,9,1,0\n", depot=4).ids[0] == "7"
    assert read("id,x,y,demand\n7,5,5,1\n4,0,0,0\n8,9,1,1\n", depot=4).demand.tolist() == [0, 1, 1]


def test_a_depot_that_is_neither_a_column_nor_a_stop_is_refused(read):
    with pytest.raises(veabc.InputError, match="no column is headed 'W8', and no stop has that id or name"):
        read((CASES / "depot-by-id-last.csv").read_text(), **BY_NUMBER, depot="W8")


def test_arrays_can_name_their_depot_too():
    stops = {"id": ["A", "W", "B"], "x": [1, 0, 2], "y": [1, 0, 5]}
    assert veabc.read_instance(stops, columns={"depot": "W"}).ids[0] == "W"
