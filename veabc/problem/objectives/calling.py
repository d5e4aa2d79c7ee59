"""Call a user's objective as plain Python, so that whatever goes wrong in it is blamed on the objective."""

import math
import reprlib
from collections.abc import Callable
from numbers import Real
from typing import Any

from veabc.errors import CheckError


def call_objective(name: str, function: Callable[..., Any], problem: object, argument: object) -> float:
    """Return the function's value for a route or a solution. Raises CheckError if it gives no finite number."""
    try:
        value = function(problem, argument)
    except Exception as error:
        raise CheckError(f"the objective {name} raised {type(error).__name__}: {error}") from error
    if not isinstance(value, Real) or not math.isfinite(value):
        raise CheckError(f"the objective {name} must return a finite number, not {reprlib.repr(value)}")
    return float(value)
