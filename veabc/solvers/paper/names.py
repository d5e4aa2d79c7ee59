"""The names of the solver's objectives and operators, kept apart from the kernels so that planning needs no numba."""

import inspect
from collections.abc import Callable, Iterable
from importlib import import_module
from typing import Any

from veabc.errors import InputError, unknown_name_error
from veabc.problem.objectives.names import describe_failure

# The kernels compute these objectives themselves, in whole numbers. Any other is called a further objective.
SCALED_OBJECTIVES = ("vehicles", "distance", "waiting", "makespan", "lateness")

# The nine operators are listed in the paper's order.
OPERATORS = (
    "swap",
    "swap_subsequences",
    "insert",
    "insert_subsequence",
    "reverse",
    "swap_reversed",
    "insert_reversed",
    "merge",
    "split",
)
# The roulette has room for this many operators of the user's own.
MOST_OWN_OPERATORS = 100


def as_list(given: object) -> list[Any]:
    """Return the names in a parameter's value, which is a list or a single name."""
    return list(given) if isinstance(given, list | tuple) else [given]


def further_among(objectives: Iterable[str]) -> list[str]:
    """Return those of the objectives that the kernels do not compute themselves."""
    return [name for name in objectives if name not in SCALED_OBJECTIVES]


def short_name(operator: str) -> str:
    """Return the name under which the operator MODULE.FUNCTION is counted, which is that of its function."""
    return operator.rpartition(".")[2]


def parse_own_operators(given: object) -> tuple[str, ...]:
    """Check the value of `solver.operators`, and return its names sorted, so that their order makes no other trial."""
    names = as_list(given or ())
    if len(names) > MOST_OWN_OPERATORS:
        raise InputError(f"solver.operators may name at most {MOST_OWN_OPERATORS} operators, not {len(names)}")
    owners = {name: f"the paper's {name}" for name in OPERATORS}
    for name in names:
        if not isinstance(name, str) or "." not in name or not all(map(str.isidentifier, name.split("."))):
            hint = " The paper's nine are in use unless solver.without names them." if name in OPERATORS else ""
            raise InputError(
                f"solver.operators must name functions of your own as MODULE.FUNCTION, not {name!r}.{hint}"
            )
        if owner := owners.get(short_name(name)):
            raise InputError(
                f"solver.operators: {name} has the same name as {owner}. An operator is counted under the name of its "
                "function, so each needs a name of its own."
            )
        owners[short_name(name)] = name
        import_operator(name)
    return tuple(sorted(names))


def import_operator(name: str) -> Callable[..., Any]:
    """Import and return the function of a user's operator."""
    module_name, _, function_name = name.rpartition(".")
    try:
        module = import_module(module_name)
    except (Exception, SystemExit) as error:
        message = f"cannot import the operator '{name}': {describe_failure(error)}"
        if getattr(error, "name", None) == module_name:
            message += ". Name its folder with --config-dir"
        raise InputError(message) from error
    if not callable(function := getattr(module, function_name, None)):
        functions = [key for key, value in vars(module).items() if inspect.isfunction(value)]
        raise unknown_name_error(f"operator in {module_name}", function_name, functions)
    try:
        inspect.signature(function).bind("problem", "vector", "random")
    except (TypeError, ValueError):
        raise InputError(f"the operator {name} must take three arguments: (problem, vector, random)") from None
    return function
