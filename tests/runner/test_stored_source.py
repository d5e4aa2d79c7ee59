"""What a run stores of the user's files, and that no command but `rerun --trust` imports from a results folder."""

import os
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest
from support.commands import ROOT
from support.stored import store, trial

import veabc
from veabc.runner.planning.compose import compose_experiments
from veabc.runner.planning.plan import make_plan
from veabc.runner.planning.source_files import store_source
from veabc.runner.worker.provenance import packages_of
from veabc.store.experiments import list_experiments, save_experiment
from veabc.store.file_access import StoreError
from veabc.store.instance_data import StoredInstances, save_instances
from veabc.store.removal import remove_experiment
from veabc.store.source import stored_content

SOLVER = """
import yaml
import kit.moves

class Mine:
    def __init__(self, start=None):
        pass

    def solve(self, problem, seed):
        import late_helper
"""
PROJECT = {
    "conf/solver/base.yaml": "_target_: stored_solver.Mine\n",
    "conf/solver/mine.yaml": "defaults: [base]\n",
    "conf/solver/unused.yaml": "password: secret\n",
    "conf/solver/stored_solver.py": SOLVER,
    "conf/kit/__init__.py": "",
    "conf/kit/moves.py": "MOVES = 1\n",
    "conf/unrelated.py": "TOKEN = 'secret'\n",
    "late_helper.py": "LATE = 1\n",
}
MINE = ["solver=mine", "instances.names=R101.3"]


