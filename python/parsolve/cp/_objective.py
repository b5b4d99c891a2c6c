"""An objective as the engines know it: whole costs to minimise, and their units."""

from __future__ import annotations

from math import inf

from parsolve import _native

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from fractions import Fraction

    Exact = int | Fraction


class Objective:
    """Its value is `offset + scale * n`, where `n` has the `digits` in the `base`.

    The digits are handles, of which the first is the most significant. They are minimised in turn.
    """

    def __init__(
        self,
        digits: Sequence[int],
        scale: Exact,
        offset: Exact = 0,
        base: int = 1,
        *,
        is_whole: bool = True,
    ) -> None:
        self.digits, self._scale, self.offset, self._base = digits, scale, offset, base
        self._is_whole = is_whole

    @classmethod
    def of(cls, units: _native._Units, *, is_whole: bool | None = None) -> Objective:
        """From what the native model says of it. By default it is whole if all its values are."""
        digits, base, *ratios = units
        scale, offset = map(_number, ratios)
        if is_whole is None:
            is_whole = type(scale) is int and type(offset) is int
        return cls(digits, scale, offset, base, is_whole=is_whole)

    @property
    def units(self) -> tuple[float, float]:
        """The factor and the offset that turn the first digit into about its value."""
        return nearest_float(self.terms()[0][1]), nearest_float(self.offset)

    def terms(self) -> list[tuple[int, Exact]]:
        """Each digit, and what it is multiplied by."""
        places = range(len(self.digits))[::-1]
        return [
            (x, self._scale * self._base**at) for x, at in zip(self.digits, places, strict=True)
        ]

    def worsened_by(self, penalty: Objective, native: _native.CpModel) -> Objective:
        """States the objective that is as much worse than this as the penalty says."""
        sign = 1 if self._scale > 0 else -1
        terms = self.terms() + [(x, sign * factor) for x, factor in penalty.terms()]
        handles, factors = zip(*terms, strict=True)
        offset = self.offset + sign * penalty.offset
        return Objective.of(_native.cp_exact_objective(native, handles, factors, offset, sign < 0))

    def costs(self, solution: _native.CpSolution) -> list[int]:
        """The value of each digit."""
        return solution.values(self.digits)

    def value(self, costs: Sequence[int]) -> float:
        """With the later digits at their least, if only the first are given.

        To round keeps the order of numbers, so a bound stays one for the values as they are given.
        """
        number = 0
        for place in range(len(self.digits)):
            number = number * self._base + (costs[place] if place < len(costs) else 0)
        exact = self.offset + self._scale * number
        return int(exact) if self._is_whole else nearest_float(exact)


def _number(ratio: tuple[int, int]) -> Exact:
    if ratio[1] == 1:
        return ratio[0]
    from fractions import Fraction

    return Fraction(*ratio)


def nearest_float(number: Exact | float) -> float:
    try:
        return float(number)
    except OverflowError:
        return inf if number > 0 else -inf


def gap_between(objective: float | None, bound: float | None) -> float | None:
    """How far the bound is from the objective, as a share of the objective."""
    if objective is None or bound is None:
        return None
    if objective == bound:
        return 0.0
    try:
        return abs(objective - bound) / abs(objective)
    except (OverflowError, ZeroDivisionError):
        return inf
