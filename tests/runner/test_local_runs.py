"""Never lose or repeat work: through the command line, on real Ray."""

import ipaddress
import math
import os
import resource
import shutil
import signal
import sys
import time
from collections import Counter
from contextlib import closing

import psutil
import pytest
from support.commands import PAPER, PUPPET, ROOT, finish, fronts_by_trial, is_alive, wait_until
from support.files import CSV, VRPLIB

import veabc
from veabc.runner.planning.compose import compose_experiments
from veabc.runner.planning.plan import make_plan
from veabc.runner.ray_pool.messages import PoolOptions
from veabc.runner.ray_pool.pool import RayPool
from veabc.runner.worker.attempt import Conditions


def test_a_run_stores_its_trials_and_prints_the_table_and_nothing_else(paper_run):
    trials, done = paper_run.trials(), paper_run.done
    assert sorted(trials["instance"]) == ["R101", *(f"RC20{number}" for number in range(1, 9))]
    assert set(trials[["customers", "solver", "seed", "rounding"]].itertuples(index=False)) == {
        (25, "paper", 1, "trunc1")
    }
    assert trials["front"][0][0].keys() >= {"vehicles", "distance", "waiting", "routes"}
    assert "Opt_v < Best_v" in done.stdout
    assert "\x1b" not in done.stdout + done.stderr
    assert all(
        line.startswith(("Experiment", "Compiling", "More")) or "trials," in line for line in done.stderr.splitlines()
    )
    assert {path.name for path in paper_run.folder.iterdir()} == {"conf", "results"}


@pytest.mark.slow
def test_a_damaged_file_is_set_aside_and_one_worker_then_gives_the_same_fronts(paper_run, place):
    shutil.copytree(paper_run.output, place.output)
    path = max((place.output / "trials").iterdir())
    path.write_bytes(path.read_bytes()[:-100])
    done = place.veabc("run", *PAPER, "workers=1", "+sweep.factors.limit=[1,0.1]")
    assert f"{path} is damaged" in done.stderr
    assert len(list((place.output / "damaged").iterdir())) == 1
    assert fronts_by_trial(place.trials()).items() > fronts_by_trial(paper_run.trials()).items()
    assert "limit x0.1" in done.stdout


def test_a_finished_experiment_starts_no_ray(paper_run, place):
    shutil.copytree(paper_run.output, place.output)
    (place.folder / "ray.py").write_text("raise SystemExit('Ray was imported')")
    done = place.veabc("run", *reversed(PAPER), environment={"PYTHONPATH": str(place.folder)})
    assert "9 stored, 0 to run" in done.stderr
    assert done.stdout == paper_run.done.stdout


@pytest.mark.slow
def test_a_run_survives_ctrl_c_sigterm_and_kill_and_leaves_no_process(place):
    arguments = ["run", *PUPPET, "seeds=40", "solver.pause=0.3", "workers=2"]
    for number, code in ((signal.SIGINT, 130), (signal.SIGTERM, 130), (signal.SIGKILL, -9)):
        before = len(place.trials())
        process = place.start(*arguments)
        wait_until(lambda before=before: len(place.trials()) > before)
        family = psutil.Process(process.pid).children(recursive=True)
        peers = [link.raddr.ip for member in family for link in member.net_connections() if link.raddr]
        assert peers
        assert all(ipaddress.ip_address(peer.removeprefix("::ffff:")).is_loopback for peer in peers)
        assert not any("dashboard.py" in " ".join(member.cmdline()) for member in family)
        stored = set(place.trials()["trial_id"])
        os.killpg(process.pid, number)
        done = finish(process, code)
        if number == signal.SIGKILL:
            wait_until(lambda family=family: not any(map(is_alive, family)))
        else:
            assert f"{len(place.trials())} of 40 trials" in done.stdout
            assert "same command again" in done.stderr
        assert not any(map(is_alive, family))
        assert stored <= set(place.trials()["trial_id"])
    stored_seeds, earlier = set(place.trials()["seed"]), len(place.starts())
    assert f"{len(stored_seeds)} done, 0 failed, {40 - len(stored_seeds)} missing" in place.veabc("status").stdout
    place.veabc(*arguments)
    assert sorted(place.trials()["seed"]) == list(range(1, 41))
    assert sorted(int(seed) for seed, *_ in place.starts()[earlier:]) == sorted(set(range(1, 41)) - stored_seeds)


def test_ctrl_c_while_ray_starts_leaves_no_process(place):
    process = place.start("run", *PUPPET)
    wait_until(lambda: len(psutil.Process(process.pid).children(recursive=True)) > 1)
    family = psutil.Process(process.pid).children(recursive=True)
    process.send_signal(signal.SIGINT)
    assert "Traceback" not in finish(process, 130).stderr
    assert not any(map(is_alive, family))


