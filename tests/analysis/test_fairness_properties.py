"""Three properties of fairness hold for random fronts on every objective, in every table that ranks."""

import numpy as np
import pandas as pd
import pytest
from support.stored import store, trial

import veabc
from veabc.analysis.comparison.coverage import compare_coverage
from veabc.analysis.comparison.criteria import ON_DISTANCE, ON_FLEETS, ON_FRONTS
from veabc.analysis.comparison.per_instance import compare_per_instance
from veabc.analysis.comparison.ranks import compare_ranks
from veabc.analysis.comparison.settings import compare_settings
from veabc.analysis.result_frames import attempted_trials, is_on_papers_objectives
from veabc.analysis.tables.inputs import TableInputs
from veabc.analysis.tables.parts import build_tables
from veabc.problem.objectives.built_in import OBJECTIVES
from veabc.store.imported import IMPORTED_VALUES
from veabc.store.point_columns import nested_columns

pytestmark = pytest.mark.filterwarnings("ignore::veabc.InputWarning")
INSTANCES = [f"R10{number}" for number in range(1, 9)]
RUNS = 5
OWN = "mine.risk"
# On those instances with 25 customers, the first value is well above the objective's bound, and the second below it.
VALUES = {
    "vehicles": (9, 1),
    "distance": (700, 90),
    "waiting": (50, -5),
    "makespan": (150, 60),
    "lateness": (20, -5),
    "duration": (1300, 260),
    "fuel": (1400, 150),
    "imbalance": (30, -5),
    OWN: (-40, None),
}
MIXES = [
    "vehicles,distance",
    f"distance,makespan,{OWN}",
    "vehicles,distance,waiting",
    "distance,waiting",
    "distance,makespan",
    "duration,fuel,imbalance",
    "vehicles,distance,waiting,makespan,lateness",
    ",".join(VALUES),
]
QUICK = [(MIXES[1], 0)]
FURTHER = [(text, seed) for seed, text in enumerate([MIXES[0], *VALUES, *MIXES, MIXES[0]], start=1)]
STANDING = {"best": 0, "tied for best": 0, "tied": 0, "baseline": 0, "better": 0, "worse": 2}
FLAGGED = [{"seconds": 99.0}, {"cut_at_seconds": 2.0}, {"cpu_seconds": 99.0}]


class Field:
    """The runs of three settings. Every front of `good` dominates every front of `poor`, and `other` may be anywhere.

    `poor` is behind on the objectives `behind_on`, by a few last digits or by far, and equal on the others.
    """

    def __init__(self, objectives, seed, folders):
        self.random = random = np.random.default_rng(seed)
        self.objectives, self.folders = objectives.split(","), folders
        self.rounding = random.choice(["trunc1", "exact"])
        # A setting has routes, or else is printed with so many decimals.
        self.decimals = {"good": random.choice([None, 0, 2]), "poor": random.choice([None, 0, 2]), "other": seed % 3}
        self.behind_on = random.choice(self.objectives, random.integers(1, len(self.objectives) + 1), replace=False)
        is_behind = np.isin(self.objectives, self.behind_on)
        lag, lead = random.choice([3, 3, 400]), random.choice([-12, 0, 12])
        self.rows = []
        for instance in INSTANCES:
            front = random.integers(12, 16, (random.integers(1, 4), len(self.objectives)))
            for run in range(RUNS):
                self.rows += [
                    self.row(instance, "good", run, front - is_behind * random.integers(0, 2)),
                    self.row(instance, "poor", run, front + is_behind * (lag + random.integers(0, 2))),
                    self.row(instance, "other", run, front + lead + random.integers(0, 3, front.shape)),
                ]
        self.results = self.load(self.rows)

    def row(self, instance, setting, run, offsets, **overrides):
        is_printed = self.decimals.get(setting, 2) is not None
        points = [
            {"vehicles": 9, "distance": 700.0, "exceeds_fleet": False}
            | {name: VALUES[name][0] + int(more) for name, more in zip(self.objectives, offset, strict=True)}
            | overrides
            for offset in offsets
        ]
        return trial(instance, [], setting, run, rounding=self.rounding, time_limit=2, level=setting) | {
            **nested_columns("front", points),
            "objectives": ",".join(self.objectives),
            "rules": "max_lateness=30" if "lateness" in self.objectives else "",
            "code_version": IMPORTED_VALUES if is_printed else "v1",
            "distance_precision": 10.0 ** -self.decimals.get(setting, 2) if is_printed else None,
        }

    def load(self, rows):
        settings = {row["setting"]: {"level": row["setting"]} for row in rows}
        return veabc.load_results(store(self.folders.mktemp("field"), rows, places=settings), "latest")

    @property
    def criteria(self):
        """The criteria that apply, each with whether `poor` is behind on what it looks at."""
        on_vehicles, on_distance = "vehicles" in self.behind_on, "distance" in self.behind_on
        return {ON_FRONTS: True, ON_DISTANCE: on_distance, ON_FLEETS: on_vehicles or on_distance}


