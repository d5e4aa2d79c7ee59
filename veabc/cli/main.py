"""The `veabc` command: picks a subcommand and turns errors into exit codes."""

import io
import keyword
import os
import signal
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module
from importlib.metadata import version

from veabc.cli.exit_codes import BAD_INPUT, FAILED, INTERRUPTED
from veabc.errors import CheckError, InputError, RunError, unknown
from veabc.runner.signals import handled

# Each is a module beside this one with `main(arguments) -> int`, imported only when chosen.
COMMANDS = {
    "run": "run an experiment; with no arguments, the paper's",
    "status": "show which trials are done, failed, queued or missing",
    "table": "print tables of stored results",
    "report": "write an HTML report and its figures",
    "import": "add route files, or figures from a paper, to a results folder",
    "export": "write a stored front as route files or a picture",
    "remove": "set an experiment aside",
    "merge": "combine result folders from several machines",
    "solve": "solve one instance",
    "check": "validate a route file against an instance",
}
EXAMPLES = """examples:
  veabc run instances.customers=25
  veabc table results/runs --format latex
  veabc solve R101.50 --time-limit 2
  veabc COMMAND --help"""


def main(arguments: Sequence[str] | None = None) -> int:
    warnings.formatwarning = lambda message, *_, **__: f"warning: {message}\n"
    # A stop's name may have letters that this terminal lacks.
    if isinstance(sys.stdout, io.TextIOWrapper) and sys.stdout.encoding.lower() != "utf-8":
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        # Also where a shell has started us in the background, with SIGINT ignored.
        with handled([signal.SIGINT, signal.SIGTERM], signal.default_int_handler):
            code = _dispatch(list(sys.argv[1:] if arguments is None else arguments))
        sys.stdout.flush()
    except (InputError, RunError, CheckError) as error:
        print(f"error: {error}", file=sys.stderr)
        return BAD_INPUT if isinstance(error, InputError) else FAILED
    except KeyboardInterrupt:
        print("interrupted", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:
        # The reader, such as `head`, has left. Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    return code


def _dispatch(arguments: list[str]) -> int:
    if not arguments or arguments[0] in ("-h", "--help"):
        listing = "\n".join(f"  {name:8}{purpose}" for name, purpose in COMMANDS.items())
        print(f"usage: veabc COMMAND ...\n\ncommands:\n{listing}\n\n{EXAMPLES}")
        return 0
    if arguments[0] == "--version":
        print(f"veabc {version('veabc')}")
        return 0
    if arguments[0] not in COMMANDS:
        raise unknown("command", arguments[0], COMMANDS)
    module = arguments[0] + "_" * keyword.iskeyword(arguments[0])
    return import_module(f"veabc.cli.{module}").main(arguments[1:])
