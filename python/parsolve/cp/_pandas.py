"""Variables over pandas' labels, in a Series or a DataFrame whose comparisons build constraints.

Pickles name the two classes, so they stay here.
"""

from __future__ import annotations

import operator
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd  # type: ignore[import-untyped]

from parsolve._run.conversion import plain_scalar
from parsolve.cp._arrays import Array, as_array
from parsolve.cp._expressions import Expr

_COMPARISONS = ("eq", "ne", "lt", "le", "gt", "ge")
_LOGIC = ("and", "or", "xor")
_ARITHMETIC = ("add", "sub", "mul", "truediv", "floordiv", "mod", "pow", "matmul")
_AXES = {0: 0, "index": 0, "rows": 0, 1: 1, "columns": 1, None: None}


def _holds_expressions(value: Any) -> bool:
    items = np.asarray(value)
    return items.dtype == object and any(isinstance(item, Expr) for item in items.flat)


def _relabelled(value: Any) -> Any:
    """An array that was computed from a pandas object gets that one's labels back."""
    has_axes = isinstance(value, Array) and value._axes is not None
    return labelled(value, value._axes, None) if has_axes else value


class _Symbolic:
    """What the two classes share. pandas' own methods would ask each expression for its truth."""

    __hash__ = None  # type: ignore[assignment]
    _plain: Any

    def implies(self, other: Any) -> Any:
        """Each condition implies the other, or its counterpart with the same label."""
        return Array.implies(self, other)  # type: ignore[arg-type]

    def is_in(self, values: Any) -> Any:
        """Each is one of these constants."""
        return Array.is_in(self, values)  # type: ignore[arg-type]

    def isin(self, values: Any) -> Any:
        return self.is_in(values) if _holds_expressions(self) else self._plain.isin(self, values)

    def _aligned(self: Any, other: Any) -> Any:
        """The other's values in the order of these labels. As in pandas, a Series is a row."""
        if not isinstance(other := _relabelled(other), (pd.Series, pd.DataFrame)):
            return other
        if other.ndim > self.ndim:
            raise ValueError("put the DataFrame on the left of the Series")
        for place, (ours, theirs) in enumerate(
            zip(self.axes[-other.ndim :], other.axes, strict=True)
        ):
            if not ours.equals(theirs):
                if not (theirs.is_unique and len(ours) == len(theirs) and theirs.isin(ours).all()):
                    raise ValueError("the two sides must have the same labels, and they do not")
                other = other.reindex(ours, axis=place)
        return as_array(other)

    def _like(self: Any, values: Any) -> Any:
        """The values with these labels, if they have this shape."""
        return labelled(values, self.axes, None) if values.shape == self.shape else values


def _define(name: str, symbolic: Callable[..., Any]) -> None:
    """A method that is pandas' own where no expression takes part."""

    def method(self: Any, *others: Any, **settings: Any) -> Any:
        is_symbolic = any(map(_holds_expressions, (self, *others)))
        return (symbolic if is_symbolic else getattr(self._plain, name))(self, *others, **settings)

    setattr(_Symbolic, name, method)


def _operator(name: str, table: Any, *others: Any) -> Any:
    return table._like(getattr(operator, name)(as_array(table), *map(table._aligned, others)))


def _comparison(name: str, table: Any, other: Any, axis: Any = "columns") -> Any:
    if table.ndim == 2 and _AXES[axis] == 0 and np.ndim(other) == 1:
        return _operator(name, table.T, other).T
    return _operator(name, table, other)


def _arithmetic(name: str, table: Any, other: Any) -> Any:
    return getattr(table._plain, name)(table, _relabelled(other))


def _reduction(name: str, table: Any, axis: Any = 0) -> Any:
    along = None if table.ndim == 1 else _AXES[axis]
    outcome = getattr(as_array(table), "sum" if name == "mean" else name)(axis=along)
    if name == "mean":
        outcome = outcome / (table.size if along is None else table.shape[along])
    return outcome if along is None else labelled(outcome, [table.axes[1 - along]], None)


for _name in (*_COMPARISONS, *_LOGIC, "invert"):
    _define(f"__{_name}__", partial(_operator, f"__{_name}__"))
for _name in _LOGIC:
    _define(f"__r{_name}__", partial(_operator, f"__{_name}__"))
for _name in _COMPARISONS:
    _define(_name, partial(_comparison, _name))
for _name in (*_ARITHMETIC, *(f"r{name}" for name in _ARITHMETIC)):
    _define(f"__{_name}__", partial(_arithmetic, f"__{_name}__"))
for _name in ("min", "max", "any", "all", "mean"):
    _define(_name, partial(_reduction, _name))


class Series(_Symbolic, pd.Series):  # type: ignore[misc]
    """What is derived from it, as by `groupby` or arithmetic, is of this class too."""

    _plain = pd.Series
    # Above that of a plain one, which then leaves its arithmetic to this.
    __pandas_priority__ = 3001
    _constructor = property(lambda _: Series)
    _constructor_expanddim = property(lambda _: DataFrame)


class DataFrame(_Symbolic, pd.DataFrame):  # type: ignore[misc]
    """The same in two dimensions."""

    _plain = pd.DataFrame
    __pandas_priority__ = 4001
    _constructor = property(lambda _: DataFrame)
    _constructor_sliced = property(lambda _: Series)


def axes_of(index: Any, columns: Any) -> list[Any]:
    axes = [
        pd.Index(given) if not isinstance(given, pd.Index) else given
        for given in (index, columns)
        if given is not None
    ]
    for axis in axes:
        if not axis.is_unique:
            raise ValueError(f"the label {axis[axis.duplicated()][0]!r} stands for two variables")
    return axes


def label_texts(axis: Any) -> tuple[str, ...]:
    """Each label as it is typed."""

    def text(label: Any) -> str:
        if isinstance(label, tuple):
            return f"({', '.join(map(text, label))})"
        return repr(str(label) if isinstance(label, pd.Timestamp) else plain_scalar(label))

    return tuple(map(text, axis))


def labelled(variables: Array, axes: list[Any], name: str | None) -> Any:
    values = np.asarray(variables)
    return Series(values, *axes, name=name) if len(axes) == 1 else DataFrame(values, *axes)
