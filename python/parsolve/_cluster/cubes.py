"""Searches whose tasks are cubes: a learner attacks each whole, and says where to split it."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import partial

from parsolve._cluster import subtrees
from parsolve._cluster.jobs import Circumstances, Effect, Job, Notes
from parsolve._cluster.lessons import Lessons
from parsolve._cluster.messages import Report, Request
from parsolve._cluster.subtrees import Task

# Seconds of work after which a cube is split although no worker is idle. Only a refuted cube is
# safe in a checkpoint, but needless splits cost time: so this grows while none is refuted.
_LEAST_PATIENCE = 60.0
_PATIENCE_FACTOR = 1.5
_POOL_SIZE = 3


@dataclass
class CubeJob(Job):
    """It passes units and clauses on."""

    # Cubes wait only when patience has run out, and the deepest is nearest to its end.
    takes_deepest = True
    _patience: float = field(default_factory=lambda: _LEAST_PATIENCE)
    _spent: dict[tuple[int, ...], float] = field(default_factory=dict)
    _lessons: Lessons = field(default_factory=Lessons)

    def reserve(self, slots: int) -> int:
        return 0

    def prepare(self, request: Request, notes: Notes, circumstances: Circumstances) -> None:
        super().prepare(request, notes, circumstances)
        request.best = notes.get("best")
        self._lessons.hand_out(request, circumstances.slots)

    def absorb(self, request: Request, report: Report, notes: Notes) -> Effect:
        self._lessons.take_in(request, report)
        effect, cube = (
            super().absorb(request, report, notes),
            tuple(subtrees.common_path(request.task)),
        )
        spent = self._spent.pop(cube, 0) + report.seconds
        if report.core is not None:
            self._patience = max(self._patience / _PATIENCE_FACTOR, _LEAST_PATIENCE)
            effect.is_refuted = effect.is_refuted or partial(_has_all, self._steps_in(report.core))
        elif report.rest and spent >= self._patience and subtrees.is_divisible(report.rest):
            self._patience *= _PATIENCE_FACTOR
            effect.rest = list(subtrees.divide(report.rest))
        else:
            self._spent[cube] = spent
        return effect

    def _steps_in(self, core: list[int]) -> set[int]:
        return set(core)


def _has_all(core: set[int], task: Task) -> bool:
    return core.issubset(subtrees.common_path(task))


@dataclass
class ModelJob(CubeJob):
    """Its notes also have a `pool` of good solutions beside the best.

    Its clauses are not stored, since they are over an encoding that another release may not have.
    """

    _ranks: dict[str | None, int] = field(default_factory=dict)
    #: For each rank, the serial number of its last request.
    _last_used: dict[int, int] = field(default_factory=dict)

    def prepare(self, request: Request, notes: Notes, circumstances: Circumstances) -> None:
        super().prepare(request, notes, circumstances)
        slots = max(circumstances.slots, 1)
        if (rank := self._ranks.get(request.runner)) is None:
            # That of a worker that was lost has been out of use for longest.
            rank = min(range(slots), key=lambda rank: self._last_used.get(rank, 0))
            request.pool = notes.get("pool", ())
        self._last_used[rank] = request.serial
        request.rank, request.least_cost = (rank, max(slots, rank + 1)), notes.get("least_cost")

    def absorb(self, request: Request, report: Report, notes: Notes) -> Effect:
        if report.runner is not None:
            self._ranks.setdefault(report.runner, request.rank[0])
        effect = super().absorb(request, report, notes)
        if report.solutions and "cost" in notes:
            beaten = notes["best"] if effect.solutions else report.solutions[-1]
            effect.notes["pool"] = [beaten, *notes.get("pool", ())][:_POOL_SIZE]
        return effect

    def resume(self, tasks: list[Task], notes: Notes) -> Effect:
        effect = super().resume(tasks, notes)
        if any(other.cost < notes["cost"] for other in self.restored(notes.get("pool", ()))):
            raise ValueError("the best solution is not the best")
        return effect


@dataclass
class FormulaJob(CubeJob):
    """Its notes also have the core, under the key `blamed`."""

    assumptions: frozenset[int] = frozenset()

    def absorb(self, request: Request, report: Report, notes: Notes) -> Effect:
        effect = super().absorb(request, report, notes)
        if core := self.assumptions.intersection(report.core or ()):
            effect.notes["blamed"] = sorted(core.union(notes.get("blamed", ())))
        return effect

    def stored(self, notes: Notes) -> Notes:
        return notes | self._lessons.stored()

    def resume(self, tasks: list[Task], notes: Notes) -> Effect:
        self._lessons.restore(notes.pop("units", ()), notes.pop("clauses", b""))
        if not self.assumptions.issuperset(notes.get("blamed", ())):
            raise ValueError("it blames what is not assumed")
        return super().resume(tasks, notes)

    def _steps_in(self, core: list[int]) -> set[int]:
        return set(core) - self.assumptions
