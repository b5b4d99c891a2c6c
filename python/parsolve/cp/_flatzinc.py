"""A model that was read from FlatZinc."""

from __future__ import annotations

from parsolve._formats.flatzinc import assignment, read_flatzinc
from parsolve._run.budget import Reading
from parsolve._run.conversion import to_flag
from parsolve.cp._objective import Objective
from parsolve.cp._search import Problem, settings_of, within

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from parsolve import _native
    from parsolve._formats.reading import Source
    from parsolve._run.solutions import Count, Solutions
    from parsolve.cp._results import Named, Result, Solution


class FlatZinc:
    """A FlatZinc file. Its solutions are indexed by the names of its outputs.

    Args:
        source: A path or a binary file, plain or compressed.
        free_search: Whether its search annotations are only a suggestion.
        time_limit: Seconds for the reading, after which `TimeoutError` is raised.
        memory_limit: For the reading, beyond which `MemoryError` is raised.
    """

    def __init__(
        self,
        source: Source,
        *,
        free_search: bool = False,
        time_limit: float | None = None,
        memory_limit: int | str | None = None,
    ) -> None:
        with Reading(time_limit, memory_limit) as budget:
            native, outputs, sign, unbounded = read_flatzinc(source, budget, stacklevel=2)
        if to_flag("free_search", free_search or False):
            native.set_free()
        self._outputs = {output[0]: output for output in outputs}

        def look_up(_: _native.CpSolution, key: Any) -> Any:
            raise KeyError(key)  # Only names are keys, and a solution knows those itself.

        def named() -> list[Named]:
            return [
                (name, [last - first + 1 for first, last in index_sets or ()], is_boolean, handles)
                for name, is_boolean, index_sets, handles, _ in outputs
            ]

        objectives = [Objective([native.cost()], sign)] if sign else []
        widen = None if unbounded is None else lambda model, _: (model, unbounded)
        self._problem = Problem(native, look_up, objectives, named, widen)
        self._problem.universes = {output[0]: output[4] for output in outputs if output[4]}

    @property
    def outputs(self) -> list[str]:
        """The names of what it shows. The value of an array is a flat list."""
        return list(self._outputs)

    @property
    def has_objective(self) -> bool:
        return bool(self._problem.objectives)

    def __repr__(self) -> str:
        variables, constraints, _ = self._problem.native.size
        return f"<FlatZinc: {variables - 1} variables, {constraints} constraints>"

    def solve(
        self,
        *,
        engine: str = "auto",
        on_solution: Callable[[Solution], object] | None = None,
        gap: float | None = None,
        **settings: Any,
    ) -> Result:
        """As `Model.solve`, without `assumptions`, nor `branching`, `restarts` and `hint`."""
        return self._problem.solve(engine, on_solution, settings_of(**settings), within(gap))

    def solutions(self, *, engine: str = "auto", **settings: Any) -> Solutions:
        """As `Model.solutions`, without `branching`."""
        return self._problem.solutions(engine, settings_of(**settings))

    def count(self, **settings: Any) -> Count:
        """As `Model.count`, without `branching`."""
        return self.solutions(**settings).count()

    def format(self, solution: Solution) -> str:
        """The lines by which a FlatZinc solver shows a solution."""
        if solution._problem is not self._problem:
            raise ValueError("the solution belongs to another model")
        values = solution._native.values
        return "".join(assignment(output, values(output[3])) for output in self._outputs.values())
