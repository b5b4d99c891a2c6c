"""The real manager on a simulated cluster, which replays the measured times of a real one."""

import heapq
from collections import defaultdict
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import cycle
from random import Random
from time import perf_counter
from unittest.mock import patch

from parsolve import _native
from parsolve._cluster.jobs import Job
from parsolve._cluster.manager import Manager
from parsolve._cluster.messages import Report, Request
from parsolve._cluster.pool import Pool

# The join's tree has one step for the middle of an even board, and then one for each half.
_LEAF_DEPTH = 3


@dataclass
class Costs:
    """Seconds for a task: each measured way there and back, and the processor time of two parts."""

    latencies: list[float]
    client: float
    scheduler: float


class QueensTree:
    """The real tree of a count by the join. A leaf takes as long as a measured one of its kind."""

    def __init__(self, size: int, samples: int) -> None:
        self._distributed_run = _native.distributed_queens(size, [], None, True, True, True, None)
        self.children = {(): [(0, 1)], (0,): [(0, 2 ** (size // 2))]}
        leaves = []
        for north in range(2 ** (size // 2)):
            rest = self._visit([0, north])["rest"]
            self.children[0, north] = runs = rest[1][-1][2] if rest else []
            leaves += ((0, north, first + k) for first, length in runs for k in range(length))
        self.leaves, self._times = len(leaves), defaultdict(list)
        for leaf in Random(0).sample(leaves, samples):
            self._visit(leaf)  # A worker builds each table once, and uses it for many leaves.
            began = perf_counter()
            self._visit(leaf)
            self._times[leaf[1].bit_count()].append(perf_counter() - began)
        for kind in range(size):
            if kind not in self._times:
                self._times[kind] = self._times[
                    min(self._times, key=lambda timed: abs(timed - kind))
                ]
        del self._distributed_run

    def seconds(self, north: int, south: int) -> float:
        times = self._times[north.bit_count()]
        # Leaves that are near each other take about as long, which makes subtrees uneven.
        return times[hash((north, south >> 8)) % len(times)]

    def run(self, request: Request) -> Report:
        """It counts the leaves as its solutions."""
        path, forks = (
            list(request.task[0]),
            [(*fork[:2], list(fork[2])) for fork in request.task[1]],
        )
        forks = forks or [(0, 1.0, list(self.children[()]))]
        seconds = leaves = 0
        while forks and seconds <= request.fuel:
            depth, share, runs = forks[-1]
            first, length = runs[0]
            runs[:1] = [(first + 1, length - 1)] * (length > 1)
            path[depth:] = [first]
            if not runs:
                forks.pop()
            if len(path) == _LEAF_DEPTH:
                seconds, leaves = seconds + self.seconds(*path[1:]), leaves + 1
            elif children := self.children[tuple(path)]:
                forks.append((depth + 1, share / sum(n for _, n in children), list(children)))
        rest = (path[: forks[-1][0]], forks) if forks else None
        return Report(rest, counters={"solutions": leaves}, seconds=seconds)

    def _visit(self, node):
        task = node[:-1], [(len(node) - 1, 1.0, [(node[-1], 1)])]
        return self._distributed_run.run(_native.RunnerSlot(), Request("", 0, task, 0, 0, 0, None))


class _SimulatedPool(Pool):
    """Its clock runs while the manager really works, and jumps over all else."""

    may_stall = True

    def __init__(self, tree: QueensTree, costs: Costs, workers: int) -> None:
        self._tree, self._costs, self._latencies = tree, costs, cycle(costs.latencies)
        self._places = dict.fromkeys(range(workers), 1)
        self._offset = -perf_counter()
        self._scheduler_free_at = 0.0
        #: By time: the reports that reach the scheduler, and those that reach the manager.
        self._events = []

    def now(self) -> float:
        return perf_counter() + self._offset

    def places(self):
        return self._places

    def submit(self, place, request):
        with self._taking(self._costs.client / 2) as sent:
            report = self._tree.run(request)
            report.runner = str(place)
            done = self._through_scheduler(sent) + next(self._latencies) + report.seconds
            heapq.heappush(self._events, (done, request.serial, False, report))

    def wait(self, timeout):
        now, events, answers = self.now(), self._events, []
        end = now + timeout
        while events and events[0][0] <= (now if answers else end):
            time, serial, has_passed, report = heapq.heappop(events)
            now = max(now, time)
            if has_passed:
                answers.append((serial, report))
            else:
                heapq.heappush(events, (self._through_scheduler(time), serial, True, report))
        resumed = now + len(answers) * self._costs.client / 2 if answers else end
        self._offset = resumed - perf_counter()
        return answers

    def _through_scheduler(self, arrival: float) -> float:
        self._scheduler_free_at = max(self._scheduler_free_at, arrival) + self._costs.scheduler / 2
        return self._scheduler_free_at

    @contextmanager
    def _taking(self, seconds: float):
        end = self.now() + seconds
        yield end
        self._offset = end - perf_counter()


def simulate(tree: QueensTree, costs: Costs, workers: int) -> dict[str, float]:
    """The manager's counters, with the simulated `seconds`."""
    pool = _SimulatedPool(tree, costs, workers)
    with patch("parsolve._cluster.manager.monotonic", pool.now):
        job = Job("a simulated count", tuple, None, "count")
        manager = Manager(job, lambda: pool, None, (None, None, None), 0)
        assert manager.next(lambda: None) == (None, None)
    return manager.counters() | {"seconds": pool.now()}
