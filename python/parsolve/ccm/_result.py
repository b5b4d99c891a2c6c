"""What a reaction system's run returns."""

from __future__ import annotations

from parsolve._run.result import Status, Verdict
from parsolve._run.tables import listed

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import Any

    from numpy import float64
    from numpy.typing import NDArray

    from parsolve._run.tables import Rows


class Finding:
    """What a run has found. The solution is built when it is first read."""

    def __init__(
        self,
        status: Status = Status.UNKNOWN,
        solution: Callable[[], Any] | None = None,
        objective: float | None = None,
        bound: float | None = None,
        glimpse: Sequence[object] | None = None,
    ) -> None:
        """A `glimpse` shows a solution that may be too large to build just for that."""
        self.glimpse = glimpse
        self.status, self.solution, self.objective, self.bound = status, solution, objective, bound


class Result(Verdict):
    """True if there is a solution, false if there is none, and neither if that is unknown.

    Besides a limit, the `reason` can be "local maximum", "gave up" or "reaction limit".
    """

    __slots__ = ("_finding", "_solution", "_trace")

    def __init__(
        self,
        *,
        _finding: Finding,
        _stats: dict[str, float],
        _reason: str | None,
        _trace: bytes | None = None,
    ) -> None:
        """Results are made by the solver, not by its users."""
        super().__init__(_finding.status, _stats, _reason)
        self._finding, self._trace = _finding, _trace
        self._solution = None

    @property
    def solution(self) -> Any:
        """The one that was found, or the best. A `System` has it in its working memory instead."""
        if self._solution is None and self._finding.solution is not None:
            self._solution = self._finding.solution()
        return self._solution

    @property
    def objective(self) -> float | None:
        """The colours, the length, the program's objective, or a `System`'s total order."""
        return self._finding.objective

    @property
    def bound(self) -> float | None:
        """No solution has a better objective than this."""
        return self._finding.bound

    @property
    def trace(self) -> NDArray[float64] | None:
        """If it was asked for, the winner's mean order degree at the start and as it reacted."""
        import numpy as np

        return None if self._trace is None else np.frombuffer(self._trace)

    def _answer(self, most: int) -> Rows:
        if (solution := self._finding.glimpse or self.solution) is None:
            return []
        return [("solution", listed(solution, len(solution), most))]
