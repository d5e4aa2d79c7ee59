"""Ends the processes that a run started, and no others."""

import os
from contextlib import suppress

import psutil


def kill_session(leader_pid: int) -> list[psutil.Process]:
    """Kill every process in the session that `leader_pid` leads, except the caller, and return those processes.

    A process stays in its session when its parent dies, so orphans are found too.
    """
    killed: list[psutil.Process] = []
    # The session is listed again until nothing is new, since a process may start another before it is killed.
    while True:
        done = {os.getpid(), *(process.pid for process in killed)}
        remaining = [pid for pid in _session_members(leader_pid) if pid not in done]
        if not remaining:
            return killed
        for pid in remaining:
            with suppress(psutil.NoSuchProcess):
                process = psutil.Process(pid)
                killed.append(process)
                process.kill()


def _session_members(session: int) -> list[int]:
    members = []
    for pid in psutil.pids():
        with suppress(OSError):
            # To getsid, the id 0 means the calling process.
            if pid != 0 and os.getsid(pid) == session:
                members.append(pid)
    return members
