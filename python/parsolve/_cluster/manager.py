"""The manager: it keeps the frontier, hands out tasks, takes in reports, and knows the end.

Nothing of a task counts until its whole report has arrived, so a lost one is simply run again.
"""

from __future__ import annotations

import os
import threading
from collections import Counter, deque
from collections.abc import Callable, Hashable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from time import monotonic
from typing import TYPE_CHECKING, Any

from parsolve._cluster import subtrees
from parsolve._cluster.frontier import Frontier, SearchState, Ticket
from parsolve._cluster.fuel import Fuel
from parsolve._cluster.jobs import Circumstances, ForeignError, Job, Notes
from parsolve._cluster.messages import Loss, Report, Request
from parsolve._cluster.pool import Answer, Pool
from parsolve._run.budget import Budget, OutOfTimeError
from parsolve._run.split_statistics import PARTS_OF_A_TREE

if TYPE_CHECKING:
    from parsolve._cluster.saving import Checkpoint
    from parsolve._run.progress import Hooks
    from parsolve._run.recording import SearchRecording
    from parsolve._run.solutions import Limits

_TICK = 0.02
# Even with no time to search, a checkpoint's results are worth having.
_TIME_TO_READ = 0.1
_MOST_LOSSES = 4
#: A task that is stalled, or so many seconds and so many fuels late, also goes to an idle worker.
_OVERDUE = 10.0, 3
#: Tasks that are added to the reserve for each report. More would be crumbs of a single subtree.
_REFILL = 2
#: Workers starve if one in so many is idle. Fuel is then short, and grows with the time since.
_IDLE_PARTS = 16
#: Those of a recording that one task of each worker brings, and that any task does.
_SAMPLES = 4096, 16
# Odd and large, so that one seed's later tasks are not the first tasks of other seeds in use.
_SEED_STEP = 0x9E3779B97F4A7C15


@dataclass
class _Flight:
    ticket: Ticket
    request: Request
    place: Hashable
    sent: float
    is_doubled: bool = False


