"""A sweep says what to use and what it costs, tests against a control on request, and prints little."""

import re
import shlex

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.commands import ROOT
from support.stored import solomon, store, trial

import veabc
from veabc.analysis.comparison.criteria import SINGLE_MEASURES
from veabc.analysis.comparison.curves import fit_curve
from veabc.analysis.comparison.power import instances_needed, runs_needed
from veabc.analysis.comparison.statistics import paired_tests
from veabc.analysis.measures.indicators import INDICATORS
from veabc.analysis.tables.parts import PARTS
from veabc.cli import table as table_command

SWEEPS = ROOT / "results" / "published" / "sweeps"
NOISE = [0.3, -0.2, 0.1, -0.4, 0.25, -0.15, 0.05, -0.35, 0.2, -0.1, 0.45, -0.3]


def longer_by(percent, noise=0):
    return [2 + percent + noise * value for value in NOISE]


def costing(rows, evaluations):
    return [row | {"evaluations": evaluations} for row in rows]


@pytest.fixture
def ablation(tmp_path):
    """The control does not lead, so only a test against it shows that `without b` matters and `without c` does not."""
    settings = {"all": longer_by(0), "without a": longer_by(-1.5, 1), "without b": longer_by(3, 1)}
    settings["without c"] = longer_by(0, 1)
    rows = [row for name, excess in settings.items() for row in solomon(name, excess, without=name.split()[1:])]
    return store(tmp_path, rows, places={name: {"case": name} for name in settings})


def sweep_over_sizes(folder, best_limits, factors=(0.5, 1, 2, 4)):
    """The default limit is the size. Distance grows with how far the limit is from the best one at that size."""
    rows = []
    for customers, best in best_limits.items():
        for factor in factors:
            limit = round(factor * customers)
            for index, noise in enumerate(NOISE):
                distance = 1000 + 100 * abs(np.log(limit / best)) * (1 + noise)
                rows.append(trial(f"own-{index}", [(3, distance)], f"limit x{factor:g}", 1, customers, limit=limit))
    return store(folder, rows, places={f"limit x{factor:g}": {"limit factor": factor} for factor in factors})


def test_the_command_knows_every_table_and_measure():
    assert {*table_command.RANKINGS, *table_command.LISTINGS} == set(PARTS)
    assert set(SINGLE_MEASURES) == {*INDICATORS, "gap"}


@pytest.mark.parametrize("part", ["fronts", "sweep"])
def test_each_setting_is_tested_against_the_control(ablation, table, part):
    assert table(ablation, part)[0]["against the best"].tolist() == ["worse", "best", "worse", "worse"]
    rows, notes = table(ablation, part, "--against", "all")
    assert rows["against the best"].tolist() == ["control", "better", "worse", "cannot be told apart"]
    assert "without a is better than all" in notes
    assert "without b is worse; without c cannot be told apart" in notes


def test_the_difference_from_the_control_is_paired(tmp_path):
    """The instances differ far more than the settings do, so an unpaired interval would hold zero."""
    spread = [10 * index for index in range(12)]
    behind = [value + 1 + noise for value, noise in zip(spread, NOISE, strict=True)]
    results = veabc.load_results(store(tmp_path, solomon("a", spread) + solomon("b", behind)), "latest")
    control, other = results.compare("distance", against="a").to_dict("records")
    assert np.isnan(control["difference"])
    assert other["difference"] == pytest.approx(1 + np.mean(NOISE))
    assert 0.7 < other["difference low"] < other["difference"] < other["difference high"] < 1.3
    assert results.compare("distance", against="b")["difference"][0] == pytest.approx(-other["difference"])


def test_a_verdict_that_its_interval_seems_to_contradict_is_explained(tmp_path, ablation, command):
    """One large gain offsets 29 small losses in the mean, but not in the ranks."""
    store(tmp_path / "skewed", solomon("a", [30] * 30) + solomon("b", [0, *np.linspace(30.5, 31.5, 29)]))
    output = command("table", tmp_path / "skewed", "--against", "a")[1]
    assert ("b is worse than a" in output, "The test goes by ranks" in output) == (True, True)
    assert "The test goes by ranks" not in command("table", ablation, "--against", "all")[1]


