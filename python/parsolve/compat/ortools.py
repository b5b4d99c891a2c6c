"""A stand-in for CP-SAT: write `from parsolve.compat.ortools import CpSolver`."""

from __future__ import annotations

from functools import wraps
from typing import TYPE_CHECKING, Any

from parsolve.compat._ortools_imports import cp_model, helper
from parsolve.compat._ortools_search import Search

if TYPE_CHECKING:
    from collections.abc import Callable

__all__ = ["CpSolver", "install"]


def _of_solution(method: Callable[..., Any]) -> Callable[..., Any]:
    """Without a solution, the methods of ortools would read beyond the end of its values."""

    @wraps(method)
    def checked(self: Any, *args: Any, **keywords: Any) -> Any:
        if (status := self.response_proto.status) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            raise RuntimeError(f"there is no solution to read: the status is {status.name}")
        return method(self, *args, **keywords)

    return checked


class CpSolver(cp_model.CpSolver):  # type: ignore[misc]
    """Solves a `CpModel` of ortools with parsolve's engines.

    The methods that it inherits only read the response, or call `solve`.
    """

    _running_search: Search | None = None
    _last_answer: Any = None

    def solve(self, model: Any, solution_callback: Any = None) -> Any:
        """Gives the status. A parameter or a number that parsolve cannot obey is a `ValueError`."""
        self._last_answer = None
        self._running_search = search = Search(self, solution_callback)
        try:
            self._last_answer = search.run(model)
        finally:
            self._running_search = None
        return self._last_answer.status

    def stop_search(self) -> None:
        """Ends the `solve` that is under way, from any thread."""
        if (search := self._running_search) is not None:
            search.stop()

    def status_name(self, status: Any = None) -> str:
        """By default, that of the last `solve`."""
        known = self.response_proto.status if status is None else status
        return str(helper.CpSolverStatus(known).name)

    @property
    def solve_info(self) -> str:
        return str(self.solution_info())

    @property
    def _checked_response(self) -> Any:
        if self._last_answer is None:
            raise RuntimeError("solve() has not been called.")
        return self._last_answer

    value = _of_solution(cp_model.CpSolver.value)
    values = _of_solution(cp_model.CpSolver.values)
    boolean_value = _of_solution(cp_model.CpSolver.boolean_value)
    boolean_values = _of_solution(cp_model.CpSolver.boolean_values)
    float_value = _of_solution(cp_model.CpSolver.float_value)
    float_values = _of_solution(cp_model.CpSolver.float_values)


def install() -> None:
    """Makes every `CpSolver` of ortools in this process solve with parsolve.

    The class itself is changed, so it does not matter who has imported it already.
    """
    for name, member in vars(CpSolver).items():
        if not name.startswith("__"):
            setattr(cp_model.CpSolver, name, member)
