"""The entry point of a report job. Its arguments are a results folder, an experiment and the folder to write to.

The runner may not import the analysis, so the job runs veabc's commands.
"""

import shlex
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

from veabc.errors import InputError, RunError
from veabc.runner.signals import StopRequest, deferred_signals
from veabc.runner.slurm.allocation import AllocationRecorder
from veabc.store.file_access import write_bytes

# The files of tables, each with the command that prints it.
_TABLES = {"tables.txt": ["table"], "tables.tex": ["table", "--format=latex"]}
STATUS_FILE = "status.txt"


def main(folder: Path, experiment: str, output: Path, stop: StopRequest) -> int:
    """Write the tables, the report and the experiment's status to `output`. Return 1 if any of them has failed."""

    def run(command: list[str], file_name: str | None = None) -> bool:
        return _run_veabc([*command, str(folder), f"--experiment={experiment}"], output, file_name)

    is_complete = False
    with suppress(RunError), AllocationRecorder(folder).recording():
        steps = [*((command, name) for name, command in _TABLES.items()), (["report", f"--output={output}"], None)]
        # One command that fails does not keep the others from running.
        outcomes = [not stop and run(*step) for step in steps]
        if not all(outcomes):
            raise RunError("the report is incomplete")
        is_complete = True
    # This comes last, so that it can say what has become of the report too.
    return 0 if run(["status"], STATUS_FILE) and is_complete else 1


def _run_veabc(arguments: list[str], output: Path, file_name: str | None) -> bool:
    """Run a command, and return whether it succeeded. Its errors go to the log, and its output to any file named."""
    done = subprocess.run([sys.executable, "-P", "-m", "veabc", *arguments], stdout=subprocess.PIPE)
    if done.returncode:
        ending = f"exit code {done.returncode}" if done.returncode > 0 else "a signal, as when time or memory runs out"
        print(f"error: `{shlex.join(['veabc', *arguments])}` ended with {ending}", flush=True)
        return False
    if file_name:
        try:
            write_bytes(output / file_name, done.stdout)
        except InputError as error:
            print(f"error: {error}", flush=True)
            return False
    return True


if __name__ == "__main__":
    # At the job's time limit, Slurm's signal ends the command that is running. The status is still written.
    with deferred_signals() as stop_request:
        sys.exit(main(Path(sys.argv[1]), sys.argv[2], Path(sys.argv[3]), stop_request))