@pytest.mark.slow
def test_failures_are_recorded_while_the_others_go_on_and_are_retried(place):
    faults = "solver.faults=[hangs_natively,dies,raises,hangs,cheats,dies_once]"
    arguments = ["run", *PUPPET, faults, "seeds=7", "timeout=0.5", "workers=2"]
    done = place.veabc(*arguments, code=1)
    assert sorted(place.trials()["seed"]) == [6, 7]
    failures = veabc.load_results(place.output).failures.set_index("seed")
    causes = {1: "overran", 2: "died 4 times", 3: "on purpose", 4: "overran", 5: "customer 1 is not served"}
    for seed, cause in causes.items():
        assert cause in failures["error"][seed]
        assert f"R101.25 seed {seed} " in done.stderr
    assert all("puppet.py" in failures["traceback"][seed] for seed in (1, 3, 4))
    assert "2 done, 5 failed, 0 missing" in place.veabc("status").stdout

    (place.folder / "mended").touch()
    earlier = len(place.starts())
    place.veabc(*arguments)
    assert sorted(seed for seed, *_ in place.starts()[earlier:]) == list("12345")
    assert veabc.load_results(place.output).failures.empty


@pytest.mark.slow
def test_among_trials_short_enough_to_share_a_task_only_the_guilty_one_fails(place):
    faults = ",".join(["no"] * 49 + ["dies"])
    done = place.veabc("run", *PUPPET, f"solver.faults=[{faults}]", "seeds=60", "workers=2", code=1)
    assert sorted(place.trials()["seed"]) == [seed for seed in range(1, 61) if seed != 50]
    assert "seed 50 (puppet): its worker died" in done.stderr


@pytest.mark.slow
def test_two_runs_on_one_folder_share_the_work(place):
    runs = [place.start("run", *PUPPET, "seeds=80", "solver.pause=0.05", "workers=1") for _ in range(2)]
    # Reading all the while also shows that the folder is whole at any moment.
    while any(run.poll() is None for run in runs):
        assert (trials := place.trials()).empty or trials["trial_id"].is_unique
        time.sleep(0.1)
    for run in runs:
        assert "80 of 80 trials" in finish(run).stdout
    assert sorted(place.trials()["seed"]) == list(range(1, 81))
    assert set(Counter(seed for seed, *_ in place.starts()).values()) == {1}


@pytest.mark.slow
def test_a_full_disk_is_a_clear_error_and_keeps_what_was_stored(place):
    process = place.start("run", *PUPPET, "seeds=900", "solver.pause=0.02", environment={"TMPDIR": str(place.folder)})
    wait_until(lambda: len(place.trials()))
    # From now on this process can write no larger file, which to a writer is a full disk.
    resource.prlimit(process.pid, resource.RLIMIT_FSIZE, (100, 100))
    errors = finish(process, 2).stderr
    assert f"cannot write to {place.output / 'trials'}" in errors
    assert "Traceback" not in errors
    assert 0 < len(place.trials()) < 900
    assert not list(place.output.glob("trials/.*"))


def test_the_documented_solver_and_sweep_run_from_python_on_own_files(place, monkeypatch):
    (place.folder / "mes données").mkdir()
    (place.folder / "mes données" / "a.csv").write_text(CSV)
    (place.folder / "mes données" / "b.vrp").write_text(VRPLIB.replace("VEHICLES : 2", "VEHICLES : 1"))
    (place.folder / "best.csv").write_text("instance,vehicles,distance\na,1,50\n")
    monkeypatch.chdir(place.folder)
    monkeypatch.setenv("HOME", str(place.folder))
    own = ["instances=files", "instances.path=mes données", "instances.capacity=4", "instances.best_known=best.csv"]
    results = veabc.run(
        "solver=nearest", "+sweep=noise", *own, config_dir=ROOT / "examples" / "my_conf", output="~/é (1)"
    )
    assert results.folder == place.folder / "é (1)"
    assert set(results.trials[["noise", "restarts"]].itertuples(index=False)) == {
        (0.1, 10),
        (0.1, 100),
        (0.5, 10),
        (0.5, 100),
    }
    assert dict(results.trials[["instance", "reference"]].to_numpy()) == {"a": "own figures", "b": "best-found"}
    assert dict(results.fronts[["instance", "exceeds_fleet"]].to_numpy()) == {"a": False, "b": True}
    assert "the best found among these results" in " ".join(
        place.veabc("table", results.folder, "--all-notes").stdout.split()
    )


@pytest.mark.slow
def test_workers_import_what_the_command_did_and_not_another_veabc_in_its_folder(place):
    (place.folder / "veabc").mkdir()
    (place.folder / "veabc" / "__init__.py").write_text("raise ImportError('a clone of another version')")
    (place.folder / "conf" / "puppet.py").rename(place.folder / "puppet.py")
    place.veabc("run", *PUPPET)
    assert len(place.trials()) == 1


@pytest.mark.parametrize("output", ["/proc/veabc", "conf/puppet.py"])
def test_an_unwritable_folder_is_a_clear_error(place, output):
    assert "error: cannot write to" in place.veabc("run", *PUPPET, f"output={output}", code=2).stderr


