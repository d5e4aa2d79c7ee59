import pytest

import veabc
from veabc.problem.result_readers.objective_values import read_own_best_known


def test_own_best_known_values_are_matched_by_name_size_and_rounding(tiny, tmp_path):
    path = tmp_path / "best.csv"
    path.write_text("Name;Customers;Cost;Rounding\nTINY.csv;3;18,5;trunc1\ntiny;3;17;exact\ntiny;2;9;\nother;3;1;\n")
    assert read_own_best_known(str(path), [tiny]) == {tiny: (None, 18.5)}
    path.write_text("instance,distance\nother,3\n")
    with pytest.raises(veabc.InputError, match="none of the instances"):
        read_own_best_known(str(path), [tiny])


def test_other_columns_and_a_title_that_names_some_do_not_matter(tmp_path, tiny):
    path = tmp_path / "best.csv"
    path.write_text(f"Problem,Vehicles,,\ninstance,vehicles,distance,waiting\n{tiny.name},2,18.5,not given\n")
    assert read_own_best_known(str(path), [tiny]) == {tiny: (2, 18.5)}
