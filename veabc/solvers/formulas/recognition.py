"""Tells which of a solver's parameters hold a formula rather than a text, and which of those are counts."""

import inspect
import re
from typing import Annotated, Any, get_args, get_origin

from veabc.solvers.formulas.arithmetic import evaluate, is_formula_in_n

# These parameters are counts in any solver that does not declare their type.
_COUNTS = ("iterations", "evaluations")
# These words of an annotation do not tell what type of value it allows.
_NEUTRAL_WORDS = {"class", "typing", "Optional", "Union", "None", "NoneType"}
_TEXT_WORDS = {"str", "Literal", "Path", "PathLike"}
# A solver may take a word such as "auto" in place of a number, so it is left to judge that word itself.
_WORD = re.compile(r"[A-Za-z_]{2,}")


def is_formula(cls: type, name: str, value: object) -> bool:
    """Return whether the value of a parameter of this solver class is meant as a formula, even if it has a mistake.

    If the parameter's type is unknown, as for a key of `solver=command`, only a valid formula in n is taken for one.
    """
    if not isinstance(value, str):
        return False
    declared = _declared_type(cls, name)
    if declared is None:
        return is_formula_in_n(value)
    return declared is not str and not _WORD.fullmatch(value)


def formula_value(cls: type, name: str, formula: str, customers: int) -> int | float:
    """Return the number that a formula gives to a parameter. A count is rounded, with a half to the even number."""
    value = evaluate(formula, customers)
    declared = _declared_type(cls, name)
    is_whole = declared is int or (declared is None and (name in _COUNTS or value.is_integer()))
    return round(value) if is_whole else value


def _declared_type(cls: type, name: str) -> type | None:
    """Return int, float or str, going by a parameter's annotation and then its default, or None if neither tells."""
    annotation, default = _annotation_and_default(cls, name)
    if get_origin(annotation) is Annotated:
        annotation = get_args(annotation)[0]
    words = set(re.findall(r"\w+", str(annotation))) - _NEUTRAL_WORDS
    if isinstance(default, str) or words & _TEXT_WORDS:
        return str
    if name == "time_limit":
        return float
    if words and words <= {"int", "float"}:
        return float if "float" in words else int
    return type(default) if type(default) in (int, float) else None


def _annotation_and_default(cls: type, name: str) -> tuple[Any, Any]:
    """Look a parameter up in the constructor, or else in those of the bases, to which `**kwargs` may pass it on."""
    bases = [base for base in cls.__mro__[1:] if inspect.isfunction(vars(base).get("__init__"))]
    for constructor in (cls, *bases):
        if parameter := inspect.signature(constructor).parameters.get(name):
            return parameter.annotation, parameter.default
    return None, None
