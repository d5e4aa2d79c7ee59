"""Turn a user's Python function into a C function, `double f(int64)`, that a kernel calls by its address.

The function is compiled if numba can compile it. Otherwise the C function calls back into Python. Either way, an
exception in it comes back as NaN, since none can pass through a kernel.
"""

import ctypes
import dis
import inspect
import math
import re
import sys
import warnings
from collections.abc import Callable, Generator, Iterator
from functools import cache
from types import CodeType, FunctionType
from typing import Any, NamedTuple

import numba
import numpy as np
from numba.extending import register_jitable

from veabc.errors import InputWarning
from veabc.problem.problem import LATEST, OPENING
from veabc.search.kernels.problem_arrays import problem_at

# An adapter takes the user's function, compiled, and returns a function of one address. That function reads the
# arguments from the memory at the address, calls the user's function, and returns a float.
Adapter = Callable[[Any], Callable[[int], float]]

# A wrong index in a user's function must raise an error, as it does in Python. Passing the problem's many arrays to a
# function that is not inlined takes longer than most of these functions do.
_OPTIONS: dict[str, Any] = {"boundscheck": True, "error_model": "numpy", "forceinline": True}
_C_FUNCTION = ctypes.CFUNCTYPE(ctypes.c_double, ctypes.c_int64)
_LONGEST_REASON = 200


class UsersProblem(NamedTuple):
    """The arrays and numbers of a `Problem`, as a user's compiled function gets them."""

    distance: np.ndarray
    travel_time: np.ndarray
    demand: np.ndarray
    ready: np.ndarray
    due: np.ndarray
    service: np.ndarray
    capacity: float
    fleet: int | None
    coordinates: np.ndarray | None
    max_duration: float | None
    max_lateness: float
    departure: str
    max_vehicles: int | None
    customers: int


@register_jitable(forceinline=True)
def users_problem_at(address: int) -> UsersProblem:
    """Return the problem of the `PinnedProblem` with this address, for an adapter to pass on."""
    problem = problem_at(address)
    return UsersProblem(
        distance=problem.distance,
        travel_time=problem.travel_time,
        demand=problem.demand,
        ready=problem.ready,
        due=problem.due,
        service=problem.service,
        capacity=problem.capacity,
        fleet=int(problem.fleet) if problem.fleet < np.inf else None,
        coordinates=problem.coordinates if len(problem.coordinates) else None,
        max_duration=problem.max_duration if problem.max_duration < np.inf else None,
        max_lateness=problem.max_lateness,
        departure=OPENING if problem.leaves_at_opening else LATEST,
        max_vehicles=int(problem.max_vehicles) if problem.max_vehicles < np.inf else None,
        customers=len(problem.demand) - 1,
    )


def compiled_address(function: Callable[..., Any], adapter: Adapter, description: str) -> int | None:
    """Return the address of the compiled function. If it does not compile, warn once and return None.

    `description` names the function in the warning, as in "the objective green.fuel".
    """
    compiled = _compiled_once(function, adapter, description)
    return None if compiled is None else compiled.address


class Callback:
    """A C function that calls `action` in Python. An exception becomes NaN, and the first one is kept in `error`."""

    def __init__(self, action: Callable[[], float]) -> None:
        self._errors: list[BaseException] = []
        server = _serve(action, self._errors)
        next(server)
        self._function = _C_FUNCTION(server.send)
        self.address: int = ctypes.cast(self._function, ctypes.c_void_p).value or 0

    def take_error(self) -> BaseException | None:
        """Return the exception that `action` raised, if any, and forget it."""
        return self._errors.pop() if self._errors else None


def _serve(action: Callable[[], float], errors: list[BaseException]) -> Generator[float, int, None]:
    """Yield the result of `action` each time that this generator is resumed.

    A Ctrl-C that arrives during a kernel is raised as soon as Python code starts. An ordinary function would meet it
    before its `try`, and ctypes would discard it. A generator resumes inside its `try`.
    """
    value = math.nan
    while True:
        try:
            while True:
                yield value
                value = math.nan if errors else action()
        except GeneratorExit:
            return
        except BaseException as error:
            errors.append(error)
            value = math.nan


@cache
def _compiled_once(function: Callable[..., Any], adapter: Adapter, description: str) -> Any:
    try:
        # numba's own warnings are about its internals, and would only confuse.
        with warnings.catch_warnings(action="ignore"):
            source: Any = getattr(function, "py_func", function)
            _register_helpers(source)
            guarded = _with_nan_for_exceptions(numba.njit(adapter(numba.njit(**_OPTIONS)(source))))
            return numba.cfunc("float64(int64)")(guarded)
    except Exception as error:
        warnings.warn(
            f"numba cannot compile {description}, so it is called as Python, which is some 30 to 100 times slower. "
            f"numba's reason: {_reason(error)}",
            InputWarning,
            stacklevel=2,
        )
        return None


def _with_nan_for_exceptions(function: Any) -> Callable[[int], float]:
    def guarded(address: int) -> float:
        try:
            return function(address)
        except Exception:
            return np.nan

    return guarded


def _register_helpers(function: FunctionType) -> None:
    """Let compiled code call the plain Python functions that this function calls, and those that they call."""
    seen = set()
    waiting = [function]
    while waiting:
        for value in _values_used_by(waiting.pop()):
            if inspect.isfunction(value) and value not in seen and not _is_library_function(value):
                seen.add(value)
                waiting.append(value)
                _register_once(value)


@cache
def _register_once(helper: FunctionType) -> None:
    register_jitable(**_OPTIONS)(helper)


def _values_used_by(function: FunctionType) -> list[object]:
    named = [function.__globals__.get(name) for name in _global_names(function.__code__)]
    return [*named, *(cell.cell_contents for cell in function.__closure__ or ())]


def _global_names(code: CodeType) -> Iterator[str]:
    yield from (step.argval for step in dis.get_instructions(code) if step.opname == "LOAD_GLOBAL")
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _global_names(constant)


def _is_library_function(function: FunctionType) -> bool:
    """Return whether numba has its own version of the function, if it supports it at all."""
    return function.__module__.partition(".")[0] in {"numpy", "numba", *sys.stdlib_module_names}


def _reason(error: Exception) -> str:
    """Return the most specific sentence of numba's long message, with the place in the user's file if it gives one."""
    text = re.sub(r"\x1b\[[0-9;]*m", "", str(error))
    lines = [line.strip() for line in text.splitlines() if line.strip() and "Failed in " not in line]
    reason = lines[0] if lines else type(error).__name__
    for index, line in enumerate(lines[:-1]):
        # An error inside a helper function is nested under this heading.
        if line.startswith("Rejected as the implementation raised"):
            reason = lines[index + 1]
    reason = reason[:_LONGEST_REASON].rstrip(".:")
    place = re.search(r'File "(?:[^"]*/)?([^"/]+)", line (\d+)', text)
    return f"{reason} ({place[1]}, line {place[2]})." if place else f"{reason}."
