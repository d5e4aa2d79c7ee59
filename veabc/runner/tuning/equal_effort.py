"""Gives every candidate the same time, or evaluations, as the defaults. Otherwise more work would always win."""

import ast
import math
import operator
from collections.abc import Mapping
from typing import Any

from veabc.errors import InputError
from veabc.runner.tuning.config import TuneConfig
from veabc.trees import flattened

_OPERATORS = {ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul, ast.Div: operator.truediv}
# At equal time, the parameter `tune.budget` gets this value, so that the time limit is what ends each trial.
UNLIMITED_BUDGET = 10**9


def shared_values(tune: TuneConfig, defaults: Mapping[str, Any]) -> dict[str, Any]:
    """Return the parameter values that the defaults and all candidates take, so that only `tune.effort` ends a trial.

    Raise InputError if the solver lacks a time limit at equal time, or has one at equal evaluations.
    """
    has_time_limit = defaults.get("time_limit") is not None
    if tune.effort == "time" and not has_time_limit:
        raise InputError("tuning at equal time needs solver.time_limit=SECONDS. Or write tune.effort=evaluations.")
    if tune.effort == "evaluations" and has_time_limit:
        raise InputError(
            "at equal evaluations the solver must have no time limit. "
            "Write tune.effort=time, or give it a count, such as solver.iterations=N solver.time_limit=null."
        )
    return {tune.budget: UNLIMITED_BUDGET} if tune.effort == "time" and tune.budget else {}


def work_of_defaults(tune: TuneConfig, defaults: Mapping[str, Any]) -> float | None:
    """Return `tune.budget` times `tune.cost` for the defaults, or None if no budget has to be adjusted."""
    if tune.effort == "time" or not tune.budget or not tune.cost:
        return None
    parameters = flattened(defaults)
    return _evaluate(tune.budget, parameters) * _evaluate(tune.cost, parameters)


def affordable_budget(tune: TuneConfig, allowed_work: float, candidate: Mapping[str, Any]) -> int:
    """Return a candidate's value of `tune.budget`, rounded down so that it does no more than the allowed work."""
    return math.floor(allowed_work / _evaluate(str(tune.cost), flattened(candidate)) + 1e-9)


def _evaluate(formula: str, parameters: Mapping[str, Any]) -> float:
    """Return the value, which must be positive, of a formula in numbers, parameters and the four basic operations."""

    def value_of(node: ast.expr) -> float:
        if isinstance(node, ast.BinOp) and type(node.op) in _OPERATORS:
            return _OPERATORS[type(node.op)](value_of(node.left), value_of(node.right))
        number = node.value if isinstance(node, ast.Constant) else parameters.get(ast.unparse(node))
        if not isinstance(number, int | float):
            raise InputError(
                f"in tune.budget or tune.cost, {ast.unparse(node)} is no number among the solver's parameters"
            )
        return number

    try:
        value = value_of(ast.parse(formula, mode="eval").body)
    except (SyntaxError, ZeroDivisionError) as error:
        raise InputError(f"cannot work out '{formula}' in tune.budget or tune.cost: {error.args[0]}") from error
    if value <= 0:
        raise InputError(f"'{formula}' in tune.budget or tune.cost must be above 0, and is {value:g}")
    return value
