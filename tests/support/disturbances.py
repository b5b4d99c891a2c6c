"""Searches whose workers or manager are killed, and whose cluster grows."""

import threading
from contextlib import contextmanager
from random import Random
from unittest.mock import patch

import pytest

from parsolve._cluster import dask_pool, manager

from .cluster import CONTEXT, stay_local
from .processes import TIMEOUT
from .time_slices import shorten_time_slices


def hasten_dask(monkeypatch):
    """So that a search of a second has many time slices, and soon sees workers come and go."""
    shorten_time_slices(monkeypatch, 0.02)
    monkeypatch.setattr(dask_pool, "_CENSUS_INTERVAL", 0.01)
    monkeypatch.setattr(dask_pool, "_CENSUS_SHARE", 0.2)
    monkeypatch.setattr(dask_pool.DaskPool, "backoff", 0.05)


@contextmanager
def meanwhile(disturb):
    """`disturb` gets the event that is set at the end."""
    thread = threading.Thread(target=disturb, args=[is_over := threading.Event()])
    thread.start()
    try:
        yield
    finally:
        is_over.set()
        thread.join()


def with_workers_killed(search, cluster, kills):
    """Yields the results of as many runs as it takes to replace so many workers in mid-run."""
    random = Random(search.__name__)

    def kill(is_over):
        nonlocal kills
        while kills and not is_over.wait(random.uniform(0.02, 0.2)):
            kills -= 1
            cluster.kill(random.choice(cluster.workers))
            cluster.add()

    # On a busy machine, new workers may be killed before their first report.
    with patch.object(manager, "_MOST_LOSSES", 100):
        while kills:
            with meanwhile(kill):
                result = search(executor=cluster.client)
            yield result


def with_a_worker_added(search, cluster):
    cluster.resize(1)
    with meanwhile(lambda _: cluster.add()):
        return search(executor=cluster.client)


def _manage(pipe, search, checkpoint, scheduler, threads, time_slice):
    stay_local()
    executor = None
    if scheduler is not None:
        from distributed import Client

        executor = Client(scheduler)
    if time_slice is not None:
        shorten_time_slices(pytest.MonkeyPatch(), time_slice)
    pipe.send(search(checkpoint=checkpoint, executor=executor, threads=threads))


def killed_and_resumed(search, checkpoint, scheduler, kills, time_slice=0.004):
    """Kills the manager so often, each time soon after it has saved, and yields each final result.

    With no `time_slice`, the manager has its usual pace.
    """
    random = Random(search.__name__)

    def state():
        return checkpoint.read_bytes() if checkpoint.exists() else None

    while True:
        before, (pipe, far_end) = state(), CONTEXT.Pipe(duplex=False)
        arguments = far_end, search, checkpoint, scheduler, random.randint(1, 3), time_slice
        (process := CONTEXT.Process(target=_manage, args=arguments)).start()
        far_end.close()
        try:
            while kills and state() == before and not pipe.poll(0.002):
                pass
            if pipe.poll(random.uniform(0, 3 * (time_slice or 0.4)) if kills else 10 * TIMEOUT):
                yield pipe.recv()
                if not kills:
                    return
                checkpoint.unlink()
            else:
                assert kills
                kills -= 1
        finally:
            process.kill()
            process.join()
            pipe.close()
