"""Runs Slurm's commands, without the environment variables that would overrule or confuse the config."""

import os
import subprocess
from collections.abc import Mapping

from veabc.errors import InputError

COMMAND_TIMEOUT_SECONDS = 60
# Inside a job, these variables describe that job's CPUs, memory and tasks, which a new job must not inherit.
_JOB_PREFIXES = ("SLURM_", "SLURMD_", "SRUN_", "PMI_", "PMIX_")
# These describe the Slurm installation, and are always kept.
_SITE_VARIABLES = ("SLURM_CONF", "SLURM_CONF_SERVER", "SLURM_JWT", "SLURM_MPI_TYPE")
# These would hide our jobs, or change how they are listed or submitted.
_ALWAYS_DROPPED_PREFIXES = ("SQUEUE_", "SCONTROL_", "SBATCH_ARRAY_INX", "SBATCH_WAIT", "SBATCH_SIGNAL")


class SlurmError(InputError):
    """A Slurm command could not be run, or has failed."""


class CommandKilled(SlurmError):
    """A Slurm command was killed by a signal, as happens when Slurm ends the job that ran it."""


def run_slurm(*command: str, script: str = "") -> str:
    """Run a Slurm command with `script` on its standard input. Return its output, or raise SlurmError."""
    try:
        done = subprocess.run(
            command, input=script, capture_output=True, text=True, timeout=COMMAND_TIMEOUT_SECONDS, env=_environment()
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        raise SlurmError(f"cannot run {command[0]}: {error}") from error
    if done.returncode:
        error_type = CommandKilled if done.returncode < 0 else SlurmError
        cause = done.stderr.strip() or f"exit code {done.returncode}"
        raise error_type(f"{command[0]} failed: {cause}")
    return done.stdout


def as_flags(options: Mapping[str, object]) -> list[str]:
    """Return options as command-line flags. True gives a bare flag, and None or False gives none.

    Options on the command line overrule the site's SBATCH_ variables, which options in a job's script would not.
    """
    return [
        f"--{option}" if value is True else f"--{option}={value}"
        for option, value in options.items()
        if value is not None and value is not False
    ]


def _environment() -> dict[str, str]:
    dropped = _ALWAYS_DROPPED_PREFIXES + (_JOB_PREFIXES if "SLURM_JOB_ID" in os.environ else ())
    return {
        name: value for name, value in os.environ.items() if name in _SITE_VARIABLES or not name.startswith(dropped)
    }
