"""The worker's side: it keeps each run's problem, and its runners between their legs."""

from __future__ import annotations

import os
import pickle
import threading
from collections import deque
from collections.abc import Callable
from time import monotonic, sleep

from parsolve import _native
from parsolve._cluster.messages import Failure, Order, Relay, Report, version

_WATCH_INTERVAL = 0.05
# A manager that is killed cannot say so. Seconds after which what it left is dropped.
_FORGET_AFTER = 60.0


class _Guest:
    """A run in this process."""

    def __init__(self, relay: Relay) -> None:
        self.relay = relay
        self.last_seen = monotonic()
        #: For each leg under way, and for the last: what says whether the run is over.
        self.signs: dict[int, Callable[[], bool] | None] = {}
        self.last_sign: Callable[[], bool] | None = None
        self._idle: dict[str, tuple[_native.Seat, int | None]] = {}
        self._sizes: dict[str, int] = {}

    def perform(self, order: Order, is_over: Callable[[], bool] | None) -> Report:
        with _lock:
            name, seat = self._claim(order)
            self.signs[id(order)] = self.last_sign = is_over
        try:
            report = run_leg(self.relay, seat, order)
            with _lock:
                self._put_back(name, seat, order, report)
        finally:
            self.last_seen = monotonic()
            del self.signs[id(order)]
        return report

    def _claim(self, order: Order) -> tuple[str, _native.Seat]:
        name = order.runner if order.runner in self._idle else next(iter(self._idle), None)
        if name is None:
            name = os.urandom(8).hex()
        elif (kept := self._idle.pop(name))[1] == order.discrepancies:
            return name, kept[0]
        return name, _native.Seat()

    def _put_back(self, name: str, seat: _native.Seat, order: Order, report: Report) -> None:
        sizes, room = self._sizes, self.relay.room
        sizes[name] = report.memory
        report.memory = sum(sizes.values())
        report.capacity = room * len(sizes) // max(report.memory, 1)
        is_short = report.stop == "memory limit" or report.memory > room
        if is_short:
            # The others can go on, with more room.
            report.capacity = len(sizes) - 1
            report.stop = None if report.capacity else "memory limit"
        if is_short or report.stop or report.failure:
            del sizes[name]
        else:
            self._idle[name], report.runner = (seat, order.discrepancies), name


# The garbage collector may end another run on a thread that holds it.
_lock = threading.RLock()
_guests: dict[str, _Guest] = {}
_ended: deque[str] = deque(maxlen=64)


def run_leg(relay: Relay, seat: _native.Seat | None, order: Order) -> Report:
    began = monotonic()
    try:
        report = Report(**{"rest": order.task, **relay.run(seat, order)})
    except Exception as error:
        report = Report(order.task, failure=Failure(error))
    report.seconds, report.thread = monotonic() - began, (os.getpid(), threading.get_ident())
    return report


def perform(order: Order, is_over: Callable[[], bool] | None = None) -> Report:
    """`is_over` is asked now and then, from another thread."""
    if (lifeline := order.lifeline) is not None and os.path.exists(lifeline):
        is_over = lambda: not os.path.exists(lifeline)  # noqa: E731
    if (guest := _guests.get(order.run)) is None:
        if order.problem is None:
            return Report(order.task, lacks_problem=True)
        try:
            problem = order.problem
            relay = (pickle.loads(problem) if isinstance(problem, bytes) else problem)(
                order.memory_limit
            )
        except Exception as error:
            return Report(order.task, failure=Failure(error))
        with _lock:
            if order.run in _ended:
                return Report(order.task, stop="interrupted")
            guest = _guests.setdefault(order.run, new := _Guest(relay))
        if guest is new and isinstance(problem, bytes):
            threading.Thread(target=_watch, args=(order.run, guest), daemon=True).start()
    return guest.perform(order, is_over)


def perform_pickled(
    wanted: str, order: bytes, is_over: Callable[[], bool] | None = None
) -> bytes | str:
    """The pickled report, or else this process's version, if it is not the `wanted` one.

    Managers of every other version call it too, so its name and arguments stay.
    """
    if wanted != version():
        return version()
    return pickle.dumps(perform(pickle.loads(order), is_over))


def release(run: str) -> None:
    """Ends the run's legs in this process, and frees its memory."""
    with _lock:
        _ended.append(run)
    _evict(run)


def _evict(run: str) -> None:
    if (guest := _guests.pop(run, None)) is not None:
        guest.relay.interrupt()


def _watch(run: str, guest: _Guest) -> None:
    while _guests.get(run) is guest:
        signs = list(guest.signs.copy().values())
        is_forgotten = not signs and monotonic() - guest.last_seen > _FORGET_AFTER
        if is_forgotten or any(is_over() for is_over in filter(None, [*signs, guest.last_sign])):
            _evict(run)
        sleep(_WATCH_INTERVAL)


def _start_afresh() -> None:
    """A forked child has neither the parent's legs nor its watchers."""
    global _lock
    _lock = threading.RLock()
    _guests.clear()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_start_afresh)
