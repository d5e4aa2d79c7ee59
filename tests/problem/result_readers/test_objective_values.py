import re

import pytest

import veabc
from veabc.problem.objectives.built_in import computed_with
from veabc.problem.result_readers.columns import Request
from veabc.problem.result_readers.objective_values import read_value_tables
from veabc.problem.result_readers.own_best_known import read_own_best_known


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


@pytest.mark.parametrize(
    "table",
    [
        "instance,NV,TD,method,seed\ntiny,2,18.5,tabu,none\n",
        ",Ours,,Best known,\nInstance,NV,TD,NV,TD\ntiny,3,20,2,18.5\n",
        "instance,bks_vehicles,bks_distance,year\ntiny,2,18.5,1999\nTotal,2,18.5,\n",
    ],
)
def test_own_best_known_values_are_found_in_a_table_of_results(tmp_path, tiny, table):
    (tmp_path / "best.csv").write_text(table)
    assert read_own_best_known(str(tmp_path / "best.csv"), [tiny]) == {tiny: (2, 18.5)}


@pytest.fixture
def read(tmp_path):
    """Reads a table in which only C101 is an instance, and gives each row's setting, seed and values."""

    def read(text, *named, runs=False, **corrections):
        (tmp_path / "t.csv").write_text(text)
        sizes = {"C101": [25, 100]}
        request = Request(
            computed_with(named), named, corrections, lambda name: sizes.get(name, []), numbers_are_runs=runs
        )
        (table,) = read_value_tables(tmp_path / "t.csv", request)
        return [(row.setting, row.seed, *row.values.values()) for row in table.rows]

    return read


@pytest.mark.parametrize(
    "table",
    [
        "instance,vehicles,distance,cost\nC101,11,905.1,11905.1",
        "instance,vehicles_used,total_distance\nC101,11,905.1",
        "instance,best_veh,best_dist\nC101,11,905.1",
        "Problem;# Vehicles;Distance travelled (km)\nC101;11;905,1",
        "File,numVehicles,totalDistance,duration\nC101,11,905.1,60",
        "Instance,N.V.,T.D.,BKS NV,BKS TD,Gap TD (%)\nC101,11,905.1,10,828.94,9.2",
        'instance,vehicles,distance,routes\nC101,11,905.1,"[[5,3],[7]]"',
        "instance,routes,length,max_vehicles,avg_waiting\nC101,11,905.1,25,3.5",
        "instance,vehicles,vehicles_used,distance,distance_ticks\nC101,11,11,905.1,9051",
        "instance,name,vehicles,distance\nC101,C101,11,905.1",
        ",vehicles,distance\nC101,11,905.1",
        "Total distance,2004\n\nInstance,NV,TD\nC101,11,905.1*\nAverage,11.0,905.1\n* optimal",
        "| Instance | NV | TD |\n|---|--:|--:|\n| C101 | 11 | **905.1** |",
        "Instance,NV,TD,,Instance,NV,TD\n,,,,C101,11,905.1",
        "Instance,NV,TD\n,(count),(km)\nC101,11,905.1",
    ],
)
def test_the_usual_headings_and_layouts_need_no_help(read, table):
    assert read(table) == [("", None, 11, 905.1)]


@pytest.mark.parametrize(
    ("table", "answers"),
    [
        (",Best known,,Ours,\nInstance,NV,TD,NV,TD\nC101,10,828.94,11,905.1", ["Ours TD", "5"]),
        ("Instance,Best known,,Ours,\n,NV,TD,NV,TD\nC101,10,828.94,11,905.1", ["Ours TD"]),
        ("Instance,NV,TD,NV,TD\nC101,10,828.94,11,905.1", ["5"]),
        ("Instance,NV,TD,NV.1,TD.1\nC101,10,828.94,11,905.1", ["TD.1"]),
        ("Instance,NV,Distance (best known),Distance (ours)\nC101,11,828.94,905.1", ["Distance (ours)"]),
        ("instance,best_veh,mean_dist,best_dist\nC101,11,950.3,905.1", ["best_dist"]),
        ("instance,vehicles,cost,length\nC101,11,11905.1,905.1", ["length"]),
    ],
)
def test_where_two_columns_could_be_meant_it_asks_and_takes_the_answer(read, table, answers):
    with pytest.raises(veabc.InputError, match=f"Which is meant.*--column '?distance={re.escape(answers[0])}"):
        read(table)
    for answer in answers:
        assert read(table, distance=answer) == [("", None, 11, 905.1)]


