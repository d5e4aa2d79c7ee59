"""Facts about this machine: how many CPUs a run may use, and where a child process finds this copy of veabc."""

import os
import sysconfig
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

CGROUP_ROOT = Path("/sys/fs/cgroup")
PROCESS_CGROUPS = Path("/proc/self/cgroup")
# The files that hold a CPU quota and its period, in version 2 and in version 1 of Linux's control groups.
_QUOTA_FILES = (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"])


def usable_cpus() -> int:
    """Return the number of CPUs that this process may use, given its affinity, Slurm job and container.

    Ray's own count is that of the whole machine, whatever a scheduler or container has granted.
    """
    limits = [len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1]
    with suppress(KeyError, ValueError):
        limits.append(int(os.environ.get("SLURM_CPUS_PER_TASK") or os.environ["SLURM_CPUS_ON_NODE"]))
    for folder in _cgroup_folders():
        for names in _QUOTA_FILES:
            # Without a limit, the quota is `max` in version 2, which is no number, and -1 in version 1.
            with suppress(OSError, ValueError):
                text = " ".join((folder / name).read_text() for name in names)
                quota, period = map(int, text.split())
                if quota > 0:
                    limits.append(quota // period)
    return max(1, min(limits))


def veabc_import_paths() -> list[str]:
    """Return what a child process needs on PYTHONPATH to import this copy of veabc: nothing, if it is installed."""
    parent_folder = str(Path(__file__).parents[2])
    return [] if parent_folder == sysconfig.get_path("purelib") else [parent_folder]


def _cgroup_folders() -> Iterator[Path]:
    """Yield the possible folders of this process's control groups and their ancestors, since any may hold a quota."""
    # A container may see only the root.
    groups = {"/"}
    with suppress(OSError):
        for line in PROCESS_CGROUPS.read_text().splitlines():
            _, controllers, group = line.split(":", 2)
            if not controllers or "cpu" in controllers.split(","):
                groups.add(group)
    mounts = (CGROUP_ROOT, CGROUP_ROOT / "cpu", CGROUP_ROOT / "cpu,cpuacct")
    for path in map(Path, groups):
        for ancestor in (path, *path.parents):
            yield from (mount / ancestor.relative_to("/") for mount in mounts)
