"""Only settings that solved the same problem are ranked, and no accident of order, precision or seeds ranks them."""

import math
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.stored import solomon, store, trial

import veabc
from veabc.analysis.comparison.criteria import ON_DISTANCE, ON_FLEETS, ON_FRONTS
from veabc.analysis.comparison.settings import compare_settings
from veabc.analysis.comparison.statistics import paired_tests
from veabc.analysis.tables.formats.cells import format_value
from veabc.analysis.tables.inputs import TableInputs
from veabc.analysis.tables.parts import PARTS, build_tables
from veabc.analysis.tables.rankings.answers import answers
from veabc.problem.benchmarks import catalogue
from veabc.problem.benchmarks.best_known import published_values
from veabc.store.imported import IMPORTED_VALUES

pytestmark = pytest.mark.filterwarnings("ignore::veabc.InputWarning")
NAMES = catalogue.names("solomon")
CRITERIA = [ON_DISTANCE, ON_FLEETS, ON_FRONTS]
SPREAD = np.arange(12) / 10


def load(folder):
    return veabc.load_results(folder, "latest")


def verdicts(results, measures=ON_DISTANCE):
    return compare_settings(results, measures).set_index("setting")["verdict"].to_dict()


def bold(results, best_of_seeds=False, parts=PARTS):
    """Return the table, the setting and the text of each cell in bold."""
    return {
        (
            table.key,
            table.rows[row].get("setting") or name.partition(":")[0].removeprefix("setting "),
            cell_texts(table, name)[row],
        )
        for table in build_tables(TableInputs(results, best_of_seeds), parts)
        for row, name in table.best
    }


def cell_texts(table, name):
    return [format_value(value, table.column(name)) for value in table.values(name)]


def summary_column(results, name):
    return cell_texts(build_tables(TableInputs(results), ["summary"])[0], name)


def elsewhere(rows, change):
    if change == "roundings":
        return [row | {"rounding": "exact"} for row in rows]
    return [row | {"instance_digest": "other " + row["instance_digest"], "benchmark": None} for row in rows]


def as_imported_values(rows, unit=None):
    """`unit` is that of the last digit written, which imports in the first two formats did not record."""
    return [row | {"code_version": IMPORTED_VALUES, "seed": 0, "distance_precision": unit} for row in rows]


@pytest.mark.parametrize("change", ["roundings", "data"])
def test_results_of_a_different_problem_get_no_test_no_bold_and_no_best(tmp_path, command, change):
    store(tmp_path, solomon("run", SPREAD) + elsewhere(solomon("poor", SPREAD + 30), change))
    results = load(tmp_path)
    for measures in CRITERIA:
        compared = compare_settings(results, measures)
        assert set(compared["verdict"]) == {"not comparable"}
        assert compared[[measures[0], f"{measures[0]}_p", "wins"]].isna().all(axis=None)
    assert bold(results) == set()
    assert summary_column(results, "mean gap %") == ["0.55", ""]
    assert re.search(f"the {change} differ.*To compare them", command("table", tmp_path, "--format", "csv")[1])


@pytest.mark.slow
def test_the_report_ranks_no_results_of_different_problems(tmp_path, command):
    store(tmp_path, solomon("run", SPREAD) + elsewhere(solomon("poor", SPREAD + 30), "data"))
    assert command("report", tmp_path)[0] == 0
    page = (tmp_path / "report" / "index.html").read_text()
    assert (page.count("is not comparable"), "is the best" in page.partition("<script")[0]) == (2, False)


def test_settings_are_still_ranked_among_those_that_solved_their_problem(tmp_path):
    others = elsewhere(solomon("c", SPREAD + 30) + solomon("d", 2 * SPREAD + 31), "roundings")
    apart = elsewhere(solomon("e", SPREAD), "data")
    results = load(store(tmp_path, solomon("a", SPREAD) + solomon("b", 2 * SPREAD + 1) + others + apart))
    assert verdicts(results) == {"a": "best", "b": "worse", "c": "best", "d": "worse", "e": "not comparable"}
    assert compare_settings(results, ON_DISTANCE).groupby("problem")["setting"].sum().tolist() == ["cd", "ab", "e"]
    assert {setting for _, setting, cell in bold(results) if cell != "3"} == {"a", "c"}


