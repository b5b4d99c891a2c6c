"""A run's tasks on a Dask cluster. Nothing here waits for the scheduler, which may be silent."""

from __future__ import annotations

import asyncio
import os
import pickle
import threading
import warnings
from collections.abc import Callable, Coroutine, Hashable
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import replace
from itertools import count
from typing import Any

from parsolve._cluster.messages import Request, version

_RELEASE_DELAY = 0.005


class Tasks:
    def __init__(self, client: Any, annotations: dict[str, Any]) -> None:
        self._client, self._annotations = client, annotations
        self._perform, self._has_begun, self._release = _by_value()
        prefix = f"parsolve-{os.urandom(8).hex()}"
        # A request that is sent again needs a new key, or Dask would give its old result.
        self._keys = (f"{prefix}-{number}" for number in count())

    def probe(self, place: Hashable) -> Future[Any]:
        """A task that only reports on its worker, which thereby shows that it has a free thread."""
        return self._submit(place, next(self._keys), None, None)

    def start(self, place: Hashable, request: Request) -> tuple[str, Future[Any]]:
        """Gives the task's key, and its result."""
        key = next(self._keys)
        # Inside the pickled request, the problem would cost the worker two more copies.
        arguments = place, key, pickle.dumps(replace(request, problem=None))
        if request.problem is None:
            return key, self._submit(*arguments, None)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            return key, self._submit(*arguments, request.problem)

    def has_begun(self, place: Hashable, key: str) -> Future[bool | None]:
        """The answer is `None` if the task has not reached the worker, or that cannot say."""

        async def ask() -> Any:
            with suppress(Exception):
                return (await self._client.run(self._has_begun, key, workers=[place]))[place]
            return None

        return self._on_loop(ask())

    def release(self, run: str, places: list[str]) -> threading.Thread:
        """Ends the run on these workers, from the thread that it gives."""

        def release() -> None:
            with suppress(Exception, asyncio.CancelledError):
                self._client.run(self._release, run, workers=places, on_error="ignore")

        (thread := threading.Thread(target=release, daemon=True)).start()
        return thread

    def _submit(
        self, place: Hashable, key: str, request: bytes | None, parcel: object
    ) -> Future[Any]:
        from dask.base import annotate

        # The task gets its key as bytes, as Dask would take an equal string for a dependency.
        arguments = self._perform, version(), key.encode(), request, parcel
        # In Dask 2024.1 the caller's annotations would prevail over an argument of `submit`.
        with annotate(**self._annotations | {"workers": [place], "allow_other_workers": False}):
            task = self._client.submit(*arguments, key=key)
        return self._on_loop(_fetch(task))

    def _on_loop(self, coroutine: Coroutine[Any, Any, Any]) -> Future[Any]:
        return asyncio.run_coroutine_threadsafe(coroutine, self._client.loop.asyncio_loop)


async def _fetch(task: Any) -> Any:
    """On the client's loop, where a result that is lost on its way holds up no other."""
    try:
        return await task
    finally:
        # Dask spaces its messages 10 ms apart, so this one would hold up the next task.
        asyncio.get_running_loop().call_later(_RELEASE_DELAY, task.release)


def _by_value() -> tuple[Callable[..., Any], ...]:
    """Local functions travel as code. So the scheduler needs no parsolve, and a worker with any
    version, or with none, can say so."""

    def perform(wanted, key, request, parcel):  # type: ignore[no-untyped-def]
        try:
            import parsolve
        except ImportError:
            return ""
        try:
            from parsolve._cluster import dask_worker
        except ImportError:
            return parsolve.__version__
        return dask_worker.perform(wanted, key.decode(), request, parcel)

    def has_begun(key, dask_worker):  # type: ignore[no-untyped-def]
        if (task := dask_worker.state.tasks.get(key)) is None:
            return None
        return task.state == "memory" or key in tuple(dask_worker.active_threads.values())

    def release(run):  # type: ignore[no-untyped-def]
        import sys

        if (worker := sys.modules.get("parsolve._cluster.worker")) is not None:
            worker.release(run)

    return perform, has_begun, release
