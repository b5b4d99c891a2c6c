"""Tasks as objects, and how a model makes their variables."""

from __future__ import annotations

from parsolve._run.conversion import has_labels, is_collection, is_mapping, sequence, to_flag
from parsolve.cp._expressions import Condition, Expr, condition, integer, operand
from parsolve.cp._functions import flatten_in_order
from parsolve.cp._globals import global_condition

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable
    from typing import Any

    from parsolve.cp._model import Model


class Task:
    """Something that takes time if it is `present`: from its `start` until just before its `end`.

    `Model.task` makes one with new variables, and this makes one of any expressions or constants.
    `result[task]` is a task of constants.
    """

    __slots__ = ("_duration", "_end", "_present", "_start")

    def __init__(self, start: Any, duration: Any, present: Any = True) -> None:
        self._start, self._duration = operand(start), operand(duration)
        if type(self._duration) is int and self._duration < 0:
            raise ValueError(f"a duration must not be negative, as {self._duration} is")
        checked = condition(present)
        self._present = checked if isinstance(checked, Expr) else bool(checked)
        self._end = self._start + self._duration

    @property
    def start(self) -> Any:
        return self._start

    @property
    def duration(self) -> Any:
        return self._duration

    @property
    def end(self) -> Any:
        return self._end

    @property
    def present(self) -> Any:
        return self._present

    def __repr__(self) -> str:
        present = "" if self._present is True else f", present={self._present!r}"
        return f"Task({self._start!r}, {self._duration!r}{present})"

    def __reduce__(self) -> tuple[Any, ...]:
        return Task, (self._start, self._duration, self._present)


def columns_of(given: Any, advice: str) -> list[list[Any]]:
    """The starts, the durations and the presences of some tasks."""
    tasks = list(sequence("the tasks", given)) if is_collection(given) else [given]
    for task in tasks:
        if not isinstance(task, Task):
            raise TypeError(f"{task!r} is no task: {advice}")
    parts = [(task.start, task.duration, operand(task.present)) for task in tasks]
    return [[part[place] for part in parts] for place in range(3)]


def alternative(task: Task, options: Iterable[Task]) -> Condition:
    """If the task is present, so is exactly one option, with its start and duration. Else none is.

    `Model.alternatives` makes the options and requires this.
    """
    advice = "cp.alternative takes a task and a list of tasks"
    groups = zip(columns_of([task], advice), columns_of(options, advice), strict=True)
    return global_condition("alternative", [whole + parts for whole, parts in groups])


def new_task(
    model: Model, duration: Any, window: tuple[Any, Any], optional: Any, name: str | None
) -> tuple[Task, list[Any]]:
    """A task within a release and a deadline, and the conditions that keep it there."""
    release, deadline = integer(window[0], "release"), integer(window[1], "deadline")
    is_optional = to_flag("optional", optional)
    if is_choice := is_collection(duration):
        is_range = isinstance(duration, range)
        duration = duration if is_range else {integer(one, "a duration") for one in duration}
        if not duration:
            raise ValueError("a task needs at least one duration")
        shortest = min(duration[0], duration[-1]) if is_range else min(duration)
    else:
        shortest = 0 if isinstance(duration := operand(duration), Expr) else duration
    Task(release, shortest)  # It refuses a negative duration before any variable is made.
    latest = max(release, deadline - shortest)
    start = model.int_var(release, latest, name=_part(name, "start"))
    if is_choice:
        duration = model.int_var(duration, name=_part(name, "duration"))
    task = Task(start, duration, model.bool_var(name=_part(name, "present")) if is_optional else 1)
    if not isinstance(duration, Expr) and latest + duration <= deadline:
        return task, []
    fits = task.end <= deadline
    needs = [task.present.implies(fits) if is_optional else fits]
    return task, needs + [duration >= 0] * (isinstance(duration, Expr) and not is_choice)


def new_options(model: Model, task: Task, durations: Any, name: str | None) -> tuple[Any, Any]:
    """An optional task for each duration, in a list or a dict, and their `alternative`."""
    if not isinstance(task, Task):
        raise TypeError(f"alternatives takes a task and its durations, not {task!r}")
    if has_labels(durations):
        durations = durations.to_dict()
    given = list(durations.values()) if is_mapping(durations) else durations
    timed = [Task(task.start, duration) for duration in flatten_in_order(given, "the durations")]
    chosen = model.bool_vars(len(timed), name=name)
    options = [
        Task(task.start, one.duration, flag) for one, flag in zip(timed, chosen, strict=True)
    ]
    labelled = dict(zip(durations, options, strict=True)) if is_mapping(durations) else options
    return labelled, alternative(task, options)


def _part(name: Any, part: str) -> Any:
    return f"{name}_{part}" if isinstance(name, str) else name
