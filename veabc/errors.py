"""The errors that the command line shows without a traceback."""

from collections.abc import Iterable
from difflib import get_close_matches

_MOST_LISTED = 12


class InputError(ValueError):
    """Something that the user gave cannot be used; the message names the cause."""


class UnsuitedError(InputError):
    """A solver cannot take an instance, its rules or the objectives."""


class InputWarning(UserWarning):
    """Input was read on an assumption that the user should know of."""


class RunError(Exception):
    """A run could not go on, through no fault of its input. What it had stored is safe."""


class CheckError(Exception):
    """A solver's solution is malformed or infeasible, or does not cost what the solver said."""


def unknown(kind: str, name: object, valid: Iterable[str]) -> InputError:
    """The error for a name that does not exist, with the nearest one that does."""
    by_lower_case = {choice.lower(): choice for choice in valid}
    message = f"unknown {kind} '{name}'."
    for nearest in get_close_matches(str(name).lower(), by_lower_case, n=1, cutoff=0):
        message += f" The nearest is '{by_lower_case[nearest]}'."
    if 1 < len(by_lower_case) <= _MOST_LISTED:
        message += f" Choose from: {', '.join(by_lower_case.values())}."
    return InputError(message)
