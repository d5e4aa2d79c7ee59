"""Submits one job array, each task of which runs one of veabc's modules."""

import re
import shlex
import shutil
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from veabc.runner.machine import veabc_import_paths
from veabc.runner.slurm.commands import SlurmError, as_flags, run_slurm
from veabc.runner.slurm.queue import log_folder


class SubmittedArray(NamedTuple):
    """The id of a job array, and its cluster if sbatch named one."""

    array_id: str
    cluster: str | None


def submit_array(
    folder: Path, options: Mapping[str, Any], setup: Sequence[str], command: Sequence[str]
) -> SubmittedArray:
    """Submit an array whose logs go to a results folder, or raise SlurmError.

    `options` are those of sbatch. Each task runs the shell lines `setup`, and then `python -m` with `command`.
    """
    if not shutil.which("sbatch"):
        raise SlurmError("sbatch is not on the PATH. Run cluster=slurm on a login node of the cluster.")
    log_folder(folder).mkdir(parents=True, exist_ok=True)
    # Slurm replaces %A by the array's id and %a by the task's, so any % in the folder's path is escaped.
    log_pattern = str(log_folder(folder)).replace("%", "%%") + "/%A_%a_0_log.out"
    flags = as_flags({**options, "parsable": True, "open-mode": "append", "output": log_pattern, "error": log_pattern})
    answer = run_slurm("sbatch", *flags, script=_script(setup, command, options["cpus-per-task"]))
    # The answer is ID or ID;CLUSTER, but a site's submission filter may print other lines too.
    if not (found := re.search(r"^(\d+)(?:;(\S+))?\s*$", answer, re.MULTILINE)):
        raise SlurmError(f"sbatch did not print a job id. Its output was: {answer.strip()}")
    return SubmittedArray(*found.groups())


def _script(setup: Sequence[str], command: Sequence[str], cpus: int) -> str:
    # A job step inherits neither the job's number of CPUs nor, under SBATCH_EXPORT=NONE, its variables.
    step = ["srun", "--export=ALL", "--ntasks=1", f"--cpus-per-task={cpus}"]
    exports = [f"export PYTHONPATH={shlex.quote(path)}${{PYTHONPATH:+:$PYTHONPATH}}" for path in veabc_import_paths()]
    python = [sys.executable, "-u", "-P", "-m"]
    return "\n".join(["#!/bin/bash", *setup, *exports, shlex.join([*step, *python, *command]), ""])
