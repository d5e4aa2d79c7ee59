"""A seed and an iteration budget give each bundled solver the same results as when its identity was released."""

import json
import shutil
import subprocess
import sys

import pytest
from support.commands import ROOT

from experiments.pins.cases import CASES, fingerprint, why_pins_do_not_apply
from experiments.pins.record import pinned_fingerprints
from veabc.solvers.identity.code_version import search_parts_digest, source_digest
from veabc.solvers.identity.released import release_of, release_of_search_parts
from veabc.solvers.loading import BUNDLED, solver_class

QUICK = ("paper", "sectors")
# These cases need a second variant of paper's kernels, which takes long to compile.
NOT_QUICK = ("further objectives", "max_vehicles", "an operator of the user's", "a range")


@pytest.mark.parametrize("solver", BUNDLED)
def test_todays_source_is_recorded_and_has_the_same_digest_on_this_python(solver):
    cls = solver_class(BUNDLED[solver])
    assert source_digest(cls) == release_of(cls).source, "After editing a solver, run: python -m experiments.pins"
    assert list(pinned_fingerprints(solver)) == list(CASES[solver])


def test_so_is_that_of_the_search_parts():
    assert search_parts_digest() == release_of_search_parts().source, "After an edit, run: python -m experiments.pins"


@pytest.mark.parametrize(
    ("solver", "case"),
    [
        pytest.param(solver, case, marks=[] if solver in QUICK and case not in NOT_QUICK else [pytest.mark.slow])
        for solver, cases in CASES.items()
        for case in cases
    ],
)
def test_the_routes_and_counts_are_the_pinned_ones(solver, case):
    if reason := why_pins_do_not_apply(solver):
        pytest.skip(reason)
    assert fingerprint(solver, CASES[solver][case]) == pinned_fingerprints(solver)[case]


class Checkout:
    """A copy of the source in which `solver=command` can be edited. That solver has nothing to compile."""

    def __init__(self, folder):
        self.folder = folder
        for name in ("veabc", "experiments/pins"):
            shutil.copytree(ROOT / name, folder / name)

    def edit(self, file, old, new):
        path = self.folder / "veabc" / "solvers" / "command" / file
        assert old in path.read_text()
        path.write_text(path.read_text().replace(old, new))

    def python(self, *arguments):
        return subprocess.run([sys.executable, *arguments], cwd=self.folder, capture_output=True, text=True)

    def pins(self, *arguments):
        return self.python("-m", "experiments.pins", *arguments)

    def code_version(self):
        config = {"_target_": BUNDLED["command"], "command": "true {instance}"}
        script = f"from veabc.solvers.identity.code_version import code_version; print(code_version({config}))"
        done = self.python("-c", script)
        assert done.returncode == 0, done.stderr
        return done.stdout

    def records(self):
        files = ("veabc/solvers/identity/released.json", "experiments/pins/fingerprints.json")
        return [json.loads((self.folder / file).read_text()) for file in files]


@pytest.mark.slow
def test_a_reworded_message_gets_the_released_identity_back_once_the_pins_are_checked(tmp_path):
    checkout = Checkout(tmp_path)
    released = checkout.code_version()
    checkout.edit("solver.py", "solver.files: nothing matches", "solver.files: no file matches")
    assert checkout.pins("command", "--check").returncode == 0
    assert checkout.code_version() != released
    assert checkout.pins("command").returncode == 0
    assert checkout.code_version() == released


@pytest.mark.slow
def test_other_results_are_never_recorded_under_the_released_identity(tmp_path):
    checkout = Checkout(tmp_path)
    released, records = checkout.code_version(), checkout.records()
    checkout.edit("solver.py", '"seed": seed', '"seed": seed + 1')
    done = checkout.pins("command")
    assert (done.returncode, checkout.records()) == (1, records)
    assert "other results now: Solomon's format." in done.stdout

    assert checkout.pins("command", "--results-changed").returncode == 0
    assert checkout.code_version() != released
    assert checkout.pins("command", "--check").returncode == 0
    assert "its pins cannot be replaced" in checkout.pins("paper", "--results-changed").stderr
