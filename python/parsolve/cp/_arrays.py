"""NumPy arrays of expressions."""

from __future__ import annotations

import operator
from collections.abc import Callable
from functools import reduce
from typing import Any, NoReturn

import numpy as np

from parsolve._run.conversion import (
    has_labels,
    is_array,
    is_collection,
    plain_scalar,
    to_array,
    whole_number,
)
from parsolve.cp import _functions as functions
from parsolve.cp._expressions import (
    PANDAS_PRIORITY,
    Condition,
    Expr,
    condition,
    is_elementwise,
    is_labelled,
    membership,
    number,
)

_Plain = np.ndarray[Any, Any]


def _not(value: Any) -> Any:
    return ~value if isinstance(value, Expr) else not condition(value)


def _implies(premise: Any, conclusion: Any) -> Condition:
    return Condition("implies", (condition(premise), condition(conclusion)))


def _either(plain: Callable[..., Any], symbolic: Callable[..., Any]) -> Callable[..., Any]:
    """Constants stay constants."""
    return lambda a, b: (symbolic if isinstance(a, Expr) or isinstance(b, Expr) else plain)(a, b)


_ELEMENTWISE: dict[Any, Callable[..., Any]] = {
    np.add: operator.add,
    np.subtract: operator.sub,
    np.multiply: operator.mul,
    np.true_divide: operator.truediv,
    np.floor_divide: operator.floordiv,
    np.remainder: operator.mod,
    np.power: operator.pow,
    np.square: lambda x: x**2,
    np.negative: operator.neg,
    np.positive: operator.pos,
    np.absolute: abs,
    np.maximum: _either(max, functions.maximum),
    np.minimum: _either(min, functions.minimum),
    np.equal: operator.eq,
    np.not_equal: operator.ne,
    np.less: operator.lt,
    np.less_equal: operator.le,
    np.greater: operator.gt,
    np.greater_equal: operator.ge,
    **dict.fromkeys([np.bitwise_and, np.logical_and], operator.and_),
    **dict.fromkeys([np.bitwise_or, np.logical_or], operator.or_),
    **dict.fromkeys([np.bitwise_xor, np.logical_xor], operator.xor),
    **dict.fromkeys([np.invert, np.logical_not], _not),
}
_REDUCTIONS: dict[Any, Callable[[Any], Any]] = {
    np.add: functions.total,
    np.multiply: lambda items: reduce(operator.mul, functions.flatten(items, leaf=number), 1),
    np.maximum: functions.maximum,
    np.minimum: functions.minimum,
    **dict.fromkeys([np.bitwise_and, np.logical_and], functions.all_of),
    **dict.fromkeys([np.bitwise_or, np.logical_or], functions.any_of),
}


class Array(np.ndarray[Any, Any]):
    """An array whose operators, comparisons and reductions build expressions."""

    __array_priority__ = 100.0
    __pandas_priority__ = PANDAS_PRIORITY
    #: The labels of a pandas object that it was computed from, item by item.
    _axes: Any = None

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **settings: Any) -> Any:
        if method == "__call__" and ufunc in _ELEMENTWISE and not settings:
            return elementwise(_ELEMENTWISE[ufunc], *inputs)
        (out,) = settings.pop("out", (None,))
        settings.pop("dtype", None)
        if ufunc is np.matmul:
            outcome = _matrix_product(*map(_converted, inputs))
        elif method == "reduce" and ufunc in _REDUCTIONS and _are_usual(settings):
            outcome = _reduce(_REDUCTIONS[ufunc], _plain(inputs[0]), **settings)
        elif ufunc in _ELEMENTWISE:
            function = np.frompyfunc(_ELEMENTWISE[ufunc], ufunc.nin, 1)
            outcome = getattr(function, method)(*map(_converted, inputs), **settings)
        else:
            raise TypeError(f"a model has no function {ufunc.__name__}")
        if out is None:
            return _wrapped(outcome)
        out[...] = _plain(outcome)
        return out

    def __getitem__(self, key: Any) -> Any:
        if type(key) is int:
            return super().__getitem__(key)
        keys = tuple(map(_index, key if isinstance(key, tuple) else (key,)))
        if not any(isinstance(index, (Expr, Array)) and _varies(index) for index in keys):
            return super().__getitem__(tuple(_constant_index(index) for index in keys))
        if any(isinstance(index, Array) and _is_mask(index) for index in keys):
            raise IndexError("only a solution decides what this mask selects: multiply by it")
        if any(isinstance(index, np.ndarray) for index in keys):
            if len(keys) != self.ndim or any(isinstance(index, slice) for index in keys):
                raise IndexError("with an array of variables, every dimension needs an index")
            return elementwise(lambda *indices: self[indices], *keys)
        return _select(_plain(self), keys)

    def dot(self, other: Any) -> Any:  # type: ignore[override]
        return self @ other

    def implies(self, other: Any) -> Any:
        """Each condition implies the other, or its counterpart in an array."""
        return elementwise(_implies, self, other)

    def is_in(self, values: Any) -> Any:
        """Each is one of these constants."""
        return elementwise(membership(values), self)

    def __bool__(self) -> NoReturn:
        raise TypeError(
            "an array of expressions is true or false only in a solution. "
            "Write (a <= x) & (x <= b) for a <= x <= b, and &, | and ~ for and, or and not"
        )

    def __repr__(self) -> str:
        return str(np.array2string(_plain(self), separator=", ", formatter={"all": repr}))

    __str__ = __repr__


Array.__module__ = "parsolve.cp"


