"""Variables over pandas' labels, in a Series or a DataFrame whose comparisons build constraints.

Pickles name the two classes, so they stay here.
"""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd  # type: ignore[import-untyped]

from parsolve._run.conversion import plain_scalar
from parsolve.cp._arrays import Array, as_array
from parsolve.cp._expressions import Expr


def _holds_expressions(value: Any) -> bool:
    if isinstance(value, (Expr, Array)):
        return True
    items = np.asarray(value, dtype=object) if np.asarray(value).dtype == object else ()
    return any(isinstance(item, Expr) for item in np.ravel(items))


def _aligned(table: Any, other: Any) -> Any:
    """The other's values in the order of the table's labels. As in pandas, a Series is a row."""
    if not isinstance(other, (pd.Series, pd.DataFrame)):
        return other
    if other.ndim > table.ndim:
        raise ValueError("put the DataFrame on the left of the Series")
    for place, (ours, theirs) in enumerate(zip(table.axes[-other.ndim :], other.axes, strict=True)):
        if not ours.equals(theirs):
            if not (theirs.is_unique and len(ours) == len(theirs) and theirs.isin(ours).all()):
                raise ValueError("the two sides must have the same labels, and they do not")
            other = other.reindex(ours, axis=place)
    return as_array(other)


def _symbolic(name: str, function: Callable[..., Any]) -> Callable[..., Any]:
    """pandas' own operator would ask each expression for its truth."""

    def method(self: Any, *others: Any) -> Any:
        if not any(map(_holds_expressions, (self, *others))):
            return getattr(self._plain, name)(self, *others)
        return _like(self, function(as_array(self), *(_aligned(self, other) for other in others)))

    return method


def _like(table: Any, values: Any) -> Any:
    return table._constructor(np.asarray(values), *table.axes, dtype=object)


class _Symbolic:
    """What the two classes share."""

    __hash__ = None  # type: ignore[assignment]

    def implies(self, other: Any) -> Any:
        """Each condition implies the other, or its counterpart with the same label."""
        return _like(self, as_array(self).implies(_aligned(self, other)))

    def is_in(self, values: Any) -> Any:
        """Each is one of these constants."""
        return _like(self, as_array(self).is_in(values))


for _name in ("eq", "ne", "lt", "le", "gt", "ge", "and", "or", "xor", "invert"):
    setattr(_Symbolic, f"__{_name}__", _symbolic(f"__{_name}__", getattr(operator, f"__{_name}__")))
for _name in ("and", "or", "xor"):
    setattr(
        _Symbolic, f"__r{_name}__", _symbolic(f"__r{_name}__", getattr(operator, f"__{_name}__"))
    )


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
