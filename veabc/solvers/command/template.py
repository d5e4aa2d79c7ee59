"""The command as the user typed it: its words, its placeholders, and the files that it names."""

import hashlib
import os
import re
import shlex
import shutil
import stat
from collections.abc import Iterable, Mapping
from functools import cache

from veabc.errors import InputError

# {name} is a placeholder. {{name}} gives the literal text {name}, and ${name} is left to any shell that the command
# starts.
_PLACEHOLDER = re.compile(r"\{(?P<literal>\{[A-Za-z_]\w*\})\}|(?<!\$)\{(?P<name>[A-Za-z_]\w*)\}")


class CommandTemplate:
    """A command with placeholders in braces, whose names are in the set `placeholders`.

    It is split into words before it is filled in, so that a value with spaces cannot become several arguments.
    """

    def __init__(self, command: object) -> None:
        try:
            self._words = shlex.split(command) if isinstance(command, str) else []
        except ValueError as error:
            raise InputError(f"cannot split solver.command into words: {str(error).lower()} in {command}") from error
        if not self._words:
            raise InputError("solver=command needs a command, as in 'solver.command=./mine {instance} {time_limit}'")
        self.placeholders = {name for word in self._words for _, name in _PLACEHOLDER.findall(word) if name}

    def filled(self, values: Mapping[str, object]) -> list[str]:
        """Return the command's words with these values filled in. A placeholder without a value stays as it is."""

        def replacement(match: re.Match[str]) -> str:
            if match["literal"]:
                return match["literal"]
            if match["name"] in values:
                return _as_argument(values[match["name"]])
            return match[0]

        return [_PLACEHOLDER.sub(replacement, os.path.expanduser(word)) for word in self._words]


def program_path(name: str) -> str:
    """Return the path of the executable with this name. If there is none, raise InputError with advice."""
    if path := shutil.which(name):
        return path
    if not os.path.isfile(name):
        message = f"solver.command: there is no program {name}"
        if not os.path.isabs(name):
            message += f" in {os.getcwd()}" if os.sep in name else " on the PATH"
        raise InputError(message)
    if os.sep not in name:
        raise InputError(f"solver.command: {name} is not on the PATH. For the file in this folder, write ./{name}")
    raise InputError(f"solver.command: {name} is not executable. Run chmod +x on it, or put its interpreter in front.")


def files_named_in(arguments: Iterable[str]) -> list[str]:
    """Return the existing files that the arguments name, also after an `=`, in a class path or in an `sh -c` script."""
    candidates = []
    for argument in arguments:
        candidates += [argument, argument.partition("=")[2], *re.split(r"[\s=:,;@<'\"]+", argument)]
    return [candidate for candidate in dict.fromkeys(candidates) if os.path.isfile(candidate)]


def digest_of_contents(paths: Iterable[str]) -> str:
    """Return one digest of the contents of these files. Paths of anything but a regular file are skipped."""
    digest = hashlib.sha256()
    for path in paths:
        try:
            status = os.stat(path)
            if stat.S_ISREG(status.st_mode):
                digest.update(_file_digest(os.path.abspath(path), status.st_size, status.st_ctime_ns))
        except OSError as error:
            raise InputError(f"solver.command: cannot read {path}: {error.strerror}") from error
    return digest.hexdigest()


@cache
def _file_digest(path: str, _size: int, _changed_at: int) -> bytes:
    """Return a file's digest. The unused arguments are part of the cache's key, so a changed file is read again."""
    with open(path, "rb") as file:
        return hashlib.file_digest(file, "sha256").digest()


def _as_argument(value: object) -> str:
    """Return a placeholder's value as text for the command line."""
    if value is None:
        return ""
    if isinstance(value, list | tuple):
        return ",".join(map(_as_argument, value))
    if isinstance(value, bool):
        return str(value).lower()
    # 5.0 is written as 5, which a program that expects a whole number can read too.
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return str(value)
