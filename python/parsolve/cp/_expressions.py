"""Expressions: an operator, its operands and its plain data. Building one takes constant time."""

from __future__ import annotations

import sys

from parsolve._run.conversion import (
    is_array,
    is_collection,
    kind_of,
    members,
    whole_number,
)
from parsolve.cp._truth import note_comparison, note_hash, truth_refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable
    from typing import Any, NoReturn, TypeGuard

    from parsolve.cp._variables import Block

    #: A set of integers: ascending ranges, with their ends included.
    Ranges = tuple[tuple[int, int], ...]

# Past this, a range with a step is stated by its ends and a remainder, not value by value.
_MOST_LISTED = 1_000_000
# Above that of pandas' own arrays, which would answer `False` to `==`, and below that of a Series,
# which then keeps its labels.
PANDAS_PRIORITY = 1500


def is_elementwise(value: object) -> bool:
    """Whether an operator goes through its items, as NumPy's would."""
    return isinstance(value, (list, tuple, range)) or is_array(value)


def is_labelled(value: object) -> bool:
    """Whether it is one of the tables of `_pandas`, told without importing that."""
    return hasattr(type(value), "_aligned")


def beside(items: Any, other: Any) -> Any:
    """An argument with an entry for each of the items, by their labels if they are such a table."""
    is_pair = is_labelled(items) and getattr(other, "ndim", 0) == items.ndim
    return items._aligned(other) if is_pair else other


def operand(value: Any) -> Expr | int:
    """An expression as it is, and a whole number or a Boolean of any kind as a plain `int`."""
    if type(value) is int or isinstance(value, Expr):
        return value
    if (whole := whole_number(value)) is None:
        raise _refusal(value, "here a model has only integers and Booleans")
    return whole


def number(value: Any) -> Any:
    """As `operand`, and any other finite number as the `Fraction` that it stands for."""
    if type(value) is int or isinstance(value, Expr):
        return value
    if (whole := whole_number(value)) is not None:
        return whole
    from parsolve.cp._reals import exact

    if (fraction := exact(value)) is None:
        raise _refusal(value, "a model has only finite numbers and Booleans")
    return fraction


def _refusal(value: Any, rule: str) -> Exception:
    # After a TypeError, pandas would leave a NaN in the expression's place, which sums skip.
    kind = ValueError if isinstance(value, float) and value != value else TypeError
    return kind(f"{rule}, not {kind_of(value)}")


def condition(value: Any) -> Condition | int:
    checked = operand(value)
    if isinstance(checked, Condition) or (isinstance(checked, int) and checked in (0, 1)):
        return checked
    raise TypeError(
        f"{checked!r} is an integer, not a condition: compare it with something, "
        "and put comparisons in parentheses around &, | and ^"
    )


def integer(value: Any, what: str) -> int:
    if isinstance(checked := operand(value), Expr):
        raise TypeError(f"{what} must be constant, and {checked!r} is not")
    return checked


def is_long_range(values: object) -> TypeGuard[range]:
    """Whether it is a range with a step, and with too many values to list."""
    return isinstance(values, range) and abs(values.step) > 1 and bool(values[_MOST_LISTED:])


def hull(values: range) -> Ranges:
    return ((min(values[0], values[-1]), max(values[0], values[-1])),) if values else ()


def is_in_step(item: Any, values: range) -> Any:
    """The condition that it lies on the range's steps, if perhaps beyond its ends."""
    return item % abs(values.step) == values.start % abs(values.step)


def ranges_of(values: Iterable[Any]) -> Ranges:
    if isinstance(values, range) and abs(values.step) == 1:
        return hull(values)
    name = "a set's values"
    flat: set[int] = set()
    for row in members(name, values):
        if type(row) is int:
            flat.add(row)
        else:
            flat.update(integer(value, name) for value in (row if is_array(row) else (row,)))
    ranges: list[tuple[int, int]] = []
    for value in sorted(flat):
        goes_on = bool(ranges) and ranges[-1][1] == value - 1
        ranges.append((ranges.pop()[0] if goes_on else value, value))
    return tuple(ranges)


def membership(values: Iterable[Any]) -> Callable[[Any], Condition]:
    """What makes the condition that an expression is one of these constants."""
    if is_long_range(values):
        return lambda x: Condition("is_in", (operand(x),), hull(values)) & is_in_step(x, values)
    if not is_collection(values):
        raise TypeError(f"is_in takes a collection of integers, not {kind_of(values)}")
    ranges = ranges_of(values)
    return lambda x: Condition("is_in", (operand(x),), ranges)


def _binary(op: str, *, is_reflected: bool = False) -> Any:
    is_arithmetic, is_logic = op in ("+", "-", "*", "//", "%", "**"), op in ("&", "|", "^")
    read = operand if op in ("//", "%", "**") else number

    def method(self: Expr, other: Any) -> Any:
        if is_logic or not (type(other) is int or isinstance(other, Expr)):
            if is_elementwise(other):
                from parsolve.cp._arrays import elementwise

                return elementwise(method, self, other)
            if op in ("==", "!=") and other is None:
                note_comparison(sys._getframe(1))
                return NotImplemented
            other = (condition(self), condition(other))[1] if is_logic else read(other)
        operands = (other, self) if is_reflected else (self, other)
        return Compound(op, operands) if is_arithmetic else Condition(op, operands)

    return method


_add_reflected = _binary("+", is_reflected=True)