@pytest.mark.slow
def test_nothing_found_is_a_result_and_timeout_keeps_what_was_yielded_until_it_is_raised(place):
    faults = "solver.faults=[yields_and_hangs_natively,yields_and_hangs,finds_nothing]"
    arguments = ["run", *PUPPET, faults, "seeds=4", "workers=2"]
    output = place.veabc(*arguments, "timeout=0.5").stdout
    assert ('Flagged "timeout"' in output, "found no solution (1): R101.25 seed 3" in output) == (True, True)
    trials = veabc.load_results(place.output).trials.sort_values("seed")
    assert trials["vehicles"].fillna(0).tolist() == [25, 25, 0, 25]
    assert trials["overran"].tolist() == [True, True, False, False]
    assert (trials[["cpu_seconds", "peak_megabytes"]].iloc[1:] > 0).all(axis=None)
    assert len(place.starts()) == 4
    assert "4 stored, 0 to run" in place.veabc(*arguments, "timeout=0.5").stderr
    assert "2 stored, 2 to run" in place.veabc(*arguments, "timeout=9", "dry_run=true").stdout


@pytest.mark.slow
def test_a_crash_in_native_code_says_where_and_names_no_deleted_log(place):
    errors = place.veabc("run", *PUPPET, "solver.faults=[segfaults,dies]", "seeds=2", code=1).stderr
    assert "crashing in native code: Segmentation fault" in errors
    assert 'puppet.py", line' in errors
    assert "left no trace: it was killed" in errors
    assert ".log" not in place.veabc("status", "--tracebacks").stdout


def memory_monitor(spare_bytes):
    memory = psutil.virtual_memory()
    threshold = max(0.001, (memory.total - memory.available + spare_bytes) / memory.total)
    return {"RAY_memory_usage_threshold": str(threshold)}


@pytest.mark.slow
def test_a_trial_that_exhausts_the_memory_fails_and_the_others_go_on(place):
    arguments = ["run", *PUPPET, "solver.faults=[gorges]", "seeds=6", "workers=2"]
    errors = place.veabc(*arguments, environment=memory_monitor(2e9), code=1).stderr
    assert "seed 1 (puppet): its worker died 4 times: the machine ran out of memory" in errors
    assert sorted(place.trials()["seed"]) == [2, 3, 4, 5, 6]


@pytest.mark.slow
def test_a_machine_that_is_full_from_the_start_ends_the_run(place):
    errors = place.veabc("run", *PUPPET, "solver.pause=5", environment=memory_monitor(-math.inf), code=1).stderr
    assert "ran out of memory" in errors


@pytest.mark.slow
def test_large_matrices_run_on_all_workers_at_once(place):
    for number in range(2):
        rows = [" ".join(["1"] * node + ["0"] + [str(2 + number)] * (2299 - node)) for node in range(2300)]
        header = "DIMENSION : 2300\nEDGE_WEIGHT_TYPE : EXPLICIT\nEDGE_WEIGHT_FORMAT : FULL_MATRIX\nEDGE_WEIGHT_SECTION"
        (place.folder / f"{number}.vrp").write_text("\n".join([header, *rows, "EOF"]))
    # No trial ends before four have started.
    own = ["instances=files", "instances.path=*.vrp", "solver.company=4", "seeds=4", "workers=4", "timeout=60"]
    place.veabc("run", *PUPPET[:3], *own)
    results = veabc.load_results(place.output, "latest")
    assert sorted(results.trials["distance"]) == [3 * 2299] * 4 + [4 * 2299] * 4
    assert len({process for _, process, _ in place.starts()}) == 4
    assert place.trials()["instance_digest"].nunique() == 2


@pytest.mark.slow
def test_a_run_says_which_trial_or_other_run_it_waits_for(place):
    arguments = ["run", *PUPPET, "solver.faults=[hangs]", "+solver.time_limit=1"]
    first = place.start(*arguments)
    wait_until(place.starts)
    second = place.start(*arguments)
    for run, cause in ((first, "R101.25 seed 1 (puppet) has not ended after"), (second, "another run")):
        assert cause in next(line for line in run.stderr if line.startswith("warning"))


@pytest.mark.slow
def test_a_trial_that_waits_for_a_worker_is_not_taken_to_be_running(tmp_path, monkeypatch):
    monkeypatch.setenv("PUPPET_LOG", str(log := tmp_path / "starts.log"))
    overrides = [*PUPPET[2:], "solver.pause=600", "seeds=2", f"output={tmp_path}"]
    plan = make_plan(compose_experiments(overrides, [str(ROOT / "tests" / "support" / "conf")])[0])
    with closing(RayPool(PoolOptions(None, 1, Conditions("launch", None, sys.path)))) as pool:
        for trial in plan.trials:
            pool.submit([trial])
        wait_until(lambda: log.exists() and log.read_text())
        for submitted in (plan.trials, plan.trials[::-1]):
            assert [str(trial.seed) for trial in pool.running(submitted)] == log.read_text().split()[:1]