def test_a_copy_of_the_control_and_results_of_another_problem_get_no_verdict(tmp_path, table):
    others = [row | {"rounding": "exact"} for name in ("x", "y") for row in solomon(name, longer_by(9))]
    rows = [*solomon("a", longer_by(0, 1)), *solomon("copy", longer_by(0, 1)), *solomon("poor", longer_by(5))]
    rows, _ = table(store(tmp_path, [*rows, *others]), "fronts", "--against", "a")
    verdicts = dict(zip(rows["setting"], rows["against the best"], strict=True))
    assert verdicts == {"a": "control", "copy": "cannot be told apart", "poor": "worse"} | dict.fromkeys(
        "xy", "not comparable"
    )
    assert rows.set_index("setting")["difference"].isna()[["x", "y"]].all()


def test_an_unknown_control_is_named_with_the_nearest(ablation, command):
    for name in ("table", "report"):
        code, _, errors = command(name, ablation, "--against", "without bb")
        assert (code, "The nearest is 'without b'" in errors) == (2, True)


def test_rows_show_the_values_really_used_and_their_cost(tmp_path, table, command):
    rows = []
    for employed in (10, 30, 125):
        of_setting = solomon(
            f"employed={employed}", longer_by(9 / employed), employed=employed, onlookers=10 * employed
        )
        rows += costing(of_setting, 11_000 * employed)
    store(tmp_path, rows, places={f"employed={employed}": {"employed": employed} for employed in (10, 30, 125)})
    for part in ("fronts", "sweep"):
        used = table(tmp_path, part)[0][["employed", "onlookers", "evaluations"]]
        assert used.to_numpy().tolist() == [[10, 100, 110_000], [30, 300, 330_000], [125, 1250, 1_375_000]]
    assert re.search(r"125 +1250 .* 1,375,000 +best", command("table", tmp_path)[1])
    assert table(tmp_path, "parameters")[0][["parameter", "best"]].to_numpy().tolist() == [["employed", 125]]


def test_the_cost_stays_in_80_columns_even_beside_the_verdict_on_too_few_instances(tmp_path, command):
    places = {f"employed={employed}": {"employed": employed} for employed in (10, 30, 125)}
    rows = [
        row
        for label, place in places.items()
        for row in solomon(label, longer_by(9 / place["employed"])[:6], **place, onlookers=10 * place["employed"])
    ]
    output = command("table", store(tmp_path, costing(rows, 1_375_000), places=places))[1]
    assert re.search(r"30 +300 .* 1,375,000 +too few instances", output)


def test_a_parameter_named_like_a_column_does_not_replace_it(tmp_path, table):
    rows = [row for n in (3, 4) for row in solomon(f"n={n}", longer_by(n), n=n)]
    rows, _ = table(store(tmp_path, rows, places={f"n={n}": {"n": n} for n in (3, 4)}), "fronts")
    assert (rows["n"].tolist(), rows["solver.n"].tolist()) == ([12, 12], [3, 4])


@pytest.mark.parametrize("sizes", [(20, 40, 80), (20, 40, 80, 100, 200)], ids=["three sizes", "sizes that others pool"])
def test_the_best_values_give_an_override_that_can_be_pasted(tmp_path, table, command, sizes):
    rows, notes = table(sweep_over_sizes(tmp_path, {size: 2 * size for size in sizes}), "parameters")
    assert rows[["customers", "best", "default"]].to_numpy().tolist() == [[size, 2 * size, size] for size in sizes]
    assert rows["as_good"].isna().all()
    assert "'solver.limit=2*n' fits" in notes
    assert "wider sweep" not in notes


def test_pooled_sizes_show_the_range_of_the_values_used(tmp_path, command):
    sweep_over_sizes(tmp_path, {size: size for size in (20, 40, 80, 100, 200)})
    assert re.search(r"20 to 200 .* 40 to 400 ", command("table", tmp_path)[1])


