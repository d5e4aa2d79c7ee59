"""The plan is what was typed: a habit from Hydra works as it does there, or is refused with what to write instead."""

import sys

import numpy as np
import pytest
import yaml

import veabc
from veabc.runner.planning.compose import compose_experiments
from veabc.runner.planning.plan import make_plan

ONE = "instances.names=R101.25"
GLOBAL = "# @package _global_\n"


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    (tmp_path / "sweep").mkdir()


def with_file(text, tmp_path):
    (tmp_path / "sweep" / "mine.yaml").write_text(text)
    return ["--config-dir", tmp_path, "+sweep=mine"]


def plan(overrides):
    (configs,) = compose_experiments([ONE, *overrides.split()], ["."])
    return make_plan(configs)


def values(overrides, *names):
    return [tuple(trial.method.parameters[name] for name in names) for trial in plan(overrides).trials]


@pytest.mark.parametrize(
    ("overrides", "bees"),
    [
        ("solver.employed=10,20 solver.onlookers=${solver.employed}", [(10, 10), (20, 20)]),
        ("solver.onlookers=${.employed} sweep.values.employed=[10,20]", [(10, 10), (20, 20)]),
        ("solver.onlookers=${solver.limit} solver.limit=${.employed} solver.employed=10,20", [(10, 10), (20, 20)]),
        ("solver.employed=10,20 solver.onlookers=5,${solver.employed}", [(10, 5), (10, 10), (20, 5), (20, 20)]),
        ("solver.onlookers=${solver.employed} sweep.factors.employed=[1,2]", [(125, 125), (250, 250)]),
        ("solver.employed=10,20 sweep.cases={a:{onlookers:${solver.employed}}}", [(10, 10), (20, 20)]),
        ("solver.employed=??? sweep.values.employed=[4] solver.onlookers=${seeds}", [(4, 1)]),
    ],
)
def test_a_reference_follows_the_swept_value(overrides, bees):
    assert values(overrides, "employed", "onlookers") == bees


@pytest.mark.parametrize(
    ("overrides", "limits"),
    [
        ("solver.limit=10,20 solver.limit=30", [30]),
        ("solver.limit=30 solver.limit=10,20", [10, 20]),
        ("solver.limit=1,2 solver.limit=10,20", [10, 20]),
        ("solver.limit=10,20 solver={limit:30}", [30]),
        ("solver.counter_reset=10,20 ~solver.counter_reset", [25]),
        ("seeds=5,6 seeds=1 solver=hybrid,pyvrp solver=paper", [25]),
        ("+sweep=mine solver.limit=30", [30]),
        ("solver.limit=30 +sweep=mine", [30]),
        ("+sweep=mine solver.limit=5,6", [5, 6]),
        ("solver.limit=30 sweep.values.limit=[1,2]", [1, 2]),
        ("+sweep=limit solver.limit=8", [2, 4, 8, 16]),
    ],
)
def test_the_later_value_wins_and_the_command_line_beats_a_file(tmp_path, overrides, limits):
    with_file("values: {limit: [3, 4]}", tmp_path)
    assert values(overrides, "limit") == [(limit,) for limit in limits]


def test_a_typed_value_beats_a_sweeps_value_for_one_solver():
    assert values("+sweep=solvers solver.iterations=7", "iterations") == [(7,)] * 3


def test_cfg_shows_the_swept_values(command):
    shown = yaml.safe_load(command("run", "solver.limit=10,20", "seeds=4,5", "--cfg", "job", "--resolve")[1])
    assert (shown["sweep"], shown["seeds"]) == ({"values": {"solver.limit": [10, 20]}}, [4, 5])


@pytest.mark.parametrize(
    ("given", "seeds"),
    [
        ("41,42,43", [41, 42, 43]),
        ("range(10,13)", [10, 11, 12]),
        ("range(7,8)", [7]),
        ("[1],[8,9]", [1, 8, 9]),
        ("2", [1, 2]),
    ],
)
def test_a_sweep_names_its_seeds_and_one_value_counts_them(given, seeds):
    assert [trial.seed for trial in plan(f"seeds={given}").trials] == seeds


def test_numpys_numbers_are_numbers(capsys):
    for seeds in (np.int64(2), np.array([7, 8]), {7, 8}):
        veabc.run(ONE, seeds=seeds, workers=np.int32(1), solver={"time_limit": np.float32(2)}, dry_run=True)
        assert "2 trials, 0 stored" in capsys.readouterr().out
    assert veabc.solve("R101.5", "paper", iterations=np.int64(2), seed=np.int64(3)).front


