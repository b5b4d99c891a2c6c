"""A manager that runs inside a Dask task must not hold the thread that its own tasks need."""

from __future__ import annotations

import threading
from contextlib import suppress
from importlib import import_module
from time import monotonic, sleep
from typing import Any

# Seconds for the run's last task to leave its thread, and between two looks at that.
_TIME_TO_REJOIN = 0.03
_LOOK_INTERVAL = 0.002


class Secession:
    def __init__(self) -> None:
        self._dask: Any = import_module("distributed")
        self._thread: threading.Thread | None = None

    def begin(self) -> None:
        """Takes the calling thread out of its worker's pool, if it is in one."""
        # An actor's thread has no such time, and must stay.
        if hasattr(self._dask.utils.thread_state, "start_time"):
            # The thread has seceded already, or belongs to an executor that the user has added.
            with suppress(KeyError, AttributeError):
                self._dask.secede()
                self._thread = threading.current_thread()
                self._state = self._dask.get_worker().state

    def end(self) -> None:
        """Rejoins the pool if a thread is free. Waiting for one could break a time limit."""
        if self._thread is not threading.current_thread():
            return
        end = monotonic() + _TIME_TO_REJOIN
        while self._state.executing_count >= self._state.nthreads:
            if monotonic() > end:
                return
            sleep(_LOOK_INTERVAL)
        self._dask.rejoin()
