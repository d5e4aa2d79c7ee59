"""Fixtures for the whole suite."""

import gc
import os
import signal
from pathlib import Path

import numpy as np
import pytest
from hypothesis import HealthCheck, settings
from support.commands import PAPER, TUNING, Workplace

from veabc.cli.main import main
from veabc.problem.instance import Instance

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=40, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
# Tables are cut to the terminal's width, and what the tests expect must not depend on where they run.
os.environ.pop("COLUMNS", None)
# numba keeps millions of objects alive. At Python's usual threshold, scanning them took a tenth of the suite's time.
gc.set_threshold(50_000)


@pytest.fixture(autouse=True, scope="session")
def ctrl_c_interrupts():
    """A shell starts a background job with SIGINT ignored, and the tests of Ctrl-C would then fail."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def shared():
    """Other people's files, which lie beside the checkout and are not part of it."""
    folder = Path(__file__).parents[2] / "shared"
    if not (folder / "data").is_dir():
        pytest.skip("needs the public route and instance files, which are not part of this repository")
    return folder


@pytest.fixture
def tiny():
    """Three customers on a line, small enough to work by eye: 2 at x = -4, the depot at 0, 1 at 3 and 3 at 5.

    One vehicle must drive 1, 2, 3 in that order: 3 + 7 + 9 + 5 = 24. It reaches 1 at time 4 at the latest, serves 2
    at 12, and waits at 3 from 22 to 30. Two vehicles drive [1, 3] and [2]: 10 + 8 = 18, with 23 of waiting at 3.
    """
    return Instance(
        name="tiny",
        coordinates=np.array([[0.0, 0], [3, 0], [-4, 0], [5, 0]]),
        demand=np.array([0.0, 2, 3, 4]),
        ready=np.array([0.0, 0, 10, 30]),
        due=np.array([50.0, 4, 15, 35]),
        service=np.array([0.0, 1, 1, 1]),
        capacity=10,
        fleet=2,
        rounding="trunc1",
    )


@pytest.fixture
def place(tmp_path):
    workplace = Workplace(tmp_path)
    yield workplace
    workplace.close()


@pytest.fixture(scope="session")
def paper_run(tmp_path_factory):
    """A short run of the paper's solver on two local workers, for tests to read or copy but not to change."""
    workplace = Workplace(tmp_path_factory.mktemp("paper"))
    workplace.done = workplace.veabc("run", *PAPER, "workers=2")
    return workplace


@pytest.fixture(scope="session")
def local_tuning(tmp_path_factory):
    """A short tuning of several rounds, for those on a cluster to equal."""
    workplace = Workplace(tmp_path_factory.mktemp("tuning"))
    workplace.done = workplace.veabc("run", *TUNING)
    return workplace


@pytest.fixture
def command(capsys):
    """Runs a veabc command in this process, and gives its exit code, output and errors."""

    def command(*arguments):
        code = main(list(map(str, arguments)))
        return code, *capsys.readouterr()

    return command
