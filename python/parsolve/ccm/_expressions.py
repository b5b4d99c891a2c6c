"""Arithmetic on the state of atoms that are not known yet, recorded instead of done."""

from __future__ import annotations

from math import isfinite

from parsolve import _native
from parsolve._run.conversion import collection, is_collection, plain_scalar, to_numbers

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any, NoReturn


def _operator(name: str, *, reflected: bool = False) -> Callable[[Expr, Any], Expr]:
    def method(self: Expr, other: Any) -> Expr:
        left, right = (operand(other), self) if reflected else (self, operand(other))
        if name in ("equal", "unequal", "less", "at most"):
            return Expr(name, (left, right), bool)
        return arithmetic(name, left, right)

    return method


class Expr:
    """A number or a condition. Its `kind` is `bool`, `int` or `float`."""

    __slots__ = ("detail", "kind", "operands", "operation")
    # NumPy's numbers must leave the operation to this class.
    __array_ufunc__ = None

    def __init__(
        self, operation: str, operands: tuple[Expr, ...], kind: type, detail: Any = None
    ) -> None:
        self.operation, self.operands, self.kind, self.detail = operation, operands, kind, detail

    __add__, __radd__ = _operator("add"), _operator("add", reflected=True)
    __sub__, __rsub__ = _operator("subtract"), _operator("subtract", reflected=True)
    __mul__, __rmul__ = _operator("multiply"), _operator("multiply", reflected=True)
    __truediv__, __rtruediv__ = _operator("divide"), _operator("divide", reflected=True)
    __floordiv__ = _operator("floor divide")
    __rfloordiv__ = _operator("floor divide", reflected=True)
    __mod__, __rmod__ = _operator("modulo"), _operator("modulo", reflected=True)
    __pow__, __rpow__ = _operator("power"), _operator("power", reflected=True)
    __lt__, __gt__ = _operator("less"), _operator("less", reflected=True)
    __le__, __ge__ = _operator("at most"), _operator("at most", reflected=True)
    __eq__, __ne__ = _operator("equal"), _operator("unequal")  # type: ignore[assignment]

    def __neg__(self) -> Expr:
        return 0 - self

    def __pos__(self) -> Expr:
        return 0 + self

    def __abs__(self) -> Expr:
        is_difference = self.operation == "subtract"
        return arithmetic("distance", *(self.operands if is_difference else (self, operand(0))))

    def __and__(self, other: Any) -> Expr:
        return Expr("select", (condition(self), condition(other), operand(False)), bool, "and")

    def __rand__(self, other: Any) -> Expr:
        return condition(other) & self

    def __or__(self, other: Any) -> Expr:
        return where(self, True, condition(other))

    def __ror__(self, other: Any) -> Expr:
        return condition(other) | self

    def __xor__(self, other: Any) -> Expr:
        return Expr("unequal", (condition(self), condition(other)), bool)

    __rxor__ = __xor__

    def __invert__(self) -> Expr:
        return self ^ True

    def __bool__(self) -> NoReturn:
        raise TypeError(
            "a rule or order degree is called once, on atoms whose state is not known: instead of "
            "if, and, or, not, min, max and a < b < c, use ccm.where, ccm.require, &, |, ~, "
            "ccm.minimum and ccm.maximum"
        )

    def __index__(self) -> NoReturn:
        raise TypeError(
            "a rule or order degree is called once, on atoms whose state is not known: "
            "use ccm.table to look something up, and operators such as ** instead of functions"
        )

    def __repr__(self) -> str:
        return f"<{'condition' if self.kind is bool else self.kind.__name__} of matched atoms>"


def number_kind(value: Any) -> type:
    """Whether a plain value is a `bool`, an `int` or a `float`, once it is known to be in range."""
    if not isinstance(value := plain_scalar(value), (int, float)):
        raise TypeError(f"expected a number, not {type(value).__name__}")
    if isinstance(value, float):
        if not isfinite(value):
            raise ValueError(f"a number must be finite, not {value}")
        return float
    if abs(value) > _native.MAX_STATE:
        raise ValueError("an integer must be from -10**15 to 10**15")
    return bool if isinstance(value, bool) else int


