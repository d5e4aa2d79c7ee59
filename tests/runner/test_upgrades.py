"""What earlier releases stored still counts, for as long as the solver is the same."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from support.commands import ROOT

import veabc
from veabc.solvers.pyvrp import PyvrpSolver

STORED = {
    "paper": ["solver=paper", "solver.iterations=3"],
    "sectors": ["solver=sectors", "solver.inner.iterations=3"],
    "own": ["solver=singles"],
    "sectors over own": ["solver=sectors", "solver.inner=singles"],
}
COMMON = ["run", "--config-dir=conf", "instances.names=R101.50", "seeds=2", "output=."]


@pytest.fixture
def old(place):
    shutil.copytree(Path(__file__).with_name("format_1_run"), place.folder, dirs_exist_ok=True)
    return place


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


@pytest.mark.parametrize("solver", STORED)
def test_stored_trials_count_as_done(old, solver):
    done = old.veabc(*COMMON, *STORED[solver])
    assert "2 stored, 0 to run" in done.stderr
    assert "2 of 2 trials" in done.stdout


@pytest.mark.parametrize(
    "overrides",
    [
        ["solver=paper", "solver.iterations=3"],
        ["solver=sectors", "solver.group_size=3", "solver.inner.iterations=3"],
        ["solver=pyvrp", "solver.iterations=10"],
        ["solver=command", "solver.command=./singles.sh {instance}"],
    ],
    ids=lambda overrides: overrides[0],
)
def test_the_trials_of_each_unchanged_solver_from_the_release_of_format_3_count(overrides, command, monkeypatch):
    monkeypatch.chdir(Path(__file__).with_name("format_3_run"))
    monkeypatch.setattr(PyvrpSolver, "version", "0.14.1")
    output = command("run", *overrides, "instances.names=R101.6", "seeds=2", "output=.", "dry_run=true")[1]
    assert "1 stored, 1 to run" in output


@pytest.mark.parametrize(("solver", "iterations"), [("hybrid", 500), ("exact", 50)])
def test_the_trials_of_a_solver_whose_routes_changed_run_again_and_the_plan_says_why(
    solver, iterations, command, monkeypatch
):
    monkeypatch.chdir(Path(__file__).with_name("format_3_run"))
    overrides = [f"solver={solver}", f"solver.iterations={iterations}", "instances.names=R101.6", "seeds=2"]
    output = command("run", *overrides, "output=.", "dry_run=true")[1]
    assert "0 stored, 2 to run" in output
    assert f"only because the code of solver {solver} has changed" in output


def test_the_headline_comparison_is_of_todays_hybrid(command):
    """After an edit that alters no result, `python -m experiments.pins` keeps it current."""
    overrides = ["solver=hybrid", "solver.time_limit=10", "instances.customers=100", "dry_run=true"]
    assert "56 stored, 0 to run" in command("run", *overrides, f"output={ROOT / 'results/published/solvers'}")[1]


def test_the_study_on_two_objectives_is_of_todays_hybrid_unless_the_benchmarks_say_otherwise(command):
    overrides = ["solver=hybrid", "solver.time_limit=10", "instances.customers=100", "objectives=[distance,waiting]"]
    output = command("run", *overrides, "dry_run=true", f"output={ROOT / 'results/published/two-objectives'}")[1]
    assert ("56 stored, 0 to run" in output) != (
        "earlier version of `hybrid`" in (ROOT / "docs/benchmarks.md").read_text()
    )


def test_the_published_experiment_counts_as_done(command):
    output = command("run", "seeds=3", "dry_run=true", f"output={ROOT / 'results' / 'published' / 'paper'}")[1]
    assert "504 stored, 0 to run" in output


@pytest.mark.slow
def test_a_users_trials_outlast_a_comment_and_a_real_edit_says_how_many_run_again(old):
    old.veabc(*COMMON, *STORED["own"], "seeds=3")
    trials = veabc.load_results(old.folder).trials
    assert trials.loc[trials["solver"] == "singles", "setting"].tolist() == ["singles"] * 3

    helper, dry_run = old.folder / "conf" / "singles_helper.py", [*COMMON, *STORED["own"], "seeds=5", "dry_run=true"]
    edit(helper, "def alone", "# One vehicle each.\ndef alone")
    output = old.veabc(*dry_run).stdout
    assert ("3 stored, 2 to run" in output, "has changed" in output) == (True, False)

    edit(helper, "range(1, customers + 1)", "range(customers, 0, -1)")
    output = old.veabc(*dry_run).stdout
    assert "0 stored, 5 to run" in output
    assert "3 of these trials will run again only because the code of solver singles has changed" in output


@pytest.mark.parametrize(
    ("file", "before", "after", "stored"),
    [
        ("solvers/paper/colony.py", "# Step 4", "# The fourth step", 2),
        ("solvers/paper/colony.py", ">= colony.limit", "> colony.limit", 0),
        ("search/kernels/random_stream.py", "0x9E3779B97F4A7C15", "0x9E3779B97F4A7C17", 0),
    ],
)
@pytest.mark.slow
def test_an_edited_checkout_is_never_served_the_old_results(old, file, before, after, stored):
    checkout = old.folder / "checkout"
    for name in ("veabc", "conf"):
        shutil.copytree(ROOT / name, checkout / name)
    edit(checkout / "veabc" / file, before, after)
    for solver in ("paper", "sectors"):
        done = old.veabc(*COMMON, *STORED[solver], "dry_run=true", script=shutil.copy(ROOT / "run.py", checkout))
        assert f"{stored} stored, {2 - stored} to run" in done.stdout


@pytest.mark.slow
@pytest.mark.parametrize(("base", "follows_veabc"), [("veabc.Solver", False), ("CommandSolver", True)])
def test_a_subclass_has_the_identity_of_its_own_source_and_of_its_bundled_base(tmp_path, base, follows_veabc):
    shutil.copytree(ROOT / "veabc", tmp_path / "veabc")
    imports = "import veabc\nfrom veabc.solvers.command import CommandSolver\n"
    (tmp_path / "mine.py").write_text(
        f"{imports}class Mine({base}):\n    version = 1\n    def __init__(self): pass\n    def solve(self): return []\n"
    )
    shutil.copytree(ROOT / "experiments" / "pins", tmp_path / "experiments" / "pins")

    def python(*arguments):
        return subprocess.check_output([sys.executable, *arguments], cwd=tmp_path)

    script = "from veabc.solvers.identity.code_version import *; print(code_version({'_target_': 'mine.Mine'}))"
    before = python("-c", script)
    edit(tmp_path / "veabc" / "problem" / "proof.py", "the solver's bounds are wrong", "its bounds are wrong")
    assert (python("-c", script) != before) == follows_veabc
    python("-m", "experiments.pins", "command")
    assert python("-c", script) == before
    edit(tmp_path / "mine.py", "return []", "return [[[1]]]")
    assert python("-c", script) != before


def test_an_edit_is_seen_by_a_process_that_lives_on(old):
    script = f"""
import pathlib, veabc
for _ in range(2):
    veabc.run({COMMON[2:]}, solver="singles", config_dir="conf", dry_run=True)
    pathlib.Path("conf/singles_helper.py").write_text("alone = None")
"""
    output = subprocess.run([sys.executable, "-c", script], cwd=old.folder, capture_output=True, text=True).stdout
    assert output.index("2 stored, 0 to run") < output.index("0 stored, 2 to run")
