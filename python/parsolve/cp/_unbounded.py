"""The search of a file whose integers lack bounds, and whose domains may be cut."""

from __future__ import annotations

from copy import copy

from parsolve._formats.errors import FormatError
from parsolve._formats.flatzinc import CUT_REASON
from parsolve._run.budget import Budget
from parsolve._run.solutions import close_search

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from parsolve import _native
    from parsolve._cluster.execution import Execution
    from parsolve._run.recording import SearchRecording
    from parsolve._run.solutions import Limits
    from parsolve.cp._search import Method, Search, Widen

    #: Begins a search of a model, given the goal, the method, the limits and where it runs.
    Begin = Callable[[_native.CpModel, str, Method, Limits, Execution], Search]

# To refute what lies beyond the cut may be far harder than the search was. It gets so many
# seconds, and so many more for each that the search took.
_PATIENCE = 3.0, 4


def begin_widened(
    begin: Begin,
    widen: Widen,
    model: _native.CpModel,
    goal: str,
    method: Method,
    limits: Limits,
    execution: Execution,
) -> Search:
    """The search, once the domains are settled. That counts against its time limit."""
    budget = Budget(limits[1])
    if (widened := widen(model, lambda: budget.seconds_left == 0)) is None:
        return NoSearch()
    limits = limits[0], budget.seconds_left, limits[2]
    return UnboundedSearch(begin, widened[1], widened[0], goal, method, limits, execution)


class NoSearch:
    """Stands in for a search whose time was up before it could begin."""

    last = cost = least_cost = winner = None

    def next(self, poll: Callable[[], None]) -> tuple[None, str]:
        return None, "time limit"

    def counters(self) -> dict[str, int]:
        return {"solutions": 0}

    def record(self, recording: SearchRecording) -> None:
        pass


class UnboundedSearch:
    """Stands in for a search, and claims no proof or bound that may depend on a cut domain."""

    def __init__(
        self,
        begin: Begin,
        unbounded: _native.FlatZincUnbounded,
        model: _native.CpModel,
        goal: str,
        method: Method,
        limits: Limits,
        execution: Execution,
    ) -> None:
        self._begin, self._unbounded, self._goal, self._method = begin, unbounded, goal, method
        self._limits, self._execution, self._budget = limits, execution, Budget(limits[1])
        self._enumerates = goal in ("all", "count")
        sufficient = None if self._enumerates else unbounded.sufficient(model)
        self._model, self._is_whole = sufficient or model, sufficient is not None
        self._search = begin(self._model, goal, method, limits, execution)
        self._may_resume = execution.checkpoint is not None
        self._recording: SearchRecording | None = None
        #: The best bound on the cost that holds beyond the cut too, and the last that was judged.
        self._least = unbounded.least_cost
        self._judged: int | None = None

    def next(self, poll: Callable[[], None]) -> tuple[list[Any] | None, str | None]:
        may_resume, self._may_resume = self._may_resume, False
        try:
            batch, stop = self._search.next(poll)
        except FormatError:
            # The checkpoint may be from a version that cut each such variable to 32 bits.
            if not may_resume or (older := self._unbounded.provisional(self._model)) is None:
                raise
            self._turn_to(older)
            batch, stop = self._search.next(poll)
        if batch is None and stop is None and not self._is_whole:
            stop = self._doubt(poll)
        return batch, stop

    def counters(self) -> dict[str, int]:
        return self._search.counters()

    def record(self, recording: SearchRecording) -> None:
        self._recording = recording
        self._search.record(recording)

    def close(self) -> None:
        close_search(self._search)

    @property
    def last(self) -> _native.CpSolution | None:
        return self._search.last

    @property
    def cost(self) -> int | None:
        return self._search.cost

    @property
    def least_cost(self) -> int | None:
        least = self._search.least_cost
        if self._is_whole:
            return least
        if least is not None and least != self._judged:
            self._judged = least
            if self._unbounded.beyond(self._model, least, False) is None:
                self._least = least
        return self._least

    @property
    def winner(self) -> str | None:
        return self._search.winner

    def _turn_to(self, model: _native.CpModel) -> None:
        limits = self._limits[0], self._budget.seconds_left, self._limits[2]
        self._model, self._is_whole = model, False
        self._search = self._begin(model, self._goal, self._method, limits, self._execution)
        if self._recording is not None:
            self._search.record(self._recording)

    def _doubt(self, poll: Callable[[], None]) -> str | None:
        """Why the search, which has come to its end, has proved nothing. `None` if it has."""
        if self._goal == "first" and self.last is not None:
            return None
        counters, cost = self.counters(), self.cost if self._goal == "best" else None
        has_listed = self._enumerates and counters["solutions"] > 0
        if (beyond := self._unbounded.beyond(self._model, cost, has_listed)) is None:
            return None
        # A resumed search knows only from its counters how long it has taken.
        effort = max(self._budget.seconds_used, counters.get("worker_seconds", 0))
        patience, left = _PATIENCE[0] + _PATIENCE[1] * effort, self._budget.seconds_left
        seconds = patience if left is None else min(patience, left)
        limits = self._limits[0], seconds, self._limits[2]
        # The same workers run it, but the checkpoint is the first search's.
        execution = copy(self._execution)
        execution.checkpoint = None
        search = self._begin(beyond, "first", ("auto", []), limits, execution)
        try:
            found, stop = search.next(poll)
        finally:
            close_search(search)
        is_given_up = stop == "time limit" and seconds == patience
        return CUT_REASON if found is not None or is_given_up else stop
