"""`veabc rerun`."""

import hashlib
import shutil
import sys
from collections import Counter
from dataclasses import replace
from pathlib import Path

import pytest
from support.commands import ROOT, Workplace, fronts_by_trial
from support.stored import store, trial

import veabc
from veabc.api.rerun import _measures
from veabc.runner.rerun.comparison import compare, environment_differences
from veabc.runner.rerun.rebuilding import rebuild
from veabc.runner.rerun.sampling import spread_sample
from veabc.runner.rerun.stored_trials import read_trials
from veabc.runner.rerun.unpacking import unpack
from veabc.solvers.identity.code_version import code_version
from veabc.solvers.loading import BUNDLED
from veabc.store.experiments import find_experiments, launch_key, list_experiments, save_experiment
from veabc.store.file_access import StoreError, write_bytes
from veabc.store.source import Source, SourceFile, stored_path

PUBLISHED = ROOT / "results" / "published"
FORMATS = ROOT / "tests" / "store" / "formats"
PAPER = {"_target_": BUNDLED["paper"], "iterations": 2}


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def row(parameters, seed=1, **columns):
    """A stored trial on R101.3, from which a real one can be rebuilt."""
    made_up = trial("R101", [(3, 100)], customers=3, seed=seed, **parameters)
    digest = veabc.read_instance("R101.3").digest
    return made_up | {"instance_digest": digest, "objectives": "vehicles,distance", "rules": ""} | columns


def repeats_of(folder, name="latest"):
    experiment = find_experiments(folder, [name])
    return rebuild(folder, experiment, read_trials(folder, set(experiment.trials["trial_id"].to_pylist())), dict)[0]


@pytest.fixture(autouse=True)
def own_import_path(monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))


@pytest.mark.parametrize(
    ("parameters", "columns", "named"),
    [
        ({"_target_": "alarm.Solver"}, {}, "solver._target_=alarm.Solver"),
        ({"_target_": "veabc.solvers.paper.driver.Anything"}, {}, "driver.Anything"),
        ({"_target_": BUNDLED["sectors"], "inner": {"_target_": "alarm.Solver"}}, {}, "solver.inner._target_=alarm"),
        ({"_target_": BUNDLED["sectors"], "inner": PAPER | {"operators": ["alarm.move"]}}, {}, "alarm.move"),
        (PAPER | {"limit": {"deep": [{"_target_": "alarm.Solver"}]}}, {}, "alarm.Solver"),
        (PAPER | {"keep": {"_target_": "alarm.Solver"}}, {}, "solver.keep._target_"),
        (PAPER | {"objectives": ["distance", "alarm.cost"]}, {}, "objectives=alarm.cost"),
        (PAPER, {"objectives": "distance,alarm.cost"}, "objectives=alarm.cost"),
        (PAPER | {"limit": "${oc.env:HOME}"}, {}, "oc.env"),
        ({"_target_": BUNDLED["pymoo"], "algorithm": "alarm.Algorithm"}, {}, "solver.algorithm=alarm.Algorithm"),
        ({"_target_": BUNDLED["command"], "command": "touch \x1b[2Kalarm {instance}"}, {}, r"touch \x1b[2Kalarm"),
    ],
)
def test_whatever_names_code_needs_trust(tmp_path, monkeypatch, command, parameters, columns, named):
    (tmp_path / "alarm.py").write_text("raise SystemExit('imported')")
    monkeypatch.chdir(tmp_path)
    code, output, errors = command("rerun", store(tmp_path / "theirs", [row(parameters, **columns)]), "-o", "new")
    assert (code, output, named in errors, "--trust" in errors) == (2, "", True, True), errors
    assert not Path("new").exists()


def test_the_stored_config_is_never_acted_on(tmp_path, command):
    folder = store(tmp_path / "theirs", [row(PAPER)])
    config = {
        "cluster": {"kind": "slurm", "setup": ["touch alarm"]},
        "name": "${oops:}",
        "hydra": {"searchpath": ["."]},
    }
    save_experiment(folder, replace(list_experiments(folder)[0], config=config, overrides=["cluster=slurm"]))
    code, output, _ = command("rerun", folder, "-o", tmp_path / "new", "dry_run=true")
    assert (code, "1 to run, an estimated" in output, "on 1 worker" in output) == (0, True, True)


