"""The variables that one call made."""

from __future__ import annotations

from math import prod

from parsolve.cp._expressions import BoolVariable, Variable

TYPE_CHECKING = False
if TYPE_CHECKING:
    from parsolve.cp._expressions import Ranges
    from parsolve.cp._model import Model


class Block:
    """`ranges` is `None` for Booleans, and `shape` for a variable that is in no array."""

    __slots__ = ("first", "model", "name", "number", "ranges", "shape", "variables")

    def __init__(
        self,
        model: Model,
        number: int,
        first: int,
        name: str,
        shape: tuple[int, ...] | None,
        ranges: Ranges | None,
    ) -> None:
        self.model, self.number, self.first = model, number, first
        self.name, self.shape, self.ranges = name, shape, ranges
        kind = BoolVariable if ranges is None else Variable
        self.variables: list[Variable] = [kind(self, handle) for handle in self.handles]

    @property
    def handles(self) -> range:
        return range(self.first, self.first + prod(self.shape or ()))

    def name_of(self, variable: Variable) -> str:
        if not self.shape:
            return self.name
        position, indices = variable._data - self.first, []
        for length in reversed(self.shape):
            position, last = divmod(position, length)
            indices.append(str(last))
        return f"{self.name}[{', '.join(reversed(indices))}]"
