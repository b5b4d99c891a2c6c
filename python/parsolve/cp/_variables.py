"""The variables that one call made."""

from __future__ import annotations

from math import prod

from parsolve import _native
from parsolve._run.arguments import check_integer
from parsolve._run.conversion import is_collection, sequence
from parsolve.cp._expressions import BoolVariable, Variable, hull, integer, is_long_range, ranges_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from parsolve.cp._expressions import Ranges
    from parsolve.cp._model import Model
    from parsolve.cp._results import Named

    Labels = tuple[tuple[str, ...], ...] | None


class Block:
    """`ranges` is `None` for Booleans, and `shape` for a variable that is in no array.

    Variables over pandas' labels have the text of each label in `labels`, axis by axis.
    """

    __slots__ = ("_name", "first", "labels", "model", "number", "ranges", "shape", "variables")

    def __init__(
        self,
        model: Model,
        number: int,
        first: int,
        name: str | None,
        shape: tuple[int, ...] | None,
        ranges: Ranges | None,
        labels: Labels = None,
    ) -> None:
        self.model, self.number, self.first = model, number, first
        self._name, self.shape, self.ranges, self.labels = name, shape, ranges, labels
        kind = BoolVariable if ranges is None else Variable
        self.variables: tuple[Variable, ...] = tuple(
            [kind(self, handle) for handle in self.handles]
        )

    @property
    def name(self) -> str:
        if self._name is None:
            return f"{'b' if self.ranges is None else 'x'}{self.number}"
        return self._name

    @property
    def handles(self) -> range:
        return range(self.first, self.first + prod(self.shape or ()))

    def name_of(self, variable: Variable) -> str:
        if not self.shape:
            return self.name
        position, indices = variable._data - self.first, []
        for axis in reversed(self.labels or list(map(range, self.shape))):
            position, last = divmod(position, len(axis))
            indices.append(str(axis[last]))
        return f"{self.name}{'.loc' if self.labels else ''}[{', '.join(reversed(indices))}]"


def lengths_of(shape: Any) -> tuple[int, ...]:
    lengths = sequence("a shape", shape) if is_collection(shape) else [shape]
    return tuple(check_integer("a length", length, 0) for length in lengths)


def domain_of(lowest: Any, highest: Any) -> Ranges:
    """A variable's values. Of a long range with a step it gives only the hull."""
    room = 0
    if highest is not None:
        if is_collection(lowest) or is_collection(highest):
            raise TypeError("each bound is one integer for all: add x >= lows to narrow some")
        ranges = hull(range(integer(lowest, "a bound"), integer(highest, "a bound") + 1))
    elif isinstance(lowest, tuple) and len(lowest) == 2:
        raise TypeError("give a range as two arguments, and a set of two values as a list")
    elif is_long_range(lowest):
        ranges, room = hull(lowest), abs(lowest.step)
    elif is_collection(lowest):
        ranges = ranges_of(lowest)
    else:
        raise TypeError("a variable needs its lowest and highest value, or a set of values")
    if not ranges:
        raise ValueError("a variable needs at least one value")
    if max(-ranges[0][0], ranges[-1][1]) + room > _native.CP_LIMIT:
        raise ValueError("a variable's values pass the limit of 10^18 in magnitude")
    return ranges


def many(declare: Callable[..., Block], shape: Any, given: tuple[Any, Any], name: Any) -> Any:
    """An array of variables, or a Series or a DataFrame over the given index and columns."""
    from parsolve.cp._arrays import shaped

    if (shape is None) == (given[0] is None) or (given[0] is None and given[1] is not None):
        raise TypeError("give either a shape, or an index and perhaps columns")
    if shape is not None:
        return shaped(list(declare(lengths := lengths_of(shape)).variables), lengths)
    from parsolve.cp import _pandas

    axes = _pandas.axes_of(*given)
    block = declare(lengths := tuple(map(len, axes)), labels=tuple(map(_pandas.label_texts, axes)))
    return _pandas.labelled(shaped(list(block.variables), lengths), axes, name)


def names_of(blocks: list[Block], count: int) -> list[Named]:
    return [
        (block.name, block.shape or (), block.ranges is None, block.handles)
        for block in blocks[:count]
    ]
