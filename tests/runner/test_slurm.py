"""`cluster=slurm`, on a real Slurm. Only a private one is used, so that no test lands in a real site's queue.

.ci/run starts it with CPU binding, a second partition called `long`, and max_array_tasks=15.
"""

import os
import re
import subprocess
import sys
import time

import psutil
import pytest
from support.commands import OWN, PAPER, PUPPET, ROOT, TUNING, fronts_by_trial, wait_until

import veabc
from veabc.runner.slurm.options import parse_slurm_time
from veabc.runner.slurm.queue import recorded_jobs
from veabc.search.kernels.compiled import cache_folder


def slurm(*command):
    return subprocess.run(command, capture_output=True, text=True, check=True, timeout=60).stdout


@pytest.fixture
def private_slurm(place):
    try:
        # Without this variable, scontrol would look for a site's controller on the network.
        config = slurm("scontrol", "show", "config") if os.environ.get("SLURM_CONF") else ""
    except (OSError, subprocess.SubprocessError):
        config = ""
    if not re.search(r"^ClusterName\s*= private$", config, re.MULTILINE):
        pytest.skip("needs a running Slurm whose ClusterName is 'private'")
    yield
    if jobs := recorded_jobs(place.output):
        subprocess.run(["scancel", *(job.job_id for job in jobs)], capture_output=True)


def requeued(place, job):
    """Slurm would make it wait for two minutes, but refuses a job that restarts in the same second."""
    wait_until(lambda: set(states(place)) == {"PENDING"})
    slurm("scontrol", "update", f"job={job.job_id}", "StartTime=now+3")


def states(place):
    names = ",".join({job.name for job in recorded_jobs(place.output)})
    return slurm("squeue", "--noheader", "--array", f"--name={names}", "--format=%T").split()


def core_seconds_and_share(status):
    hours, share = re.search(r"^Used: ([\d.]+) core-hours.* ([\d.]+)% was search", status, re.MULTILINE).groups()
    return 3600 * float(hours), float(share) / 100


def test_two_jobs_on_one_node_give_the_fronts_of_a_local_run(private_slurm, place, paper_run):
    long_folder = place.folder / ("long" * 30)
    long_folder.mkdir()
    setup = f"cluster.setup=['export HOME=/proc TMPDIR={long_folder} VEABC_CACHE={cache_folder()}']"
    options = [
        "cluster=slurm",
        "cluster.jobs=2",
        "cluster.wait=true",
        "cluster.sbatch.nodelist=n1",
        "cluster.memory=2G",
    ]
    done = place.veabc("run", *PAPER, *options, setup)
    assert fronts_by_trial(place.trials()) == fronts_by_trial(paper_run.trials())
    assert "9 of 9 trials" in done.stdout
    assert all("on 1 CPU\n" in job.log(place.output).read_text() for job in recorded_jobs(place.output))
    core_seconds, share = core_seconds_and_share(place.veabc("status").stdout)
    run_times = [
        parse_slurm_time(re.search(r"RunTime=(\S+)", slurm("scontrol", "show", "job", job.job_id))[1])
        for job in recorded_jobs(place.output)
    ]
    # Only the last moments of a job, in which Python exits, are not on its record.
    assert 0.7 * sum(run_times) < core_seconds < sum(run_times) + 2
    assert share == pytest.approx(place.trials()["seconds"].sum() / core_seconds, rel=0.01, abs=0.001)


def test_a_job_finds_a_users_own_objective(private_slurm, place):
    place.veabc("run", *OWN, "cluster=slurm", "cluster.jobs=1", "cluster.wait=true")
    assert "fairness.largest_load" in [entry["objective"] for entry in place.trials()["front_values"][0]]


@pytest.mark.slow
def test_a_tuning_submits_each_round_and_takes_the_course_of_a_local_one(private_slurm, place, local_tuning):
    done = place.veabc("run", *TUNING, "cluster=slurm", "cluster.jobs=1")
    assert fronts_by_trial(place.trials()) == fronts_by_trial(local_tuning.trials())
    assert len(recorded_jobs(place.output)) >= 3
    assert "To use it" in done.stdout


