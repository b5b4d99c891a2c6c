"""Where a Python test runs by default: in this process, and in others once it proves long."""

from __future__ import annotations

import warnings
from collections import deque
from collections.abc import Hashable
from typing import TYPE_CHECKING

from parsolve import _native
from parsolve._backtrack.time_slices import Problem, TimeSlices
from parsolve._cluster.messages import Failure, Loss, Report, Request
from parsolve._cluster.pool import Answer, Pool
from parsolve._cluster.subtrees import next_node
from parsolve._cluster.worker import run_time_slice

if TYPE_CHECKING:
    from parsolve._backtrack.workers import Worker

# Seconds. A search stays here for about as long as it takes to start workers.
_SOLO = 0.05


class ProcessPool(Pool):
    attempts = 1
    grace = 0.0

    def __init__(self, problem: Problem, threads: int | None) -> None:
        self._problem, self._threads, self._solo_left = problem, threads, _SOLO
        self._requests: deque[Request] = deque()
        self._idle: list[Worker] = []
        self._busy: dict[Worker, Request] = {}
        #: After a death, which may have been for want of memory, the lost task runs with no other.
        self._is_wary = False
        self._lone_request: Request | None = None

    def places(self) -> dict[Hashable, int]:
        if self._solo_left > 0 or self._is_wary:
            return {"here": 1}
        self._threads = self._threads or _native.default_threads()
        return {"here": self._threads}

    def submit(self, place: Hashable, request: Request) -> None:
        self._requests.append(request)

    def wait(self, timeout: float) -> list[Answer]:
        if self._requests and (self._solo_left > 0 or self._threads == 1):
            request = self._requests.popleft()
            report = run_time_slice(TimeSlices(self._problem), None, request)
            self._solo_left -= report.seconds
            report.thread = 0  # The first worker takes over from this process.
            return [(request.serial, report)]
        try:
            self._hand_out()
        except Exception as error:
            self._do_with_fewer(error)
        return self._collect(timeout) if self._busy else []

    def close(self) -> None:
        for worker in [*self._idle, *self._busy]:
            worker.kill()
        self._idle, self._busy = [], {}

    def _hand_out(self) -> None:
        from parsolve._backtrack.workers import Worker

        while self._requests and len(self._busy) < (self._threads or 1):
            if not self._idle:
                numbers = set(range(len(self._busy) + 1)) - {worker.number for worker in self._busy}
                self._idle.append(Worker(self._problem, min(numbers)))
            worker = self._idle.pop()
            request = self._busy[worker] = self._requests.popleft()
            self._lone_request = request if self._is_wary else None
            worker.send(request)

    def _collect(self, timeout: float) -> list[Answer]:
        from parsolve._backtrack.workers import ready

        answers: list[Answer] = []
        for worker in ready(list(self._busy), timeout):
            request, report = self._busy[worker], worker.receive()
            if report is None:
                answers.append((request.serial, Loss(worker.cause_of_death())))
                self._is_wary = True
                worker.kill()
            else:
                report.thread = worker.number
                answers.append((request.serial, self._with_own_exception(report)))
                self._is_wary &= request is not self._lone_request
                self._idle.append(worker)
            del self._busy[worker]
        return answers

    def _with_own_exception(self, report: Report) -> Report:
        """If the test fails here as it did in the worker, that has a traceback to debug."""
        if report.failure is not None and report.rest is not None and report.counters:
            try:
                self._problem.passes(next_node(report.rest))
            except Exception as error:
                report.failure = Failure(error)
        return report

    def _do_with_fewer(self, error: Exception) -> None:
        """As in a daemon process, or with a test that must be pickled and cannot be."""
        if self._is_wary:
            raise error
        self._threads = max(len(self._busy), 1)
        message = f"backtrack runs on fewer cores, since a worker process cannot start: {error}"
        warnings.warn(message, RuntimeWarning, stacklevel=9)