class Expr:
    """An integer that a solution decides. Python's operators build larger ones."""

    __slots__ = ("_data", "_op", "_operands")
    __array_ufunc__ = None  # NumPy then leaves its operators to ours.
    __pandas_priority__ = PANDAS_PRIORITY

    def __init__(self, op: str, operands: tuple[Any, ...], data: Any = None) -> None:
        """Expressions are made by models, operators and the functions of `cp`."""
        self._op = op
        self._operands = operands
        self._data = data

    __add__ = _binary("+")
    __sub__, __rsub__ = _binary("-"), _binary("-", is_reflected=True)
    __mul__, __rmul__ = _binary("*"), _binary("*", is_reflected=True)
    __floordiv__, __rfloordiv__ = _binary("//"), _binary("//", is_reflected=True)
    __mod__, __rmod__ = _binary("%"), _binary("%", is_reflected=True)
    __pow__, __rpow__ = _binary("**"), _binary("**", is_reflected=True)
    __and__, __rand__ = _binary("&"), _binary("&", is_reflected=True)
    __or__, __ror__ = _binary("|"), _binary("|", is_reflected=True)
    __xor__, __rxor__ = _binary("^"), _binary("^", is_reflected=True)
    __eq__, __ne__ = _binary("=="), _binary("!=")
    __lt__, __le__, __gt__, __ge__ = _binary("<"), _binary("<="), _binary(">"), _binary(">=")

    def __hash__(self) -> int:
        note_hash(sys._getframe(1))
        return object.__hash__(self)

    def __radd__(self, other: Any) -> Any:
        if type(other) is int and other == 0:
            return Series([], 0) + self
        return _add_reflected(self, other)

    def __neg__(self) -> Expr:
        return Compound("neg", (self,))

    def __pos__(self) -> Expr:
        return self

    def __abs__(self) -> Expr:
        return Compound("abs", (self,))

    def __invert__(self) -> Condition:
        return Condition("~", (condition(self),))

    def is_in(self, values: Iterable[int]) -> Condition:
        """It is one of these constants."""
        return membership(values)(self)

    def __truediv__(self, other: Any) -> Any:
        if is_elementwise(other):
            from parsolve.cp._arrays import elementwise

            return elementwise(Expr.__truediv__, self, other)
        if isinstance(divisor := number(other), Expr):
            return divisor.__rtruediv__(self)
        from fractions import Fraction

        if not divisor:
            raise ZeroDivisionError(f"{self!r} is divided by zero")
        return self * (1 / Fraction(divisor))

    def __rtruediv__(self, other: object) -> NoReturn:
        raise TypeError("/ takes a constant divisor: divide by an expression with //")

    def __bool__(self) -> NoReturn:
        raise truth_refusal(repr(self), sys._getframe(1))

    def __index__(self) -> NoReturn:
        raise TypeError(
            f"{self!r} has a value only in a solution, as result[x]. "
            "To index by it, write cp.array(values)[x]"
        )

    def __repr__(self) -> str:
        from parsolve.cp._printing import text_of

        return text_of(self)

    def __reduce__(self) -> tuple[Any, ...]:
        from parsolve.cp._pickling import reduce_expression

        return reduce_expression(self)


class Compound(Expr):
    """Python turns `a <= b` round if `b` is of a subclass of `a`'s, as a variable is of `Expr`."""

    __slots__ = ()


class Series(Expr):
    """A sum that began with 0, as Python's does.

    It is the start of a list of items and weights in turn, which the next sum goes on with. So the
    partial sums and products die at once, and the garbage collector is not set to work on them.
    """

    __slots__ = ("_entries", "_length")
    _op = "sum"

    def __init__(self, entries: list[Any], length: int) -> None:
        self._entries = entries
        self._length = length

    @property
    def _operands(self) -> tuple[Any, ...]:  # type: ignore[override]
        return tuple(self._entries[: self._length : 2])

    @property
    def _data(self) -> tuple[int, ...] | None:
        weights = tuple(self._entries[1 : self._length : 2])
        return None if weights.count(1) == len(weights) else weights

    def __add__(self, other: Any) -> Any:
        if type(other) is Compound and other._op == "*":
            weight, item = other._operands
            if type(weight) is not int:
                weight, item = (item, weight) if type(item) is int else (1, other)
        elif isinstance(other, Expr) or type(other) is int:
            weight, item = 1, other
        else:
            return Expr.__add__(self, other)
        entries, length = self._entries, self._length
        if len(entries) == length:
            entries += item, weight
            if len(entries) == length + 2:  # Unless another thread came between.
                return Series(entries, length + 2)
        return Series([self, 1, item, weight], 4)


class Condition(Expr):
    """A constraint, or as an integer 1 if it holds and 0 if not."""

    __slots__ = ()

    def implies(self, other: Any) -> Any:
        """If this holds, so does the other, or each of an array of others."""
        if is_elementwise(other):
            from parsolve.cp._arrays import elementwise

            return elementwise(Condition.implies, self, other)
        return Condition("implies", (self, condition(other)))


class Variable(Expr):
    """Its data is its handle, and it belongs to a block of its model."""

    __slots__ = ("_block",)

    def __init__(self, block: Block, handle: int) -> None:
        self._op = "variable"
        self._operands = ()
        self._data = handle
        self._block = block


class BoolVariable(Variable, Condition):
    __slots__ = ()
