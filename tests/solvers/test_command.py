"""`solver=command`, with real programs, in this process."""

import json
import os
import shlex
import shutil
import subprocess
import sys
import time
import warnings
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np
import psutil
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.commands import ROOT
from support.problems import instances, random_instance

import veabc
from veabc.runner.planning.compose import compose_experiments
from veabc.solvers.command import CommandSolver
from veabc.solvers.command.instance_files import write_solomon
from veabc.solvers.command.printed import SolutionReader
from veabc.solvers.command.template import CommandTemplate
from veabc.solvers.running import Search

ACTOR = shlex.join([sys.executable, "-SE", str(ROOT / "tests/support/conf/actor.py")]) + " {instance}"


def act(part, instance="R101.25", time_limit=60, **parameters):
    return veabc.solve(instance, CommandSolver(f"{ACTOR} {part}", time_limit, **parameters))


@pytest.mark.parametrize("part", ["solves", "writes {output}"])
def test_solutions_come_from_what_is_printed_or_written(part):
    assert [point.vehicles for point in act(part).front] == [25]


def test_other_text_and_a_mismatched_cost_go_to_the_log(capfd):
    act("solves {alpha} {{alpha}}", alpha="a b; c")
    errors = capfd.readouterr().err
    assert "thinking about ['solves', 'a b; c', '{alpha}']" in errors
    assert ("states a cost of 1 for" in errors, "Route" in errors) == (True, False)


@pytest.mark.parametrize("part", ["spawns", "answers_the_signal", "floods"])
def test_at_the_limit_all_is_ended_and_what_was_printed_counts(part, tmp_path, monkeypatch):
    monkeypatch.setenv("PUPPET_LOG", str(log := tmp_path / "log"))
    monkeypatch.setattr("veabc.solvers.command.run._copy_to_log", lambda _: None)
    assert [point.vehicles for point in act(part, time_limit=0.7).front] == [25]
    if part == "spawns":
        program, daemon, instance = log.read_text().split()
        assert not any(
            [psutil.pid_exists(int(program)), psutil.pid_exists(int(daemon)), Path(instance).parent.exists()]
        )
        assert "R101" not in instance


def test_a_program_is_charged_for_its_own_time_alone(monkeypatch):
    def write_slowly(*arguments):
        until = time.process_time() + 0.3
        while time.process_time() < until:
            write_solomon(*arguments)

    monkeypatch.setattr("veabc.solvers.command.solver.write_solomon", write_slowly)
    search = Search(CommandSolver(f"{ACTOR} answers_the_signal", 0.7), veabc.read_instance("R101.25"), 1)
    before = time.monotonic()
    outcome = search.run()
    assert 0.7 < outcome.trace[0].seconds <= outcome.seconds < time.monotonic() - before - 0.3
    assert search.untimed_cpu_seconds >= 0.3


@pytest.mark.parametrize(
    ("part", "error", "cause"),
    [
        ("cheats", veabc.CheckError, "customer 1 is not served"),
        ("crashes", veabc.RunError, "killed by signal 6"),
        ("writes", veabc.RunError, "exited with code 1"),
        ("fills {output}", veabc.RunError, "grew beyond 32 MiB"),
    ],
)
def test_a_program_that_fails_is_named_with_the_cause(part, error, cause):
    with pytest.raises(error, match=cause):
        act(part)


def test_a_file_that_is_no_program_is_explained(tmp_path):
    (script := tmp_path / "script").write_text("echo hello")
    script.chmod(0o755)
    with pytest.raises(veabc.RunError, match=r"cannot start .* Exec format error"):
        veabc.solve("R101.25", CommandSolver(f"{script} {{instance}}"))


def test_silence_is_an_empty_front_with_advice(capfd):
    assert act("is_silent").front == []
    assert "gave no solution" in capfd.readouterr().err


