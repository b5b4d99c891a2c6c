"""Making the manager's rare paths common."""

import pickle
from concurrent.futures import Executor, Future
from random import Random

import pytest

from parsolve._cluster import fuel, saving

from .cluster import CONTEXT, stay_local
from .processes import TIMEOUT


def shorten_legs(monkeypatch, seconds=0.001):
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
        self.orders = []

    def submit(self, function, *arguments):
        future = Future()
        self.orders.append(pickle.loads(arguments[-1]))
        for _ in range(1 + (self._random.random() < self._trouble)):
            result = function(*arguments)
        self._was_lost = (self._was_lost + 1) * (self._random.random() < self._trouble) % 4
        if self._was_lost:
            future.set_exception(ConnectionError("the report was lost"))
        else:
            future.set_result(result)
        return future


def _manage(pipe, search, checkpoint, scheduler, threads, leg):
    stay_local()
    executor = None
    if scheduler is not None:
        from distributed import Client

        executor = Client(scheduler)
    if leg is not None:
        shorten_legs(pytest.MonkeyPatch(), leg)
    pipe.send(search(checkpoint=checkpoint, executor=executor, threads=threads))


def killed_and_resumed(search, checkpoint, scheduler, kills, leg=0.004):
    """Kills the manager so often, each time soon after it has saved, and yields each final result.

    With no `leg`, the manager has its usual pace.
    """
    random = Random(search.__name__)

    def state():
        return checkpoint.read_bytes() if checkpoint.exists() else None

    while True:
        before, (pipe, far_end) = state(), CONTEXT.Pipe(duplex=False)
        arguments = far_end, search, checkpoint, scheduler, random.randint(1, 3), leg
        (process := CONTEXT.Process(target=_manage, args=arguments)).start()
        far_end.close()
        try:
            while kills and state() == before and not pipe.poll(0.002):
                pass
            if pipe.poll(random.uniform(0, 3 * (leg or 0.4)) if kills else 10 * TIMEOUT):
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
