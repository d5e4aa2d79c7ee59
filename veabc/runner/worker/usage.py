"""Measures the processor time and peak memory of a block of code, including those of its child processes."""

import os
import re
import resource
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

SAMPLE_SECONDS = 0.1
# getrusage gives memory in bytes on macOS, and in kilobytes elsewhere.
_RUSAGE_BYTES = 1 if sys.platform == "darwin" else 1024


@dataclass
class Usage:
    """The resources that a trial has used. The fields are named after the stored columns."""

    cpu_seconds: float = 0.0
    peak_megabytes: float = 0.0


@contextmanager
def measure_usage() -> Iterator[Usage]:
    """Measure the block. The Usage that is yielded is complete once the block has ended.

    The system accounts only for children that have ended and been waited for, so a thread samples the live ones.
    """
    usage = Usage()
    ended = threading.Event()
    peak_was_reset = _reset_process_peak()
    cpu_before, _ = _process_tree_usage()
    child_peak_before = _ended_children_peak()

    def sample() -> None:
        cpu, memory = _process_tree_usage()
        usage.cpu_seconds = max(usage.cpu_seconds, cpu - cpu_before)
        usage.peak_megabytes = max(usage.peak_megabytes, memory / 1e6)

    def keep_sampling() -> None:
        while not ended.wait(SAMPLE_SECONDS):
            sample()

    sampler = threading.Thread(target=keep_sampling, daemon=True)
    sampler.start()
    try:
        yield usage
    finally:
        ended.set()
        sampler.join()
        sample()
        # The system's own peaks catch what fell between two samples, but count only if they date from this block.
        if peak_was_reset:
            usage.peak_megabytes = max(usage.peak_megabytes, _process_peak() / 1e6)
        if (child_peak := _ended_children_peak()) > child_peak_before:
            usage.peak_megabytes = max(usage.peak_megabytes, child_peak / 1e6)


def process_tree_bytes() -> int:
    """Return the resident memory of this process and all its descendants."""
    _, memory = _process_tree_usage()
    return memory


def _process_tree_usage() -> tuple[float, int]:
    """Return the processor seconds so far and the resident bytes now, of this process and all its descendants."""
    accounts = [resource.getrusage(who) for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)]
    cpu = sum(account.ru_utime + account.ru_stime for account in accounts)
    process = psutil.Process()
    memory = process.memory_info().rss
    if _may_have_children():
        for child in process.children(recursive=True):
            with suppress(psutil.Error):
                times = child.cpu_times()
                cpu += times.user + times.system + times.children_user + times.children_system
                memory += child.memory_info().rss
    return cpu, memory


def _may_have_children() -> bool:
    """Test for children with one system call, since listing them reads every process of the machine."""
    try:
        if hasattr(os, "waitid"):
            os.waitid(os.P_ALL, 0, os.WEXITED | os.WNOHANG | os.WNOWAIT)
    except ChildProcessError:
        return False
    return True


def _ended_children_peak() -> int:
    """Return the peak memory, in bytes, of the largest child that has ended so far."""
    return resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * _RUSAGE_BYTES


def _reset_process_peak() -> bool:
    """Make the system forget the peak memory of earlier trials, and return whether it could. Only Linux can."""
    with suppress(OSError):
        return bool(Path("/proc/self/clear_refs").write_text("5"))
    return False


def _process_peak() -> int:
    """Return the peak memory of this process, in bytes, since the last reset."""
    found = re.search(rb"VmHWM:\s*(\d+) kB", Path("/proc/self/status").read_bytes())
    return 1024 * int(found[1]) if found else 0