@pytest.mark.parametrize(
    ("command", "parameters", "cause"),
    [
        ("./nowhere {instance}", {}, "there is no program ./nowhere"),
        (f"{ROOT / 'README.md'} {{instance}}", {}, "not executable"),
        ("cat 'open {instance}", {}, "no closing quotation"),
        ("cat", {}, "needs {instance}"),
        ("cat {instance} {sead}", {}, "The nearest is 'seed'"),
        ("cat {instance}", {"time_limt": 3}, "solver.time_limt would have no effect"),
        (None, {}, "needs a command"),
    ],
)
def test_a_bad_command_is_refused_at_once(command, parameters, cause):
    with pytest.raises(veabc.InputError, match=cause):
        CommandSolver(command, **parameters)


@pytest.mark.parametrize(
    "typed", ["cat {instance} a,b $HOME ${HOME} \\${x} | > [1] é #", "'cat' {instance} 'a b'", 'cat "{instance}"']
)
def test_the_command_is_taken_as_typed(typed):
    [[config]] = compose_experiments(["solver=command", f"solver.command={typed}"])
    assert config.solver({})["command"] == typed
    assert CommandTemplate(typed).filled({"instance": "{instance}"}) == shlex.split(typed)


def test_the_identity_covers_the_program_and_the_files_that_it_names(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = ["mine", "a.jar", "b.jar", "settings.ini", "chosen", "Main.class"]
    for name in [*names, "other"]:
        Path(name).write_text("one")
    os.chmod("mine", 0o755)
    solver = CommandSolver("./mine -cp a.jar:b.jar --with=settings.ini {own} {instance}", files="*.class", own="chosen")
    versions = [solver.version]
    for name in [*names, "other"]:
        Path(name).write_text("another")
        versions.append(solver.version)
    assert (len(set(versions)), versions[-1]) == (1 + len(names), versions[-2])


@given(instances(1, 6), st.sampled_from(["solomon", "vrplib"]), st.booleans())
def test_the_files_hold_the_very_problem(tmp_path_factory, instance, layout, is_open):
    folder = tmp_path_factory.mktemp("files")
    problem = (replace(instance, due=instance.due + np.inf) if is_open else instance).problem()
    has_matrices = instance.distance is not None
    extra = "{travel_time}" + " {distance}" * (layout == "solomon") if has_matrices else "{rounding}"
    values = CommandSolver(f"cat {{instance}} {extra}", format=layout)._write_files(problem, folder)
    matrices = {name: np.loadtxt(values[name]) for name in ("distance", "travel_time") if name in values}
    read = veabc.read_instance(values["instance"], rounding=values["rounding"])
    read = replace(read, **matrices).problem()
    for name in ("distance", "travel_time", "demand", "ready", "service", "capacity", *["due"] * (not is_open)):
        np.testing.assert_allclose(
            np.where(np.eye(len(read.due)), 0, getattr(read, name)),
            np.where(np.eye(len(read.due)), 0, getattr(problem, name)),
            rtol=1e-15,
            err_msg=name,
        )
    assert read.due.min() >= problem.ready.max() + problem.service.sum() or not is_open


@pytest.mark.parametrize(
    ("instance", "parameters", "cause"),
    [
        (random_instance(1, 5, "exact"), {}, "rounding is exact"),
        (
            replace(random_instance(1, 5, asymmetric=True), travel_time=None),
            {},
            "cannot carry the instance's distances",
        ),
        (random_instance(1, 5, asymmetric=True), {"format": "vrplib"}, "travel times differ"),
    ],
)
def test_what_a_format_cannot_carry_is_refused(instance, parameters, cause):
    with pytest.raises(veabc.InputError, match=cause):
        act("solves", instance, **parameters)


@given(st.lists(st.integers(0, 120), max_size=6), st.sampled_from(["\n", "\r\n"]))
def test_solutions_are_read_wherever_the_stream_is_cut(cuts, newline):
    text = "hello\nRoute #1: 9\n\ufeffRoute #1: 1 2\ncosts fall\nroute 2 : 0 3 0\nRoute #3:\nCost 7.5\n"
    text += "Route #1: 3 2 1\nCOST: 8 km\nRoute #1: 1"
    stream, others = text.replace("\n", newline).encode(), []
    reader, edges = SolutionReader(3, others.append), [0, *sorted(cuts), None]
    found = [printed for start, end in pairwise(edges) for printed in reader.feed(stream[start:end])]
    assert [*found, *reader.finish(is_complete=False)] == [([[1, 2], [3]], 7.5), ([[3, 2, 1]], 8)]
    assert b"".join(others).split() == [b"hello", b"costs", b"fall"]


@pytest.mark.skipif(not shutil.which("cc"), reason="needs a C compiler")
def test_the_example_program_finds_a_fair_solution(tmp_path, monkeypatch, command):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    subprocess.run(["cc", "-o", "examples/my_program/savings", "examples/my_program/savings.c", "-lm"], check=True)
    code, output, errors = command("solve", "C101.25", "--config-dir", "examples/my_program", "--solver", "savings")
    assert (code, "states a cost" in errors) == (0, False)
    assert "savings" in output
    own = ["--config-dir", "examples/my_program", "--solver", "savings", "--objectives", "distance,makespan"]
    makespans = [point["makespan"] for point in json.loads(command("solve", "R201.25", *own, "--json")[1])["front"]]
    assert min(makespans) < max(makespans) / 2


@pytest.mark.parametrize("plain", [b"\x1b[0m", b"\x1b(B\x1b[m", b"\x1b[m\x0f\x1b[K", b"\x1b]0;title\x07"])
def test_colours_do_not_hide_a_solution(plain):
    reader = SolutionReader(3, lambda _: None)
    text = b"\x1b[1;32mRoute #1:PLAIN 1 \x1b[38;5;9m2PLAIN\nPLAINRoute #2: 3\nCost \x1b[1m7PLAIN\n\x1b[32mRoute #1: 1"
    found = [found for byte in text.replace(b"PLAIN", plain) for found in reader.feed(bytes([byte]))]
    assert [*found, *reader.finish(is_complete=False)] == [([[1, 2], [3]], 7)]


@pytest.mark.parametrize("rounding", ["round", "trunc1"])
def test_vrplib_has_the_header_that_hgs_lkh_and_pyvrp_need(tmp_path, rounding):
    problem = veabc.read_instance("R101.25", rounding=rounding).problem()
    path = CommandSolver("cat {instance}", format="vrplib")._write_files(problem, tmp_path)["instance"]
    header = dict(line.split(" : ") for line in path.read_text().splitlines() if " : " in line)
    assert (list(header)[:4], header["TYPE"]) == (["NAME", "COMMENT", "TYPE", "DIMENSION"], "CVRPTW")
    assert ("NODE_COORD_TYPE" in header) == (header["EDGE_WEIGHT_TYPE"] == "EXPLICIT") == (rounding == "trunc1")
    read = pytest.importorskip("pyvrp").read(path, "dimacs" if rounding == "trunc1" else "round")
    assert read.distance_matrix(0) == pytest.approx(problem.distance * (10 if rounding == "trunc1" else 1), abs=1e-6)


@pytest.mark.parametrize(
    ("placeholders", "format", "departure", "warned_of"),
    [
        ("", "vrplib", "latest", ["VEHICLES_MAX_DURATION"]),
        ("", "vrplib", "opening", ["VEHICLES_MAX_DURATION", "{departure}"]),
        ("{max_duration}", "solomon", "opening", ["{departure}"]),
        ("{max_duration}", "vrplib", "latest", []),
        ("{max_duration} {departure}", "solomon", "opening", []),
    ],
)
def test_a_warning_says_what_a_program_must_understand_of_max_duration(placeholders, format, departure, warned_of):
    instance = veabc.read_instance("R101.5", max_duration=230, departure=departure)
    with warnings.catch_warnings(record=True, action="always") as caught:
        act(f"solves {placeholders}", instance, format=format)
    assert len(caught) == len(warned_of)
    assert all(words in str(warning.message) for words, warning in zip(warned_of, caught, strict=True))
