"""The errors that the command line shows without a traceback, and the warning about doubtful input."""

from collections.abc import Iterable
from difflib import get_close_matches

_MOST_CHOICES_LISTED = 12


class InputError(ValueError):
    """A file, an argument or a config value cannot be used. The message names the cause.

    Example:
        >>> try:
        ...     veabc.read_instance("R101.25", rounding="nearest")
        ... except veabc.InputError as error:
        ...     print(error)
        unknown rounding 'nearest'. ...
    """


class UnsuitedError(InputError):
    """A solver cannot handle an instance, its constraints or the chosen objectives."""


class InputWarning(UserWarning):
    """veabc went on, but under an assumption or with a caveat that the user should know of.

    Example:
        Turn these warnings into errors, so that a script stops at doubtful input:

        >>> import warnings
        >>> with warnings.catch_warnings(action="error", category=veabc.InputWarning):
        ...     instance = veabc.read_instance("R101.25")
    """


class RunError(Exception):
    """A run could not continue, although its input was valid. The trials that it had stored are safe.

    Example:
        >>> try:
        ...     veabc.run("instances.names=R101.25", dry_run=True)
        ... except veabc.RunError as error:
        ...     print(f"Call veabc.run again to resume: {error}")
        Experiment ...
    """


class CheckError(Exception):
    """The checker refused a solver's solution: it is malformed or infeasible, or its stated values are wrong.

    Example:
        >>> class Forgetful:
        ...     def solve(self, problem, seed):
        ...         yield [[1], [2]]
        >>> try:
        ...     veabc.solve("R101.3", Forgetful())
        ... except veabc.CheckError as error:
        ...     print(error)
        the checker refused a solution: customer 3 is not served
    """


def unknown_name_error(kind: str, name: object, valid: Iterable[str]) -> InputError:
    """Return the error for a name that does not exist. Its message suggests the most similar valid name."""
    by_lower_case = {choice.lower(): choice for choice in valid}
    message = f"unknown {kind} '{name}'."
    if nearest := get_close_matches(str(name).lower(), by_lower_case, n=1, cutoff=0):
        message += f" The nearest is '{by_lower_case[nearest[0]]}'."
    if 1 < len(by_lower_case) <= _MOST_CHOICES_LISTED:
        message += f" Choose from: {', '.join(by_lower_case.values())}."
    return InputError(message)