def test_many_jobs_are_split_over_arrays_and_what_is_queued_is_not_sent_again(private_slurm, place):
    arguments = [
        "run",
        *PUPPET,
        "cluster=slurm",
        "cluster.jobs=25",
        "cluster.sbatch.hold=true",
        "cluster.max_running=3",
        "cluster.report=true",
    ]
    assert "25 jobs in 2 arrays" in place.veabc(*arguments, "seeds=30", "dry_run=true").stdout
    assert not place.output.exists()
    output = place.veabc(*arguments, "seeds=30").stdout
    first, second, report = re.findall(r"Submitted job (\d+)", output)
    assert f"Submitted job {first}: 15 array tasks" in output
    assert all(
        words in slurm("scontrol", "show", "job", second) for words in (f"afterany:{first}", "ArrayTaskThrottle=3")
    )
    assert len(states(place)) == 25 + 1
    hiding = {"SQUEUE_PARTITION": "long", "SQUEUE_STATES": "RUNNING"}
    output = place.veabc(*arguments, "seeds=32", environment=hiding).stdout
    assert "30 trials already queued" in output
    assert len(states(place)) == 27 + 2
    third, later_report = re.findall(r"Submitted job (\d+)", output)
    shown = slurm("scontrol", "show", "job", later_report)
    assert re.findall(r"afterany:(\d+)", shown) == [first, second, third]
    slurm("scancel", f"{first}_14")
    status = place.veabc("status").stdout
    assert "0 done, 0 failed, 0 running, 31 queued, 1 missing" in status
    assert "queued (JobHeldUser)" in status
    assert f"Report: job {later_report}_0 is queued" in status

    # The report is written even if every other job is cancelled.
    slurm("scancel", report, second, first, third)
    wait_until(lambda: not states(place))
    (folder,) = place.output.glob("report*")
    assert "0 done, 0 failed, 0 running, 0 queued, 32 missing" in (folder / "status.txt").read_text()
    assert all("Missing trials (32" in (folder / name).read_text() for name in ("index.html", "tables.txt"))


def test_a_signalled_job_stores_requeues_and_keeps_to_the_plan_it_was_given(private_slurm, place):
    place.veabc(
        "run",
        *PUPPET,
        "seeds=6",
        "solver.faults=[no,no,no,hangs,hangs]",
        "cluster=slurm",
        "cluster.jobs=1",
        "cluster.cpus=2",
        "cluster.report=true",
    )
    (place.folder / "conf" / "solver" / "puppet.yaml").write_text("_target_: edited.AfterSubmission")
    job, _ = recorded_jobs(place.output)
    wait_until(lambda: len(place.trials()) == 3 and len(place.starts()) == 5)
    wait_until(lambda: "3 done, 0 failed, 2 running, 1 queued, 0 missing\nTime left: " in place.veabc("status").stdout)
    (place.folder / "mended").touch()
    slurm("scancel", "--signal=USR2", job.job_id)
    requeued(place, job)
    wait_until(lambda: not states(place))
    assert sorted(place.trials()["seed"]) == [1, 2, 3, 4, 5, 6]
    assert sorted(seed for seed, *_ in place.starts()) == list("12344556")
    assert "fail" not in job.log(place.output).read_text().replace("0 failed", "")
    report = place.output / "report"
    assert "6 of 6 trials" in (report / "tables.txt").read_text()
    assert "\\begin{tabular}" in (report / "tables.tex").read_text()
    status = (report / "status.txt").read_text()
    assert "in 2 jobs with 1 requeue" in status
    assert f"Report: {report / 'index.html'}\n" in status


def test_a_job_that_finds_other_code_stores_nothing_and_its_log_is_shown(private_slurm, place):
    edit = "cluster.setup=['echo pass >> conf/puppet.py']"
    place.veabc("run", *PUPPET, "cluster=slurm", "cluster.wait=true", edit, code=1)
    assert place.trials().empty
    assert re.search(r"ended before its trials did.*different code", place.veabc("status").stdout, re.DOTALL)


def test_a_refusal_is_given_in_slurms_own_words(private_slurm, place):
    errors = place.veabc("run", *PUPPET, "cluster=slurm", "cluster.partition=nowhere", code=2).stderr
    assert "invalid partition specified: nowhere" in errors
    assert "Traceback" not in errors


def test_a_missing_sbatch_is_a_clear_error(place):
    errors = place.veabc("run", *PUPPET, "cluster=slurm", environment={"PATH": str(place.folder)}, code=2).stderr
    assert "sbatch is not on the PATH" in errors