def test_the_papers_values_do_not_stand_beside_another_rounding(tmp_path):
    results = load(store(tmp_path, solomon("run", [0] * 56) + elsewhere(solomon("poor", [30] * 56), "roundings")))
    assert summary_column(results, "paper mean") == ["0.3", ""]


def test_a_mean_over_other_instances_is_not_in_bold(tmp_path):
    results = load(store(tmp_path, solomon("a", SPREAD)[:8] + solomon("b", SPREAD + 1)[4:]))
    assert bold(results, parts=["summary"]) == set()


def test_the_order_of_experiments_does_not_choose_whose_own_values_count(tmp_path):
    store(tmp_path, [trial("own file", [(2, 110)], "a") | {"own_best_distance": 100.0}], "a")
    store(tmp_path, [trial("own file", [(2, 120)], "b")], "b")
    for order in ("ab", "ba"):
        assert sorted(veabc.load_results(tmp_path, list(order)).trials["gap"]) == [10, 20]


@pytest.mark.parametrize(
    ("printed", "unit", "verdict"),
    [
        (lambda distance: math.floor(100 * distance) / 100, 0.01, "tied"),
        (lambda distance: round(distance, 1), None, "tied"),
        (math.floor, None, "tied"),
        (lambda distance: round(distance - 0.03, 2), 0.01, "worse"),
    ],
)
def test_a_difference_within_the_printed_precision_is_a_tie(tmp_path, printed, unit, verdict):
    found = {name: 700 + math.sqrt(2 + index) for index, name in enumerate(NAMES[:20])}
    routes = [trial(name, [(9, distance)], "routes", rounding="exact") for name, distance in found.items()]
    figures = [trial(name, [(9, printed(distance))], "paper", rounding="exact") for name, distance in found.items()]
    results = load(store(tmp_path, routes + as_imported_values(figures, unit)))
    assert {verdicts(results, measures)["routes"] for measures in CRITERIA} == {verdict}
    in_bold = [table for table, setting, _ in bold(results, parts=["points"]) if setting == "routes"]
    assert len(in_bold) == (20 if verdict == "tied" else 0)


def test_a_coarse_value_does_not_make_two_finer_ones_tie(tmp_path):
    distances = {"coarse": 700, "good": 700.25, "poor": 700.75}
    rows = {
        setting: [trial(name, [(9, distance)], setting, rounding="exact") for name in NAMES[:9]]
        for setting, distance in distances.items()
    }
    results = load(store(tmp_path, as_imported_values(rows["coarse"]) + rows["good"] + rows["poor"]))
    assert verdicts(results) == {"coarse": "tied", "good": "tied", "poor": "no power: too few untied pairs"}
    assert {setting for _, setting, _ in bold(results, parts=["points", "per-instance"])} == {"coarse", "good"}


def test_fronts_beyond_the_reference_point_do_not_tie_at_zero(tmp_path, table):
    distances = {"near": 5000, "far": 6000}
    store(tmp_path, [trial(name, [(9, distances[setting])], setting) for name in NAMES[:6] for setting in distances])
    rows, notes = table(tmp_path, "fronts")
    assert rows[["hypervolume ratio", "against the best"]].to_numpy().tolist() == [[0, "best"], [0, "worse"]]
    assert "Between equal ratios" in notes


def test_under_trunc1_one_decimal_is_exact(tmp_path):
    optima = published_values("solomon-shortest")
    rows = {
        setting: [trial(name, [(9, round(optima[name, 25].distance + more, 1))], setting) for name in NAMES[:9]]
        for setting, more in (("routes", 0.1), ("paper", 0))
    }
    assert verdicts(load(store(tmp_path, rows["routes"] + as_imported_values(rows["paper"]))))["routes"] == "worse"


def test_equal_settings_tie_in_the_report_too(tmp_path):
    twins = solomon("a", SPREAD) + solomon("b", SPREAD)
    for rows, said in ((twins, "tie, with"), (twins + solomon("c", 2 * SPREAD + 1), "tie for best, with")):
        results = load(store(tmp_path / said, rows))
        (answer,) = answers(compare_settings(results, ON_DISTANCE), "gap")
        assert (answer.settings, answer.verdict.startswith(said)) == ("a and b", True)


