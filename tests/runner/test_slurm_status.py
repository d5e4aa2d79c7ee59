"""What `veabc status` makes of made-up jobs, whose times can be worked out by hand. test_slurm.py has real ones."""

import json
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from types import SimpleNamespace

import pytest
from support.stored import store, trial

from veabc.runner import progress
from veabc.runner.progress import ProgressBar
from veabc.runner.signals import StopRequest
from veabc.runner.slurm import waiting
from veabc.runner.slurm.queue import Job, record_jobs
from veabc.store.experiments import list_experiments
from veabc.store.trials import StoredTrials
from veabc.store.writer import RowWriter

HOUR = 3600
SUBMITTED = datetime.now(UTC) - timedelta(days=1)


def ids(seeds):
    return [trial("R101", None, seed=seed)["trial_id"] for seed in seeds]


class Site:
    """A results folder, and a stand-in for squeue. Trials go by their seeds."""

    def __init__(self, path, command):
        self.folder = path / "runs"
        self._queue = path / "queue"
        self._queue.touch()
        self._command = command
        (path / "squeue").write_text(f"#!/bin/sh\n/bin/cat {self._queue}\n")
        (path / "squeue").chmod(0o755)

    def experiment(self, planned, done=(), name="paper"):
        rows = [trial("R101", [(8, 620.0)] if seed in done else None, seed=seed) for seed in planned]
        store(self.folder, rows, name)

    def job(self, job_id, seeds, state=None, estimate=HOUR, **fields):
        estimates = {"paper/a": estimate} if estimate else {}
        job = Job(job_id, "veabc-x", SUBMITTED.isoformat(), ids(seeds), methods=["paper/a"] * len(seeds))
        job = replace(job, **{"estimates": estimates} | fields)
        record_jobs(self.folder, [job])
        if state:
            self.enqueue(job_id, state)
        return job

    def enqueue(self, job_id, state):
        with self._queue.open("a") as queue:
            print(f"{job_id}|veabc-x|{'RUNNING|None' if state == 'running' else f'PENDING|{state}'}", file=queue)

    def allocation(self, job_id, seconds, running=None, finished=None, cpus=1, restart=0, state="open"):
        record = {"cpus": cpus, "restart": restart, "seconds": seconds, "state": state}
        for key, by_seed in (("running", running or {}), ("finished", finished or {})):
            record[key] = dict(zip(ids(by_seed), by_seed.values(), strict=True))
        self.write(f"allocations/veabc-x-{job_id}-{restart}.json", json.dumps(record))

    def write(self, name, text):
        path = self.folder / "slurm" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)

    def fail(self, seed, finished):
        writer = RowWriter(self.folder, "failures")
        writer.add(trial("R101", None, seed=seed) | {"error": "on purpose", "traceback": "", "finished": finished})
        writer.flush()

    def status(self, *arguments):
        code, output, self.errors = self._command("status", self.folder, *arguments)
        assert code == 0, self.errors
        return output


@pytest.fixture
def site(tmp_path, monkeypatch, command):
    monkeypatch.setenv("PATH", str(tmp_path))
    return Site(tmp_path, command)


def test_only_the_trials_in_progress_are_running_and_only_a_new_failure_is_final(site):
    site.experiment(range(40), done=[0])
    site.job("7_0", range(40), "running")
    site.fail(1, datetime.now(UTC))
    site.fail(39, SUBMITTED - timedelta(hours=1))
    assert "1 done, 1 failed, 0 running, 38 queued, 0 missing" in site.status()
    # Seed 2 has finished, but is not stored yet.
    site.allocation("7_0", 2.5 * HOUR, running={3: HOUR / 2}, finished={0: HOUR, 2: HOUR})
    status = site.status()
    assert "1 done, 1 failed, 1 running, 37 queued, 0 missing\nTime left: about 1.5 days.\n" in status
    assert "Used so far: 2.5 core-hours in 1 job.\n" in status


def test_queued_jobs_wait_for_the_cap_and_for_earlier_arrays(site):
    site.experiment(range(16))
    for number, job_id in enumerate(["7_0", "7_1", "7_2", "8_0"]):
        site.job(job_id, range(4 * number, 4 * number + 4), "Priority", max_running=2, workers=2)
    assert "Time left: about 6.0 h from when Slurm starts the jobs. No trial of these jobs has" in site.status()


@pytest.mark.parametrize(
    ("reason", "cap", "expected"),
    [
        ("Resources", None, "about 2.0 h if Slurm starts the queued jobs now, or 5.0 h if it goes on running 1 job"),
        ("JobArrayTaskLimit", 1, "about 5.0 h.\n"),
    ],
)
def test_a_full_cluster_gives_two_times_and_a_cap_one(site, reason, cap, expected):
    site.experiment(range(6), done=[0])
    site.job("7_0", [0, 1], "running", max_running=cap)
    site.allocation("7_0", HOUR, running={1: 0}, finished={0: HOUR})
    site.job("7_1", [2, 3], reason, max_running=cap)
    site.job("7_2", [4, 5], reason, max_running=cap)
    assert f"Time left: {expected}" in site.status()


