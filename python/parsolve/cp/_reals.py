"""Numbers that are not whole. All arithmetic on them is exact.

A float stands for the simplest number that it can have been rounded from: a fraction with a small
denominator, or else the decimal that Python prints for it.
"""

from __future__ import annotations

from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from math import isfinite, lcm
from operator import mul

from parsolve import _native
from parsolve._run.conversion import plain_scalar

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import Any

    from parsolve.cp._semantics import Strict

_LARGEST_DENOMINATOR = 100
#: A float that prints with so few characters is no such fraction, unless that is the same number.
_SHORT = 12
#: From here on floats lie so far apart that one may round from such a fraction by chance.
_LARGE = 10**6
#: The bits of each of the tables into which one of long numbers is cut.
_BITS = 32
_TOO_PRECISE = "its floats have too many digits for this function: round them"


def exact(value: Any) -> Fraction | None:
    """The fraction that a number stands for, or `None` if it is no finite number."""
    if isinstance(value, Fraction) or (isinstance(value, Decimal) and value.is_finite()):
        return Fraction(value)
    value = plain_scalar(value)
    return _of_float(value) if isinstance(value, float) and isfinite(value) else None


@lru_cache(maxsize=1 << 12)
def _of_float(value: float) -> Fraction:
    decimal = Fraction(Decimal(text := repr(value)))
    if len(text) <= _SHORT or abs(value) >= _LARGE:
        return decimal
    simple = decimal.limit_denominator(_LARGEST_DENOMINATOR)
    return simple if float(simple) == value else decimal


def text_of(number: Fraction) -> str:
    """As a float, if that means the same."""
    is_float = 1e-300 < abs(number) < 1e300 and exact(float(number)) == number
    return repr(float(number)) if is_float else repr(number)


class Real:
    """A lowered expression that need not be whole: a sum of native integers."""

    def __init__(self, handles: list[int], coefficients: list[Any], constant: Any) -> None:
        self.handles, self.coefficients, self.constant = handles, coefficients, constant

    def value(self, solution: _native.CpSolution) -> Any:
        return self.constant + sum(map(mul, self.coefficients, solution.values(self.handles)))


def _as_real(operand: int | Real) -> Real:
    return operand if isinstance(operand, Real) else Real([operand], [1], 0)


def _denominator(operands: Sequence[Real]) -> int:
    numbers = [number for real in operands for number in (real.constant, *real.coefficients)]
    return least_step(numbers).denominator


def least_step(numbers: Sequence[Any]) -> Fraction:
    """Any two sums of whole multiples of the numbers differ by at least this, if they do."""
    return Fraction(1, lcm(*{number.denominator for number in numbers}))


def _scaled(semantics: Strict, operands: Sequence[int | Real]) -> tuple[list[int], int]:
    """Integers that are the operands times their common denominator, and that."""
    reals = list(map(_as_real, operands))
    scale = _denominator(reals)
    try:
        return [
            semantics.sum(
                real.handles,
                [int(coefficient * scale) for coefficient in real.coefficients],
                int(real.constant * scale),
            )
            for real in reals
        ], scale
    except (OverflowError, _native.CpError):
        raise _native.CpError(_TOO_PRECISE) from None


def chosen(
    semantics: Strict, choose: Callable[[list[int]], int], operands: Sequence[int | Real]
) -> Real:
    """The result of a function that gives the same for its operands in any positive unit."""
    handles, scale = _scaled(semantics, operands)
    return Real([choose(handles)], [Fraction(1, scale)], 0)


def product(semantics: Strict, operands: Sequence[int | Real]) -> Real:
    """Term by term, so that it needs no common denominator."""
    one = semantics.native.constant(1)
    left, right = (
        [
            *zip(real.handles, real.coefficients, strict=True),
            *[(one, real.constant)] * bool(real.constant),
        ]
        for real in map(_as_real, operands)
    )
    terms = [(semantics.function("*", [x, y]), a * b) for x, a in left for y, b in right]
    return Real([term[0] for term in terms], [term[1] for term in terms], 0)


def picked(
    semantics: Strict, pick: Callable[[list[int]], int], items: Sequence[int | Real]
) -> Real:
    """One of the items. A table of constants is cut into tables of digits, so that any will do."""
    reals = list(map(_as_real, items))
    bounds = [semantics.native.bounds(handle) for real in reals for handle in real.handles]
    is_partial = any(handle in semantics.guards for real in reals for handle in real.handles)
    if is_partial or any(least != most for least, most in bounds):
        return chosen(semantics, pick, items)
    values, scale = iter(bounds), _denominator(reals)
    numbers = [
        int((real.constant + sum(factor * next(values)[0] for factor in real.coefficients)) * scale)
        for real in reals
    ]
    shift, result = max(map(int.bit_length, numbers)), Real([], [], 0)
    while not result.handles or shift:
        shift = max(0, shift - _BITS)
        digits = [number >> shift for number in numbers]
        numbers = [number - (digit << shift) for number, digit in zip(numbers, digits, strict=True)]
        result.handles.append(pick(list(map(semantics.native.constant, digits))))
        result.coefficients.append(Fraction(1 << shift, scale))
    return result