def test_on_fleets_a_vehicle_outweighs_any_distance(tmp_path):
    fronts = {"few": [(3, 3000)], "as few": [(3, 3001), (4, 700)], "short": [(4, 699)]}
    rows = [trial(name, front, setting) for name in NAMES[:9] for setting, front in fronts.items()]
    results = load(store(tmp_path, rows))
    assert verdicts(results, ON_FLEETS) == {"few": "best", "as few": "worse", "short": "worse"}
    assert verdicts(results, ON_DISTANCE)["short"] == "best"


@pytest.mark.parametrize("own_seed", [1, 77])
def test_the_best_of_seeds_takes_as_many_from_each_setting(tmp_path, table, own_seed):
    ten = [trial("R101", [(8, 700 - seed)], "ten", seed=seed) for seed in range(1, 11)]
    store(tmp_path, [*ten, trial("R101", [(8, 699)], "one", seed=own_seed)])
    rows, notes = table(tmp_path, "instances", "--seeds", "best")
    assert (rows["Opt_t"].tolist(), "One seed" in notes, "10 seeds" in notes) == ([699, 699], True, False)
    assert table(tmp_path, "points")[0].iloc[0][["ten: distance", "one: distance"]].tolist() == [699, 699]
    assert table(tmp_path, "families", "--seeds", "best")[0]["ten: distance"].unique().tolist() == [699]
    assert "Means of 1 to 10 seeds" in table(tmp_path, "summary")[1]


def test_giving_up_on_some_seeds_or_being_dominated_earns_no_bold(tmp_path):
    rows = [trial("R101", front, "lucky", seed=seed) for seed, front in enumerate([[(9, 650)], []])]
    rows += [trial("R101", [(8, 650)], "steady", seed=seed) for seed in range(2)]
    assert {setting for _, setting, _ in bold(load(store(tmp_path, rows)))} == {"steady"}


# Each seed makes results folders, so the quick run takes only one.
SEEDS = [0, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(1, 12))]
STANDING = {"best": 0, "tied for best": 1, "tied": 1, "baseline": 1, "worse": 3}


@pytest.fixture(params=SEEDS)
def random(request):
    return np.random.default_rng(request.param)


def outcomes(random):
    """Return, for each of nine instances, further vehicles and per cent of distance, or None if nothing was found."""
    return [None if random.random() < 0.15 else (int(random.integers(2)), int(random.integers(5))) for _ in range(9)]


@pytest.fixture
def field(random):
    return {setting: outcomes(random) for setting in "abc"}


@pytest.fixture
def measures(random):
    return CRITERIA[random.integers(len(CRITERIA))]


@pytest.fixture(scope="module")
def compare(tmp_path_factory):
    optima = published_values("solomon-shortest")

    def compare(field, measures):
        rows = [
            trial(name, [(9 + own[0], optima[name, 25].distance * (1 + own[1] / 100))] if own else [], setting)
            for setting, outcomes in field.items()
            for name, own in zip(NAMES, outcomes, strict=False)
        ]
        compared = compare_settings(load(store(tmp_path_factory.mktemp("field"), rows)), measures)
        return compared.set_index("setting").sort_index()

    return compare


def test_a_setting_ties_with_its_own_copy(compare, field, measures):
    assert set(compare({"a": field["a"], "copy": field["a"]}, measures)["verdict"]) == {"tied"}
    among_others = compare(field | {"copy": field["a"]}, measures)
    assert (
        among_others.loc["a"]
        .drop(["is_baseline", "name"])
        .equals(among_others.loc["copy"].drop(["is_baseline", "name"]))
    )


def test_the_order_of_settings_changes_nothing(compare, field, measures):
    assert compare(field, measures).equals(compare({name: field[name] for name in "cab"}, measures))


def test_worse_results_never_improve_a_verdict(compare, field, random, measures):
    harm = outcomes(random)
    worse = [own and more and (own[0] + more[0], own[1] + more[1]) for own, more in zip(field["a"], harm, strict=True)]
    before, after = (compare(field | {"a": own}, measures)["verdict"]["a"] for own in (field["a"], worse))
    assert STANDING.get(after, 2) >= STANDING.get(before, 2)


@settings(max_examples=300)
@given(st.lists(st.tuples(st.integers(-2, 5), st.integers(0, 2)), min_size=6, max_size=14))
def test_worse_differences_never_undo_a_loss(pairs):
    differences, harm = np.array(pairs, float).T
    before, after = (paired_tests({"a": own})["a"] for own in (differences, differences + harm))
    assert not (before.is_significant and before.direction > 0) or (after.is_significant and after.direction > 0)
