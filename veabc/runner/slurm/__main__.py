"""The entry point of a Slurm job. Its argument is the folder that holds the assignments of the job's array."""

import signal
import sys
from pathlib import Path

from veabc.runner.signals import deferred_signals

# The handlers are installed before the slow imports, so that an early signal requeues the job instead of ending it.
with deferred_signals(signal.SIGUSR2) as stop:
    from veabc.runner.slurm.job import run_job

    run_job(Path(sys.argv[1]), stop)