def test_the_config_beats_the_sites_variables_and_a_job_runs_without_exported_ones(private_slurm, place):
    site = {"SBATCH_EXPORT": "NONE", "SBATCH_PARTITION": "debug", "SBATCH_TIMELIMIT": "500", "SBATCH_JOB_NAME": "x"}
    setup = f"cluster.setup=['export PUPPET_LOG={place.folder}/starts.log']"
    options = ["cluster=slurm", "cluster.partition=long", "cluster.time=7", "cluster.sbatch.exclude=[n1]", setup]
    assert "1 of 1 trial." in place.veabc("run", *PUPPET, *options, "cluster.wait=true", environment=site).stdout
    shown = slurm("scontrol", "show", "job", recorded_jobs(place.output)[0].job_id).split()
    assert {"Partition=long", "TimeLimit=00:07:00", "NodeList=n2"} <= set(shown)


def test_a_job_submitted_from_inside_another_has_its_own_cpus(private_slurm, place):
    options = ["cluster=slurm", "cluster.cpus=2", "cluster.jobs=1", "cluster.partition=debug,long"]
    inner = [sys.executable, ROOT / "run.py", *PUPPET, "seeds=2", "solver.faults=[hangs,hangs]", *options]
    outer = ["srun", "--ntasks=1", "--cpus-per-task=1", "--cpu-bind=map_cpu:0", "--mem-per-cpu=900"]
    subprocess.run([*outer, *inner], cwd=place.folder, env=place.environment, check=True, timeout=90)
    wait_until(lambda: len(place.starts()) == 2)
    assert [len(os.sched_getaffinity(int(process))) for _, process, _ in place.starts()] == [2, 2]

    # A job that is killed without warning has still recorded what it used.
    slurm("scancel", "--signal=KILL", "--full", recorded_jobs(place.output)[0].job_id)
    wait_until(lambda: not states(place))
    core_seconds, share = core_seconds_and_share(place.veabc("status").stdout)
    assert (core_seconds > 0, share) == (True, 0)


def test_a_trial_longer_than_the_job_costs_one_allocation_and_a_failed_one_is_not_repeated(private_slurm, place):
    faults = "solver.faults=[hangs,raises,hangs]"
    place.veabc(
        "run", *PUPPET, faults, "seeds=8", "cluster=slurm", "cluster.jobs=1", "cluster.cpus=2", "cluster.time=1"
    )
    (job,) = recorded_jobs(place.output)
    wait_until(lambda: len(place.starts()) == 3)
    wait_until(lambda: "requeueing" in job.log(place.output).read_text())
    (place.folder / "mended").touch()
    requeued(place, job)
    wait_until(lambda: not states(place))
    # Seed 3 began late, so it had another chance, behind the others.
    assert sorted(place.trials()["seed"]) == [3, 4, 5, 6, 7, 8]
    assert sorted(seed for seed, *_ in place.starts()) == list("123345678")
    # Two workers race, so only the first start after the requeue is certain.
    assert place.starts()[3][0] not in ("3", "4")
    failures = veabc.load_results(place.output, "latest").failures.set_index("seed")["error"]
    assert ("Raise cluster.time" in failures[1], "on purpose" in failures[2]) == (True, True)


def test_a_suspended_trial_is_flagged(private_slurm, place):
    place.veabc("run", "solver=hybrid", "solver.time_limit=10", "instances.names=R101.100", "cluster=slurm")
    (job,) = recorded_jobs(place.output)

    def is_searching():
        pids = [line.split()[0] for line in slurm("scontrol", "listpids").splitlines()[1:]]
        workers = [psutil.Process(int(pid)) for pid in pids if psutil.pid_exists(int(pid))]
        return any(worker.name().startswith("ray::run") and worker.cpu_times().user > 2.5 for worker in workers)

    wait_until(
        lambda: (
            states(place) == ["RUNNING"]
            and job.log(place.output).exists()
            and "to run" in job.log(place.output).read_text()
        )
    )
    wait_until(is_searching)
    slurm("scontrol", "suspend", job.job_id)
    time.sleep(12)
    slurm("scontrol", "resume", job.job_id)
    wait_until(lambda: not states(place))
    assert "1 overran" in place.veabc("table", "--part", "summary").stdout
    assert place.trials()["cpu_seconds"].item() < 0.75 * place.trials()["seconds"].item()
    # Slurm does not count the suspension, so neither may the search.
    core_seconds, share = core_seconds_and_share(place.veabc("status").stdout)
    assert 0 < share * core_seconds < place.trials()["seconds"].item() - 10


def test_a_program_runs_in_a_job_and_keeps_its_log(private_slurm, place):
    program = [
        "solver=command",
        f"solver.command={sys.executable} conf/actor.py {{instance}} solves",
        "solver.time_limit=60",
    ]
    place.veabc("run", *program, "instances.names=R101.25", "cluster=slurm", "cluster.wait=true", "memory=1G")
    assert "thinking about" in place.trials()["log"].item()
