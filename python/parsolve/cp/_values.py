"""The values of expressions, and of containers of them, in a solution."""

from __future__ import annotations

from parsolve import _native
from parsolve._run.conversion import has_labels, is_array, is_mapping, to_array
from parsolve.cp._expressions import Condition, Expr, Variable, number
from parsolve.cp._lowering import Lowering
from parsolve.cp._objective import nearest_float
from parsolve.cp._tasks import Task

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class _Substitution(Lowering):
    """Puts a solution's values for the variables, so that propagation does the arithmetic."""

    def __init__(self, original: Lowering, solution: _native.CpSolution) -> None:
        super().__init__(original.owner, type(original.semantics))
        self._original, self._solution = original, solution

    def variable(self, variable: Variable) -> int:
        return self.native.constant(self._solution.value(self._original.variable(variable)))


def look_up(lowering: Lowering, solution: _native.CpSolution, key: Any) -> Any:
    """Containers keep their kind and shape."""
    if isinstance(key, Expr):
        return _values(lowering, solution, [key])[0]
    if isinstance(key, Task):
        return Task(*_values(lowering, solution, [key.start, key.duration, key.present]))
    if is_array(key):
        import numpy as np

        items = to_array("a key", key, object)
        values = _values(lowering, solution, items.ravel().tolist())
        array = np.array(values, dtype=None if values else int).reshape(items.shape)
        if not has_labels(key):
            return array
        labels = {"columns": key.columns} if key.ndim == 2 else {"name": key.name}
        return getattr(type(key), "_plain", type(key))(array, index=key.index, **labels)
    if is_mapping(key):
        return dict(zip(key, look_up(lowering, solution, list(key.values())), strict=True))
    if isinstance(key, (list, tuple)):
        if all(isinstance(item, Expr) for item in key):
            values = _values(lowering, solution, list(key))
        else:
            values = [look_up(lowering, solution, item) for item in key]
        return values if isinstance(key, list) else tuple(values)
    return _values(lowering, solution, [key])[0]


def _values(lowering: Lowering, solution: _native.CpSolution, items: list[Any]) -> list[Any]:
    if (plain := lowering.integer_variables(items)) is not None:
        return solution.values(plain)
    if all(isinstance(item, Variable) for item in items):
        values: list[Any] = solution.values(list(map(lowering.variable, items)))
    else:
        substitution = _Substitution(lowering, solution)
        lowered = [substitution.value(number(item)) for item in items]
        space = _native.CpSpace(substitution.native, 0)
        while alternatives := space.ask():
            space.commit(*alternatives[0])
        if (worked_out := space.solution()) is None:
            raise ValueError(
                "in this solution the expression divides by zero, "
                "or has a negative exponent or an index out of range"
            )
        values = [
            worked_out.value(x) if isinstance(x, int) else nearest_float(x.value(worked_out))
            for x in lowered
        ]
    return [
        bool(value) if isinstance(item, Condition) else value
        for item, value in zip(items, values, strict=True)
    ]