@pytest.mark.parametrize("field", ["path", "working_folder", "import_folders"])
@pytest.mark.parametrize("path", ["../../../escaped", "a/../../../../escaped", "{}/escaped", "link/escaped"])
def test_no_stored_path_writes_outside_the_new_folder(tmp_path, field, path):
    path = path.format(tmp_path)
    file = SourceFile(path if field == "path" else "a.py", hashlib.sha256(b"x").hexdigest(), "module")
    write_bytes(stored_path(tmp_path / "theirs", file), b"x")
    source = Source([file], path if field == "working_folder" else ".", [], [path] * (field == "import_folders"), None)
    (tmp_path / "new" / "unpacked" / "key").mkdir(parents=True)
    (tmp_path / "new" / "unpacked" / "key" / "link").symlink_to(tmp_path)
    before = sorted(tmp_path.rglob("*"))
    with pytest.raises(StoreError, match="leads out of"):
        unpack(tmp_path / "theirs", source, tmp_path / "new", "unpacked/key", [])
    assert sorted(tmp_path.rglob("*")) == before


def test_an_edited_copy_is_not_unpacked_and_a_missing_file_is_looked_for_by_its_digest(tmp_path):
    file = SourceFile("bin/mine", hashlib.sha256(b"right").hexdigest(), "program file")
    write_bytes(stored_path(tmp_path / "theirs", file), b"edited")
    for place in ("wrong", "right"):
        write_bytes(tmp_path / place / "mine", place.encode())

    def unpacked(*places):
        source = Source([file], ".", [], [], None)
        (note,) = unpack(tmp_path / "theirs", source, tmp_path / "new", "u", [tmp_path / each for each in places]).notes
        return note, contents(tmp_path / "new").get(tmp_path / "new" / "u" / "bin" / "mine")

    assert unpacked()[1] is None
    assert "only the digest of bin/mine. Put that file" in unpacked()[0]
    assert unpacked("wrong")[0].endswith("differs, but is used.")
    assert unpacked("wrong", "right")[1] == b"right"


def test_a_sample_is_spread_is_the_same_each_time_and_grows_by_adding():
    repeats = repeats_of(PUBLISHED / "sweeps", "limit")
    sample = spread_sample(repeats, 24)
    trials = [repeat.labelled.trial for repeat in sample]
    assert set(Counter(repeat.labelled.label for repeat in sample).values()) == {6}
    assert len(set(Counter(each.instance.customers for each in trials).values())) == 1
    assert len({each.instance.name for each in trials}) == 24
    assert spread_sample(repeats[::-1], 24) == sample[::-1]
    assert all(repeat in sample for repeat in spread_sample(repeats, 7))
    assert spread_sample(repeats[:5], 24) == repeats[:5]


def test_the_published_trials_are_rebuilt_under_their_own_ids():
    repeats = repeats_of(PUBLISHED / "paper", "sectors")
    assert len(repeats) == 30
    assert all(repeat.is_same_code and repeat.labelled.trial.trial_id == repeat.original.trial_id for repeat in repeats)


def test_a_folder_that_already_holds_the_trials_is_refused(tmp_path, command):
    original = shutil.copytree(PUBLISHED / "paper", tmp_path / "original")
    copy = shutil.copytree(original, tmp_path / "copy")
    experiment = find_experiments(copy, ["sectors"])
    # Not even a copy that claims to be a rerun will do.
    for repeats in (None, experiment.full_name):
        save_experiment(copy, replace(experiment, repeats=repeats))
        code, output, errors = command("rerun", original, "-e", "sectors", "-o", copy)
        assert (code, output, "already holds 30 trials" in errors) == (2, "", True)
    for inside in (original, original / "check"):
        assert "must name a folder outside it" in command("rerun", original, "-o", inside)[2]


def test_it_says_what_cannot_be_repeated_and_leaves_even_a_damaged_file_alone(tmp_path, command):
    rows = [
        row(PAPER),
        row({}, 2, code_version="imported routes"),
        row(PAPER, 3, front=None),
        row(PAPER, 4, benchmark=None, instance_digest="gone"),
        row(PAPER | {"retired": 1}, 5),
    ]
    folder = store(tmp_path / "theirs", rows)
    (folder / "trials" / "damaged.parquet").write_text("no Parquet")
    before = contents(folder)
    code, output, _ = command("rerun", folder, "-o", tmp_path / "new", "dry_run=true")
    assert (code, output.count("1 trial cannot be repeated"), contents(folder)) == (0, 4, before)
    for cause in ("imported results", "no stored result", "lacks the instance's data", "solver.retired"):
        assert cause in output
    code, _, errors = command("rerun", FORMATS / "3", "-e", "figures", "-o", tmp_path / "new")
    assert (code, "imported results have no solver" in errors, (tmp_path / "new").exists()) == (2, True, False)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [(["seeds=3"], "has no place"), (["--sample", "0"], "at least 1"), (["-e", "a", "-e", "b"], "one experiment")],
)
def test_bad_arguments(tmp_path, command, arguments, message):
    code, _, errors = command("rerun", FORMATS / "4", "-o", tmp_path, *arguments)
    assert (code, message in errors) == (2, True)


