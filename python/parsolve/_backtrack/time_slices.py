"""The worker's side of backtracking under a manager."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from parsolve import _native
from parsolve._backtrack.compiled import Compiled
from parsolve._cluster.messages import Failure, Request


class Problem(NamedTuple):
    domains: list[tuple[Any, ...]]
    accept: Callable[..., object]
    threshold: int | None
    counts: bool

    def prefix(self, places: Sequence[int]) -> tuple[Any, ...]:
        return tuple(domain[place] for domain, place in zip(self.domains, places, strict=False))

    def passes(self, places: Sequence[int]) -> bool:
        return bool(self.accept(self.prefix(places)))


class TimeSlices:
    """A `DistributedRun`. A request's detail is a sample to confirm, or `True` to ask for one."""

    #: The test's memory is the user's own.
    room = 2**62

    def __init__(self, problem: Problem, memory_limit: int | None = None) -> None:
        self._problem, self._flag, self._compiled = problem, _native.Flag(), None
        if isinstance(problem.accept, Compiled):
            self._compiled = _native.distributed_compiled(
                problem.accept, problem.counts, memory_limit
            )

    def interrupt(self) -> None:
        (self._compiled or self._flag).interrupt()

    def run(self, slot: Any, request: Request) -> dict[str, Any]:
        problem = self._problem
        found: dict[str, object] = {}
        if request.detail is not None:
            from parsolve._backtrack.identity import first_change, take_sample

            if request.detail is True:
                found["sample"] = take_sample(list(map(len, problem.domains)), problem.passes)
            else:
                found["change"] = first_change(request.detail, problem.passes)
                return {"detail": found}
        if self._compiled is not None:
            return self._compiled.run(slot, request) | {"detail": found}
        fields, raised = _native.explore(*problem, self._flag, request)
        return fields | {"detail": found, "failure": None if raised is None else Failure(raised)}
