"""The worker's side: it keeps each run's problem, and its runners between their time slices."""

from __future__ import annotations

import os
import pickle
import sys
import threading
from collections import deque
from collections.abc import Callable
from time import monotonic, sleep

from parsolve import _native
from parsolve._cluster.messages import DistributedRun, Failure, Report, Request, version

_WATCH_INTERVAL = 0.01
#: Of the spare memory, the share that engines may plan with. They take more than they count.
_PLANNED_SHARE = 0.8
# A manager that is killed cannot say so. Seconds after which what it left is dropped.
_FORGET_AFTER = 60.0


class _Guest:
    """A run in this process. `spare` gives the bytes that the process may still take."""

    def __init__(self, request: Request, spare: Callable[[], int] | None) -> None:
        problem, size, limit = request.problem, 0, request.memory_limit
        if isinstance(parcel := problem, bytearray):
            problem, size = pickle.loads(parcel), len(parcel)
            parcel.clear()  # Dask would keep it for as long as the task runs.
        assert callable(problem)
        self._spare = spare or (lambda: sys.maxsize)
        self._first_spare = self._least_spare = self._spare()
        if spare is not None:
            # Engines count the problem, which is in memory already.
            room = size + int(_PLANNED_SHARE * max(self._first_spare, 0))
            limit = min(limit or _native.default_memory_limit(), room)
        self.distributed_run: DistributedRun = problem(limit)
        #: If the process has run short, how many runners to try with next.
        self._fitting: int | None = None
        self.last_seen = monotonic()
        #: For each time slice under way, and for the last: what says whether the run is over.
        self.signs: dict[int, Callable[[], bool] | None] = {}
        self.last_sign: Callable[[], bool] | None = None
        self._idle: dict[str, tuple[_native.RunnerSlot, int | None]] = {}
        self._sizes: dict[str, int] = {}

    def perform(self, request: Request, is_over: Callable[[], bool] | None) -> Report:
        with _lock:
            name, slot = self._claim(request)
            self.signs[id(request)] = self.last_sign = is_over
        try:
            report = run_time_slice(self.distributed_run, slot, request)
            with _lock:
                self._put_back(name, slot, request, report)
        finally:
            self.last_seen = monotonic()
            del self.signs[id(request)]
        return report

    def is_too_large(self) -> bool:
        """Whether the process has ever had no memory to spare, whatever the engines count."""
        with _lock:
            self._least_spare = min(self._least_spare, self._spare())
            if self._least_spare < 0 and self._fitting is None:
                self._fitting = (len(self.signs) + len(self._idle)) // 2
        return self._fitting is not None

    def _claim(self, request: Request) -> tuple[str, _native.RunnerSlot]:
        name = request.runner if request.runner in self._idle else next(iter(self._idle), None)
        if name is None:
            name = os.urandom(8).hex()
        elif (kept := self._idle.pop(name))[1] == request.discrepancies:
            return name, kept[0]
        return name, _native.RunnerSlot()

    def _put_back(
        self, name: str, slot: _native.RunnerSlot, request: Request, report: Report
    ) -> None:
        sizes, room = self._sizes, self.distributed_run.room
        sizes[name] = report.memory
        report.memory = sum(sizes.values())
        report.capacity = room * len(sizes) // max(report.memory, 1)
        is_short = report.stop == "memory limit" or report.memory > room
        if is_short:
            # The others can go on, with more room.
            report.capacity = len(sizes) - 1
            report.stop = None if report.capacity else "memory limit"
        if self.is_too_large():
            report.capacity, report.stop = self._fitting, "memory limit"
        else:
            taken = max(self._first_spare - self._least_spare, report.memory, 1)
            more = self._least_spare * len(sizes) // taken
            report.capacity = min(report.capacity, len(sizes) + more)
        if is_short or report.stop or report.failure:
            del sizes[name]
        else:
            self._idle[name], report.runner = (slot, request.discrepancies), name


# The garbage collector may end another run on a thread that holds it.
_lock = threading.RLock()
_guests: dict[str, _Guest] = {}
_ended: deque[str] = deque(maxlen=64)


def run_time_slice(
    distributed_run: DistributedRun, slot: _native.RunnerSlot | None, request: Request
) -> Report:
    began = monotonic()
    try:
        report = Report(**{"rest": request.task, **distributed_run.run(slot, request)})
    except Exception as error:
        report = Report(request.task, failure=Failure(error))
    report.seconds, report.thread = monotonic() - began, (os.getpid(), threading.get_ident())
    return report


def perform(
    request: Request,
    is_over: Callable[[], bool] | None = None,
    spare: Callable[[], int] | None = None,
) -> Report:
    """`is_over` and the `spare` bytes are asked for now and then, from another thread."""
    if (lifeline := request.lifeline) is not None and os.path.exists(lifeline):
        is_over = lambda: not os.path.exists(lifeline)  # noqa: E731
    if (guest := _guests.get(request.run)) is None:
        # If Dask runs a task again, its pickled problem has been emptied.
        if not request.problem:
            return Report(request.task, lacks_problem=True)
        try:
            new = _Guest(request, spare)
        except Exception as error:
            return Report(request.task, failure=Failure(error))
        with _lock:
            if request.run in _ended:
                return Report(request.task, stop="interrupted")
            guest = _guests.setdefault(request.run, new)
        if guest is new and isinstance(request.problem, bytearray):
            threading.Thread(target=_watch, args=(request.run, guest), daemon=True).start()
    report = guest.perform(request, is_over)
    if report.stop == "memory limit":
        _evict(request.run, guest)
    return report


def perform_pickled(
    wanted: str, request: bytes, is_over: Callable[[], bool] | None = None
) -> bytes | str:
    """The pickled report, or else this process's version, if it is not the `wanted` one.

    Managers of every other version call it too, so its name and arguments stay.
    """
    if wanted != version():
        return version()
    return pickle.dumps(perform(pickle.loads(request), is_over))


def release(run: str) -> None:
    """Ends the run's time slices in this process, and frees its memory."""
    with _lock:
        _ended.append(run)
    if (guest := _guests.get(run)) is not None:
        _evict(run, guest)


def _evict(run: str, guest: _Guest) -> None:
    with _lock:
        if _guests.get(run) is guest:
            del _guests[run]
    guest.distributed_run.interrupt()


def _watch(run: str, guest: _Guest) -> None:
    while _guests.get(run) is guest:
        signs = list(guest.signs.copy().values())
        is_forgotten = not signs and monotonic() - guest.last_seen > _FORGET_AFTER
        is_ended = any(is_over() for is_over in filter(None, [*signs, guest.last_sign]))
        if is_forgotten or is_ended or guest.is_too_large():
            _evict(run, guest)
        sleep(_WATCH_INTERVAL)


def _start_afresh() -> None:
    """A forked child has neither the parent's time slices nor its watchers."""
    global _lock
    _lock = threading.RLock()
    _guests.clear()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_start_afresh)
