"""`--label`, `--correction` and the indicators IGD and spacing reach every table that they concern."""

import numpy as np
import pytest
from support.stored import solomon, store, trial

import veabc
from veabc.analysis.comparison.labels import find_setting, labelled
from veabc.analysis.tables.parts import PARTS

pytestmark = pytest.mark.filterwarnings("ignore::veabc.InputWarning")
GAPS = np.arange(1.0, 7)
# On the scale `range`, these points are (0, 1), (0.25, 0.5) and (1, 0).
FRONT = [(2, 200), (3, 150), (6, 100)]


@pytest.fixture(scope="module")
def sweep(tmp_path_factory):
    """Three settings on six instances, which are enough for one test but not for two. One trial is missing."""
    trials = [row for limit in (1, 2, 3) for row in solomon(f"limit={limit}", GAPS * limit, limit=limit)]
    trials.append(trial("R101", None, "limit=1"))
    return store(tmp_path_factory.mktemp("sweep"), trials, places={f"limit={n}": {"limit": n} for n in (1, 2, 3)})


@pytest.mark.slow
@pytest.mark.parametrize("form", ["text", "csv"])
def test_a_label_reaches_every_table_and_note_and_changes_nothing_else(sweep, command, form):
    parts = [word for part in PARTS for word in ("--part", part)]
    arguments = ["table", sweep, *parts, "--format", form, "--against", "limit=1"]
    code, output, errors = command(*arguments, "--label", "limit=1=limit=A")
    assert code == 0, errors
    assert output == command(*arguments)[1].replace("limit=1", "limit=A")
    assert "R101.25 seed 1 (limit=A)" in output


@pytest.mark.slow
def test_a_label_reaches_the_report(sweep, command, tmp_path):
    assert command("report", sweep, "--label", "limit=2=Second", "-o", tmp_path)[0] == 0
    page = (tmp_path / "index.html").read_text()
    assert ("Second" in page, "limit=2" in page) == (True, False)


def test_labels_may_be_swapped_and_leave_the_results_as_they_were(sweep):
    results = veabc.load_results(sweep, "paper")
    before = results.trials["setting"].tolist()
    swapped = labelled(results, {"limit=1": "limit=2", "limit=2": "limit=1"})
    assert swapped.trials.query("limit == 1")["setting"].unique().tolist() == ["limit=2"]
    assert swapped.missing["setting"].tolist() == ["limit=2"]
    assert (results.trials["setting"].tolist(), results.missing["setting"].tolist()) == (before, ["limit=1"])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("labels", "message"),
    [
        (["limit=7=A"], "unknown setting to label 'limit=7'"),
        (["limit=1"], "--label takes SETTING=TEXT"),
        (["A"], "--label takes SETTING=TEXT"),
        (["limit=1= "], "must be a text that can be printed"),
        (["limit=1=\x1b[1m"], "must be a text that can be printed"),
        (["limit=1=A", "limit=1=B"], "has two labels"),
        (["limit=1=A", "limit=2=A "], "'limit=1' and 'limit=2' would both be called 'A'"),
        (["limit=1=limit=3"], "would both be called 'limit=3'"),
    ],
)
def test_bad_labels_are_refused(sweep, command, labels, message):
    code, output, errors = command("table", sweep, *(f"--label={label}" for label in labels))
    assert (code, output) == (2, "")
    assert message in errors


@pytest.mark.slow
def test_an_import_is_named_without_its_mark_and_is_still_said_to_be_unchecked(tmp_path, command, table):
    (tmp_path / "t.csv").write_text("instance,algorithm,vehicles,distance\nR101,x,20,1700.5\nR101,y,20,1800.5\n")
    command("import", tmp_path / "t.csv", "--name", "paper", "--rounding", "exact", "-o", tmp_path / "r")
    for control in ("y", "Why"):
        rows, notes = table(tmp_path / "r", "fronts", "--label", "y=Why", "--against", control)
        assert rows.set_index("setting")["against the best"]["Why"] == "control"
        assert "cannot verify: x (unchecked) and Why." in notes
    assert veabc.load_results(tmp_path / "r", "paper").solved(setting="y").front[0].distance == 1800.5


@pytest.mark.slow
def test_the_correction_reaches_the_tests_over_instances(sweep, table):
    results = veabc.load_results(sweep, "paper")
    for on in ("fronts", "distance", "vehicles"):
        assert results.compare(on)["p"].tolist()[1:] == [4 / 64] * 2
        uncorrected = results.compare(on, correction="none")
        assert uncorrected["p"].tolist()[1:] == [2 / 64] * 2
        assert uncorrected["against the best"].tolist() == ["best", "worse", "worse"]
    assert [results.ranks(correction=name)["group"].sum() for name in ("holm", "none")] == ["aaa", "abc"]
    assert table(sweep, "parameters")[0]["as_good"].item() == "2, 3"
    assert table(sweep, "parameters", "--correction", "none")[0]["as_good"].isna().all()
    for part in ("fronts", "ranks"):
        notes = table(sweep, part, "--correction", "none")[1]
        assert ("Holm" in notes, "6 instances, " in notes) == (False, False)
    with pytest.raises(veabc.InputError, match="unknown correction 'bonferroni'"):
        results.ranks(correction="bonferroni")