PROGRAM = {"_target_": BUNDLED["command"], "command": "true {instance}", "time_limit": 5}
NSGA2 = {"_target_": BUNDLED["nsga2"], "iterations": 2}


@pytest.mark.parametrize(
    ("parameters", "then", "now", "excuse"),
    [
        (PAPER, {"cpu": "another", "versions": '{"numpy": "1"}'}, {}, None),
        (PAPER, {"code_version": "earlier"}, {}, "another version"),
        (PAPER, {"cut_at_seconds": 1}, {}, "timeout"),
        (PAPER, {}, {"cut_at_seconds": 1}, "timeout"),
        ({"_target_": BUNDLED["hybrid"], "time_limit": 1}, {}, {}, "time limit"),
        ({"_target_": BUNDLED["sectors"], "inner": PAPER | {"time_limit": 1}}, {}, {}, "time limit"),
        (PROGRAM, {}, {}, None),
        (PROGRAM, {"seconds": 5}, {}, "time limit"),
        (PROGRAM | {"command": "true {instance} {time_limit}"}, {}, {}, "time limit"),
        (PROGRAM | {"command": "true {instance} {threads}", "threads": 4}, {}, {}, "threads"),
        (NSGA2, {}, {}, None),
        (NSGA2, {"cpu": "another"}, {}, "pymoo"),
    ],
)
def test_what_should_repeat_exactly(tmp_path, parameters, then, now, excuse):
    folder = store(tmp_path / "then", [row(parameters, code_version=code_version(parameters)) | then])
    (repeat,) = repeats_of(folder)
    again = row(parameters, trial_id=repeat.labelled.trial.trial_id) | now
    (outcome,) = compare(folder, store(tmp_path / "now", [again]), [repeat])
    assert excuse in outcome.excuse if excuse else outcome.excuse is None
    assert ("processor: another, now made up" in environment_differences([outcome])) == ("cpu" in then)


@pytest.mark.parametrize(
    ("change", "is_identical"),
    [({}, True), ({"routes": [[3], [1, 2]]}, True), ({"routes": [[2, 1], [3]]}, False), ({"distance": 99.99}, False)],
)
def test_identical_fronts_have_the_same_routes_and_values(tmp_path, change, is_identical):
    point = {"vehicles": 2, "distance": 100, "waiting": 0, "routes": [[1, 2], [3]]}
    folder = store(tmp_path / "then", [row(PAPER, front=[point])])
    (repeat,) = repeats_of(folder)
    again = row(PAPER, front=[point | change], trial_id=repeat.labelled.trial.trial_id)
    assert compare(folder, store(tmp_path / "now", [again]), [repeat])[0].is_identical == is_identical


def test_a_sample_is_measured_against_the_whole_study_and_not_only_against_itself(tmp_path):
    def run(distance, seed):
        front = [{"vehicles": 3, "distance": distance, "waiting": 0, "routes": [[seed], [distance]]}]
        return row(PAPER, seed, front=front)

    folder = store(tmp_path / "then", [run(100, 1), run(105, 2)])
    poor = repeats_of(folder)[1]
    output = store(tmp_path / "now", [run(106, 2) | {"trial_id": poor.labelled.trial.trial_id}])
    measures = _measures(folder, output, find_experiments(folder, ["latest"]), compare(folder, output, [poor]))
    assert measures["gap"].tolist() == pytest.approx([0, 5, 6])


def test_a_stored_name_of_an_experiment_is_no_path(tmp_path):
    folder = store(tmp_path / "deep" / "theirs", [row(PAPER)])
    escaping = replace(list_experiments(folder)[0], name="../../escaped", key="../../escaped")
    save_experiment(tmp_path / "deep" / "new", escaping)
    assert (launch_key(escaping).isalnum(), list(tmp_path.rglob("*escaped*"))) == (True, [])


SHUFFLER = """
import random
from helpers.pairs import paired

class Shuffler:
    def __init__(self, pairs: int = 1, time_limit=None, ignores_seed=False):
        self.pairs, self.time_limit, self.ignores_seed = pairs, time_limit, ignores_seed

    def solve(self, problem, seed):
        customers = list(range(1, problem.customers + 1))
        random.Random(None if self.ignores_seed else seed).shuffle(customers)
        yield paired(customers, self.pairs)
"""
PAIRS = """
def paired(customers, count):
    return [customers[2 * k : 2 * k + 2] for k in range(count)] + [[each] for each in customers[2 * count :]]
"""


