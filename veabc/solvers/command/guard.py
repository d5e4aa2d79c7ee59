"""Runs a program, and sees to it that nothing of it stays. Arguments: its folder, its seconds, and its words.

This script imports little, since every trial waits for it. It has a session of its own, so it outlives a run that is
killed, and learns of that when its standard input closes.
"""

import ctypes
import os
import select
import signal
import sys
import time
from contextlib import suppress

# In the folder: the program's exit code, or ENDED; and why it could not start.
CODE_FILE, ERROR_FILE = "code", "error"
ENDED = "ended"
# Also there: when it started and stopped, by `time.monotonic`, which all processes share.
START_FILE, STOP_FILE = "start", "stop"
POLL_SECONDS = 0.005
# Between SIGTERM and SIGKILL, for a program that prints its best solution when it is asked to stop.
LAST_WORDS_SECONDS = 0.5
_PR_SET_PDEATHSIG, _PR_SET_CHILD_SUBREAPER = 1, 36


def main(folder: str, seconds: float, words: list[str]) -> None:
    # Orphans then become our children, so not even a daemon escapes.
    _process_option(_PR_SET_CHILD_SUBREAPER, 1)
    # Slurm signals every process of a job, and we must be the last to go.
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, lambda *_: None)
    _write(folder, START_FILE, started := time.monotonic())
    if not (program := os.fork()):
        _become(words, folder)
    # Only now, so that the program need not wait for it.
    import shutil

    try:
        _write(folder, CODE_FILE, _watch(program, started + seconds, folder))
        # The end of the output tells the solver that all is over. It closes our input when it has read the files.
        os.close(1)
        os.read(0, 1)
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _become(words: list[str], folder: str) -> None:
    try:
        os.setpgid(0, 0)
        _process_option(_PR_SET_PDEATHSIG, signal.SIGKILL)
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        signal.pthread_sigmask(signal.SIG_SETMASK, [])
        for number in (signal.SIGPIPE, signal.SIGXFSZ):
            signal.signal(number, signal.SIG_DFL)
        os.execvp(words[0], words)
    except OSError as error:
        _write(folder, ERROR_FILE, error.strerror)
    finally:
        os._exit(127)


def _watch(program: int, deadline: float, folder: str) -> int | str:
    try:
        if (code := _exit_code(program, deadline)) is None:
            _signal_all(program, signal.SIGTERM)
            _exit_code(program, time.monotonic() + LAST_WORDS_SECONDS)
        return ENDED if code is None else code
    finally:
        _write(folder, STOP_FILE, time.monotonic())
        _kill_all(program)


def _exit_code(program: int, deadline: float) -> int | None:
    """None at the deadline, or as soon as the run has gone."""
    while not (waited := os.waitpid(program, os.WNOHANG))[0]:
        if (left := deadline - time.monotonic()) <= 0 or select.select([0], [], [], min(left, POLL_SECONDS))[0]:
            return None
    return os.waitstatus_to_exitcode(waited[1])


def _write(folder: str, name: str, value: object) -> None:
    with suppress(OSError), open(os.path.join(folder, name), "w") as file:
        file.write(str(value))


def _kill_all(group: int) -> None:
    """Each is waited for, which also adds its processor time to the trial's."""
    with suppress(ChildProcessError):
        while True:
            _signal_all(group, signal.SIGKILL)
            os.wait()


def _signal_all(group: int, number: int) -> None:
    with suppress(OSError):
        os.killpg(group, number)
    for pid in _descendants():
        with suppress(OSError):
            if os.getpgid(pid) != group:
                os.kill(pid, number)


def _descendants() -> list[int]:
    """Only on Linux. Elsewhere, the program's process group is all that can be found."""
    children: dict[int, list[int]] = {}
    for name in filter(str.isdecimal, os.listdir("/proc") if os.path.isdir("/proc") else []):
        with suppress(OSError, IndexError), open(f"/proc/{name}/stat", "rb") as file:
            children.setdefault(int(file.read().rpartition(b")")[2].split()[1]), []).append(int(name))
    family = [os.getpid()]
    for pid in family:
        family += children.get(pid, [])
    return family[1:]


def _process_option(option: int, value: int) -> None:
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(option, ctypes.c_ulong(value), 0, 0, 0)


if __name__ == "__main__":
    main(sys.argv[1], float(sys.argv[2]), sys.argv[3:])
