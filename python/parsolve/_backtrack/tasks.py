"""A task names open subtrees and has no other state, so it can run anywhere, and run twice."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

from parsolve import _native

#: A path, and for its last nodes the range of steps still open and the share of the tree in each.
Task = tuple[list[int], list[tuple[int, int, float]]]
WHOLE_TREE: Task = ([], [])


class Report(NamedTuple):
    solutions: list[list[int]]
    open_tasks: list[Task]
    counters: dict[str, int]
    #: What the test raised, and on which prefix.
    failure: tuple[BaseException, list[int]] | None


class Problem(NamedTuple):
    domains: list[tuple[Any, ...]]
    accept: Callable[..., object]
    threshold: int | None
    counts: bool

    def run(self, task: Task, seconds: float, pieces: int) -> Report:
        """Work for about so long, and hand back the rest in at most so many tasks."""
        return Report(
            *_native.explore(
                self.domains,
                self.accept,
                task,
                threshold=self.threshold,
                counts=self.counts,
                seconds=seconds,
                pieces=pieces,
            )
        )

    def prefix(self, places: list[int]) -> tuple[Any, ...]:
        return tuple(domain[place] for domain, place in zip(self.domains, places, strict=False))