def write(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(content)


@pytest.fixture
def project(tmp_path, monkeypatch):
    write(tmp_path / "project", PROJECT)
    monkeypatch.chdir(tmp_path / "project")
    monkeypatch.setattr(sys, "path", list(sys.path))
    yield tmp_path / "project"
    for name in ("stored_solver", "kit", "kit.moves"):
        sys.modules.pop(name, None)


def launched(*overrides, config_dir="conf"):
    """Store a launch as a run does, but run none of its trials."""
    plan = make_plan(compose_experiments([*overrides, "output=out"], [config_dir])[0])
    experiment = replace(plan.experiment, source=store_source(plan.config, plan.trials))
    save_experiment(plan.config.output, experiment)
    return list_experiments(plan.config.output)[-1]


def texts(experiment, folder="out"):
    contents = {file.path: stored_content(Path(folder), file) for file in experiment.source.files}
    return {path: None if content is None else content.decode() for path, content in contents.items()}


def test_a_launch_stores_the_files_that_it_uses_and_no_others(project):
    experiment = launched(*MINE)
    assert texts(experiment) == {path: text for path, text in PROJECT.items() if "secret" not in text}
    assert experiment.source.config_dirs == ["conf"]
    assert experiment.source.import_folders == ["conf", "conf/solver", "."]


def test_each_version_is_stored_once_and_each_launch_keeps_its_own(project):
    first = launched(*MINE)
    launched(*MINE, "seeds=2")
    count = len(os.listdir("out/source"))
    write(project, {"conf/solver/stored_solver.py": SOLVER + "VERSION = 2\n"})
    second = launched(*MINE)
    assert (count, len(os.listdir("out/source"))) == (6, 7)
    assert [texts(each)["conf/solver/stored_solver.py"].count("VERSION") for each in (first, second)] == [0, 1]


def test_one_key_leaves_only_the_digests(project):
    assert set(texts(launched(*MINE, "store_source=false")).values()) == {None}
    assert not Path("out/source").exists()


def test_a_config_folder_elsewhere_leaves_no_trace_of_its_place(project, tmp_path):
    elsewhere = shutil.move(project / "conf", tmp_path / "my-private-place")
    source = launched(*MINE, config_dir=elsewhere).source
    assert "outside-1/kit/moves.py" in [file.path for file in source.files]
    assert "my-private-place" not in repr(source)
    assert tmp_path.name not in repr(source)


def test_of_compiled_large_private_and_input_files_only_the_digest_is_kept(project):
    kept_out = {"compiled": "\x7fELF\0", "large.txt": "x" * (2**20 + 1), ".token": "secret", "gurobi.lic": "secret"}
    write(project, kept_out | {"../run.sh": "echo\n", "start.sol": "Route #1: 1\n"})
    command = f"solver.command=sh ../run.sh {{instance}} {' '.join(kept_out)}"
    experiment = launched("solver=command", command, "instances.names=R101.3")
    assert texts(experiment) == {"sh": None, "run.sh": "echo\n"} | {f"project/{name}": None for name in kept_out}
    assert experiment.source.working_folder == "project"
    assert texts(launched(*MINE, "solver.start=start.sol"))["start.sol"] is None


def test_the_commit_is_the_users_own_and_says_if_a_used_file_differs(project):
    def git(*arguments):
        identity = ["-c", "user.name=test", "-c", "user.email=test@example.org"]
        return subprocess.check_output(["git", *identity, *arguments], text=True).strip()

    git("init", "-q")
    git("add", ".")
    git("commit", "-qm", "First")
    write(project, {"conf/unrelated.py": ""})
    assert launched(*MINE).source.commit == git("rev-parse", "HEAD")
    write(project, {"late_helper.py": ""})
    assert launched(*MINE).source.commit == git("rev-parse", "HEAD") + "-modified"


def test_the_packages_are_those_that_the_code_imports(project):
    plan = make_plan(compose_experiments([*MINE, "solver=mine,nsga2"], ["conf"])[0][-2:])
    packages = {each.method.solver_name: packages_of(each.method) for each in plan.trials}
    assert packages["mine"] == ("PyYAML",)
    assert {"numpy", "pymoo"} <= set(packages["nsga2"])


def test_merge_and_remove_carry_the_source_and_keep_what_others_need(project, command):
    first = launched(*MINE, "name=first")
    write(project, {"late_helper.py": "LATE = 2\n"})
    second = launched(*MINE, "name=second")
    expected = [texts(first), texts(second)]
    assert command("merge", "out", "-o", "all")[0] == command("remove", "all", "-e", "first")[0] == 0
    (removed,) = Path("all/removed").iterdir()
    assert [texts(first, removed), texts(second, "all")] == expected
    assert texts(first, "all")["late_helper.py"] is None
    assert command("merge", removed, "-o", "all")[0] == 0
    assert texts(first, "all") == expected[0]


def test_a_stored_key_cannot_lead_remove_out_of_the_folder(tmp_path):
    folder = store(tmp_path / "results", [trial("R101", [(8, 700)])])
    (victim := tmp_path / "victim.parquet").touch()
    with pytest.raises(StoreError, match="not the key of a launch"):
        remove_experiment(folder, replace(list_experiments(folder)[0], key="../../victim"))
    assert victim.exists()


def test_a_benchmark_with_another_fleet_is_stored(tmp_path):
    instance = veabc.read_instance("R101.25", fleet=9)
    save_instances(tmp_path, [instance])
    row = {"benchmark": "R101", "instance": "R101", "customers": 25, "rounding": "trunc1"}
    assert StoredInstances(tmp_path).of_trial(row | {"instance_digest": instance.digest}).digest == instance.digest


def planted_results(folder):
    """Return results whose objective is named after a file in them, and the file that it writes if it is imported."""
    name = f"{folder.name}.planted.cost"
    rows = [trial("R101", [(3, 100)], customers=3, seed=seed) for seed in (1, 2)]
    for row in rows:
        row["front"][0]["routes"] = [[1], [2], [3]]
    store(folder, [row | {"objectives": f"distance,{name}", "objective_code": "a", "rules": ""} for row in rows])
    alarm = folder.with_name("imported")
    write(folder, {"planted.py": f"open({str(alarm)!r}, 'w')\ndef cost(problem, routes): return 1\n"})
    return alarm


def test_a_stored_name_cannot_lead_into_the_results_folder(project, command):
    alarm = planted_results(project / "theirs")
    write(project, {"routes/R101.3.sol": "Route #1: 1\nRoute #2: 2\nRoute #3: 3\n"})
    for arguments in (
        ["table", "theirs", "--objectives", "distance,cost"],
        ["import", "routes", "--name", "mine", "--output", "theirs"],
    ):
        code, _, errors = command(*arguments)
        assert (code, "lies in a results folder" in errors, alarm.exists()) == (2, True, False), errors


@pytest.mark.slow
def test_no_command_puts_the_results_folder_on_the_import_path_when_it_is_the_current_folder(tmp_path):
    folder = shutil.copytree(ROOT / "tests" / "store" / "formats" / "4", tmp_path / "theirs")
    script = """
import os, sys
from veabc.cli.main import main
for command in sys.argv[1:]:
    assert main(command.split()) == 0, command
    assert os.getcwd() not in map(os.path.abspath, sys.path), command
"""
    commands = [
        "table .",
        "status .",
        "export . --summary ../summary.csv",
        "run output=. instances.names=R101.3 dry_run=true",
        "merge . -o ../all",
        "remove . -e latest",
    ]
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    subprocess.run([sys.executable, "-P", "-c", script, *commands], cwd=folder, env=environment, check=True)
    write(folder, {"argparse.py": "raise SystemExit(9)"})
    subprocess.run([sys.executable, "-m", "veabc", "table", "--help"], cwd=folder, env=environment, check=True)


def test_a_project_that_is_its_own_results_folder_still_finds_the_module_that_it_names(project, command):
    store(project, [trial("R101", [(8, 700)])])
    write(project, {"stored_solver.py": SOLVER.replace("import kit.moves", "")})
    arguments = ["run", "instances.names=R101.3", "output=.", "dry_run=true"]
    assert command(*arguments)[0] == 0
    assert str(project) not in sys.path
    assert command(*arguments, "~solver", "solver._target_=stored_solver.Mine")[0] == 0
