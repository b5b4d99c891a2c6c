"""Timing jobs in this process."""

import gc
from collections.abc import Callable, Mapping
from threading import Thread
from time import perf_counter
from typing import Any, TypeVar

Key = TypeVar("Key")


def fastest(
    jobs: Mapping[Key, Callable[[], Any]],
    rounds: int,
    answer_in: Callable[[Any], Any] = lambda outcome: outcome,
) -> tuple[dict[Key, float], dict[Key, Any]]:
    """Each job's least time and last answer. They take turns, so a drift meets them all alike.

    What a job returns beside its answer is freed once the clock has stopped.
    """
    seconds, answers = dict.fromkeys(jobs, float("inf")), {}
    for _ in range(rounds):
        for key, job in jobs.items():
            gc.collect()
            start = perf_counter()
            outcome = job()
            seconds[key] = min(seconds[key], perf_counter() - start)
            answers[key] = answer_in(outcome)
            del outcome
    return seconds, answers


def beside_a_copy(job: Callable[[], Any], host: Callable[..., Any] = Thread) -> Any:
    """Runs a job of one thread twice at once, to show what the machine lets two threads gain."""
    copy = host(target=job)
    copy.start()
    outcome = job()
    copy.join()
    return outcome
