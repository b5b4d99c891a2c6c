"""Timing jobs in this process."""

import gc
from collections.abc import Callable, Mapping
from time import perf_counter
from typing import TypeVar

Key = TypeVar("Key")
Answer = TypeVar("Answer")


def fastest(
    jobs: Mapping[Key, Callable[[], Answer]], rounds: int
) -> tuple[dict[Key, float], dict[Key, Answer]]:
    """Each job's least time and last answer. They take turns, so a drift meets them all alike."""
    seconds, answers = dict.fromkeys(jobs, float("inf")), {}
    for _ in range(rounds):
        for key, job in jobs.items():
            gc.collect()
            start = perf_counter()
            answer = job()
            seconds[key] = min(seconds[key], perf_counter() - start)
            answers[key] = answer
    return seconds, answers
