"""What a model makes of a function where it is undefined: a division by 0, or an index outside.

The names are those of Frisch and Stuckey, "The proper treatment of undefinedness in constraint
languages". A lowering builds the native model through one of these classes.
"""

from __future__ import annotations

from parsolve import _native

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from parsolve.cp._expressions import Ranges

_INTEGERS = frozenset([int])


def are_whole(numbers: Sequence[object], other: object = 0) -> bool:
    """Whether all are of the type `int`, as handles are too."""
    return type(other) is int and _INTEGERS.issuperset(map(type, numbers))


class Strict:
    """A function's argument loses, for the whole model, the values at which it is undefined."""

    is_relational = False

    def __init__(self, native: _native.CpModel) -> None:
        self.native = native
        #: For each integer that may be undefined, the literal that says whether it is defined.
        self.guards: dict[int, int] = {}

    def sum(self, handles: list[int], coefficients: list[int], constant: int) -> int:
        return self.native.sum(handles, coefficients, constant)

    def function(self, name: str, handles: list[int]) -> int:
        return self.native.function(name, handles)

    def counts(self, handles: list[int], values: Sequence[int]) -> list[int]:
        return self.native.counts(handles, values)

    def if_then_else(self, test: int, if_true: int, if_false: int) -> int:
        return self.native.function("element", [if_false, if_true, test])

    def element(self, items: list[int], indices: list[int], shape: tuple[int, ...]) -> int:
        strides = [1]
        for index, length in zip(indices[:0:-1], shape[:0:-1], strict=True):
            self.native.constraint("is_in", [[index]], [0, length - 1], True)
            strides.insert(0, strides[0] * length)
        return self.native.function("element", [*items, self.native.position(indices, strides)])

    def linear(
        self,
        handles: list[int],
        coefficients: list[int],
        relation: str,
        bound: int,
        must_hold: bool,
    ) -> int:
        """Require the comparison, or give the handle of its truth. So does `constraint`."""
        if are_whole(coefficients, bound):
            return self.native.linear(handles, coefficients, relation, bound, must_hold)
        return _native.cp_exact_linear(
            self.native, handles, coefficients, relation, bound, must_hold
        )

    def constraint(
        self, name: str, groups: list[list[int]], numbers: Sequence[int], must_hold: bool
    ) -> int:
        return self.native.constraint(name, groups, numbers, must_hold)

    def argument(self, handle: int, allowed: Ranges) -> int:
        """What to pass to a function that is defined only for the allowed values of this."""
        return handle

    def condition(self, handle: int) -> int:
        """The truth of a Boolean that was picked from an array."""
        return handle

    def require_defined(self, handles: list[int]) -> None:
        """For what stands in no condition, as an objective does."""


class Relational(Strict):
    """An undefined expression makes the nearest condition false, as in MiniZinc and CPMpy.

    Where a function would be undefined it gets a fixed argument instead, so that each new variable
    stays a function of the user's. Its guard goes up with it, until a condition takes that in.
    """

    is_relational = True

    def sum(self, handles: list[int], coefficients: list[int], constant: int) -> int:
        return self._guarded(super().sum(handles, coefficients, constant), handles)

    def function(self, name: str, handles: list[int]) -> int:
        return self._guarded(super().function(name, handles), handles)

    def counts(self, handles: list[int], values: Sequence[int]) -> list[int]:
        counts = super().counts(handles, values)
        if guards := self._guards_of(handles):
            self.guards.update(dict.fromkeys(counts, self._all(guards)))
        return counts

    def if_then_else(self, test: int, if_true: int, if_false: int) -> int:
        """Only the branch that is taken needs to be defined."""
        result = super().if_then_else(test, if_true, if_false)
        if self._guards_of([if_true, if_false]):
            true = self.native.constant(1)
            guards = self.guards.get(if_true, true), self.guards.get(if_false, true)
            self.guards[result] = super().if_then_else(test, *guards)
        return result

    def element(self, items: list[int], indices: list[int], shape: tuple[int, ...]) -> int:
        """As in MiniZinc, an array is undefined if any of its items is."""
        if not items:  # Its index has no value to fall back on, and is never defined.
            return self._guarded(self.native.function("max", [self.native.constant(0)]), indices)
        return self._guarded(super().element(items, indices, shape), items + indices)

    def linear(
        self,
        handles: list[int],
        coefficients: list[int],
        relation: str,
        bound: int,
        must_hold: bool,
    ) -> int:
        truth = super().linear(handles, coefficients, relation, bound, must_hold)
        return self._and_defined(truth, handles, must_hold)

    def constraint(
        self, name: str, groups: list[list[int]], numbers: Sequence[int], must_hold: bool
    ) -> int:
        truth = super().constraint(name, groups, numbers, must_hold)
        return self._and_defined(truth, [item for group in groups for item in group], must_hold)

    def argument(self, handle: int, allowed: Ranges) -> int:
        native = self.native
        ends = [end for span in allowed for end in span]
        is_allowed = native.constraint("is_in", [[handle]], ends, False)
        fallback = native.constant(allowed[-1][0] if allowed else 0)
        safe = super().if_then_else(is_allowed, handle, fallback)
        self.guards[safe] = self._all([is_allowed, *self._guards_of([handle])])
        return safe

    def condition(self, handle: int) -> int:
        return self._and_defined(handle, [handle], must_hold=False)

    def require_defined(self, handles: list[int]) -> None:
        for guard in self._guards_of(handles):
            self.native.linear([guard], [1], "==", 1, True)

    def _guards_of(self, handles: list[int]) -> list[int]:
        guards = self.guards
        return list(dict.fromkeys(guards[item] for item in handles if item in guards))

    def _all(self, literals: list[int]) -> int:
        if (count := len(literals)) == 1:
            return literals[0]
        return self.native.linear(literals, [-1] * count, "<=", -count, False)

    def _guarded(self, result: int, operands: list[int]) -> int:
        if guards := self._guards_of(operands):
            self.guards[result] = self._all(guards)
        return result

    def _and_defined(self, truth: int, operands: list[int], must_hold: bool) -> int:
        if must_hold:
            self.require_defined(operands)
            return truth
        return self._all([truth, *self._guards_of(operands)])
