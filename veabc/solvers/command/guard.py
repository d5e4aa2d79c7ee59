"""A script that runs a program under a time limit, and makes sure that none of its processes or files is left behind.

    python guard.py FOLDER SECONDS PROGRAM [ARGUMENT ...]

The guard runs in a session of its own, so it survives if veabc is killed, and learns of that when its standard input
closes. It reports through small files in FOLDER. It imports very little, because every trial waits for it to start.
"""

import ctypes
import os
import select
import signal
import sys
import time
from contextlib import suppress

# This file holds the program's exit code, or STOPPED if the guard had to stop it.
CODE_FILE = "code"
STOPPED = "stopped"
# This file exists only if the program could not be started, and holds the reason.
ERROR_FILE = "error"
# These files hold the times at which it started and stopped, by `time.monotonic`, whose clock all processes share.
START_FILE = "start"
STOP_FILE = "stop"

POLL_SECONDS = 0.005
# A program gets this long between SIGTERM and SIGKILL, in case it prints its best solution when it is asked to stop.
KILL_DELAY_SECONDS = 0.5

_STDIN, _STDOUT = 0, 1
_PR_SET_PDEATHSIG = 1
_PR_SET_CHILD_SUBREAPER = 36


def main(folder: str, seconds: float, command_line: list[str]) -> None:
    """Run the program for at most `seconds`, report how it ended, and remove the folder."""
    # Orphaned descendants then become the guard's children, so that not even a daemon escapes.
    _prctl(_PR_SET_CHILD_SUBREAPER, 1)
    # Slurm signals every process of a job, and the guard must outlive the others to clean up after them.
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, lambda *_: None)
    started = time.monotonic()
    _write(folder, START_FILE, started)
    program_pid = os.fork()
    if program_pid == 0:
        _exec_program(command_line, folder)
    # This import comes after the fork, so that the program does not have to wait for it.
    import shutil

    try:
        _write(folder, CODE_FILE, _supervise(program_pid, started + seconds, folder))
        # The end of the output tells the solver that the run is over. The solver closes the guard's input in turn,
        # once it has read the files.
        os.close(_STDOUT)
        os.read(_STDIN, 1)
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _exec_program(command_line: list[str], folder: str) -> None:
    """Replace this forked child by the program, in a process group of its own. This function never returns."""
    try:
        os.setpgid(0, 0)
        # The program is killed if the guard itself dies.
        _prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
        os.dup2(os.open(os.devnull, os.O_RDONLY), _STDIN)
        # Blocked signals, and the two that Python ignores, would otherwise be inherited by the program.
        signal.pthread_sigmask(signal.SIG_SETMASK, [])
        for number in (signal.SIGPIPE, signal.SIGXFSZ):
            signal.signal(number, signal.SIG_DFL)
        os.execvp(command_line[0], command_line)
    except OSError as error:
        _write(folder, ERROR_FILE, error.strerror)
    finally:
        os._exit(127)


def _supervise(program_pid: int, deadline: float, folder: str) -> int | str:
    """Return the program's exit code, or STOPPED if it had to be stopped. Either way, kill all that it started."""
    try:
        code = _wait_for_exit(program_pid, deadline)
        if code is not None:
            return code
        _signal_all(program_pid, signal.SIGTERM)
        _wait_for_exit(program_pid, time.monotonic() + KILL_DELAY_SECONDS)
        return STOPPED
    finally:
        _write(folder, STOP_FILE, time.monotonic())
        _kill_all(program_pid)


def _wait_for_exit(program_pid: int, deadline: float) -> int | None:
    """Return the program's exit code, or None if the deadline passes or the guard's input closes before it exits."""
    while True:
        exited_pid, status = os.waitpid(program_pid, os.WNOHANG)
        if exited_pid:
            return os.waitstatus_to_exitcode(status)
        seconds_left = deadline - time.monotonic()
        if seconds_left <= 0:
            return None
        # Nothing is ever written to the input, so it becomes readable only by being closed.
        closed, _, _ = select.select([_STDIN], [], [], min(seconds_left, POLL_SECONDS))
        if closed:
            return None


def _write(folder: str, name: str, value: object) -> None:
    with suppress(OSError), open(os.path.join(folder, name), "w") as file:
        file.write(str(value))


def _kill_all(group: int) -> None:
    """Kill every descendant and wait for each, which also adds its processor time to the trial's."""
    with suppress(ChildProcessError):
        while True:
            _signal_all(group, signal.SIGKILL)
            os.wait()


def _signal_all(group: int, number: int) -> None:
    """Send a signal to the program's process group, and to every descendant that has left that group."""
    with suppress(OSError):
        os.killpg(group, number)
    for pid in _descendants():
        with suppress(OSError):
            if os.getpgid(pid) != group:
                os.kill(pid, number)


def _descendants() -> list[int]:
    """Return the ids of the guard's descendants. This needs Linux; elsewhere only the process group can be reached."""
    if not os.path.isdir("/proc"):
        return []
    children: dict[int, list[int]] = {}
    for name in filter(str.isdecimal, os.listdir("/proc")):
        with suppress(OSError, IndexError), open(f"/proc/{name}/stat", "rb") as file:
            # The line reads "pid (name) state parent ...", and the name may itself contain brackets and spaces.
            parent = int(file.read().rpartition(b")")[2].split()[1])
            children.setdefault(parent, []).append(int(name))
    family = [os.getpid()]
    # The list grows during the loop, which makes this a breadth-first search.
    for pid in family:
        family += children.get(pid, [])
    return family[1:]


def _prctl(option: int, value: int) -> None:
    """Set an option of this process on Linux, and do nothing elsewhere."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(option, ctypes.c_ulong(value), 0, 0, 0)


if __name__ == "__main__":
    main(sys.argv[1], float(sys.argv[2]), sys.argv[3:])
