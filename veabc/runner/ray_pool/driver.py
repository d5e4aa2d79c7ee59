"""The child process that acts as Ray's driver. It starts or joins Ray, and exits when its parent does."""

import os
import shutil
import signal
import threading
import traceback
from collections.abc import Callable
from multiprocessing.connection import Connection

from veabc.runner.ray_pool.messages import JoiningCluster, Notice, PoolOptions
from veabc.runner.ray_pool.processes import kill_session
from veabc.runner.ray_pool.startup import join_cluster, start_private_ray


def main(descriptor: int, temporary_folder: str) -> None:
    """Serve the RayPool at the other end of the connection that has this file descriptor."""
    # Slurm sends this warning to every process of a job, and only the parent should act on it. Ray's processes
    # inherit the setting, so they carry on too.
    signal.signal(signal.SIGUSR2, signal.SIG_IGN)
    _in_background(lambda: _exit_with_parent(temporary_folder))
    connection = Connection(descriptor)
    options: PoolOptions = connection.recv()
    try:
        if options.address:
            join_cluster(options.address, on_imported=lambda: connection.send(JoiningCluster()))
        else:
            start_private_ray(options.workers, temporary_folder)
    except Exception as error:
        action = f"join the Ray cluster at {options.address}" if options.address else "start Ray"
        cause = " ".join(str(error).split())
        connection.send(Notice(f"cannot {action}: {type(error).__name__}: {cause}", fatal=True))
        return
    # This imports Ray, which reads its settings on first import, so it must come after they have been made.
    from veabc.runner.ray_pool.dispatcher import Dispatcher

    conditions = options.conditions._replace(scratch_folder=None if options.address else temporary_folder)
    dispatcher = Dispatcher(connection.send, conditions)
    _in_background(dispatcher.report_forever)
    try:
        while True:
            dispatcher.receive(connection.recv())
    except (EOFError, OSError):
        _exit_with_parent(temporary_folder)


def _exit_with_parent(temporary_folder: str) -> None:
    """Wait for the parent to end, and then remove this run's processes and temporary files."""
    # Standard input closes when the parent ends, even if it is by kill -9.
    os.read(0, 1)
    kill_session(os.getpid())
    shutil.rmtree(temporary_folder, ignore_errors=True)
    os._exit(0)


def _in_background(work: Callable[[], None]) -> None:
    """Run a function in a thread. An unexpected exception there ends the whole process."""

    def run() -> None:
        try:
            work()
        except BrokenPipeError:
            return  # The parent has gone, and `_exit_with_parent` ends everything.
        except Exception:
            traceback.print_exc()
            os._exit(1)

    threading.Thread(target=run, daemon=True).start()
