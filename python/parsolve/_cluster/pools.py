"""Where requests run: any `concurrent.futures.Executor`, or threads of this process."""

from __future__ import annotations

import os
import pickle
import tempfile
from collections.abc import Hashable
from concurrent.futures import BrokenExecutor, Executor, Future, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from queue import Empty, SimpleQueue
from typing import Any

from parsolve import _native
from parsolve._cluster import worker
from parsolve._cluster.messages import Failure, Loss, Problem, Report, Request, dumps, version
from parsolve._cluster.pool import Answer, Pool
from parsolve._cluster.subtrees import Task


class FuturesPool(Pool):
    """A place is one process. It gets a single request, with the problem, until it has answered."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._pending: dict[Future[Any], tuple[Hashable, Request]] = {}
        #: `None` only wakes the manager.
        self._done: SimpleQueue[Future[Any] | None] = SimpleQueue()
        #: For each place that has the problem, the runners that fit in its memory.
        self._capacities: dict[Hashable, int] = {}
        self._run = ""

    def submit(self, place: Hashable, request: Request) -> None:
        self._dispatch(place, request, with_problem=place not in self._capacities)

    def wait(self, timeout: float) -> list[Answer]:
        futures = []
        with suppress(Empty):
            futures.append(self._done.get(timeout=timeout))
            while True:
                futures.append(self._done.get_nowait())
        answers = []
        for future in futures:
            if future is None or future not in self._pending:
                continue
            place, request = self._pending.pop(future)
            outcome = self._outcome(future, place, request)
            if isinstance(outcome, Report) and outcome.lacks_problem:
                self._dispatch(place, request, with_problem=True)
                continue
            if isinstance(outcome, Report) and outcome.capacity is not None:
                self._note_capacity(place, max(outcome.capacity, 1))
            answers.append((request.serial, outcome))
        return answers

    def interrupt(self) -> None:
        worker.release(self._run)

    def close(self) -> None:
        while self._pending:
            self._pending.popitem()[0].cancel()

    def _note_capacity(self, place: Hashable, capacity: int) -> None:
        self._capacities[place] = capacity

    def _slots(self, place: Hashable, threads: int) -> int:
        return min(threads, self._capacities.get(place, 1))

    def _dispatch(self, place: Hashable, request: Request, *, with_problem: bool) -> None:
        self._run = request.run
        future = self._start(
            place, replace(request, problem=self._parcel) if with_problem else request
        )
        self._pending[future] = place, request
        future.add_done_callback(self._done.put)

    @cached_property
    def _parcel(self) -> Problem | bytearray:
        try:
            return bytearray(dumps(self._problem))
        except Exception as error:
            raise TypeError(f"the problem cannot be sent to a worker: {error}") from error

    def _start(self, place: Hashable, request: Request) -> Future[Any]:
        raise NotImplementedError

    def _outcome(self, future: Future[Any], place: Hashable, request: Request) -> Report | Loss:
        return self._report(future, place, request.task)

    def _report(self, future: Future[Any], sender: object, task: Task | None) -> Report:
        try:
            result = future.result()
        except BrokenExecutor:
            raise
        except Exception as error:
            return Report(task, failure=Failure(error))
        if isinstance(result, str):
            theirs = f"parsolve {result}" if result else "no parsolve"
            raise RuntimeError(
                f"{sender} has {theirs}, and this process {version()}: "
                "install the same version everywhere"
            )
        report: Report = pickle.loads(result) if isinstance(result, bytes) else result
        return report


class ThreadPool(FuturesPool):
    """Without an executor, it has threads of its own."""

    def __init__(
        self, problem: Problem, executor: ThreadPoolExecutor | None, threads: int | None
    ) -> None:
        super().__init__(problem)
        self._parcel, self._threads = problem, _size(executor, threads)
        self._executor = executor or ThreadPoolExecutor(self._threads, "parsolve")
        self._is_own = executor is None

    def places(self) -> dict[Hashable, int]:
        return {"here": self._slots("here", self._threads)}

    def close(self) -> None:
        super().close()
        if self._is_own:
            self._executor.shutdown(wait=False)

    def _start(self, place: Hashable, request: Request) -> Future[Any]:
        return self._executor.submit(worker.perform, request)


class ExecutorPool(FuturesPool):
    """Nothing tells its workers apart, so the problem goes to whoever says that it lacks it."""

    def __init__(self, problem: Problem, executor: Executor, threads: int | None) -> None:
        super().__init__(problem)
        self._executor, self._threads = executor, _size(executor, threads)
        self._lifeline: str | None = None
        with suppress(OSError):
            descriptor, self._lifeline = tempfile.mkstemp(prefix="parsolve-")
            os.close(descriptor)

    def places(self) -> dict[Hashable, int]:
        return {"a worker of the executor": self._threads}

    def submit(self, place: Hashable, request: Request) -> None:
        self._dispatch(place, request, with_problem=False)

    def interrupt(self) -> None:
        super().interrupt()
        if self._lifeline is not None:
            with suppress(OSError):
                os.remove(self._lifeline)

    def _start(self, place: Hashable, request: Request) -> Future[Any]:
        pickled = pickle.dumps(replace(request, lifeline=self._lifeline))
        return self._executor.submit(worker.perform_pickled, version(), pickled)


def _size(executor: Executor | None, threads: int | None) -> int:
    """Executors have no public way to tell it, but most have this attribute."""
    workers = getattr(executor, "_max_workers", None)
    known = [count for count in (workers, threads) if isinstance(count, int)]
    return min(known) if known else _native.default_threads()
