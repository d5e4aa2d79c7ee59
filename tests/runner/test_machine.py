"""What a worker may use, and what it has used."""

import subprocess
import sys

import pytest

from veabc.runner import machine
from veabc.runner.worker.usage import measure_usage

# Half a second of processor time and 300 MB, however busy the machine is.
BUSY = """
import sys, time
held = b"x" * 300_000_000
while time.process_time() < 0.5: pass
print(flush=True)
sys.stdin.read()
"""


@pytest.mark.parametrize(
    ("own", "files", "cpus"),
    [
        ("0::/", {"cpu.max": "300000 100000"}, 3),
        ("0::/a/b", {"a/cpu.max": "250000 100000", "a/b/cpu.max": "max 100000"}, 2),
        ("1:cpu,cpuacct:/job", {"cpu/job/cpu.cfs_quota_us": "400000", "cpu/job/cpu.cfs_period_us": "100000"}, 4),
        ("1:cpu:/docker/unseen", {"cpu/cpu.cfs_quota_us": "50000", "cpu/cpu.cfs_period_us": "100000"}, 1),
        ("1:cpu:/", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, 64),
    ],
)
def test_a_quota_of_either_version_of_cgroups_limits_the_workers(tmp_path, monkeypatch, own, files, cpus):
    for name, text in (files | {"own": own}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    monkeypatch.setattr(machine, "CGROUP_ROOT", tmp_path)
    monkeypatch.setattr(machine, "PROCESS_CGROUPS", tmp_path / "own")
    monkeypatch.setattr("os.sched_getaffinity", lambda _: range(64), raising=False)
    monkeypatch.setenv("SLURM_CPUS_PER_TASK", "64")
    assert machine.usable_cpus() == cpus


def test_children_count_whether_they_have_ended_or_live_on_but_only_in_their_own_trial():
    with measure_usage() as ended:
        subprocess.run([sys.executable, "-c", BUSY], input=b"", capture_output=True)
    with measure_usage() as living:
        child = subprocess.Popen([sys.executable, "-c", BUSY], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        child.stdout.readline()
    with measure_usage() as later:
        child.communicate()
    with measure_usage() as idle:
        pass
    assert min(ended.cpu_seconds, living.cpu_seconds) > 0.45 > later.cpu_seconds
    assert ended.peak_megabytes > 300
    assert living.peak_megabytes > idle.peak_megabytes + 290


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere a peak is only sampled")
def test_a_brief_peak_is_seen_and_is_not_held_against_the_next_trial():
    with measure_usage() as greedy:
        assert len(b"x" * 300_000_000)
    with measure_usage() as modest:
        pass
    assert greedy.peak_megabytes > modest.peak_megabytes + 290
