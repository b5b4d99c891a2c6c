"""What a model's search returns."""

from __future__ import annotations

from parsolve._formats.flatzinc import members
from parsolve._run import tables
from parsolve._run.result import Status, Verdict
from parsolve.cp._listed import Constraints
from parsolve.cp._objective import gap_between

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import Any

    from parsolve import _native
    from parsolve._run.tables import Rows
    from parsolve.cp._search import Problem

    #: Gives the value of a key in a solution.
    LookUp = Callable[[_native.CpSolution, Any], Any]
    #: A variable or an array: its name, its shape, whether it is Boolean, and its handles.
    Named = tuple[str, Sequence[int], bool, Sequence[int]]


class Solution:
    """`solution[x]` is the value of a variable or an expression, or of an array or list of them.

    `solution["x"]` is that of the variable with this name, or for an array a flat list.
    """

    __slots__ = ("_native", "_problem")

    def __init__(self, native: _native.CpSolution, problem: Problem) -> None:
        """Solutions are made by the solver, not by its users."""
        self._native, self._problem = native, problem

    def __getitem__(self, key: Any) -> Any:
        if not isinstance(key, str):
            return self._problem.look_up(self._native, key)
        _, shape, is_boolean, handles = self._problem.by_name[key]
        values: list[Any] = list(map(bool if is_boolean else int, self._native.values(handles)))
        if universes := self._problem.universes.get(key):
            values = members(universes, values)
        return values if shape else values[0]

    @property
    def objective(self) -> Any:
        """Its value here, if the model has one, or that of the first. It may be a float."""
        return next(iter(self.objectives), None)

    @property
    def objectives(self) -> tuple[Any, ...]:
        """The value of each, in order of priority."""
        return tuple(one.value(one.costs(self._native)) for one in self._problem.objectives)

    @property
    def broken(self) -> Constraints:
        """The soft constraints that do not hold."""
        soft = self._problem.soft
        truths = self[[constraint for constraint, _, _ in soft]] if soft else []
        kept = zip(soft, truths, strict=True)
        return Constraints._of((item, label) for (item, _, label), holds in kept if not holds)

    def schedule(self) -> list[list[tuple[int, int]]]:
        """For each `no_overlap` and `cumulative`, the start and duration of each task on it."""
        return self._native.schedule()

    def routes(self) -> list[list[int]]:
        """The nodes of each `circuit`, and of each route of `routes` from its depot on."""
        return self._native.routes()

    __iter__ = None  # Python would otherwise count up through the constants for ever.

    def __repr__(self) -> str:
        return f"<Solution{f': objective {self.objective}' if self.objectives else ''}>"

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
            if name in self._problem.universes:
                sets = [
                    f"{{{', '.join(map(str, held))}}}"
                    for held in (self[name] if shape else [self[name]])
                ]
                text = tables.listed(sets[: count or 1], len(sets), count or 1)
            elif width:
                text = tables.grid(shown, len(handles), width)
            else:
                plain = map(bool, shown) if is_boolean and not shape else shown
                text = tables.listed(plain, len(handles), count)
            rows.append((name, text))
            lines, values = lines - text.count("\n") - 1, values - len(shown)
        return rows

    def __reduce__(self) -> tuple[Any, ...]:
        from parsolve.cp._stored import reduce_solution

        return reduce_solution(self)


class Result(Verdict):
    """True if there is a solution, false if there is none, and neither if that is unknown."""

    __slots__ = ("_bound", "_core", "_engine", "_solution")

    def __init__(
        self,
        *,
        _status: Status,
        _stats: dict[str, float],
        _reason: str | None,
        _solution: Solution | None,
        _bound: float | None,
        _engine: str | None,
    ) -> None:
        """Results are made by the solver, not by its users."""
        super().__init__(_status, _stats, _reason)
        self._solution, self._bound, self._engine = _solution, _bound, _engine
        #: Or the function that finds it.
        self._core: Constraints | Callable[[], Constraints] | None = None

    @property
    def solution(self) -> Solution | None:
        """The one that was found, or the best."""
        return self._solution

    @property
    def objective(self) -> Any:
        """Its value in the best solution, or that of the first of several."""
        return None if self._solution is None else self._solution.objective

    @property
    def objectives(self) -> tuple[Any, ...]:
        """The value of each in the best solution, in order of priority."""
        return () if self._solution is None else self._solution.objectives

    @property
    def bound(self) -> Any:
        """No solution has a better objective than this."""
        return self._bound

    @property
    def gap(self) -> float | None:
        """How far the bound is from the objective, as a share of the objective."""
        return gap_between(self.objective, self._bound)

    @property
    def broken(self) -> Constraints | None:
        """The soft constraints that do not hold in the best solution."""
        return None if self._solution is None else self._solution.broken

    @property
    def core(self) -> Constraints | None:
        """If there is no solution, the assumptions to blame. They are found when first read."""
        if callable(self._core):
            self._core = self._core()
        return Constraints() if self._core is None and self._status is Status.UNSAT else self._core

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

    def __reduce__(self) -> tuple[Any, ...]:  # type: ignore[override]
        from parsolve.cp._stored import reduce_result

        return reduce_result(self)
