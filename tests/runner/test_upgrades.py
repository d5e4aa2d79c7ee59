"""What the release of format 1 stored still counts, for as long as the solver is the same."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from support.commands import ROOT

import veabc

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


def test_the_published_trials_of_hybrid_are_of_todays_code(command):
    """If not, run them again. After an edit that alters no result, veabc/solvers/identity/released.py will do."""
    overrides = ["solver=hybrid", "solver.time_limit=2", "instances.customers=25", "dry_run=true"]
    assert "56 stored, 0 to run" in command("run", *overrides, f"output={ROOT / 'results/published/solvers'}")[1]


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
        ("paper/colony.py", "# Step 4", "# The fourth step", 2),
        ("paper/colony.py", ">= colony.limit", "> colony.limit", 0),
        ("kernels/random_stream.py", "0x9E3779B97F4A7C15", "0x9E3779B97F4A7C17", 0),
    ],
)
@pytest.mark.slow
def test_an_edited_checkout_is_never_served_the_old_results(old, file, before, after, stored):
    checkout = old.folder / "checkout"
    for name in ("veabc", "conf"):
        shutil.copytree(ROOT / name, checkout / name)
    edit(checkout / "veabc" / "solvers" / file, before, after)
    for solver in ("paper", "sectors"):
        done = old.veabc(*COMMON, *STORED[solver], "dry_run=true", script=shutil.copy(ROOT / "run.py", checkout))
        assert f"{stored} stored, {2 - stored} to run" in done.stdout


def test_an_edit_is_seen_by_a_process_that_lives_on(old):
    script = f"""
import pathlib, veabc
for _ in range(2):
    veabc.run({COMMON[2:]}, solver="singles", config_dir="conf", dry_run=True)
    pathlib.Path("conf/singles_helper.py").write_text("alone = None")
"""
    output = subprocess.run([sys.executable, "-c", script], cwd=old.folder, capture_output=True, text=True).stdout
    assert output.index("2 stored, 0 to run") < output.index("0 stored, 2 to run")