@pytest.mark.parametrize(
    "table",
    [
        "instance,algorithm,vehicles,distance\nC101,tabu,10,850.1\nC101,NSGA-II,11,905.1",
        "name,instance,vehicles,distance\ntabu,C101,10,850.1\nNSGA-II,C101,11,905.1",
        "instance,tabu_nv,tabu_dist,tabu_time,NV (NSGA-II),TD (NSGA-II)\nC101,10,850.1,3,11,905.1",
        "Instance,BKS,,tabu,,NSGA-II,\n,NV,TD,NV,TD,NV,TD\nC101,10,828.94,10,850.1,11,905.1",
        "Instance,NV,,TD,\n,tabu,NSGA-II,tabu,NSGA-II\nC101,10,11,850.1,905.1",
        "algorithm,tabu,tabu,NSGA-II,NSGA-II\nmetric,NV,TD,NV,TD\ninstance,,,,\nC101,10,850.1,11,905.1",
    ],
)
def test_settings_stay_apart_in_long_and_wide_tables(read, table):
    assert read(table) == [("tabu", None, 10, 850.1), ("NSGA-II", None, 11, 905.1)]


def test_a_label_that_goes_with_the_instance_is_no_setting(read):
    rows = read("instance,config,distance\nC101,small.yaml,850\nC102,large.yaml,860")
    assert rows == [("", None, 850), ("", None, 860)]


@pytest.mark.parametrize(
    ("table", "rows"),
    [
        ("instance,n,BKS,2-opt,ga,Time (s)\nC101,100,828,850,-,3", [("2-opt", None, 850), ("ga", None)]),
        ("instance,Run 0,Run 1,Run 2,Best,Avg\nC101,850,850,,850,850", [("", 0, 850), ("", 1, 850), ("", 2)]),
        ("instance,1,2\nC101,850,860", [("", 1, 850), ("", 2, 860)]),
        ("instance,a_seed1,b_seed1\nC101,850,860", [("a", 1, 850), ("b", 1, 860)]),
        ("instance,a,,b\n,1,2,1\nC101,850,860,870", [("a", 1, 850), ("a", 2, 860), ("b", 1, 870)]),
        ("instance,seed,run,TD\nC101,42,1.0,850\nC101,42,2.0,860\nC101,,mean,855", [("", 1, 850), ("", 2, 860)]),
        ("instance,run_id,TD\nC101,af3,850\nC101,9bc,860", [("", 1, 850), ("", 2, 860)]),
    ],
)
def test_columns_may_be_headed_by_their_algorithm_or_run(read, table, rows):
    assert read(table, "distance") == rows


def test_columns_can_be_listed_and_their_numbers_taken_as_runs(read):
    table = "instance,z0,z1,extra\nC101,850,860,5"
    assert read(table, distance="z0,3") == [("z0", None, 850), ("z1", None, 860)]
    assert read(table, "distance", runs=True) == [("z", 0, 850), ("z", 1, 860)]
    assert read("instance,a,b,TD\nC101,ga,slow,850", setting="a,b") == [("ga slow", None, 850)]


@pytest.mark.parametrize(
    ("heading", "row"),
    [
        ("feasible", "19,1655,False"),
        ("valid", "19,1655,0"),
        ("infeasible", "19,1655,yes"),
        ("status", "19,1655,INFEASIBLE"),
        *(("remark", values) for values in ("0,0.0", "-1,-1", "NaN,NaN", "25,inf", ",N/A", "0,1.7976931348623157E308")),
    ],
)
def test_a_run_that_found_nothing_has_no_values(read, heading, row):
    assert read(f"instance,vehicles,distance,{heading}\nC101,{row}\nC101,11,905.1") == [
        ("", None),
        ("", None, 11, 905.1),
    ]


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("instance,tabu,greedy\nC101,850,860", "--objectives distance"),
        ("instance,bks_distance,tabu\nC101,828,860", "--objectives distance"),
        ("instance,avg_vehicles,distance\nC101,11,860", "is avg_vehicles .* meant for vehicles"),
        ("instance,solver,variant,TD\nC101,a,p,850\nC101,a,q,860\nC101,b,p,870", "could each give setting"),
        ("instance,distance\ntabu\nC101,850\ngreedy\nC101,860", "under another subheading"),
        ("instance,distance\nC101,850\ninstance,time\nC101,12", "other headings"),
        ("instance,vehicles,distance\nC101,10,850,15", "more values than the header"),
        ("instance,distance\nC101,850\n,860", "the instance is empty"),
        ("instance,distance\nC101,-850", "above 0"),
        ("instance,distance,feasible\nC101,850,partly", "neither true nor false"),
    ],
)
def test_an_unclear_table_is_refused_with_its_cause(read, table, cause):
    with pytest.raises(veabc.InputError, match=cause):
        read(table)