def as_array(items: Any) -> Array:
    return np.asarray(_each_item(_plain(items)), dtype=object).view(Array)


def shaped(items: list[Any], shape: tuple[int, ...]) -> Array:
    return np.fromiter(items, dtype=object, count=len(items)).reshape(shape).view(Array)


def elementwise(function: Callable[..., Any], *inputs: Any) -> Any:
    """By position, unless an input is a table of variables over labels."""
    if tables := [given for given in inputs if is_labelled(given)]:
        table = max(tables, key=np.ndim)
        return table._like(elementwise(function, *map(table._aligned, inputs)))
    outcome = _wrapped(np.frompyfunc(function, len(inputs), 1)(*map(_converted, inputs)))
    for given in reversed(inputs if isinstance(outcome, Array) else ()):
        axes = given.axes if has_labels(given) else getattr(given, "_axes", None)
        if axes is not None and given.shape == outcome.shape:
            outcome._axes = axes
    return outcome


def _plain(value: Any) -> _Plain:
    """Of Python's own objects, since NumPy's integers would wrap."""
    array = to_array("an array", value, object)
    # A Series or a flat array of rows means what a list of them does.
    has_rows = array.ndim == 1 and array.size > 0 and is_collection(array[0])
    return np.asarray(array.tolist(), dtype=object) if has_rows else array


def _converted(value: Any) -> _Plain:
    """An operand of an array's operator, with its whole numbers as Python's integers."""
    is_whole = isinstance(value, np.ndarray) and value.dtype.kind in "biu"
    if is_whole or isinstance(value, (Array, Expr)) or value is None:
        return _plain(value)
    if is_collection(value) and not is_elementwise(value):
        raise TypeError(f"an array combines with a list or an array, not a {type(value).__name__}")
    return _plain(_each_number(_plain(value)))


def _number(value: Any) -> Any:
    """An expression refuses what is no number, but `==` would take a gap for "not equal"."""
    is_kept = isinstance(value, Expr) or (value is not None and whole_number(value) is None)
    return value if is_kept else _item(value)


def _wrapped(outcome: Any) -> Any:
    return outcome.view(Array) if isinstance(outcome, np.ndarray) else outcome


def _are_usual(settings: dict[str, Any]) -> bool:
    return settings.pop("where", True) is True and settings.keys() <= {"axis", "keepdims"}


def _reduce(
    function: Callable[[Any], Expr], array: _Plain, axis: Any = 0, keepdims: bool = False
) -> Any:
    axes = range(array.ndim) if axis is None else np.arange(array.ndim)[np.atleast_1d(axis)]
    kept = [dimension for dimension in range(array.ndim) if dimension not in axes]
    moved = array.transpose([*kept, *axes])
    outcome = np.empty(moved.shape[: len(kept)], dtype=object)
    for position in np.ndindex(outcome.shape):
        outcome[position] = function(moved[(*position, ...)])
    return np.expand_dims(outcome, tuple(axes)) if keepdims else outcome[()]


def _matrix_product(left: _Plain, right: _Plain) -> Any:
    if not {left.ndim, right.ndim} <= {1, 2} or left.shape[-1] != right.shape[0]:
        raise ValueError(f"cannot multiply arrays of the shapes {left.shape} and {right.shape}")
    rows, columns = (list(map(_operands, np.atleast_2d(matrix))) for matrix in (left, right.T))
    sums = [functions.weighted_sum(row, column) for row in rows for column in columns]
    return _plain(shaped(sums, left.shape[:-1] + right.shape[1:]))[()]


def _operands(vector: _Plain) -> list[Any]:
    items: list[Any] = vector.tolist()
    is_checked = all(kind is int or issubclass(kind, Expr) for kind in set(map(type, items)))
    return items if is_checked else list(map(number, items))


def _varies(index: Expr | Array) -> bool:
    return isinstance(index, Expr) or any(isinstance(item, Expr) for item in index.flat)


def _is_mask(index: Array) -> bool:
    return any(isinstance(item, Condition) for item in index.flat)


def _item(value: Any) -> Any:
    """Booleans stay so, to serve as a mask, and floats until they meet an expression."""
    if type(value) is int or isinstance(value, Expr):
        return value
    if isinstance(plain := plain_scalar(value), bool):
        return plain
    return plain if isinstance(plain, float) and type(number(plain)) is not int else number(value)


_each_item, _each_number = np.frompyfunc(_item, 1, 1), np.frompyfunc(_number, 1, 1)


def _index(key: Any) -> Any:
    """An array of expressions indexes as ours does, whichever container holds them."""
    may_vary = is_array(key) and not isinstance(key, Array) and np.asarray(key).dtype == object
    return as_array(key) if may_vary else key


def _constant_index(index: Any) -> Any:
    return np.array(index.tolist()) if isinstance(index, Array) else index


def _select(array: _Plain, keys: tuple[Any, ...]) -> Any:
    """Some of the keys are expressions, and the others integers or slices."""
    if any(index is None or index is ... or isinstance(index, list) for index in keys):
        raise IndexError("beside a variable, an index must be an integer or a slice")
    rest = array[tuple(slice(None) if isinstance(index, Expr) else index for index in keys)]
    left = [index for index in keys if isinstance(index, (Expr, slice))]
    axes = [axis for axis, index in enumerate(left) if isinstance(index, Expr)]
    shape, indices = tuple(rest.shape[axis] for axis in axes), [left[axis] for axis in axes]
    return _wrapped(
        _reduce(
            lambda part: functions.pick(functions.flatten(part, leaf=number), shape, indices),
            rest,
            axes,
        )
    )
