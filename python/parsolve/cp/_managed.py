"""A model's search under a manager."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

from parsolve import _native
from parsolve._cluster.cubes import ModelJob
from parsolve._cluster.jobs import Job
from parsolve._cluster.races import RaceJob

if TYPE_CHECKING:
    from parsolve._cluster.execution import Execution
    from parsolve._run.recording import SearchRecording
    from parsolve._run.solutions import Limits
    from parsolve.cp._search import Method

_AIMS = {"first": "a search", "best": "an optimisation", "all": "a listing", "count": "a count"}


class ManagedSearch:
    """Stands in for `_native.CpSearch`."""

    def __init__(
        self,
        model: _native.CpModel,
        goal: str,
        method: Method,
        limits: Limits,
        seed: int,
        execution: Execution,
    ) -> None:
        self._engine = engine = _native.cp_distributed_engine(model, goal, method)
        method = engine, method[1]
        self._solution = partial(_native.CpSolution.of, model)
        is_tree = engine in ("search", "lds") or goal in ("all", "count")
        job = (Job if is_tree else RaceJob if engine == "ccm" else ModelJob)(
            f"{_AIMS[goal]} of a model by the engine {engine}",
            lambda: (goal, engine, _native.cp_identity(model, goal, method)),
            partial(_native.distributed_cp, model, goal, method, limits[1] is not None),
            goal,
            self._solution,
            has_waves=engine == "lds",
        )
        self._manager = execution.manage(job, limits, seed)

    def next(self, poll: Callable[[], None]) -> tuple[list[Any] | None, str | None]:
        return self._manager.next(poll)

    def counters(self) -> dict[str, int]:
        return self._manager.counters()

    def record(self, recording: SearchRecording) -> None:
        self._manager.record(recording)

    def close(self) -> None:
        self._manager.close()

    @property
    def last(self) -> _native.CpSolution | None:
        notes = self._manager.notes
        return self._solution(notes["best"]) if "best" in notes else None

    @property
    def cost(self) -> int | None:
        return self._manager.notes.get("cost")

    @property
    def least_cost(self) -> int | None:
        notes = self._manager.notes
        least: int | None = notes.get("least_cost")
        return least if least is None else min(least, notes.get("cost", least))

    @property
    def winner(self) -> str:
        return str(
            self._manager.notes.get("engine", "search" if self._engine == "auto" else self._engine)
        )