@pytest.fixture
def author(tmp_path):
    """A project with a solver in several modules, a program, and an instance file on which any route is feasible."""
    (tmp_path / "author").mkdir()
    place = Workplace(tmp_path / "author")
    stops = "".join(f"{k},{k * k % 37},{7 * k % 23},{min(k, 1)},0,1000,0\n" for k in range(21))
    files = {
        "stops.csv": "id,x,y,demand,ready,due,service\n" + stops,
        "conf/shuffler.py": SHUFFLER,
        "conf/helpers/__init__.py": "",
        "conf/helpers/pairs.py": PAIRS,
        "conf/solver/shuffler.yaml": "_target_: shuffler.Shuffler\npairs: n/4\n",
        "conf/solver/in_sectors.yaml": "_target_: veabc.solvers.sectors.SectorSolver\ngroup_size: 10\n"
        "inner: {_target_: shuffler.Shuffler}\n",
        "conf/solver/script.yaml": f"defaults: [command]\ncommand: {place.folder}/bin/each.sh bin/count {{instance}}\n"
        "rounding: exact\n",
        "bin/each.sh": '#!/bin/sh\nfor c in $(seq $(cat $1)); do echo "Route #$c: $c"; done\n',
        "bin/count": "20\n",
    }
    for name, text in files.items():
        write_bytes(place.folder / name, text.encode())
    (place.folder / "bin" / "each.sh").chmod(0o755)
    place.common = ["run", "--config-dir=conf", "instances=files", "instances.path=stops.csv", "instances.capacity=9"]
    yield place
    place.close()


@pytest.mark.slow
def test_a_study_repeats_after_its_config_code_and_instances_are_gone(author, place):
    objectives = "objectives=[distance,fairness.largest_load]"
    author.veabc(*author.common, "solver=shuffler,in_sectors,script", objectives, "instances.max_lateness=5", "seeds=2")
    fronts = fronts_by_trial(author.trials())
    archive = shutil.move(author.output, place.folder / "archive")
    shutil.rmtree(author.folder)
    before = contents(archive)
    # The stored version must run, and not one that lies in the current folder.
    (place.folder / "shuffler.py").write_text("raise SystemExit('the wrong version')")
    arguments = ["rerun", "archive", "--output", place.output]

    errors = place.veabc(*arguments, code=2).stderr
    assert "conf/helpers/pairs.py, stored as archive/source/" in errors
    assert not place.output.exists()

    assert "Identical fronts: 6 of 6." in place.veabc(*arguments, "--trust").stdout
    assert sorted(fronts_by_trial(place.trials()).values()) == sorted(fronts.values())
    assert contents(archive) == before
    assert "nothing would run" in place.veabc(*arguments, "--trust", code=2).stderr
    again = place.veabc("rerun", place.output, "--output=third", "--trust", "dry_run=true").stdout
    assert ("6 to run" in again, "cannot" in again) == (True, False)


@pytest.mark.slow
def test_a_solver_that_ignores_its_seed_fails_unless_it_has_a_time_limit(author):
    cases = "sweep.cases={honest:{},careless:{ignores_seed:true},timed:{ignores_seed:true,time_limit:9}}"
    author.veabc(*author.common, "solver=shuffler", cases, "seeds=2")
    output = author.veabc("rerun", author.output, "--output=check", "--trust", code=1).stdout
    assert "Identical fronts: 2 of 6." in output
    assert "shuffler: 2 of 4. These should repeat exactly, and do not: stops.20 seed 1" in output
    assert "shuffler: 0 of 2. They need not be identical, as they have a time limit.\n    hypervolume ratio" in output
    assert len(veabc.load_results(author.folder / "check", "latest").trials) == 6


@pytest.mark.slow
def test_the_published_paper_repeats_without_trust(place):
    output = place.veabc("rerun", PUBLISHED / "paper", "-e", "paper", "--sample", "3", "--output", "check").stdout
    assert "Repeated 3 of the 1680 trials" in output
    assert "Identical fronts: 3 of 3." in output


@pytest.mark.slow
def test_a_folder_of_format_1_repeats_its_own_solver_once_it_is_given_the_code(place):
    old = Path(__file__).with_name("format_1_run")
    arguments = ["rerun", old, "--output=new", "--trust"]
    output = place.veabc(*arguments, "dry_run=true").stdout
    assert "4 trials cannot be repeated: cannot import the solver 'singles.Singles'" in output
    assert "stored no source" in output
    shutil.copytree(old / "conf", place.folder / "code")
    output = place.veabc(*arguments, "--config-dir=code").stdout
    assert ("Identical fronts: 8 of 8." in output, "need not" in output) == (True, False)


@pytest.mark.slow
def test_a_tuning_stores_its_source_and_its_search_can_be_repeated(local_tuning):
    assert all(launch.source for launch in list_experiments(local_tuning.output))
    repeats = repeats_of(local_tuning.output, "tune-paper-search")
    assert len({repeat.labelled.label for repeat in repeats}) > 1
    assert all(repeat.labelled.trial.trial_id == repeat.original.trial_id for repeat in repeats)
