"""Requests on a Dask cluster. Each is a task for one thread of a worker that the manager names.

Others use the cluster too. So a worker gets requests only once it has run a probe, only for the
threads that it last had free, and none while one is stalled in its queue or it is short of memory.
"""

from __future__ import annotations

import asyncio
import threading
import warnings
from collections import Counter
from collections.abc import Hashable
from concurrent.futures import Future
from contextlib import suppress
from time import monotonic
from typing import Any

from parsolve._cluster.dask_census import Census, Restrictions, Worker, take_census
from parsolve._cluster.dask_secession import Secession
from parsolve._cluster.dask_shortages import Shortages
from parsolve._cluster.dask_stalls import Stalls
from parsolve._cluster.dask_tasks import Tasks
from parsolve._cluster.messages import Loss, Problem, Report, Request
from parsolve._cluster.pool import Answer
from parsolve._cluster.pools import FuturesPool

# Seconds between two questions for the workers, and the most of its time that those may take.
_CENSUS_INTERVAL = 0.5
_CENSUS_SHARE = 0.02
_REVIEW_INTERVAL = 0.05
_PATIENCE_WITHOUT_WORKERS = 10.0
_TIME_TO_RELEASE = 0.05
# A pickled problem of more bytes goes only to a worker that has just told its spare memory. That
# must hold so many copies: Dask's two, the unpickler's and the problem itself.
_SMALL_PARCEL = 1 << 20
_COPIES = 4


