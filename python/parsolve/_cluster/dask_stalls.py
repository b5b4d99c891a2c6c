"""Finding the requests that wait in a Dask worker's queue, of which no client is told."""

from __future__ import annotations

from collections.abc import Hashable
from concurrent.futures import Future
from dataclasses import dataclass
from time import monotonic

from parsolve._cluster.dask_tasks import Tasks

# Seconds after which a worker is asked whether it has begun a request, and those that it has for
# its answer. It is asked again whenever the request's age has doubled.
_TIME_TO_BEGIN = 0.1
_TIME_TO_ANSWER = 1.0
#: Questions at once. Each costs the scheduler about as much as a task.
_MOST_QUESTIONS = 8


@dataclass
class _Doubt:
    """A request that is not known to have begun."""

    serial: int
    place: Hashable
    key: str
    sent: float
    #: When to ask, or while there is a question, when to give it up.
    due: float
    question: Future[bool | None] | None = None


class Stalls:
    def __init__(self, tasks: Tasks) -> None:
        self._tasks = tasks
        self._doubts: dict[int, _Doubt] = {}
        #: The places of the requests that have not begun although they should have, by serial.
        self.requests: dict[int, Hashable] = {}

    def watch(self, serial: int, place: Hashable, key: str) -> None:
        now = monotonic()
        self._doubts[serial] = _Doubt(serial, place, key, now, now + _TIME_TO_BEGIN)

    def forget(self, serial: int) -> None:
        self.requests.pop(serial, None)
        if (doubt := self._doubts.pop(serial, None)) is not None and doubt.question is not None:
            doubt.question.cancel()

    def review(self, paused: set[Hashable], *, has_idle_threads: bool) -> None:
        """Takes answers in and asks anew. A new stall matters only if others could do its work."""
        now, questions = monotonic(), 0
        for serial, doubt in list(self._doubts.items()):
            if (question := doubt.question) is not None:
                if question.done() or now > doubt.due:
                    self._conclude(doubt, question, paused)
                else:
                    questions += 1
            elif (
                now > doubt.due
                and questions < _MOST_QUESTIONS
                and (has_idle_threads or serial in self.requests)
            ):
                doubt.question = self._tasks.has_begun(doubt.place, doubt.key)
                doubt.due, questions = now + _TIME_TO_ANSWER, questions + 1

    def close(self) -> None:
        for serial in list(self._doubts):
            self.forget(serial)

    def _conclude(
        self, doubt: _Doubt, question: Future[bool | None], paused: set[Hashable]
    ) -> None:
        has_begun = False if question.cancel() else question.result()
        doubt.question, doubt.due = None, 2 * monotonic() - doubt.sent
        if has_begun:
            self.forget(doubt.serial)
        # A request of which nothing is known is on its way, unless the scheduler holds it back.
        elif has_begun is not None or doubt.place in paused:
            self.requests[doubt.serial] = doubt.place
