"""The errors that the command line shows without a traceback, and the warning about doubtful input."""

from collections.abc import Iterable
from difflib import SequenceMatcher

from veabc.wording import MOST_NAMED, listed

# One wrong letter in four leaves 0.75. Words that only end alike, such as balance and distance, have less.
_LEAST_SIMILARITY = 0.7
_SHORTEST_PART = 3
_MOST_CHOICES_WITHOUT_SUGGESTION = 30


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
    """Return the error for a name that does not exist. Its message suggests a valid name if one is similar."""
    choices = list(dict.fromkeys(valid))
    message = f"unknown {kind} '{name}'."
    if nearest := _nearest(str(name), choices):
        message += f" The nearest is '{nearest}'."
    if choices and (nearest is None or 1 < len(choices) <= MOST_NAMED):
        message += f" Choose from: {listed(choices, ', ', _MOST_CHOICES_WITHOUT_SUGGESTION)}."
    return InputError(message)


def _nearest(name: str, choices: list[str]) -> str | None:
    """Return the most similar choice among those that are spelt almost like the name, contain it or are in it."""
    # A prefix that they share, such as `solver.`, would make any two keys look alike.
    prefix = name[: name.rfind(".") + 1].lower()
    near = []
    for choice in choices:
        typed, text = name.lower(), choice.lower()
        if text.startswith(prefix):
            typed, text = typed.removeprefix(prefix), text.removeprefix(prefix)
        similarity = SequenceMatcher(None, text, typed).ratio()
        shorter, longer = sorted((typed, text), key=len)
        if similarity >= _LEAST_SIMILARITY or (len(shorter) >= _SHORTEST_PART and shorter in longer):
            near.append((similarity, choice))
    return max(near)[1] if near else None
