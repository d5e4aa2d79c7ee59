"""What a process inside a Slurm job can find out about that job."""

import os

from veabc.runner.slurm.commands import run_slurm


def job_id() -> str:
    """Return this job's id in the form ARRAY_TASK.

    SLURM_JOB_ID will not do: the last task of an array has the array's number, and requeueing that restarts every task.
    """
    return f"{os.environ['SLURM_ARRAY_JOB_ID']}_{os.environ['SLURM_ARRAY_TASK_ID']}"


def restart_count() -> int:
    """Return how many times this job has been requeued."""
    return int(os.environ.get("SLURM_RESTART_COUNT", 0))


def job_field(field: str) -> str:
    """Ask squeue about this job. `field` is in the syntax of its --format."""
    return run_slurm("squeue", "--noheader", "--all", f"--format={field}", f"--jobs={job_id()}").strip()
