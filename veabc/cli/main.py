"""The `veabc` command, which picks a subcommand and turns errors into exit codes."""

import errno
import io
import keyword
import os
import signal
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from importlib import import_module
from importlib.metadata import version
from typing import Any, TextIO

from veabc.cli.exit_codes import BAD_INPUT, FAILED, INTERRUPTED
from veabc.errors import CheckError, InputError, RunError, unknown_name_error
from veabc.runner.signals import signals_handled

# Each command is a module in this package with `main(arguments) -> int`. It is imported only when it is chosen.
COMMANDS = {
    "run": "run an experiment; with no arguments, that of the VE-ABC paper",
    "rerun": "repeat a stored experiment from its results folder alone, and compare the results",
    "status": "show which trials are done, failed, queued or missing",
    "table": "print tables of stored results",
    "report": "write an HTML report and its figures",
    "import": "add route files, or tables of objective values, to a results folder",
    "export": "write a stored Pareto front as route files or a figure, or the runs' indicators as CSV",
    "remove": "take an experiment out of a results folder, without deleting it",
    "merge": "combine result folders from several machines",
    "solve": "solve one instance and print its Pareto front",
    "check": "validate a route file against an instance",
}
EXAMPLES = """examples:
  veabc run instances.customers=25
  veabc table results/runs --format latex
  veabc solve R101.50 --time-limit 2
  veabc COMMAND --help"""


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command line, by default with this process's arguments, and return the exit code."""
    warnings.formatwarning = lambda message, *_, **__: f"warning: {message}\n"
    # A stop's name may have letters that this terminal lacks.
    if isinstance(sys.stdout, io.TextIOWrapper) and sys.stdout.encoding.lower() != "utf-8":
        sys.stdout.reconfigure(errors="backslashreplace")
    with redirect_stdout(_Output(sys.stdout)), redirect_stderr(_Output(sys.stderr)):
        try:
            # Both signals act as Ctrl-C, even if a shell has started this in the background with SIGINT ignored.
            with signals_handled([signal.SIGINT, signal.SIGTERM], signal.default_int_handler):
                code = _dispatch(list(sys.argv[1:] if arguments is None else arguments))
            sys.stdout.flush()
            return code
        except (InputError, RunError, CheckError) as error:
            print(f"error: {error}", file=sys.stderr)
            return BAD_INPUT if isinstance(error, InputError) else FAILED
        except KeyboardInterrupt:
            print("interrupted", file=sys.stderr)
            return INTERRUPTED
        except OSError as error:
            # A full disk may show at any write, also in the temporary folder or the cache of kernels.
            if error.errno not in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
                raise
            print(f"error: cannot write to {error.filename or 'a temporary file'}: {error.strerror}", file=sys.stderr)
            return BAD_INPUT
        finally:
            with suppress(InputError):
                sys.stdout.flush()


class _Output:
    """A standard stream that discards its text once the program that reads it, such as `head`, has ended.

    The command then still does all its work, and its exit code still says how that went.
    """

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        with self._discarding_if_closed():
            self._stream.write(text)
        return len(text)

    def flush(self) -> None:
        with self._discarding_if_closed():
            self._stream.flush()

    @contextmanager
    def _discarding_if_closed(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            # Python would otherwise report the failure again when it flushes at exit.
            os.dup2(os.open(os.devnull, os.O_WRONLY), self._stream.fileno())
            if not isinstance(error, BrokenPipeError):
                raise InputError(f"cannot write the output: {error.strerror}") from error


def _dispatch(arguments: list[str]) -> int:
    if not arguments or arguments[0] in ("-h", "--help"):
        listing = "\n".join(f"  {name:8}{purpose}" for name, purpose in COMMANDS.items())
        print(f"usage: veabc COMMAND ...\n\ncommands:\n{listing}\n\n{EXAMPLES}")
        return 0
    if arguments[0] == "--version":
        print(f"veabc {version('veabc')}")
        return 0
    command, *rest = arguments
    if command not in COMMANDS:
        raise unknown_name_error("command", command, COMMANDS)
    module = f"{command}_" if keyword.iskeyword(command) else command
    return import_module(f"veabc.cli.{module}").main(rest)
