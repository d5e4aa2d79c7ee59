"""Fits a simple curve in n, the number of customers, to the best value of a parameter at each size."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

FEWEST_SIZES = 3
# A simpler curve is preferred if it misses no value by more than this share.
_CLOSE_ENOUGH = 0.02
_SIGNIFICANT_DIGITS = 4
# A term that never reaches this share of the values is an artefact of floating-point arithmetic.
_NEGLIGIBLE = 1e-9


class Curve(NamedTuple):
    """A sum of terms, each of which is a coefficient and the power of n that it multiplies."""

    terms: tuple[tuple[float, float], ...]

    def at(self, sizes: np.ndarray) -> np.ndarray:
        """Return the curve's value at each size."""
        return sum((coefficient * sizes**power for coefficient, power in self.terms), np.zeros(len(sizes)))

    @property
    def formula(self) -> str:
        """The curve as a solver's parameter accepts it, such as "0.0533*n**2-3*n+66.67"."""
        powers = {0.0: "", 1.0: "*n"}
        terms = (f"{coefficient:+.10g}{powers.get(power, f'*n**{power:g}')}" for coefficient, power in self.terms)
        return "".join(terms).removeprefix("+").removeprefix("1*") or "0"


def fit_curve(sizes: Sequence[int], values: Sequence[float]) -> Curve:
    """Return the simplest curve that comes close to all the values, or else the one that comes closest.

    The candidates are a constant, a multiple of n, a line, a power of n and, as in the paper, a parabola. Between the
    smallest and the largest size, a curve must stay above half the least value, so that it gives a usable parameter.
    """
    n, wanted = np.array(sizes, float), np.array(values, float)
    between = np.linspace(n.min(), n.max(), 200)
    floor = min(wanted.min() / 2, wanted.min()) - _NEGLIGIBLE
    # Errors are relative, since the values at the largest size would otherwise decide the fit alone.
    scale = np.where(wanted != 0, np.abs(wanted), max(np.abs(wanted).max(), 1))
    curves = [curve for curve in _candidates(n, wanted, scale) if curve.at(between).min() >= floor]

    def error(curve: Curve) -> float:
        fitted = curve.at(n)
        if all(isinstance(value, int) for value in values):
            fitted = fitted.round()
        return max(_CLOSE_ENOUGH, np.abs((fitted - wanted) / scale).max())

    return min(curves, key=error)


def _candidates(n: np.ndarray, wanted: np.ndarray, scale: np.ndarray) -> Iterator[Curve]:
    """Yield the least-squares fit of each shape, the simplest first."""

    def with_powers(*powers: float) -> Curve:
        basis = np.column_stack([n**power / scale for power in powers])
        coefficients = np.linalg.lstsq(basis, wanted / scale)[0]
        matters = np.abs(basis * coefficients).max(axis=0) > _NEGLIGIBLE
        # The coefficients are rounded here, so that the curve that is judged is the one that is printed.
        terms = zip(map(_rounded, coefficients[matters]), np.array(powers, float)[matters].tolist(), strict=True)
        return Curve(tuple(terms))

    yield with_powers(0)
    yield with_powers(1)
    yield with_powers(1, 0)
    if (wanted > 0).all():
        yield with_powers(round(np.polyfit(np.log(n), np.log(wanted), 1)[0], 2))
    yield with_powers(2, 1, 0)


def _rounded(number: float) -> float:
    return float(f"{number:.{_SIGNIFICANT_DIGITS}g}")