def test_the_published_curve_gives_the_best_values_when_it_is_pasted(command):
    output = command("table", SWEEPS, "-e", "limit")[1]
    assert re.search(r"\n +25 +limit +12 +25, 50 +25\n +50 +limit +100 +50\n +100 +limit +600 +300 +300\n", output)
    assert "at 50 and 100 customers, the leading limit is the largest tried" in " ".join(output.split())
    (override,) = shlex.split(re.search(r"'solver\.\S+", output)[0])
    assert "168 stored, 0 to run" in command("run", override, f"output={SWEEPS}", "dry_run=true")[1]


def test_two_sizes_get_no_curve_and_no_sweep_gets_an_error(tmp_path, table, command):
    assert "solver.limit" not in table(sweep_over_sizes(tmp_path / "two", {20: 40, 40: 80}), "parameters")[1]
    code, _, errors = command("table", store(tmp_path / "one", solomon("a", [1])), "--part", "parameters")
    assert (code, "needs a sweep" in errors) == (2, True)


@pytest.mark.parametrize(
    ("values", "formula"),
    [
        ([7, 7, 7], "7"),
        ([25, 50, 100], "n"),
        ([60, 110, 210], "2*n+10"),
        ([0.5, 0.5 * 2**0.5, 1.0], "0.1*n**0.5"),
        # The paper's own curves for its limit and its iterations.
        ([25, 50, 300], "0.05333*n**2-3*n+66.67"),
        ([125, 500, 5000], "n**2-60*n+1000"),
    ],
)
def test_the_simplest_curve_that_fits_is_chosen(values, formula):
    assert fit_curve([25, 50, 100], values).formula == formula


@given(st.dictionaries(st.integers(5, 1000), st.integers(1, 5000), min_size=3, max_size=6))
def test_a_curve_never_gives_a_useless_value_between_the_sizes(best):
    curve = fit_curve(list(best), list(best.values()))
    assert curve.at(np.arange(min(best), max(best) + 1.0)).round().min() >= 1


@pytest.mark.parametrize("rivals", [1, 2, 3, 4, 10])
def test_the_number_of_instances_needed_is_the_least_at_which_the_test_can_speak(rivals):
    def is_significant(instances):
        differences = {str(rival): np.arange(1.0, instances + 1) for rival in range(rivals)}
        return paired_tests(differences)["0"].is_significant

    assert (is_significant(instances_needed(rivals) - 1), is_significant(instances_needed(rivals))) == (False, True)


@pytest.mark.parametrize("form", ["text", "latex"])
def test_too_few_instances_are_named_with_the_number_needed(tmp_path, command, form):
    def output(instances):
        rows = [row for more, name in enumerate("abc") for row in solomon(name, longer_by(9 * more, 1)[:instances])]
        lines = command("table", store(tmp_path / str(instances), rows), "--format", form)[1].splitlines()
        return " ".join(" ".join(line for line in lines if not line.startswith("%")).split())

    assert "With 6 instances, this test cannot find any difference: it needs 7." in output(6)
    assert f"per-instance tests each instance over its runs, given {runs_needed(2)} seeds" in output(6)
    assert "cannot find" not in output(7)


@pytest.mark.parametrize("budget", ["iterations", "time_limit"])
def test_a_difference_in_budget_is_a_warning_only_if_the_user_did_not_ask_for_it(tmp_path, table, budget):
    rows = [row for value in (50, 500) for row in solomon(f"{budget}={value}", longer_by(9 / value), **{budget: value})]
    swept = store(tmp_path / "swept", rows, places={f"{budget}={value}": {budget: value} for value in (50, 500)})
    assert "differ" not in table(swept, "sweep")[1].replace("differences", "")
    assert "Not like for like" in table(store(tmp_path / "unasked", rows), "sweep")[1]