class Manager:
    """A `Search`, which begins at its first `next`."""

    _process: int | None = None

    def __init__(
        self,
        job: Job,
        new_pool: Callable[[], Pool],
        checkpoint: Checkpoint | None,
        limits: Limits,
        seed: int,
    ) -> None:
        self._job, self._new_pool, self._checkpoint, self._seed = job, new_pool, checkpoint, seed
        self._budget = Budget(limits[1])
        self._memory_limit = limits[2]
        self._run = os.urandom(8).hex()
        self._frontier = Frontier(job, SearchState(frozenset([Ticket(subtrees.ROOT)]), {}, {}))
        self._pool: Pool | None = None
        self._fuel = Fuel(job.goal == "count")
        self._flights: dict[int, _Flight] = {}
        self._places: dict[Hashable, int] = {}
        self._busy: Counter[Hashable] = Counter()
        #: The places that have free slots, with their number.
        self._free: dict[Hashable, int] = {}
        self._idle_runners: dict[Hashable, list[str]] = {}
        self._serial = self._slots = self._refill = 0
        #: What earlier runs have found, and what this one has that the caller is yet to get.
        self._earlier: Iterator[list[Any]] = iter(())
        self._found: deque[list[Any]] = deque()
        self._peaks = Counter(threads=0, memory=0)
        #: Seconds: with the caller, at work here, and of workers without a task.
        self._away = self._at_work = self._idle = 0.0
        #: When to look for overdue tasks, and when workers last had none.
        self._next_look = self._starved_at = float("-inf")
        self._left_at: float | None = None
        self._stop: str | None = None
        self._failure: BaseException | None = None
        self._recording: SearchRecording | None = None
        self._is_closed = False
        self._turn = threading.Lock()
        self._process = os.getpid()

    @property
    def notes(self) -> Notes:
        return self._frontier.state.notes

    def record(self, recording: SearchRecording) -> None:
        self._recording = recording

    def counters(self) -> dict[str, Any]:
        state = self._frontier.state
        left = min(sum(subtrees.share(ticket.task) for ticket in state.open), 1)
        counters = {"solutions": 0, **state.counters, **self._peaks}
        return counters | {
            "done": (1 - left) * PARTS_OF_A_TREE,
            "idle_microseconds": 1e6 * self._idle,
            "worker_seconds": counters.get("worker_microseconds", 0) / 1e6,
            "recomputed_seconds": counters.get("recomputed_microseconds", 0) / 1e6,
            "manager_seconds": self._at_work,
        }

    def next(self, poll: Callable[[], None]) -> tuple[list[Any] | None, str | None]:
        if self._process != os.getpid():
            return None, "no thread could be started"
        with self._turn:
            self._away += 0 if self._left_at is None else monotonic() - self._left_at
            try:
                return self._next(poll)
            except BaseException:
                self._close()
                raise
            finally:
                self._left_at = monotonic()

    def finish(
        self, hooks: Hooks | None, statistics: Callable[[], dict[str, Any]]
    ) -> tuple[str | None, BaseException | None]:
        """Runs to the end, and says why it stopped, if it did, and what was raised."""
        self._recording = None if hooks is None else hooks.recording

        def poll() -> None:
            if hooks is not None and self._budget.is_report_due():
                hooks.report(statistics())

        try:
            while (step := self.next(poll))[0] is not None:
                pass
        except BaseException as error:
            return "interrupted", error
        return step[1], None

    def close(self) -> None:
        """Unless a call of `next` is under way, which then must be made to raise."""
        if self._process == os.getpid() and self._turn.acquire(blocking=False):
            try:
                self._close()
            finally:
                self._turn.release()

    def __del__(self) -> None:
        self.close()

    def _next(self, poll: Callable[[], None]) -> tuple[list[Any] | None, str | None]:
        if self._pool is None and not self._is_closed:
            self._begin(poll)
        while True:
            if self._job.is_vetted and (batch := next(self._earlier, None)) is not None:
                return batch, None
            if self._found:
                return self._found.popleft(), None
            if isinstance(self._failure, StopIteration):  # It would pass for the listing's end.
                raise RuntimeError("a task raised StopIteration") from self._failure
            if self._failure is not None:
                raise self._failure
            if self._is_closed:
                is_done = not self._frontier.state.open
                return None, self._job.reason(
                    self.notes
                ) if is_done else self._stop or "interrupted"
            if self._budget.seconds_left == 0:
                self._stop = self._stop or "time limit"
            if self._stop is None and self._frontier.state.open:
                self._step()
                poll()
            # At once, so that an answer is safe before the caller has it.
            if self._stop is not None or not self._frontier.state.open:
                self._close()

    def _begin(self, poll: Callable[[], None]) -> None:
        if self._checkpoint is not None:
            left = self._budget.seconds_left
            budget = Budget(left if left is None else max(left, _TIME_TO_READ))
            budget.report = poll
            try:
                state, self._earlier = self._checkpoint.open(self._frontier.state, budget)
            except OutOfTimeError:
                self._stop, self._is_closed = "time limit", True
                return
            self._frontier = Frontier(self._job, state)
        self._pool = self._new_pool()

    def _step(self) -> None:
        assert self._pool is not None
        began = monotonic()
        idle = self._hand_out(self._pool)
        if self._pool.is_out_of_memory:
            self._stop = "memory limit"
        left, waiting_from = self._budget.seconds_left, monotonic()
        answers = self._pool.wait(_TICK if left is None else min(_TICK, left))
        waited = monotonic() - waiting_from
        self._idle += idle * waited
        self._take_in(answers, self._pool)
        if self._checkpoint is not None and self._checkpoint.is_due():
            self._checkpoint.save(self._frontier.state)
        self._at_work += monotonic() - began - waited

    def _hand_out(self, pool: Pool) -> int:
        """Gives the number of slots that stay idle."""
        if (places := pool.places()) is not self._places:
            self._places, self._slots, self._free = places, sum(places.values()), {}
            for place in places:
                self._count_free(place)
        frontier, free, left = self._frontier, self._free, self._budget.seconds_left
        # A task that could not be back in time would be wasted.
        if not free or (left is not None and left < self._fuel.latency):
            return sum(free.values())
        lack, reserve = sum(free.values()) - len(frontier.waiting), self._job.reserve(self._slots)
        frontier.divide(min(lack + reserve, max(lack, 0) + self._refill))
        self._refill = 0
        pairs = frontier.assign(free, monotonic())
        idle = sum(free.values())
        if idle and pool.may_stall and self._clock() >= self._next_look:
            self._next_look = self._clock() + _TICK
            pairs += zip(list(free), self._overdue(pool), strict=False)
        if idle * _IDLE_PARTS >= self._slots:
            self._starved_at = self._clock()
        is_low = 2 * len(frontier.waiting) < reserve
        for place, ticket in pairs:
            # A new subtree may hold most of what is left, which must not stay with one worker.
            is_unseen = reserve > 0 and ticket.home is None
            self._send(
                pool, place, ticket, 0 if is_low or is_unseen else self._clock() - self._starved_at
            )
        return idle

    def _count_free(self, place: Hashable) -> None:
        if (free := self._places.get(place, 0) - self._busy[place]) > 0:
            self._free[place] = free
        else:
            self._free.pop(place, None)

    def _overdue(self, pool: Pool) -> Iterator[Ticket]:
        now = self._clock()
        for serial, flight in self._flights.items():
            patience = _OVERDUE[0] + _OVERDUE[1] * flight.request.fuel
            is_late = serial in pool.stalled or now - flight.sent > patience
            if is_late and not flight.is_doubled and flight.ticket in self._frontier.state.open:
                flight.is_doubled = True
                yield flight.ticket

    def _send(self, pool: Pool, place: Hashable, ticket: Ticket, patience: float) -> None:
        """`patience` is the seconds for which the other workers can do without this task."""
        state, short = self._frontier.state, self._fuel.short
        self._serial += 1
        fuel = self._fuel.full(self._slots * self._at_work / (self._serial + 100))
        # Where nothing can be divided, it is no use to keep coming back.
        fuel = min(fuel, max(patience, short * 2 ** min(ticket.time_slices, 30)))
        # The first solutions are wanted at once, and later ones may come in batches.
        haste = max(short, min(self._budget.seconds_used, fuel) / 2)
        tries = state.counters.get("tasks", 0) + self._serial - 1
        seed = (self._seed + tries * _SEED_STEP) % 2**64
        request = Request(
            self._run, self._serial, ticket.task, fuel, haste, seed, self._memory_limit
        )
        request.is_first = not state.counters.get("tasks")
        if self._recording is not None:
            request.most_samples = max(_SAMPLES[0] // max(self._slots, 2), _SAMPLES[1])
        if runners := self._idle_runners.get(place):
            request.runner = ticket.runner if ticket.runner in runners else runners[-1]
            runners.remove(request.runner)
        left = self._budget.seconds_left
        self._job.prepare(request, state.notes, Circumstances(self._slots, left))
        if left is not None:
            request.fuel = min(request.fuel, max(left - self._fuel.latency, 0))
        self._flights[request.serial] = _Flight(ticket, request, place, self._clock())
        self._busy[place] += 1
        self._count_free(place)
        self._peaks["threads"] = max(self._peaks["threads"], len(self._flights) - len(pool.stalled))
        pool.submit(place, request)

    def _take_in(self, answers: list[Answer], pool: Pool) -> None:
        for serial, outcome in answers:
            flight = self._flights.pop(serial)
            self._busy[flight.place] -= 1
            self._count_free(flight.place)
            if isinstance(outcome, Report) and outcome.runner is not None:
                self._idle_runners.setdefault(flight.place, []).append(outcome.runner)
                # A runner's first time slice says nothing of the next, unless runners never last.
                if outcome.runner == flight.request.runner or flight.ticket.time_slices > 1:
                    lost = outcome.counters.get("recomputed_microseconds", 0) / 1e6
                    away = self._clock() - flight.sent - outcome.queued_seconds
                    self._fuel.note(away - outcome.seconds + lost, outcome.queued_seconds)
            if flight.ticket not in self._frontier.state.open:
                continue
            if isinstance(outcome, Loss):
                self._lose(flight, outcome, pool)
            else:
                self._absorb(flight, outcome, pool)

    def _lose(self, flight: _Flight, loss: Loss, pool: Pool) -> None:
        old = flight.ticket
        not_before = monotonic() + pool.backoff * old.losses
        losses = old.losses + (not loss.is_blameless)
        again = Ticket(old.task, flight.place, None, 0, old.failures, losses, not_before)
        self._frontier.settle(old, [again], {"lost_tasks": 1})
        if again.losses >= _MOST_LOSSES:
            self._failure = self._failure or self._job.blame(old.task, loss.cause)

    def _absorb(self, flight: _Flight, report: Report, pool: Pool) -> None:
        old, state, checkpoint = flight.ticket, self._frontier.state, self._checkpoint
        try:
            effect = self._job.absorb(flight.request, report, state.notes)
        except ForeignError as error:
            assert checkpoint is not None, "only a checkpoint brings foreign tasks"
            self._checkpoint = None
            raise checkpoint.refusal(str(error)) from None
        failures = losses = 0
        if report.failure is not None:
            losses = old.losses
            failures = 1 + (0 if report.counters.get("nodes") else old.failures)
            if failures >= pool.attempts:
                self._failure = self._failure or report.failure.error
        where = flight.place, report.runner
        new = [
            Ticket(task, *where, old.time_slices + 1, failures, losses) for task in effect.rest[:1]
        ]
        new += map(Ticket, effect.rest[1:])
        listed = state.listed
        if checkpoint is not None and self._job.goal == "all" and report.solutions:
            listed = checkpoint.spool(report.solutions, listed)
        counters = report.counters | {
            "lost_tasks" if report.failure else "tasks": 1,
            "worker_microseconds": int(1e6 * report.seconds),
        }
        changes = {"notes": effect.notes, "listed": listed}
        self._frontier.settle(old, new, counters, effect.is_refuted, **changes)
        if self._recording is not None:
            self._recording.note_time_slice((flight.place, report.thread), counters, report.samples)
        if effect.solutions:
            self._found.append(effect.solutions)
        self._refill += _REFILL
        self._peaks["memory"] = max(self._peaks["memory"], report.memory)
        if report.stop == "memory limit":
            self._stop = report.stop

    def _clock(self) -> float:
        """It stands still while the caller has the thread, which no worker is to blame for."""
        return monotonic() - self._away

    def _close(self) -> None:
        if self._is_closed:
            return
        self._is_closed = True
        if (pool := self._pool) is None:
            return
        try:
            pool.interrupt()
            end = monotonic() + pool.grace
            # What has gone wrong before is the error to raise.
            with suppress(Exception):
                while self._flights and monotonic() < end:
                    self._take_in(pool.wait(max(end - monotonic(), 0)), pool)
        finally:
            try:
                if self._checkpoint is not None:
                    self._checkpoint.save(self._frontier.state)
            finally:
                pool.close()
