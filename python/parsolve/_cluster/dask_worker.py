"""A task of ours inside a Dask worker, and what it finds out about that worker."""

from __future__ import annotations

import pickle
from collections.abc import Callable
from typing import Any

from parsolve._cluster import worker
from parsolve._cluster.messages import Report, version

# Shares of a worker's memory limit that we leave free below the point at which it pauses, and below
# that at which it is killed. A search takes a moment to stop growing.
_PAUSE_MARGIN = 0.02
_KILL_MARGIN = 0.15


def perform(wanted: str, key: str, request: bytes | None, parcel: bytearray | None) -> bytes | str:
    """As `worker.perform_pickled`, with the pickled problem apart. With no request it is a probe.

    Managers of every other version call it too, so its name and arguments stay.
    """
    from distributed import get_worker

    if wanted != version():
        return version()
    host, report, run = get_worker(), Report(None), key.rpartition("-")[0]
    state, spare = host.state, _spare_memory(host)
    # The log has each change of the task's state, from its arrival to its start.
    times = [entry[-1] for entry in tuple(state.log) if entry[0] == key]
    if request is not None:
        (unpickled := pickle.loads(request)).problem = parcel
        report = worker.perform(
            unpickled, lambda: getattr(state.tasks.get(key), "state", None) == "cancelled", spare
        )
    others = sum(not str(task.key).startswith(run) for task in tuple(state.executing))
    report.threads = max(state.nthreads - others, 1)
    report.queued_seconds = times[-1] - times[0] if times else 0.0
    report.spare_memory = None if spare is None else spare()
    return pickle.dumps(report)


def _spare_memory(host: Any) -> Callable[[], int] | None:
    """Gives the bytes that the process may still take, by Dask's own measure, if it has a limit."""
    import dask.config

    if not (limit := host.memory_manager.memory_limit):
        return None
    pause = host.memory_manager.memory_pause_fraction or 1
    kill = dask.config.get("distributed.worker.memory.terminate") or 1
    ceiling = int(limit * min(pause - _PAUSE_MARGIN, kill - _KILL_MARGIN))
    return lambda: ceiling - int(host.monitor.get_process_memory())
