"""What is sent to Slurm, against stand-ins for its commands. test_slurm.py has the real one."""

import json
import math
import os
import shutil
import sys

import pytest
from support.commands import PAPER

from veabc.runner.slurm.options import time_limit
from veabc.runner.slurm.queue import recorded_jobs

SLURM = ["run", "instances.names=R101.25", "cluster=slurm"]
STAND_IN = f"""#!{sys.executable}
import json, os, sys
name = os.path.basename(sys.argv[0])
with open("calls", "a") as calls:
    print(json.dumps([name, sys.argv[1:], dict(os.environ)]), file=calls)
if os.path.exists(name + ".refuses") and open(name + ".refuses").read() in sys.argv:
    sys.exit("not at this site")
if os.path.exists(name + ".says"):
    print(open(name + ".says").read())
"""


@pytest.fixture(autouse=True)
def calls(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(tmp_path))
    for name in ("sbatch", "squeue", "scontrol", "scancel"):
        (tmp_path / name).write_text(STAND_IN)
        (tmp_path / name).chmod(0o755)
    return lambda wanted: [
        call[1:] for call in map(json.loads, (tmp_path / "calls").read_text().splitlines()) if call[0] == wanted
    ]


@pytest.mark.parametrize(
    ("override", "line"),
    [
        ("cluster.partition=debug,long", "--partition=debug,long"),
        ("cluster.partition=[debug,long]", "--partition=debug,long"),
        ("cluster.sbatch.exclude=n1,n2", "--exclude=n1,n2"),
        ("+cluster.sbatch.exclude=[n1]", "--exclude=n1"),
        ("cluster.sbatch.nodelist=n[1-2,5]", "--nodelist=n[1-2,5]"),
        ("cluster.sbatch.constraint=a&b", "--constraint=a&b"),
        ("cluster.sbatch.exclusive=true", "--exclusive"),
        ("cluster.time=2:00:00", "--time=2:00:00"),
        ("cluster.memory=4000", "--mem=4000"),
    ],
)
def test_options_reach_slurm_as_it_reads_them(command, override, line):
    output = command(*SLURM, override, "dry_run=true")[1]
    assert (output.count("Would submit"), f"#SBATCH {line}\n" in output) == (1, True), output


def test_slurms_forms_of_time():
    minutes = {"90": 90, "2:01": 3, "2:00:00": 120, "1-2": 1560, "1-0:30": 1470, "0-1:2:60": 63, "0": math.inf}
    assert {text: time_limit({"time": text}) / 60 for text in minutes} == minutes


def test_a_trial_that_cannot_fit_is_refused_and_a_job_that_does_not_is_warned_of(command, tmp_path):
    hybrid = [*SLURM, "solver=hybrid", "cluster.time=2", "cluster.jobs=1"]
    code, _, errors = command(*hybrid, "solver.time_limit=110")
    assert (code, "write cluster.time=4 or more" in errors, os.path.exists("results")) == (2, True, False)
    assert command(*hybrid, "solver.time_limit=110", "timeout=20", "dry_run=true")[0] == 0
    assert "warning" not in command(*hybrid, "solver.time_limit=40", "seeds=2", "dry_run=true")[1]
    (tmp_path / "sbatch.says").write_text("7")
    code, _, errors = command(*hybrid, "solver.time_limit=40", "seeds=5")
    assert (code, "does not fit in cluster.time=2. It will queue 3 times" in errors) == (0, True)


def test_a_job_on_another_cluster_is_looked_for_there(command, tmp_path, calls):
    (tmp_path / "sbatch.says").write_text("Welcome to the site\n7;far")
    assert "scancel --clusters=far 7" in command(*SLURM, "cluster.sbatch.clusters=far,near")[1]
    (name,) = [word.partition("=")[2] for word in calls("sbatch")[0][0] if word.startswith("--job-name")]
    (tmp_path / "squeue.says").write_text(f"CLUSTER: far\n7_0|{name}|PENDING|Priority")
    assert "Job 7_0: queued (Priority)" in command("status")[1]
    assert "--clusters=far" in calls("squeue")[0][0]


def test_an_outer_jobs_variables_stay_behind_but_the_sites_do_not(command, tmp_path, calls, monkeypatch):
    outer = {"SLURM_JOB_ID": "1", "SLURM_CPU_BIND": "mask_cpu:0x1", "SLURM_MEM_PER_CPU": "9", "SRUN_CPUS_PER_TASK": "1"}
    site = {"SLURM_CONF": "slurm.conf", "SBATCH_ACCOUNT": "lab"}
    for name, value in (outer | site).items():
        monkeypatch.setenv(name, value)
    (tmp_path / "sbatch.says").write_text("7")
    command(*SLURM)
    assert calls("sbatch")[0][1].keys() & (outer | site).keys() == site.keys()


def test_the_report_job_has_resources_of_its_own_unless_the_site_refuses_them(command, tmp_path, calls):
    large = ["cluster.cpus=8", "cluster.time=2-0", "cluster.memory=1G", "cluster.sbatch.exclusive=true"]
    arguments = [*SLURM, "cluster.report=true", "cluster.account=lab", *large]
    assert "with 1 CPU, 4096M and 120 minutes, would write" in command(*arguments, "dry_run=true")[1]
    assert not (tmp_path / "results").exists()
    (tmp_path / "sbatch.says").write_text("7")
    (tmp_path / "sbatch.refuses").write_text("--mem=4096M")
    assert command(*arguments)[0] == 0
    _, own, as_the_trials = (set(flags) for flags, _ in calls("sbatch"))
    assert {"--cpus-per-task=1", "--time=120", "--account=lab", "--dependency=afterany:7"} <= own
    assert "--exclusive" not in own
    assert {"--mem=1G", "--exclusive", "--dependency=afterany:7"} <= as_the_trials


def test_a_queued_report_is_replaced_by_one_that_also_waits_for_newer_jobs(command, tmp_path, calls):
    arguments = [*SLURM, "seeds=2"]
    (tmp_path / "sbatch.says").write_text("7")
    command(*arguments, "cluster.report=true")
    # One of the two trials' jobs has left the queue, so it is submitted again.
    kept, _, report = recorded_jobs(tmp_path / "results" / "runs")
    (tmp_path / "squeue.says").write_text("\n".join(f"{job.job_id}|{job.name}|PENDING|None" for job in (kept, report)))
    (tmp_path / "sbatch.says").write_text("8")
    assert "the report to" in command(*arguments)[1]
    assert "--dependency=afterany:7:8" in calls("sbatch")[-1][0]
    assert [flags for flags, _ in calls("scancel")] == [["7"]]


def test_with_all_trials_stored_only_the_report_is_queued(command, tmp_path, calls, paper_run):
    shutil.copytree(paper_run.output, tmp_path / "results" / "runs")
    (tmp_path / "sbatch.says").write_text("7")
    code, output, errors = command("run", *PAPER, "cluster=slurm", "cluster.report=true")
    assert (code, "9 of 9 trials" in output, "runs/report\n" in errors) == (0, True, True)
    ((flags, _),) = calls("sbatch")
    assert not [flag for flag in flags if flag.startswith("--dependency")]
    # Another experiment does not overwrite that report. Its job never runs here, which a run that waits points out.
    errors = command("run", *PAPER, "cluster=slurm", "cluster.report=true", "name=other", "cluster.wait=true")[2]
    assert "runs/report-other@" in errors
    assert "did not write the whole report" in errors