class DaskPool(FuturesPool):
    backoff = 1.0
    may_stall = True

    def __init__(
        self, problem: Problem, client: Any, annotations: dict[str, Any], threads: int | None
    ) -> None:
        super().__init__(problem)
        self._client, self._most_threads = client, threads
        self._address = getattr(client.scheduler, "address", None)
        self._restrictions, self._tasks = Restrictions(annotations), Tasks(client, annotations)
        self._shortages, self._stalls = Shortages(), Stalls(self._tasks)
        self.stalled = self._stalls.requests
        #: The newest census, and the last that was acted on.
        self._census = self._heeded = Census({})
        self._probes: dict[Hashable, Future[Any]] = {}
        #: For each worker that has answered, the threads that others left free.
        self._free_threads: dict[Hashable, int] = {}
        #: The workers that have had requests.
        self._used: dict[Hashable, Worker] = {}
        self._places: dict[Hashable, int] = {}
        #: Their sum, if `threads` set no limit.
        self._all_slots = 0
        self._next_review = 0.0
        self._warning_due: float | None = monotonic() + _PATIENCE_WITHOUT_WORKERS
        self._releasing: threading.Thread | None = None
        self._closed = threading.Event()
        self._secession = Secession()
        threading.Thread(target=self._count_workers, daemon=True).start()

    def places(self) -> dict[Hashable, int]:
        status = self._client.status
        if status in ("closing", "closed"):
            where = "" if self._address is None else f" at {self._address}"
            raise ConnectionError(f"the connection to the scheduler{where} has closed")
        if status != "running":
            return {}
        if monotonic() >= self._next_review:
            self._next_review = monotonic() + _REVIEW_INTERVAL
            self._review()
        return self._places

    def submit(self, place: Hashable, request: Request) -> None:
        self._used[place] = self._heeded.workers[str(place)]
        lacks_problem = place not in self._capacities
        self._dispatch(place, request, with_problem=lacks_problem and self._bytes < _SMALL_PARCEL)

    def wait(self, timeout: float) -> list[Answer]:
        answers = super().wait(timeout)
        if self._census is not self._heeded:
            answers += self._heed(self._census)
        for serial, _ in answers:
            self._stalls.forget(serial)
        return answers

    def interrupt(self) -> None:
        self._closed.set()
        self._stalls.close()
        while self._probes:
            self._probes.popitem()[1].cancel()
        places = [address for address in self._census.workers if address in self._used]
        if places and self._client.status == "running":
            self._releasing = self._tasks.release(self._run, places)

    def close(self) -> None:
        super().close()
        self._stalls.close()
        if self._releasing is not None:
            self._releasing.join(_TIME_TO_RELEASE)
        self._secession.end()

    @property
    def _bytes(self) -> int:
        assert isinstance(self._parcel, bytearray)
        return len(self._parcel)

    def _count_workers(self) -> None:
        """On a thread of its own, so that a silent scheduler holds up no limit and no signal."""
        pause = 0.0
        while not self._closed.wait(pause):
            began = monotonic()
            with suppress(Exception, asyncio.CancelledError):
                census = take_census(self._client, self._restrictions, self._census)
                if census != self._census:
                    self._census = census
                    self._done.put(None)
            pause = min(max(_CENSUS_INTERVAL, (monotonic() - began) / _CENSUS_SHARE), 5)

    def _heed(self, census: Census) -> list[Answer]:
        """Forgets the workers that have left, and gives the requests that are lost with them."""
        for address in (census.killed - self._heeded.killed) & self._used.keys():
            self._shortages.note_kill(self._used[address])
        for address in self._heeded.workers.keys() - census.workers.keys():
            self._capacities.pop(address, None)
            self._free_threads.pop(address, None)
            if (probe := self._probes.pop(address, None)) is not None:
                probe.cancel()
        self._heeded, self._next_review = census, 0
        answers: list[Answer] = []
        for future, (place, request) in list(self._pending.items()):
            if place not in census.workers:
                del self._pending[future]
                future.cancel()
                answers.append((request.serial, Loss(f"{place} has left", place in census.killed)))
        return answers

    def _review(self) -> None:
        """Brings the places up to date."""
        self._secession.begin()
        workers: dict[Hashable, Worker] = {
            address: worker for address, worker in self._heeded.workers.items() if worker.slots
        }
        self._warn_if_deserted(has_workers=bool(workers))
        self.is_out_of_memory = self._shortages.are_fatal(workers.values())
        self._probe(workers)
        paused = {place for place, worker in workers.items() if not worker.is_running}
        running = Counter(
            place for place, request in self._pending.values() if request.serial not in self.stalled
        )
        self._stalls.review(paused, has_idle_threads=self._all_slots > running.total())
        closed = paused.union(self._stalls.requests.values())
        slots = {
            place: self._slots(place, min(free, self._shortages.slots(workers[place])))
            for place, free in self._free_threads.items()
            if place in workers and place not in closed
        }
        self._all_slots = sum(slots.values())
        if self._most_threads is not None:
            slots = _rationed(slots, running, self._most_threads)
        if slots != self._places:
            self._places = slots

    def _warn_if_deserted(self, *, has_workers: bool) -> None:
        if has_workers:
            self._warning_due = monotonic() + _PATIENCE_WITHOUT_WORKERS
            return
        # If there are workers and none has ever matched, a name is probably mistyped.
        is_suspect = bool(self._heeded.workers) and not self._used
        if self._warning_due is not None and (is_suspect or monotonic() > self._warning_due):
            self._warning_due = None
            which = f" that match {self._restrictions}" if self._heeded.workers else ""
            message = f"the scheduler at {self._address} has no workers{which}: waiting for some"
            warnings.warn(message, RuntimeWarning, stacklevel=1)

    def _probe(self, workers: dict[Hashable, Worker]) -> None:
        for place, worker in workers.items():
            if place in self._free_threads or not worker.is_running:
                continue
            if (probe := self._probes.get(place)) is None:
                probe = self._probes[place] = self._tasks.probe(place)
                probe.add_done_callback(self._wake)
            elif probe.done():
                # If it has failed, so will the requests, whose failures are counted.
                report = self._report(self._probes.pop(place), f"the worker at {place}", None)
                self._free_threads[place] = report.threads

    def _wake(self, probe: Future[Any]) -> None:
        self._next_review = 0
        self._done.put(None)

    def _note_capacity(self, place: Hashable, capacity: int) -> None:
        if place not in self._capacities:
            self._next_review = 0
        super()._note_capacity(place, capacity)

    def _start(self, place: Hashable, request: Request) -> Future[Any]:
        key, future = self._tasks.start(place, request)
        self._stalls.watch(request.serial, place, key)
        return future

    def _outcome(self, future: Future[Any], place: Hashable, request: Request) -> Report | Loss:
        if not future.cancelled() and type(future.exception()).__name__ == "KilledWorker":
            return Loss(f"{place} has died")
        report = self._report(future, f"the worker at {place}", request.task)
        self._free_threads[place] = report.threads
        spare = report.spare_memory
        has_no_room = report.lacks_problem and spare is not None and spare < _COPIES * self._bytes
        if has_no_room or report.stop == "memory limit":
            # Other workers may have more, so this does not end the run.
            self._shortages.note(self._used[place], report.capacity or 0)
            self._capacities.pop(place, None)
            report.stop, report.capacity, self._next_review = None, None, 0
            if not report.counters:
                return Loss(f"{place} is short of memory", is_blameless=True)
        elif report.lacks_problem:
            self._capacities.pop(place, None)
            self._next_review = 0
            # Only the last of its requests brings the problem back: each copy takes memory.
            if any(place == other for other, _ in self._pending.values()):
                return Loss(f"{place} has dropped the problem", is_blameless=True)
        return report


def _rationed(
    slots: dict[Hashable, int], running: Counter[Hashable], most: int
) -> dict[Hashable, int]:
    """At most so many of the slots, first of all those that are in use."""
    rations, left = {}, most - running.total()
    for place, wanted in slots.items():
        more = max(min(wanted - running[place], left), 0)
        rations[place], left = min(wanted, running[place] + more), left - more
    return rations
