"""Tasks on their resources over time."""

from __future__ import annotations

import heapq
from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np
from matplotlib.collections import PolyCollection

from parsolve.cp import Solution
from parsolve.plot._canvas import (
    INK,
    Figure,
    NothingToDrawError,
    chart,
    colors,
    counted,
    new_figure,
    plain_text,
    solution_of,
)

_MOST_LABELLED = 300
_MOST_NAMED_RESOURCES = 60
#: The characters that fit across the picture.
_CHARACTERS = 130


class _Task(NamedTuple):
    resource: Hashable
    start: float
    duration: float
    label: Hashable = None


def schedule(tasks: Any, /) -> Figure:
    """A Gantt chart. Tasks that overlap on a resource lie in lanes of their own.

    Args:
        tasks: For each its resource, start and duration, and perhaps a label, which picks the
            colour. Or a model's result or solution, whose resources are then its `no_overlap` and
            `cumulative` constraints.
    """
    by_resource: dict[Hashable, list[_Task]] = {}
    for task in (given := _tasks_of(solution_of(tasks, "schedule"))):
        by_resource.setdefault(task.resource, []).append(task)
    if not given:
        raise NothingToDrawError("there are no tasks to draw")
    placed: list[tuple[_Task, float]] = []
    ticks, top = [], 0.0
    for resource_tasks in by_resource.values():
        resource_tasks.sort(key=lambda task: task.start)
        lanes = _lanes(resource_tasks)
        placed += ((task, top + lane) for task, lane in zip(resource_tasks, lanes, strict=True))
        ticks.append(top + max(lanes) / 2)
        top += max(lanes) + 1.25

    first, last = (
        min(task.start for task in given),
        max(task.start + task.duration for task in given),
    )
    title = f"{counted(len(given), 'task')}, which end at {last:,.12g}"
    figure = new_figure(title, 9, float(np.clip(1.3 + 0.3 * top, 2.2, 9)))
    axes = chart(figure.subplots(), "time")
    keys = [task.resource if task.label is None else task.label for task, _ in placed]
    first_met = dict.fromkeys(task.resource if task.label is None else task.label for task in given)
    numbers = {key: number for number, key in enumerate(first_met)}
    fills = colors([numbers[key] for key in keys])
    corners = np.array([(0, -0.45), (1, -0.45), (1, 0.45), (0, 0.45)])
    bars = [corners * (task.duration, 1) + (task.start, lane) for task, lane in placed]
    edge = 0.6 if len(given) <= _MOST_LABELLED else 0.1
    axes.add_collection(PolyCollection(bars, facecolors=fills, edgecolors="white", linewidths=edge))
    for (task, lane), fill in zip(
        placed[: len(given) * (len(given) <= _MOST_LABELLED)], fills, strict=False
    ):
        text = "" if task.label is None else plain_text(task.label)
        if text and len(text) * (last - first) <= _CHARACTERS * task.duration:
            ink = INK if fill @ (0.3, 0.6, 0.1) > 0.55 else "white"
            style: dict[str, Any] = {"ha": "center", "va": "center", "parse_math": False}
            axes.text(task.start + task.duration / 2, lane, text, size=7, color=ink, **style)
    step = -(-len(ticks) // _MOST_NAMED_RESOURCES)
    names = list(map(plain_text, by_resource))
    axes.set_yticks(ticks[::step], names[::step], parse_math=False, size=8)
    axes.set(xlim=(first, last if last > first else first + 1), ylim=(top - 0.6, -0.65))
    axes.grid(False, axis="y")
    return figure


def _tasks_of(given: Any) -> list[_Task]:
    if isinstance(given, Solution):
        resources = enumerate(given.schedule(), 1)
        return [_Task(f"resource {n}", *times) for n, spans in resources for times in spans]
    try:
        tasks = [_Task(*fields) for fields in given]
        tasks = [
            task._replace(start=float(task.start), duration=float(task.duration)) for task in tasks
        ]
    except (TypeError, ValueError):
        raise TypeError("a task is its resource, start and duration, and perhaps a label") from None
    if not all(np.isfinite(task.start + task.duration) and task.duration >= 0 for task in tasks):
        raise ValueError("starts and durations must be finite, and no duration negative")
    return tasks


def _lanes(tasks: list[_Task]) -> list[int]:
    """Each, by start, takes the lowest lane that is free."""
    lanes: list[int] = []
    free: list[int] = []
    busy: list[tuple[float, int]] = []
    for task in tasks:
        while busy and busy[0][0] <= task.start:
            heapq.heappush(free, heapq.heappop(busy)[1])
        lanes.append(heapq.heappop(free) if free else len(busy))
        heapq.heappush(busy, (task.start + task.duration, lanes[-1]))
    return lanes