def test_glob_chooses_configs_and_each_inner_solver_has_its_own_label():
    assert list(plan("solver=glob(p*,exclude=py*)").experiment.settings) == ["paper"]
    assert {"hybrid", "paper", "pyvrp", "sectors"} <= set(plan("solver=glob(*)").experiment.settings)
    assert list(plan("solver=sectors solver.inner=paper,hybrid").experiment.settings) == ["inner=paper", "inner=hybrid"]


def test_hydras_folders_mean_output(tmp_path):
    assert plan("hydra.run.dir=~/é").config.output == plan("output=~/é").config.output
    assert plan("hydra.sweep.dir=${hydra.runtime.choices.solver}").config.output == tmp_path / "paper"
    with_file(GLOBAL + "hydra: {run: {dir: 'at/${now:%f}'}}\nsweep: {solvers: [paper, hybrid]}", tmp_path)
    assert plan("+sweep=mine solver.limit=1,2").config.output.parent == tmp_path / "at"
    assert plan("+sweep=mine output=typed").config.output == tmp_path / "typed"


def test_settings_that_ask_for_what_happens_anyway_pass(command):
    usual = ["hydra.job.chdir=false", "hydra.output_subdir=null", "hydra/job_logging=disabled", "hydra/launcher=basic"]
    assert command("run", "-cn", "config", "-m", ONE, *usual, "hydra.mode=MULTIRUN", "dry_run=true")[0] == 0


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ("hydra.launcher.n_jobs=4", "Write workers=N"),
        ("hydra.launcher.timeout_min=9", "cluster.time="),
        ("hydra/launcher=submitit_slurm", "cluster=slurm"),
        ("+hydra.sweeper.params.x=1,2", "solver.KEY=A,B,C"),
        ("hydra.job.name=x", "name=NAME"),
        ("hydra.job.chdir=true", "never change folder"),
        ("hydra.searchpath=[file://x]", "--config-dir"),
        ("hydra.sweep.subdir=x", "share one folder"),
        ("hydra.run.dir=a output=b", "output=DIR alone"),
        ("-cn other", "+sweep=NAME"),
        ("--config-path=conf", "--config-dir DIR"),
        ("--info", "dry_run=true"),
        ("--cfg hydra", "--cfg job"),
        ("solver.limit=glob(*)", "List the values"),
        ("solver=glob(z*)", "between 1 and"),
        ("solver.limit=1,2 output=out/${solver.limit}", "refers to a swept parameter"),
        ("name=${hydra:job.name}", "write ${hydra.KEY}"),
        ("solver.limit=${nothing}", "'nothing' not found"),
        ("solver.limit=???", "Missing mandatory value"),
        ("solver={limit:1},{limit:2}", "tables would pool them"),
        ("workers=1,2", "cannot be swept"),
        ("cluster=slurm cluster.jobs=1,2", "cannot be swept"),
        ("+sweep=solvers solver=sectors", "sweep.solvers=[paper,hybrid,pyvrp,sectors]"),
        ("+sweep=operators solver.without=swap,merge", "sets it too"),
        ("sweep.cases={a:{limit:1}} solver.limit=2", "no effect"),
        ("sweep.only_for.papr.limit=2", "nearest is 'paper'"),
        ("instances=files instances.path=a,b", "instances.path=[a,b]"),
        ("~solver", "lacks a key"),
        ("cluster=slurm cluster.memory=4", "Write cluster.memory=4G"),
        ("cluster=slurm cluster.sbatch.mem_per_cpu=2", "mem-per-cpu=2G"),
        ("cluster=slurm cluster.time=2h", "HOURS:MINUTES:SECONDS"),
        ("cluster=slurm cluster.sbatch.p=long", "long name"),
    ],
)
def test_the_rest_is_refused_with_what_to_write(command, tmp_path, overrides, message):
    code, output, errors = command("run", *overrides.split())
    assert (code, output, message in errors) == (2, "", True), errors
    assert [path.name for path in tmp_path.iterdir()] == ["sweep"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("hydra: {sweeper: {params: {solver.limit: '1,2'}}}", "sweep.values"),
        ("hydra: {job: {chdir: true}}", "never change folder"),
        ("defaults: [{override /hydra/launcher: joblib}]", "workers=N"),
        ("cluster:\n  time: 2:00:00  # two hours", 'line 3: YAML reads 2:00:00 as 7200. Write "2:00:00"'),
        ("cluster: {sbatch: {begin: 16:30}}", 'Write "16:30"'),
    ],
)
def test_the_same_holds_in_a_file(command, tmp_path, text, message):
    code, _, errors = command("run", *with_file(GLOBAL + text, tmp_path), "cluster=slurm", "dry_run=true")
    assert (code, message in errors) == (2, True), errors