@pytest.fixture(
    scope="module",
    params=[*QUICK, *(pytest.param(case, marks=pytest.mark.slow) for case in FURTHER)],
    ids=lambda case: f"{case[0]}-{case[1]}",
)
def field(request, tmp_path_factory):
    field = Field(*request.param, tmp_path_factory)
    field.best = shown_as_best(field.results)
    return field


def shown_as_best(results):
    """Return the setting and the place of everything that any table calls the best or sets in bold."""
    parts = ["fronts", "sweep", "fleets", "parameters", "per-instance", "ranks"]
    if is_on_papers_objectives(results):
        parts += ["summary", "families", "instances", "points"]
    shown = set()
    for table in build_tables(TableInputs(results), parts):
        for index, name in table.best:
            row = table.rows[index]
            setting = row.get("setting") or name.partition(":")[0].removeprefix("setting ")
            place = (row.get("instance"), row.get("end"), row.get("family"), name.replace(setting, ""))
            shown.add((setting, table.key, place))
        for row in table.rows:
            if "against the best" in row and "best" in row["against the best"].verdict:
                shown.add((row["setting"], table.key, "verdict"))
            if row.get("best"):
                shown.add((row["best"], table.key, "value"))
    return shown


def verdicts(results, measures, control=None):
    return compare_settings(results, measures, control).set_index("setting")["verdict"]


def coverage(results):
    return compare_coverage(results).set_index(["setting", "other"])["coverage"]


def test_the_cases_cover_every_objective():
    assert set(VALUES) == {*OBJECTIVES, OWN}


def test_a_setting_whose_fronts_dominate_is_never_below_or_tied(field):
    for measures, is_behind in field.criteria.items():
        ranked = verdicts(field.results, measures)
        good, poor = (STANDING.get(ranked[setting], 1) for setting in ("good", "poor"))
        assert good <= poor
        assert poor > 0 or not is_behind
        against_good = verdicts(field.results, measures, "good")["poor"]
        assert against_good == ("worse" if is_behind else "cannot be told apart")

    for indicator in (*ON_FRONTS, "gap"):
        poor = compare_per_instance(field.results, indicator, "good").query("setting == 'poor'")
        assert (poor["a12"] <= 0.5).all()
        if indicator == "hypervolume_ratio":
            assert (set(poor["mark"]), poor["has_best_mean"].any()) == ({"-"}, False)

    of_poor = {(table, place) for setting, table, place in field.best if setting == "poor"}
    assert not {table for table, place in of_poor if "gap %" not in place} & {
        "parameters",
        "per-instance",
        "ranks",
        "fronts",
    }
    assert all(("good", *where) in field.best for where in of_poor)


def test_a_setting_whose_fronts_dominate_has_the_better_rank_and_covers_the_other(field):
    for indicator in (*ON_FRONTS, "gap"):
        ranks = compare_ranks(field.results, indicator).set_index("setting")
        assert ranks["mean_rank"].sum() == 6
        assert ranks["mean_rank"]["good"] <= ranks["mean_rank"]["poor"]
        assert "poor" not in ranks["beaten_by"]["good"]
        if indicator == "hypervolume_ratio":
            assert ranks["mean_rank"]["good"] <= ranks["mean_rank"]["poor"] - 1
    shares = coverage(field.results)
    assert shares["good", "poor"] == 1 > shares["poor", "good"]


def test_an_impossible_value_changes_no_other_score(field):
    impossible = [{name: VALUES[name][1]} for name in {*field.objectives, "distance"} - {OWN}]
    # Beside its impossible value, a point has values that would stretch any scale.
    far = [[5000 * (name != "vehicles") for name in field.objectives]]
    boasts = [
        field.row(instance, "boast", run, far, **value)
        for instance in INSTANCES
        for run, value in enumerate(sorted(impossible, key=str))
    ]
    results = field.load(field.rows + boasts)
    scores = [*ON_FRONTS, "gap", "fleet_gap", "hypervolume", "points_reached", "reference_points"]
    before, after = (attempted_trials(each).set_index("trial_id") for each in (field.results, results))
    pd.testing.assert_frame_equal(after.loc[before.index, scores], before[scores])
    assert after.drop(before.index)["unsolved"].all()
    assert {where for where in shown_as_best(results) if where[0] == "boast"} == set()
    assert compare_ranks(results, ON_FRONTS[0]).set_index("setting")["mean_rank"]["boast"] == 4
    shares, earlier_shares = coverage(results), coverage(field.results)
    assert (set(shares["boast"]), set(shares[:, "boast"])) == ({0}, {1})
    pd.testing.assert_series_equal(shares[earlier_shares.index], earlier_shares)


def test_a_flag_can_withhold_the_best_but_never_gives_it_to_another(field):
    leader = compare_settings(field.results, ON_FRONTS).query("is_baseline")["setting"].item()
    flagged = field.random.choice([index for index, row in enumerate(field.rows) if row["setting"] == leader])
    rows = list(field.rows)
    rows[flagged] = rows[flagged] | field.random.choice(FLAGGED)
    assert any(where[0] == leader for where in field.best)
    assert shown_as_best(field.load(rows)) == {where for where in field.best if where[0] != leader}