def test_without_the_correction_four_runs_are_enough_against_two_settings(tmp_path):
    trials = [
        trial("R101", [(8, 700 + 10 * index + seed)], setting, seed)
        for index, setting in enumerate("abc")
        for seed in range(4)
    ]
    results = veabc.load_results(store(tmp_path, trials), "paper")
    assert results.per_instance()["mark"].tolist() == ["", "", ""]
    rows = results.per_instance(correction="none")[1:]
    assert (rows["mark"].tolist(), rows["p"].tolist()) == (["-", "-"], pytest.approx([2 / 70] * 2))


def own(folder, fronts, **parameters):
    """Results on a user's instance, with a list of fronts for each setting."""
    trials = [
        trial("own file", front, setting, seed, **parameters)
        for setting, of_setting in fronts.items()
        for seed, front in enumerate(of_setting)
    ]
    return veabc.load_results(store(folder, trials), "paper", scale="range")


def test_igd_and_spacing_have_the_values_of_a_worked_example(tmp_path):
    fronts = {"whole": [FRONT], "ends": [FRONT[::2]], "middle": [FRONT[1:2]], "nothing": [[]]}
    # A parameter that has the name of an indicator stays what it was.
    results = own(tmp_path, fronts, spacing=7)
    near, far = np.hypot(0.25, 0.5), np.hypot(0.75, 0.5)
    igd = results.per_instance(indicator="igd")["mean"].tolist()
    assert igd[:3] == pytest.approx([0, near / 3, (near + far) / 3])
    assert igd[3] >= 1
    spacing = results.per_instance(indicator="spacing")
    # The Manhattan distances to the nearest neighbours are 0.75, 0.75 and 1.25.
    assert spacing["mean"].tolist() == pytest.approx([(1 / 12) ** 0.5, 0, np.nan, 1], nan_ok=True)
    assert spacing["n"].tolist() == [1, 1, 0, 1]
    assert results.trials["spacing"].tolist() == [7] * 4


@pytest.mark.slow
def test_a_front_of_one_point_is_left_out_of_spacing_but_takes_no_other_run_with_it(tmp_path, command):
    results = own(tmp_path, {"a": [FRONT, FRONT[:1]], "b": [FRONT[::2], []], "single": [FRONT[:1]] * 2})
    assert results.per_instance(indicator="spacing")["n"].tolist() == [1, 2, 0]
    # Without its run that found nothing, b would lead.
    assert results.ranks(indicator="spacing")["setting"].tolist() == ["a", "b"]
    output = command(
        "table", tmp_path, "--part=ranks", "--part=per-instance", "--indicator=spacing", "--format=markdown"
    )[1]
    assert "leaves out 3 of 6 runs" in output
    assert "same problems as the others: single." in output
    assert "nan" not in output


@pytest.mark.slow
@pytest.mark.parametrize("part", ["per-instance", "ranks", "parameters"])
def test_if_no_front_has_a_spacing_the_output_says_why(sweep, command, part):
    code, output, errors = command("table", sweep, "--part", part, "--indicator", "spacing")
    assert code == 0, errors
    assert "A front of one point has no spacing" in output


@pytest.mark.slow
def test_igd_ranks_a_sweep_but_never_qualifies_a_released_verdict(sweep, table):
    assert table(sweep, "parameters", "--indicator", "igd")[0]["best"].item() == 1
    assert table(sweep, "fronts", "--indicator", "igd")[0].equals(table(sweep, "fronts")[0])


@pytest.mark.parametrize(("name", "setting"), [("a", "a"), ("b", "one: b"), ("c", None), ("d", "two: d (unchecked)")])
def test_a_setting_may_be_named_without_its_experiment_if_that_is_clear(tmp_path, name, setting):
    settings = ["a", "one: a", "one: b", "one: c", "two: c", "two: d (unchecked)"]
    store(tmp_path, [trial("R101", FRONT, each) for each in settings])
    assert find_setting(veabc.load_results(tmp_path, "paper"), name) == setting


def test_one_set_of_keywords_serves_all_three_tables(sweep):
    results = veabc.load_results(sweep, "paper")
    options = {"indicator": "igd", "against": "limit=2", "correction": "none", "label": {"limit=1": "A"}}
    for table in (results.per_instance, results.ranks, results.coverage):
        assert set(table(**options)["setting"]) == {"A", "limit=2", "limit=3"}
        with pytest.raises(veabc.InputError, match="limit=9"):
            table(against="limit=9")
