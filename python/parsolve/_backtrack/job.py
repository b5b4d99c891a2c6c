"""The manager's side of backtracking."""

from __future__ import annotations

import reprlib
from functools import partial
from typing import TYPE_CHECKING

from parsolve._backtrack.compiled import Compiled
from parsolve._backtrack.pool import ProcessPool
from parsolve._backtrack.time_slices import Problem, TimeSlices
from parsolve._cluster.jobs import Circumstances, Effect, ForeignError, Job, Notes
from parsolve._cluster.subtrees import ROOT, Task, next_node

if TYPE_CHECKING:
    from parsolve._cluster.execution import Execution
    from parsolve._cluster.manager import Manager
    from parsolve._cluster.messages import Report, Request
    from parsolve._run.solutions import Limits


def manage(problem: Problem, execution: Execution, limits: Limits) -> Manager:
    """Threads would take turns at a Python test, so its own pool has processes."""
    own_pool = (
        None if isinstance(problem.accept, Compiled) else partial(ProcessPool, problem, limits[0])
    )
    return execution.manage(
        _Backtracking(problem, execution.checkpoint is not None), limits, 0, own_pool
    )


class _Backtracking(Job):
    """Its notes have a `sample` of verdicts. Only workers call the test, as it may crash."""

    def __init__(self, problem: Problem, is_saved: bool) -> None:
        def identity() -> object:
            from parsolve._backtrack.identity import describe

            return (
                "backtrack",
                problem.counts,
                [list(map(describe, domain)) for domain in problem.domains],
            )

        kind, goal = ("count", "count") if problem.counts else ("listing", "all")
        super().__init__(
            f"a {kind} by backtracking over {len(problem.domains)} domains",
            identity,
            partial(TimeSlices, problem),
            goal,
            sizes=list(map(len, problem.domains)),
            threshold=problem.threshold,
        )
        self._prefix, self._is_saved, self._was_done = problem.prefix, is_saved, False

    @property
    def may_be_saved(self) -> bool:
        return self.is_vetted and not self._was_done

    def is_divisible(self, task: Task, notes: Notes) -> bool:
        return self.is_vetted and super().is_divisible(task, notes)

    def prepare(self, request: Request, notes: Notes, circumstances: Circumstances) -> None:
        if not self.is_vetted:
            request.detail = notes["sample"]
        elif self._is_saved and "sample" not in notes:
            request.detail = True

    def absorb(self, request: Request, report: Report, notes: Notes) -> Effect:
        effect, found = super().absorb(request, report, notes), report.detail or {}
        if "sample" in found:
            effect.notes["sample"] = found["sample"]
        if found.get("change") is not None:
            prefix = reprlib.repr(self._prefix(found["change"]))
            raise ForeignError(f"this checkpoint is of a test that judges {prefix} otherwise")
        if "change" in found:
            self.is_vetted, effect.rest = True, [] if self._was_done else effect.rest
        return effect

    def resume(self, tasks: list[Task], notes: Notes) -> Effect:
        for places, _ in notes.get("sample", ()):
            if not all(
                0 <= place < size for place, size in zip(places, self.sizes or (), strict=False)
            ):
                raise ValueError("a value is out of range")
        self.is_vetted = "sample" not in notes
        # Even a finished one needs a task, to have its sample confirmed.
        self._was_done = not tasks and not self.is_vetted
        return super().resume([ROOT] if self._was_done else tasks, notes)

    def blame(self, task: Task, cause: str) -> Exception:
        prefix = reprlib.repr(self._prefix(next_node(task)))
        return RuntimeError(
            f"the test keeps killing its process ({cause}), at or soon after the prefix {prefix}"
        )
