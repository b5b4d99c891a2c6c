"""A task: open subtrees, named by a path from the root and the steps still open beside it."""

from __future__ import annotations

from collections.abc import Sequence

#: The depth of a node of the path, the share of the tree in each of its open children, and the
#: steps to those in order, as runs of consecutive numbers: each its first and its length.
Fork = tuple[int, float, Sequence[tuple[int, int]]]
#: The forks go downwards, and the last is the end of the path.
Task = tuple[Sequence[int], Sequence[Fork]]

ROOT: Task = ((), ())


def depth(task: Task) -> int:
    """That of its highest open node."""
    return task[1][0][0] + 1 if task[1] else 0


def share(task: Task) -> float:
    """Of the whole tree, if the children of each node were equally large."""
    return sum(fork[1] * _width(fork) for fork in task[1]) if task[1] else 1.0


def is_divisible(task: Task) -> bool:
    forks = task[1]
    return len(forks) > 1 or (len(forks) == 1 and _width(forks[0]) > 1)


def divide(task: Task) -> tuple[Task, Task]:
    """What a sequential search would do next, and the later half of the highest open nodes."""
    path, (highest, *lower) = task
    level, each, runs = highest
    left = (_width(highest) + (not lower)) // 2
    kept, given = [], []
    for first, length in runs:
        cut = min(left, length)
        left -= cut
        kept += [(first, cut)] * (cut > 0)
        given += [(first + cut, length - cut)] * (cut < length)
    kept_forks: list[Fork] = [(level, each, kept)] if kept else []
    return (path, kept_forks + lower), (path[:level], [(level, each, given)])


def common_path(task: Task) -> list[int]:
    """The steps that lead to all of its nodes."""
    path, forks = task
    if not forks or is_divisible(task):
        return list(path[: max(depth(task) - 1, 0)])
    return next_node(task)


def next_node(task: Task) -> list[int]:
    path, forks = task
    return [*path, forks[-1][2][0][0]] if forks else []


def _width(fork: Fork) -> int:
    return sum(length for _, length in fork[2])
