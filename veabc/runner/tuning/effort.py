"""Gives every candidate the effort of the defaults, since more work always wins otherwise."""

import ast
import math
import operator
from collections.abc import Mapping
from typing import Any

from veabc.errors import InputError
from veabc.runner.tuning.config import TuneConfig
from veabc.trees import flattened

_OPERATORS = {ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul, ast.Div: operator.truediv}
# For a budget that must not end a search before its time does.
ENDLESS = 10**9


def fixed_for_all(tune: TuneConfig, defaults: Mapping[str, Any]) -> dict[str, Any]:
    """The values that the defaults and all candidates take, so that the effort in question is what ends them."""
    has_time_limit = defaults.get("time_limit") is not None
    if tune.effort == "time" and not has_time_limit:
        raise InputError("tuning at equal time needs solver.time_limit=SECONDS. Or write tune.effort=evaluations.")
    if tune.effort == "evaluations" and has_time_limit:
        raise InputError(
            "at equal evaluations the solver must have no time limit. "
            "Write tune.effort=time, or give it a count, such as solver.iterations=N solver.time_limit=null."
        )
    return {tune.budget: ENDLESS} if tune.effort == "time" and tune.budget else {}


def allowance(tune: TuneConfig, defaults: Mapping[str, Any]) -> float | None:
    """The work of the defaults, in the terms of `tune.cost`. None if no budget needs to be set."""
    if tune.effort == "time" or not tune.budget or not tune.cost:
        return None
    return _value(tune.budget, flattened(defaults)) * _value(tune.cost, flattened(defaults))


def affordable_budget(tune: TuneConfig, allowed: float, candidate: Mapping[str, Any]) -> int:
    """Rounded down, so that no candidate has more than the defaults."""
    return math.floor(allowed / _value(str(tune.cost), flattened(candidate)) + 1e-9)


def _value(formula: str, parameters: Mapping[str, Any]) -> float:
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
