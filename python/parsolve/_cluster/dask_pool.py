"""Orders on a Dask cluster. Each is a task for one thread of a worker that the manager names."""

from __future__ import annotations

import asyncio
import pickle
import threading
import warnings
from collections.abc import Callable, Hashable
from concurrent.futures import Future
from contextlib import suppress
from time import monotonic
from typing import Any

from parsolve._cluster.messages import Loss, Order, Problem, version
from parsolve._cluster.pool import Answer
from parsolve._cluster.pools import FuturesPool

# Seconds between two questions for the workers, and the most of its time that those may take.
_CENSUS_INTERVAL = 0.5
_CENSUS_SHARE = 0.02
_PATIENCE_WITHOUT_WORKERS = 10.0
_TIME_TO_RELEASE = 0.05
_RELEASE_DELAY = 0.005


class DaskPool(FuturesPool):
    backoff = 1.0
    may_stall = True

    def __init__(self, problem: Problem, client: Any, threads: int | None) -> None:
        super().__init__(problem)
        self._client, self._most_threads = client, threads
        self._address = getattr(client.scheduler, "address", None)
        self._perform, self._release = _by_value()
        #: The threads of each worker, and the last such count that was acted on.
        self._census: dict[str, int] = {}
        self._heeded = self._census
        self._places: dict[Hashable, int] | None = None
        self._warning_due: float | None = monotonic() + _PATIENCE_WITHOUT_WORKERS
        self._releasing: threading.Thread | None = None
        self._closed = threading.Event()
        threading.Thread(target=self._count_workers, daemon=True).start()

    def places(self) -> dict[Hashable, int]:
        status = self._client.status
        if status in ("closing", "closed"):
            where = "" if self._address is None else f" at {self._address}"
            raise ConnectionError(f"the connection to the scheduler{where} has closed")
        self._warn_if_deserted()
        if status != "running":
            return {}
        if self._places is None:
            self._places, left = {}, self._most_threads or float("inf")
            for address, threads in self._heeded.items():
                self._places[address] = slots = int(min(self._slots(address, threads), left))
                left -= slots
        return self._places

    def wait(self, timeout: float) -> list[Answer]:
        answers = super().wait(timeout)
        if (census := self._census) is not self._heeded:
            self._heeded, self._places = census, None
            for place in self._capacities.keys() - census.keys():
                del self._capacities[place]
            for future, (place, order) in list(self._pending.items()):
                if place not in census:
                    del self._pending[future]
                    future.cancel()
                    answers.append((order.serial, Loss(f"{place} has left")))
        return answers

    def interrupt(self) -> None:
        def release() -> None:
            with suppress(Exception, asyncio.CancelledError):
                self._client.run(self._release, self._run, on_error="ignore")

        self._closed.set()
        if self._run and self._client.status == "running":
            self._releasing = threading.Thread(target=release, daemon=True)
            self._releasing.start()

    def close(self) -> None:
        super().close()
        if self._releasing is not None:
            self._releasing.join(_TIME_TO_RELEASE)

    def _note_capacity(self, place: Hashable, capacity: int) -> None:
        threads = self._heeded.get(str(place), 1)
        if min(threads, capacity) != self._slots(place, threads):
            self._places = None
        super()._note_capacity(place, capacity)

    def _count_workers(self) -> None:
        """On a thread of its own, so that a silent scheduler holds up no limit and no signal."""
        pause = 0.0
        while not self._closed.wait(pause):
            began = monotonic()
            with suppress(Exception, asyncio.CancelledError):
                if (census := self._client.nthreads()) != self._census:
                    self._census = census
                    self._done.put(None)
            pause = min(max(_CENSUS_INTERVAL, (monotonic() - began) / _CENSUS_SHARE), 5)

    def _warn_if_deserted(self) -> None:
        if self._heeded:
            self._warning_due = monotonic() + _PATIENCE_WITHOUT_WORKERS
        elif self._warning_due is not None and monotonic() > self._warning_due:
            self._warning_due = None
            message = f"the scheduler at {self._address} has no workers: waiting for some"
            warnings.warn(message, RuntimeWarning, stacklevel=1)

    def _start(self, place: Hashable, order: Order) -> Future[Any]:
        key = f"parsolve-{order.run}{order.serial:08x}"
        arguments = self._perform, version(), pickle.dumps(order), key
        if order.problem is None:
            task = self._client.submit(*arguments, key=key, workers=[place])
        else:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Sending large graph")
                task = self._client.submit(*arguments, key=key, workers=[place])
        return asyncio.run_coroutine_threadsafe(_fetch(task), self._client.loop.asyncio_loop)

    def _outcome(self, future: Future[Any], place: Hashable, order: Order) -> Any:
        if not future.cancelled() and type(future.exception()).__name__ == "KilledWorker":
            return Loss(f"{place} has died")
        return super()._outcome(future, f"the worker at {place}", order)


async def _fetch(task: Any) -> Any:
    """On the client's loop, where a result that is lost on its way holds up no other."""
    try:
        return await task
    finally:
        # Dask spaces its messages 10 ms apart, so this one would hold up the next task.
        asyncio.get_running_loop().call_later(_RELEASE_DELAY, task.release)


def _by_value() -> tuple[Callable[..., Any], Callable[..., Any]]:
    """Local functions travel as code. So the scheduler needs no parsolve, and a worker with any
    version, or with none, can say so."""

    def perform(wanted, order, key):  # type: ignore[no-untyped-def]
        from distributed import get_worker

        try:
            import parsolve
        except ImportError:
            return ""
        try:
            from parsolve._cluster.worker import perform_pickled
        except ImportError:
            return parsolve.__version__
        tasks = get_worker().state.tasks
        return perform_pickled(
            wanted, order, lambda: getattr(tasks.get(key), "state", None) == "cancelled"
        )

    def release(run):  # type: ignore[no-untyped-def]
        import sys

        if (worker := sys.modules.get("parsolve._cluster.worker")) is not None:
            worker.release(run)

    return perform, release