def test_wrong_estimates_are_scaled_by_what_the_same_solver_has_taken(site):
    site.experiment(range(4), done=[0])
    estimates = {"paper/small": 60, "paper/large": 120, "other/large": HOUR}
    site.job("7_0", range(4), "running", methods=["paper/small", *estimates], estimates=estimates)
    site.allocation("7_0", HOUR, running={1: 0}, finished={0: HOUR})
    assert "Time left: about 4.0 h.\n" in site.status()


@pytest.mark.parametrize(
    ("estimate", "fields", "expected"),
    [
        (60, {}, "at least 4.0 h. Running for much longer than expected: 1 trial."),
        (None, {}, "not known until more trials have finished"),
        (2 * HOUR, {"time_limit": 5 * HOUR}, "1 job will reach cluster.time"),
    ],
)
def test_what_makes_the_time_uncertain_is_said(site, estimate, fields, expected):
    site.experiment(range(3))
    site.job("7_0", range(3), "running", estimate, **fields)
    site.allocation("7_0", 2 * HOUR, running={0: 2 * HOUR})
    assert expected in site.status()


def test_the_cost_covers_requeues_killed_jobs_and_resubmissions_but_not_what_was_stored_before(site):
    site.experiment(range(5), done=range(5))
    site.job("7_0", [1, 2])
    site.allocation("7_0", HOUR, finished={1: HOUR}, cpus=2, state="ended")
    site.allocation("7_0", HOUR, finished={2: HOUR}, cpus=2, state="ended", restart=1)
    site.job("7_1", [3, 4])
    site.allocation("7_1", 3 * HOUR, running={4: HOUR}, finished={3: 2 * HOUR})
    site.job("7_2", [4])
    site.job("9_0", [4])
    site.allocation("9_0", 3 * HOUR, finished={4: 2 * HOUR}, state="ended")
    assert (
        "5 done, 0 failed, 0 missing\nUsed: 10 core-hours in 3 jobs with 1 requeue, of which 60.0% was search.\n"
        "Search time outside these jobs: 2 s, summed over 1 trial\n"
    ) in site.status()

    site.experiment([3], name="part")
    assert "Used: 3 core-hours in 1 job, of which 66.7% was search. Of 1 job that other" in site.status("-e", "part")
    # A finished experiment is read without complaint where there is no Slurm.
    (site.folder.parent / "squeue").unlink()
    assert "Used: 10 core-hours" in site.status("-e", "paper")
    assert not site.errors


def test_a_local_run_has_its_search_time(site):
    site.experiment(range(4), done=range(3))
    assert "1 missing\nSearch time: 6 s, summed over 3 trials\n" in site.status()


def test_the_records_of_the_release_are_read_and_a_damaged_one_is_set_aside(site):
    site.experiment(range(7), done=[6])
    for job_id, seeds in (("7_0", range(6)), ("7_1", [6])):
        old = {"job_id": job_id, "name": "veabc-x", "submitted": SUBMITTED.isoformat(), "trial_ids": ids(seeds)}
        site.write(f"veabc-x-{job_id}.json", json.dumps([old | {"cluster": None}]))
        site.write(f"logs/{job_id}_0_log.out", "6 of this job's 6 trials to run, on 2 CPUs\n")
    site.enqueue("7_0", "running")
    site.write("allocations/veabc-x-7_1-0.json", "{")
    status = site.status()
    assert "1 done, 0 failed, 2 running, 4 queued, 0 missing\nTime left: not known" in status
    assert "Not counted: 1 job that an earlier release ran" in status
    assert "is damaged" in site.errors


def test_a_report_that_failed_or_is_out_of_date_is_pointed_out(site):
    site.experiment([0])
    site.job("8_0", [], report_of=list_experiments(site.folder)[0].full_name)
    site.write("logs/8_0_0_log.out", "out of memory")
    site.allocation("8_0", 5)
    assert all(words in site.status() for words in ("Report: not written", "  | out of memory"))
    site.allocation("8_0", 5, state="ended")
    (site.folder / "report").mkdir()
    (site.folder / "report" / "index.html").touch()
    assert "index.html\n" in site.status()
    site.experiment([0], done=[0])
    assert "index.html, which lacks the 1 newest trial\n" in site.status()


def test_the_bar_of_a_run_that_waits_counts_each_new_failure_once(site, monkeypatch, capsys):
    site.experiment(range(3), done=[0])
    site.fail(1, datetime.now(UTC))
    site.fail(2, SUBMITTED - timedelta(hours=1))
    jobs = [site.job("7_0", range(3)), site.job("8_0", [1])]
    monkeypatch.setattr(waiting, "FIRST_POLL_SECONDS", 0)
    monkeypatch.setattr(progress, "SECONDS_BETWEEN_LINES", 0)
    bar = ProgressBar([SimpleNamespace(trial_id=trial_id, method=None) for trial_id in ids(range(3))], {})
    waiting.wait_for_jobs(jobs, set(ids(range(3))), StoredTrials(site.folder), bar, StopRequest())
    bar.show()
    assert capsys.readouterr().err.startswith("2/3 trials, 1 failed,")