def operand(value: Any) -> Expr:
    if isinstance(value, Expr):
        return value
    return Expr("constant", (), number_kind(value), float(value))


def narrowed(value: Expr) -> Expr:
    """A constant that is a whole float as an integer, for a place that takes no floats."""
    is_whole = value.operation == "constant" and value.kind is float and value.detail.is_integer()
    return operand(int(value.detail)) if is_whole else value


def condition(value: Any) -> Expr:
    if (given := operand(value)).kind is not bool:
        raise TypeError("expected a condition, not a number: with & and |, write (a < b) & (c < d)")
    return given


def _common_kind(*operands: Expr) -> type:
    kinds = {item.kind for item in operands}
    return float if float in kinds else int if int in kinds else bool


def arithmetic(name: str, left: Expr, right: Expr) -> Expr:
    exponent = right.detail if name == "power" and right.operation == "constant" else None
    if exponent == 2 and right.kind is int:
        size = abs(left) if left.operation == "subtract" else left
        return arithmetic("multiply", size, size)
    is_real = name == "divide" or _common_kind(left, right) is float or (exponent or 0) < 0
    if name in ("multiply", "power") and not is_real and bool not in (left.kind, right.kind):
        name += " exactly"
    return Expr(name, (left, right), float if is_real else int)


def where(test: Any, then: Any, otherwise: Any) -> Expr:
    """`then if test else otherwise`. The value that is not taken may be undefined."""
    values = operand(then), operand(otherwise)
    return Expr("select", (condition(test), *values), _common_kind(*values))


def _extreme(name: str, values: tuple[Any, ...]) -> Expr:
    is_one = len(values) == 1 and is_collection(values[0])
    operands = list(map(operand, collection("the values", values[0]) if is_one else values))
    if not operands:
        raise ValueError(f"the {name} of nothing is undefined")
    result, *others = operands
    for other in others:
        result = Expr(name, (result, other), _common_kind(result, other))
    return result


def minimum(*values: Any) -> Expr:
    """The least of several values, or of a collection."""
    return _extreme("minimum", values)


def maximum(*values: Any) -> Expr:
    """The greatest of several values, or of a collection."""
    return _extreme("maximum", values)


def table(values: Any) -> Table:
    """A copy of an array of numbers, for the state of atoms to index: `table[a.city, b.city]`."""
    import numpy as np

    numbers = to_numbers("a table", values)
    if numbers.dtype.kind not in "biuf" or numbers.ndim == 0:
        raise TypeError("a table must be an array of numbers")
    extremes = (numbers.min(), numbers.max()) if numbers.size else (0,)
    kind = _common_kind(*map(operand, extremes))
    return Table(_native.CcmTable(numbers.astype(np.float64).tobytes()), numbers.shape, kind)


class Table:
    def __init__(self, native: _native.CcmTable, shape: tuple[int, ...], kind: type) -> None:
        self._native, self._shape, self._kind = native, shape, kind

    def __getitem__(self, key: Any) -> Expr:
        """An index counts from 0, and one out of range makes the result undefined."""
        indices = [
            narrowed(operand(index)) for index in (key if isinstance(key, tuple) else (key,))
        ]
        if len(indices) != len(self._shape) or any(index.kind is float for index in indices):
            raise TypeError(f"this table takes {len(self._shape)} integers between one pair of [ ]")
        place = indices[0]
        for index, size in zip(indices[1:], map(operand, self._shape[1:]), strict=True):
            within = Expr("within", (index, size), int)
            place = Expr("multiply", (place, size), int) + within
        return Expr("look up", (place,), self._kind, self._native)

    __iter__ = None

    def __repr__(self) -> str:
        return f"<table of {' by '.join(map(str, self._shape))}>"
