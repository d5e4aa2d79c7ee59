"""Reads a formula in n, such as `0.5*n**2+10`, and works out its value. It is never run as Python code."""

import ast
import decimal
import operator
import re
from collections.abc import Callable
from decimal import Decimal

from veabc.errors import InputError

MOST_CHARACTERS = 200
LARGEST_RESULT = 10**15
# Decimal arithmetic makes 0.07*n exactly 7 at n=100, so that the trial is the same as with the number itself.
# Its fixed precision also bounds the time and memory that a power can take.
_CONTEXT = decimal.Context(prec=40, Emax=300, traps=[decimal.Overflow, decimal.InvalidOperation])
_CHARACTERS = re.compile(r"[\w.+\-*/^(), ]+", re.ASCII)
_SYNTAX_ADVICE = "Write numbers, n, + - * / ^, parentheses, sqrt, log, round, min and max, as in 2*n+10"
_SIGNS: dict[type, Callable[..., Decimal]] = {ast.UAdd: operator.pos, ast.USub: operator.neg}
_OPERATORS: dict[type, Callable[..., Decimal]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
}
_OF_ONE_VALUE: dict[str, Callable[..., Decimal]] = {
    "sqrt": Decimal.sqrt,
    "log": Decimal.ln,
    "round": Decimal.to_integral_value,
}
_OF_SEVERAL_VALUES: dict[str, Callable[..., Decimal]] = {"min": min, "max": max}

# A formula that has been read is a function of n.
_Formula = Callable[[Decimal], Decimal]


def is_formula_in_n(text: str) -> bool:
    """Return whether a text is a valid formula that computes with n. `n` and `-n` may be a word or a program's flag."""
    try:
        _read(text)
    except InputError:
        return False
    return bool(re.search(r"\bn\b", text)) and text.strip("+-() ") != "n"


def evaluate(text: str, n: int) -> float:
    """Return the value of a formula. Raise InputError with the reason if it cannot be read or has no value."""
    formula = _read(text)
    try:
        with decimal.localcontext(_CONTEXT):
            value = float(formula(Decimal(int(n))))
    except decimal.Overflow:
        raise InputError("it gives too large a number") from None
    except decimal.InvalidOperation:
        raise InputError("it is undefined, as are 0/0 and the root or logarithm of a negative number") from None
    if abs(value) > LARGEST_RESULT:
        raise InputError("it gives too large a number")
    return value


def _read(text: str) -> _Formula:
    if len(text) > MOST_CHARACTERS:
        raise InputError(f"a formula may have at most {MOST_CHARACTERS} characters")
    # Python's parser would print a warning for a number that runs into a keyword, as in `2in`.
    if _CHARACTERS.fullmatch(text) and not re.search(r"[\d.][a-df-z]|\delse", text):
        try:
            return _formula_of(ast.parse(text.strip().replace("^", "**"), mode="eval").body)
        except (SyntaxError, MemoryError, RecursionError):
            # The parser raises the last two if parentheses are nested too deeply.
            pass
    raise InputError(f"it is not a formula. {_SYNTAX_ADVICE}")


def _formula_of(node: ast.expr) -> _Formula:
    match node:
        case ast.Constant(value=number) if type(number) in (int, float):
            # A number such as 1e999 is infinite, and `_applied` refuses it.
            return _applied(operator.pos, lambda n: Decimal(repr(number)))
        case ast.Name(id="n"):
            return lambda n: n
        case ast.UnaryOp(op=sign, operand=operand) if type(sign) in _SIGNS:
            return _applied(_SIGNS[type(sign)], _formula_of(operand))
        case ast.BinOp(left=left, op=symbol, right=right) if type(symbol) in _OPERATORS:
            return _applied(_OPERATORS[type(symbol)], _formula_of(left), _formula_of(right))
        case ast.Call(func=ast.Name(id=name), args=[argument], keywords=[]) if name in _OF_ONE_VALUE:
            return _applied(_OF_ONE_VALUE[name], _formula_of(argument))
        case ast.Call(func=ast.Name(id=name), args=[_, _, *_] as arguments, keywords=[]) if name in _OF_SEVERAL_VALUES:
            return _applied(_OF_SEVERAL_VALUES[name], *map(_formula_of, arguments))
        case ast.Name(id=name):
            raise InputError(f"'{name}' is unknown. The only variable is n, the number of customers")
    raise InputError(f"it is not a formula. {_SYNTAX_ADVICE}")


def _applied(function: Callable[..., Decimal], *operands: _Formula) -> _Formula:
    """Return the formula that applies a function to the values of other formulas."""

    def formula(n: Decimal) -> Decimal:
        values = [operand(n) for operand in operands]
        if not all(value.is_finite() for value in values):
            raise decimal.Overflow
        result = function(*values)
        if not result.is_finite():
            raise InputError("it takes the logarithm of zero" if function is Decimal.ln else "it divides by zero")
        return result

    return formula
