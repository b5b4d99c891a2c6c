"""What a manager must know of a search: here, of one that splits a tree."""

from __future__ import annotations

from array import array
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, NamedTuple

from parsolve._cluster import subtrees
from parsolve._cluster.messages import Problem, Report, Request
from parsolve._cluster.subtrees import Task

#: A job's part of a checkpoint: JSON, or bytes.
Notes = dict[str, Any]


class ForeignError(Exception):
    """The checkpoint belongs to another problem, which only a worker could tell."""


class Circumstances(NamedTuple):
    slots: int
    seconds_left: float | None


@dataclass
class Effect:
    """What a report changes."""

    rest: list[Task]
    notes: Notes
    #: For the caller.
    solutions: list[Any] = field(default_factory=list)
    #: Says which of the other tasks it has made needless.
    is_refuted: Callable[[Task], bool] | None = None


def everything(task: Task) -> bool:
    return True


@dataclass
class Job:
    """Its notes have the `best` solution with its `cost`, the `least_cost`, the `engine` of the
    last success, and for discrepancies the `wave` and whether it `was_cut`."""

    #: Says what is searched, in a checkpoint and in the refusal of one.
    title: str
    #: All that makes it this search, as JSON, bytes and native objects. It must be the same in
    #: every release, or their checkpoints are refused.
    identity: Callable[[], object]
    problem: Problem
    #: "first", "best", "all" or "count".
    goal: str
    #: Makes the caller's solution of its values, or `None` if they are none.
    convert: Callable[[Sequence[int]], Any] = lambda values: values
    #: If `convert` checks nothing, how many values each component has.
    sizes: Sequence[int] | None = None
    threshold: int | None = None
    has_waves: bool = False
    #: Whether it is sure that the checkpoint is its own.
    is_vetted: bool = True
    #: Whether a worker that has nothing to go on with gets the deepest task, and not the highest.
    takes_deepest: ClassVar[bool] = False

    @property
    def may_be_saved(self) -> bool:
        return self.is_vetted

    def reserve(self, slots: int) -> int:
        """The tasks to keep ready for workers that finish theirs."""
        return min(slots, 32 + slots // 32) if slots > 1 else 0

    def is_divisible(self, task: Task, notes: Notes) -> bool:
        is_high = self.threshold is None or subtrees.depth(task) <= self.threshold
        return is_high and subtrees.is_divisible(task)

    def divide(self, task: Task) -> tuple[Task, Task]:
        return subtrees.divide(task)

    def prepare(self, request: Request, notes: Notes, circumstances: Circumstances) -> None:
        request.bound = notes.get("cost")
        request.discrepancies = notes.get("wave", 0) if self.has_waves else None

    def absorb(self, request: Request, report: Report, notes: Notes) -> Effect:
        if report.stop == "unknown path":
            raise ForeignError("the checkpoint is damaged, as its problem has no such task")
        effect = Effect([] if report.rest is None else [report.rest], dict(notes))
        notes = effect.notes
        if report.counters.pop("cuts", 0):
            notes["was_cut"] = True
        for values in report.solutions:
            if (solution := self.convert(values)) is None:
                raise RuntimeError("internal error in parsolve: a worker's solution is wrong")
            if self.goal == "all":
                effect.solutions.append(solution)
            elif "best" not in notes or (self.goal == "best" and solution.cost < notes["cost"]):
                effect.solutions.append(solution)
                notes["best"] = values
                if self.goal == "best":
                    notes["cost"] = solution.cost
        if report.least_cost is not None:
            notes["least_cost"] = max(report.least_cost, notes.get("least_cost", report.least_cost))
        if report.engine is not None and (effect.solutions or report.rest is None):
            notes["engine"] = report.engine
        if self.is_settled(notes):
            effect.is_refuted = everything
        return effect

    def sequel(self, notes: Notes) -> Notes | None:
        """Once no task is open, the notes with which to start from the root again, if any."""
        if self.is_settled(notes) or not notes.get("was_cut"):
            return None
        return notes | {"wave": notes.get("wave", 0) + 1, "was_cut": False}

    def reason(self, notes: Notes) -> str | None:
        """Once no task is open, why that is no answer, if it is none."""
        return None

    def blame(self, task: Task, cause: str) -> Exception:
        return RuntimeError(f"a task keeps ending the worker that runs it ({cause})")

    def stored(self, notes: Notes) -> Notes:
        return notes

    def resume(self, tasks: list[Task], notes: Notes) -> Effect:
        """From what was `stored`. It raises `ValueError` or `TypeError` if that cannot be so."""
        numbers = [notes.get(name, 0) for name in ("cost", "least_cost", "wave")]
        if not all(type(number) is int and abs(number) < 2**63 for number in numbers):
            raise ValueError("a bound is not a number")
        best = self.restored([notes["best"]]) if "best" in notes else []
        if notes.get("cost") != (best[0].cost if best and self.goal == "best" else None):
            raise ValueError("the best solution has another cost")
        return Effect(tasks, notes, best)

    def restored(self, solutions: Sequence[Sequence[int]]) -> list[Any]:
        if self.sizes is not None and solutions:
            columns = (array("Q", column) for column in zip(*solutions, strict=True))
            if any(max(column) >= size for column, size in zip(columns, self.sizes, strict=True)):
                raise ValueError("a value is out of range")
        converted = list(map(self.convert, solutions))
        if None in converted:
            raise ValueError("a solution breaks a constraint")
        return converted

    def is_settled(self, notes: Notes) -> bool:
        if self.goal != "best":
            return "best" in notes
        return "cost" in notes and notes["cost"] <= notes.get("least_cost", notes["cost"] - 1)
