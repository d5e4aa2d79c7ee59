"""Tuning: the race on made-up losses, and the whole of it on a toy solver under real Ray."""

import re
import shlex
import shutil

import numpy as np
import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st
from support.commands import ROOT, Workplace
from support.stored import store, trial

import veabc
from veabc.api.tune import _losses
from veabc.runner.tuning.config import Range, TuneConfig
from veabc.runner.tuning.proposals import Proposer
from veabc.runner.tuning.race import RacingSearch, TuningProblem
from veabc.store.experiments import list_experiments

TOY = ["--config-dir", "conf", "solver=toy", "+tune=toy", "instances=files", "instances.path=own"]


def raced(pairs, trials, seed):
    """The best value is 30. Instances differ far more than candidates do."""
    met, hardness = set(), np.random.default_rng(seed).normal(0, 50, pairs)

    def losses(candidates, numbers):
        met.update((candidate, number) for candidate in candidates for number in numbers)
        noise = [
            [np.random.default_rng([candidate, number]).normal(0, 2) for number in numbers] for candidate in candidates
        ]
        return np.abs(np.array(candidates)[:, None] - 30) + hardness[list(numbers)] + noise

    racing = RacingSearch(TuningProblem(pairs, lambda proposal: proposal.values["x"], losses), 90, trials, seed)
    racing.run(Proposer({"x": Range(0, 200)}, seed), 8, lambda: None)
    return racing, met


def test_the_race_sees_through_noise_and_drops_losers_early():
    racing, met = raced(40, 900, seed=1)
    assert abs(racing.leader - 30) <= 2
    assert len(met) < 0.4 * 40 * racing.candidates_tried


@settings(max_examples=10)
@given(st.integers(1, 40), st.integers(2, 6), st.integers(0, 99))
def test_the_budget_holds_and_a_leader_has_met_every_pair(pairs, whole_runs, seed):
    racing, met = raced(pairs, pairs * whole_runs, seed)
    assert (racing.trials_used, racing.candidates_tried > 0) == (len(met), True)
    assert len(met) <= pairs * whole_runs
    assert all((racing.leader, number) in met for number in range(pairs))


def test_more_effort_than_the_defaults_scores_worst(tmp_path):
    def tried(setting, seconds, evaluations):
        return trial("R101", [(8, 617.1)], setting, time_limit=1) | {"seconds": seconds, "evaluations": evaluations}

    store(tmp_path, [tried("defaults", 1.5, 100), tried("slow", 2.0, 100), tried("busy", 1.5, 120)])
    for effort, expected in (("time", [0, 100, 0]), ("evaluations", [0, 0, 100])):
        tune, files = TuneConfig(aim="gap", effort=effort), list(tmp_path.glob("trials/*"))
        assert list(_losses(tmp_path, list_experiments(tmp_path)[0], files, tune).values()) == expected


@pytest.fixture(scope="module")
def tuned(tmp_path_factory):
    place = Workplace(tmp_path_factory.mktemp("tune"))
    (place.folder / "own").mkdir()
    for number in range(21):
        places = np.random.default_rng(number).uniform(500, 600, (40, 2))
        rows = "".join(f"{x},{y},1,0,1e6,0,100\n" for x, y in places)
        (place.folder / "own" / f"{number}.csv").write_text(
            f"x,y,demand,ready,due,service,capacity\n0,0,0,0,1e6,0,100\n{rows}"
        )
    place.done = place.veabc("run", *TOY)
    return place


@pytest.mark.slow
def test_it_finds_the_known_best_values_at_equal_evaluations(tuned):
    winner = yaml.safe_load((tuned.output / "tuned" / "solver" / "toy_tuned.yaml").read_text())
    assert (winner["aim"], winner["style"]) == (pytest.approx(0.7, abs=0.03), "plain")
    assert winner["rounds"] == 100 // winner["ants"]
    assert (len(tuned.trials()) <= 700, tuned.trials()["evaluations"].max()) == (True, 100)


@pytest.mark.slow
def test_the_winner_is_tested_on_instances_that_the_search_never_saw(tuned):
    test, search = (veabc.load_results(tuned.output, name).trials for name in ("latest", "tune-toy-search"))
    assert (set(test["setting"]), test["instance"].nunique()) == ({"defaults", "tuned"}, 7)
    assert set(test["instance"]).isdisjoint(search["instance"])
    assert "defaults: better (p = 0.016, 7 instances)" in tuned.done.stdout


@pytest.mark.slow
def test_repeating_it_runs_nothing_and_the_winner_is_ready_to_use(tuned):
    stored = sorted(tuned.output.glob("trials/*"))
    assert tuned.veabc("run", *TOY).stdout == tuned.done.stdout
    assert sorted(tuned.output.glob("trials/*")) == stored
    use = shlex.split(re.search(r"To use it: veabc (.*)", tuned.done.stdout)[1])
    assert "21 trials, 21 stored" in tuned.veabc(*use, *TOY[-2:], "dry_run=true").stdout


@pytest.mark.slow
def test_a_tuning_that_lost_trials_resumes_on_the_same_course(tuned, tmp_path):
    shutil.copytree(tuned.output, tmp_path / "runs")
    for path in sorted(tmp_path.glob("runs/trials/2*"))[-6:]:
        path.unlink()
    tuned.veabc("run", *TOY, f"output={tmp_path / 'runs'}", "workers=1")
    assert set(veabc.load_results(tmp_path / "runs").trials["trial_id"]) == set(tuned.trials()["trial_id"])


def test_the_papers_sizes_are_tuned_apart_and_hold_out_the_same_instances(command):
    output = command("run", "+tune=paper", "instances.customers=[25,50]", "dry_run=true")[1]
    small, large = re.findall(r"to test on (.*)", output)
    assert (small, len(small.split())) == (large, 18)


@pytest.mark.parametrize(
    ("overrides", "cause"),
    [
        ("tune.aim=speed", "unknown tune.aim"),
        ("tune.effort=time", "needs solver.time_limit"),
        ("solver.time_limit=1", "no time limit"),
        ("tune.ranges.iterations={low:1,high:9}", "more work always wins"),
        ("tune.ranges.limt={low:1,high:9}", "The nearest is 'solver.limit'"),
        ("tune.ranges.limit={low:9,high:1}", "low below high"),
        ("tune.cost=bees", "bees is no number"),
        ("tune.trials=2", "too small"),
        ("instances.names=R101", "at least two instances"),
        ("+sweep=limit", "cannot be swept"),
    ],
)
def test_a_bad_tuning_is_refused(command, monkeypatch, overrides, cause):
    monkeypatch.chdir(ROOT)
    code, _, errors = command("run", "+tune=paper", "instances.customers=25", overrides, "dry_run=true")
    assert (code, cause in errors) == (2, True), errors


@pytest.mark.parametrize(("low", "high"), [(0.9999, 0.999999), (-1000.01, -1000.0), (1e-9, 1.0)])
def test_a_narrow_range_is_searched_inside(low, high):
    proposals = Proposer({"cooling": Range(low, high)}, seed=1)
    tried = {proposals.ask().values["cooling"] for _ in range(12)}
    assert (len(tried), low <= min(tried), max(tried) <= high) == (12, True, True)