def test_iterations_that_the_clock_cut_short_are_not_said_to_be_none(tmp_path, table):
    rows = solomon("cut", longer_by(1), iterations=500, time_limit=2) + solomon(
        "whole", [1] * 12, iterations=9, time_limit=60
    )
    assert "the iteration budgets differ. cut: 500; whole: 9." in table(store(tmp_path, rows), "fronts")[1]


@pytest.mark.parametrize("columns", ["80", None], ids=["terminal", "pipe"])
@pytest.mark.parametrize("options", [[], ["--against", "limit x1"]], ids=["leader", "control"])
@pytest.mark.parametrize("instances", [4, 12])
def test_three_settings_take_at_most_fifteen_lines(tmp_path, command, monkeypatch, columns, options, instances):
    if columns:
        monkeypatch.setenv("COLUMNS", columns)
    places = {f"limit x{factor:g}": {"limit factor": factor} for factor in (0.5, 1, 2)}
    rows = []
    for more, (name, limit) in enumerate(zip(places, (12, 25, 50), strict=True)):
        rows += costing(solomon(name, longer_by(0.05 * more, more)[:instances], limit=limit), 1_546_875)
    lines = command("table", store(tmp_path, rows, "limit", places), *options)[1].splitlines()
    assert len(lines) <= 15
    assert max(map(len, lines)) <= 80
    assert sum(bool(re.search(r" 25 .* (12|25|50) .* 1,546,875 ", line)) for line in lines) == 3


@pytest.mark.slow
def test_the_sweep_of_bees_has_a_line_for_each_row_and_one_float_with_one_note(command):
    text = command("table", SWEEPS, "-e", "bees", "--part", "fronts")[1]
    assert (
        len(re.findall(r"^ +\d+ +\d+ +\d+ .*,\d{3}  (?:best|leads|worse|cannot be told apart)$", text, re.MULTILINE))
        == 27
    )
    assert max(map(len, text.splitlines())) <= 80
    latex = command("table", SWEEPS, "-e", "bees", "--format", "latex")[1]
    assert (latex.count(r"\begin{table*}"), latex.count(r"\raggedright"), latex.count(r" \\")) == (1, 1, 27 + 2)
    assert "% At 25 customers, employed=250, onlookers=1250 leads" in latex


def test_definitions_are_printed_on_request_and_cautions_always(tmp_path, command):
    store(tmp_path, solomon("a", longer_by(0)) + solomon("b", [*longer_by(1)[:-1], None]))
    for form in ("text", "latex"):
        short, whole = (
            [line for line in command("table", tmp_path, "--format", form, *more)[1].splitlines() if line[:1] != "%"]
            for more in ([], ["--all-notes"])
        )
        assert ["Hypervolume ratio: the share" in " ".join(lines) for lines in (short, whole)] == [False, True]
        assert "Trials that found no solution (1)" in " ".join(short)


def test_table_1_is_one_small_table(command, table):
    arguments = ["table", SWEEPS.parent / "paper", "-e", "paper", "--part", "counts"]
    text = command(*arguments)[1]
    rows = [line.split("Best_v") for line in text.splitlines() if re.search(r"Best_v +\d", line)]
    assert [label.split()[0] for label, _ in rows] == [
        word for size in ("25", "50", "100") for word in (size, "Opt_v", "Opt_v")
    ]
    assert rows[7][1].split() == ["24.0", "12.7", "0.0", "8", "7", "0"]
    assert max(map(len, text.splitlines())) <= 80
    latex = command(*arguments, "--format", "latex")[1]
    assert (latex.count(r"\begin{table*}"), latex.count(r"\begin{tabular}"), latex.count(r" \\")) == (1, 1, 9 + 2)
    assert re.search(r"Opt_v = Best_v +3\.2 +31\.0 +0\.0\n", command(*arguments, "--columns", "instances")[1])
    headings = command(*arguments, "--format", "csv")[1].splitlines()[0]
    assert [f"{unit} t>" in headings for unit in ("point", "paper", "instance")] == [True] * 3
