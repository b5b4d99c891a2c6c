"""Making the manager's rare paths common."""

import pickle
from concurrent.futures import Executor, Future
from random import Random

from parsolve._cluster import fuel, saving


def shorten_time_slices(monkeypatch, seconds=0.001):
    """So that small trees change hands often, and are saved at once."""
    for name in "_LEAST", "_MOST":
        monkeypatch.setattr(fuel, name, seconds)
    monkeypatch.setattr(fuel, "_LEAST_SHORT", seconds / 10)
    monkeypatch.setattr(saving, "_INTERVALS", (0, 0))
    monkeypatch.setattr(saving, "_SHARE", 0.3)


class Unreliable(Executor):
    """Runs a task at once, or twice, and may throw its report away after the work is done."""

    def __init__(self, seed=0, workers=3, trouble=0.2):
        self._random, self._max_workers, self._trouble = Random(seed), workers, trouble
        self._was_lost = 0
        self.requests = []

    def submit(self, function, *arguments):
        future = Future()
        self.requests.append(pickle.loads(arguments[-1]))
        for _ in range(1 + (self._random.random() < self._trouble)):
            result = function(*arguments)
        self._was_lost = (self._was_lost + 1) * (self._random.random() < self._trouble) % 4
        if self._was_lost:
            future.set_exception(ConnectionError("the report was lost"))
        else:
            future.set_result(result)
        return future
