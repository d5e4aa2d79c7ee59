"""The Python API as programs, editors and type checkers see it."""

import inspect
import os
import subprocess
import sys

import pytest
import yaml
from support.commands import ROOT
from support.stored import store, trial

import veabc
from veabc.api.run import Keys
from veabc.problem.readers.options import Arrays, ReadingOptions

# With --strict, an `ignore` that silences nothing is an error too.
TYPED_PROGRAM = """
from pathlib import Path
from typing import assert_type

import veabc

solved = veabc.solve("R101.25", "paper", time_limit=1, rounding="exact", fleet=3)
assert_type(solved, veabc.Solved)
assert_type(solved.front[0], veabc.Solution)
assert_type(solved.instance.customers, int)
assert_type(veabc.read_instance(distance=[[0, 1], [1, 0]], demand=[0, 1], service=2, capacity=1), veabc.Instance)
assert_type(veabc.run("+sweep=limit", seeds=[1, 2], output=Path("out")), veabc.Results)
assert_type(veabc.run(dry_run=True), veabc.Results | None)
assert_type(veabc.load_results("out", "latest"), veabc.Results)

veabc.slove("R101")  # type: ignore[attr-defined]
veabc.solve("R101", time_limt=1)  # type: ignore[call-arg]
veabc.solve("R101", fleet="3")  # type: ignore[arg-type]
veabc.read_instance(demnd=[0, 1])  # type: ignore[call-arg]
veabc.run(seds=2)  # type: ignore[call-overload]
veabc.load_results("out").trails  # type: ignore[attr-defined]
"""


def test_the_public_names_are_these_and_all_load():
    assert [getattr(veabc, name).__name__ for name in veabc.__all__] == [
        *("CheckError", "InputError", "InputWarning", "Instance", "Problem", "Progress", "Proof", "Results"),
        *("RunError", "Solution", "Solved", "Solver", "load_results", "read_instance", "route_objective", "run"),
        *("veabc.search", "solve"),
    ]
    assert [getattr(veabc.search, name).__name__ for name in veabc.search.__all__] == [
        *("Archive", "Budget", "Evaluator", "Operators", "as_routes", "as_vector", "crowding_distances"),
        *("non_dominated_ranks", "prepare", "select_survivors"),
    ]


def test_importing_the_package_loads_no_library():
    script = "import sys, veabc; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert not {"numpy", "pandas", "numba", "ray"} & set(loaded)


@pytest.mark.slow
def test_a_type_checker_knows_the_names_their_keywords_and_their_results(tmp_path):
    (tmp_path / "program.py").write_text(TYPED_PROGRAM + "".join(f"veabc.{name}\n" for name in veabc.__all__))
    mypy = [sys.executable, "-m", "mypy", "--strict", "--follow-imports=silent", "program.py"]
    done = subprocess.run(mypy, cwd=tmp_path, env=os.environ | {"MYPYPATH": str(ROOT)}, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


def test_the_declared_keywords_are_the_real_ones():
    named = set(inspect.signature(veabc.read_instance).parameters) - {"source", "arrays"}
    assert set(ReadingOptions.__annotations__) == named | set(Arrays.__annotations__)
    config = yaml.safe_load((ROOT / "conf" / "config.yaml").read_text())
    groups = {group for entry in config.pop("defaults")[1:] for group in entry}
    assert set(Keys.__annotations__) | {"dry_run"} == groups | set(config) | {"tune"}


def test_a_misspelt_keyword_is_named_with_the_nearest():
    with pytest.raises(veabc.InputError, match=r"unknown keyword 'time_limt'. The nearest is 'time_limit'"):
        veabc.solve("R101.25", time_limt=1)
    with pytest.raises(veabc.InputError, match="nearest is 'capacity'"):
        veabc.read_instance("R101.25", capacty=1)


def test_reprs_are_short_and_say_what_is_held(tiny, tmp_path):
    assert repr(tiny) == "<Instance tiny: 3 customers, capacity 10, fleet 2, trunc1>"
    front = [veabc.Solution(vehicles, 100 - vehicles, 0, []) for vehicles in range(1, 10)]
    assert (
        repr(veabc.Solved(tiny, front[:2], 0.5)) == "<Solved tiny in 0.5 s: vehicles / distance 1 / 99.00, 2 / 98.00>"
    )
    assert repr(veabc.Solved(tiny, front, 0.5)).endswith("1 / 99.00, 7 more, 9 / 91.00>")
    assert repr(veabc.Solved(tiny, [], 0.5)).endswith("no feasible solution>")
    store(tmp_path, [trial("R101", [(8, 700)]), trial("R102", [(8, 700)]), trial("R103", None)])
    assert repr(veabc.load_results(tmp_path, "latest")) == (
        f"<Results of paper in {tmp_path}: 2 trials, 2 instances, 1 setting, 1 seed, 1 missing>"
    )
