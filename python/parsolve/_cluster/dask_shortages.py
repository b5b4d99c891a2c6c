"""The Dask workers that are short of memory for a run, and when that ends the run."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection
from time import monotonic

from parsolve._cluster.dask_census import Worker

# Others may free their memory, so a worker that had no room is tried again: after a second, and
# then after so many times as long as before.
_FIRST_REST = 1.0
_REST_FACTOR = 60
#: A worker is not waited for once it has had no room so often.
_TRIES = 2
#: Seconds for a paused worker to spill its data and resume.
_TIME_TO_RESUME = 10.0


class Shortages:
    """It knows a worker by its lineage, so that a restart does not begin the tries anew."""

    def __init__(self) -> None:
        self._failures: Counter[str] = Counter()
        self._rests_until: dict[str, float] = {}
        self._most_tasks: dict[str, int] = {}
        self._stuck_since: float | None = None

    def note(self, worker: Worker, tasks: int) -> None:
        """The worker has run out of memory, and has room for at most so many tasks at once."""
        lineage = worker.lineage
        if tasks:
            self._most_tasks[lineage] = tasks
        elif self.slots(worker):  # Each of its tasks reports the same shortage.
            rest = _FIRST_REST * _REST_FACTOR ** self._failures[lineage]
            self._rests_until[lineage] = monotonic() + rest
            self._failures[lineage] += 1

    def note_kill(self, worker: Worker) -> None:
        self._most_tasks[worker.lineage] = 1
        self.note(worker, 0)

    def slots(self, worker: Worker) -> int:
        if monotonic() < self._rests_until.get(worker.lineage, float("-inf")):
            return 0
        return min(worker.slots, self._most_tasks.get(worker.lineage, worker.slots))

    def are_fatal(self, workers: Collection[Worker]) -> bool:
        """Whether none of these workers is worth waiting for. It is to be asked regularly."""
        hopeful = [
            worker
            for worker in workers
            if self._failures[worker.lineage] < _TRIES or self.slots(worker)
        ]
        if not workers or not all(worker.is_stuck for worker in hopeful):
            self._stuck_since = None
            return False
        self._stuck_since = self._stuck_since or monotonic()
        return not hopeful or monotonic() - self._stuck_since > _TIME_TO_RESUME
