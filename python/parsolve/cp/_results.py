"""What a model's search returns."""

from __future__ import annotations

from parsolve import _native
from parsolve._run import tables
from parsolve._run.conversion import is_array, is_mapping, to_array
from parsolve._run.result import Status, Verdict
from parsolve.cp._expressions import Condition, Expr, Variable, operand
from parsolve.cp._lowering import Lowering
from parsolve.cp._tasks import Task

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import Any, NoReturn

    from parsolve._run.tables import Rows
    from parsolve.cp._search import Problem

    #: Gives the value of a key in a solution.
    LookUp = Callable[[_native.CpSolution, Any], Any]
    #: A variable or an array: its name, its shape, whether it is Boolean, and its handles.
    Named = tuple[str, Sequence[int], bool, Sequence[int]]


class Solution:
    """`solution[x]` is the value of a variable or an expression, or of an array or list of them."""

    __slots__ = ("_native", "_problem")

    def __init__(self, native: _native.CpSolution, problem: Problem) -> None:
        """Solutions are made by the solver, not by its users."""
        self._native, self._problem = native, problem

    def __getitem__(self, key: Any) -> Any:
        return self._problem.look_up(self._native, key)

    @property
    def objective(self) -> int | None:
        """Its value here, if the model has one."""
        return self._problem.sign * self._native.cost if self._problem.sign else None

    def schedule(self) -> list[list[tuple[int, int]]]:
        """For each `no_overlap` and `cumulative`, the start and duration of each task on it."""
        return self._native.schedule()

    def routes(self) -> list[list[int]]:
        """The nodes of each `circuit`, and of each route of `routes` from its depot on."""
        return self._native.routes()

    __iter__ = None  # Python would otherwise count up through the constants for ever.

    def __repr__(self) -> str:
        return f"<Solution{f': objective {self.objective}' if self._problem.sign else ''}>"

    def __str__(self) -> str:
        return tables.as_text(self._rows(tables.FEW_VALUES))

    def _repr_html_(self) -> str:
        return tables.as_html(self._rows(tables.FEW_VALUES))

    def _rows(self, most: int) -> Rows:
        """Past so many lines, or five times so many values, the rest is left out."""
        rows: Rows = []
        named, lines, values = self._problem.named(), most, 5 * most
        for name, shape, is_boolean, handles in named:
            if lines <= 0 or values <= 0:
                return [*rows, ("", tables.elision(len(named)))]
            width = shape[-1] if len(shape) > 1 and 0 < shape[-1] <= min(most, values) else 0
            count = min(lines, values // width) * width if width else min(most, values)
            shown = self._native.values(list(handles[:count]))
            if width:
                text = tables.grid(shown, len(handles), width)
            else:
                plain = map(bool, shown) if is_boolean and not shape else shown
                text = tables.listed(plain, len(handles), count)
            rows.append((name, text))
            lines, values = lines - text.count("\n") - 1, values - len(shown)
        return rows

    def __reduce__(self) -> NoReturn:
        raise TypeError("a Solution cannot be pickled: pass on its values")


class Result(Verdict):
    """True if there is a solution, false if there is none, and neither if that is unknown."""

    __slots__ = ("_bound", "_engine", "_solution")

    def __init__(
        self,
        *,
        _status: Status,
        _stats: dict[str, float],
        _reason: str | None,
        _solution: Solution | None,
        _bound: int | None,
        _engine: str | None,
    ) -> None:
        """Results are made by the solver, not by its users."""
        super().__init__(_status, _stats, _reason)
        self._solution, self._bound, self._engine = _solution, _bound, _engine

    @property
    def solution(self) -> Solution | None:
        """The one that was found, or the best."""
        return self._solution

    @property
    def objective(self) -> int | None:
        """Its value in the best solution."""
        return None if self._solution is None else self._solution.objective

    @property
    def bound(self) -> int | None:
        """No solution has a better objective than this."""
        return self._bound

    @property
    def engine(self) -> str | None:
        """The one that ended the search, or else found the best solution."""
        return self._engine

    def __getitem__(self, key: Any) -> Any:
        if self._solution is None:
            raise ValueError(f"{self!r} has no solution, and so no values")
        return self._solution[key]

    __iter__ = None

    def _answer(self, most: int) -> Rows:
        return [] if self._solution is None else self._solution._rows(most)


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
        if not hasattr(key, "iloc"):
            return array
        labels = {"columns": key.columns} if key.ndim == 2 else {"name": key.name}
        return type(key)(array, index=key.index, **labels)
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
        values = solution.values(list(map(lowering.variable, items)))
    else:
        substitution = _Substitution(lowering, solution)
        handles = substitution.handles(map(operand, items))
        space = _native.CpSpace(substitution.native, 0)
        while alternatives := space.ask():
            space.commit(*alternatives[0])
        if (worked_out := space.solution()) is None:
            raise ValueError(
                "in this solution the expression divides by zero, "
                "or has a negative exponent or an index out of range"
            )
        values = worked_out.values(handles)
    return [
        bool(value) if isinstance(item, Condition) else value
        for item, value in zip(items, values, strict=True)
    ]
