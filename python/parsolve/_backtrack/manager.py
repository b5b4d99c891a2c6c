"""A search with a Python test. It begins in this process, and hands out tasks once it proves long.

Nothing of a task counts until its whole report has arrived, so a lost one is simply run again.
"""

from __future__ import annotations

import os
import reprlib
import warnings
from collections import Counter, deque
from time import monotonic
from typing import TYPE_CHECKING

from parsolve import _native
from parsolve._backtrack.tasks import WHOLE_TREE, Problem, Report, Task
from parsolve._run.budget import Budget

if TYPE_CHECKING:
    from collections.abc import Callable

    from parsolve._backtrack.workers import Worker

# Seconds. A search stays here for about as long as it takes to start workers.
_SOLO = 0.05
_SLICE = 0.05
# While workers lack tasks, those who have one come back soon to share it.
_SHORT_SLICE = 0.003
_ATTEMPTS_ALONE = 3


class Manager:
    def __init__(self, problem: Problem, threads: int | None, time_limit: float | None) -> None:
        self._problem, self._threads, self._budget = problem, threads, Budget(time_limit)
        self._open: deque[Task] = deque([WHOLE_TREE])
        #: Tasks whose workers died, each with the number of times, which run with no other.
        self._lost: list[tuple[Task, int]] = []
        self._idle: list[Worker] = []
        self._busy: dict[Worker, tuple[Task, int]] = {}
        self._counters = Counter({"threads": 1, "solutions": 0})
        self._solo_left = _SOLO
        self._failure: BaseException | None = None
        #: The process whose children the workers are.
        self._process: int | None = None

    def counters(self) -> dict[str, int]:
        return dict(self._counters)

    def next(self, poll: Callable[[], None]) -> tuple[list[list[int]] | None, str | None]:
        try:
            while self._failure is None and (self._open or self._lost or self._busy):
                if self._budget.seconds_left == 0:
                    return None, "time limit"
                if (self._busy or self._idle) and self._process != os.getpid():
                    return None, "no thread could be started"
                if solutions := self._step():
                    return solutions, None
                poll()
            if isinstance(self._failure, StopIteration):  # It would pass for the listing's end.
                raise RuntimeError("the test raised StopIteration") from self._failure
            if self._failure is not None:
                raise self._failure
        except BaseException:
            self._dismiss_workers()  # The traceback keeps this object alive.
            raise
        return None, None

    def _step(self) -> list[list[int]]:
        if self._solo_left <= 0 and self._threads is None:
            self._threads = _native.default_threads()
        if self._solo_left > 0 or self._threads == 1:
            began = monotonic()
            report = self._problem.run(self._open.popleft(), self._within_limit(_SLICE), 1)
            self._solo_left -= monotonic() - began
            return self._take_in(report)
        try:
            self._hand_out()
        except Exception as error:
            self._do_without_workers(error)
            return []
        return self._collect()

    def _within_limit(self, seconds: float) -> float:
        left = self._budget.seconds_left
        return seconds if left is None else min(seconds, left)

    def _hand_out(self) -> None:
        assert self._threads is not None
        if self._lost:
            if not self._busy:
                self._send(*self._lost[-1], _SLICE, 1)
                self._lost.pop()
            return
        is_one_alone = any(deaths for _, deaths in self._busy.values())
        while self._open and len(self._busy) < self._threads and not is_one_alone:
            tasks = len(self._open) + len(self._busy)
            seconds = _SLICE if tasks >= self._threads else _SHORT_SLICE
            self._send(self._open[0], 0, seconds, 1 + min(max(2 * self._threads - tasks, 0), 8))
            self._open.popleft()

    def _send(self, task: Task, deaths: int, seconds: float, pieces: int) -> None:
        from parsolve._backtrack.workers import Worker

        self._process = os.getpid()
        worker = self._idle.pop() if self._idle else Worker(self._problem)
        self._busy[worker] = task, deaths
        self._counters["threads"] = max(self._counters["threads"], len(self._busy))
        worker.send(task, seconds, pieces)

    def _collect(self) -> list[list[int]]:
        from parsolve._backtrack.workers import ready

        began, solutions = monotonic(), []
        finished = ready(list(self._busy), self._within_limit(_SLICE))
        self._counters["idle_microseconds"] += int(1e6 * (monotonic() - began) * len(self._idle))
        for worker in finished:
            task, deaths = self._busy[worker]
            if (report := worker.receive()) is not None:
                solutions += self._take_in(self._with_own_exception(report))
                self._idle.append(worker)
            elif deaths < _ATTEMPTS_ALONE:
                self._lost.append((task, deaths + 1))
                worker.kill()
            else:
                raise RuntimeError(
                    f"the test keeps killing its process ({worker.cause_of_death()}), at or soon "
                    f"after the prefix {reprlib.repr(self._problem.prefix(task[0]))}"
                )
            del self._busy[worker]
        return solutions

    def _take_in(self, report: Report) -> list[list[int]]:
        self._open += report.open_tasks
        self._counters.update(report.counters)
        self._counters["steals"] += max(len(report.open_tasks) - 1, 0)
        if report.failure is not None and self._failure is None:
            self._failure = report.failure[0]
        return report.solutions

    def _with_own_exception(self, report: Report) -> Report:
        """If the test fails here as it did in the worker, that has a traceback to debug."""
        if report.failure is not None and report.failure[1] and self._failure is None:
            try:
                self._problem.accept(self._problem.prefix(report.failure[1]))
            except Exception as error:
                return report._replace(failure=(error, report.failure[1]))
        return report

    def _do_without_workers(self, error: Exception) -> None:
        """As in a daemon process, or with a test that must be pickled and cannot be."""
        if self._lost:
            raise error
        self._threads = max(len(self._busy), 1)
        self._open += (task for task, _ in self._busy.values())
        self._dismiss_workers()
        message = f"backtrack runs on fewer cores, since a worker process cannot start: {error}"
        warnings.warn(message, RuntimeWarning, stacklevel=6)

    def _dismiss_workers(self) -> None:
        for worker in [*self._idle, *self._busy]:
            worker.kill()
        self._idle, self._busy = [], {}
