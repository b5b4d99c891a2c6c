"""Searches whose tasks are cubes: a learner attacks each whole, and says where to split it."""

from __future__ import annotations

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial

from parsolve._cluster import subtrees
from parsolve._cluster.jobs import Circumstances, Effect, Job, Notes
from parsolve._cluster.messages import Report, Request
from parsolve._cluster.subtrees import Task

# Seconds of work after which a cube is split although no worker is idle. Only a refuted cube is
# safe in a checkpoint, but needless splits cost time: so this grows while none is refuted.
_LEAST_PATIENCE = 60.0
_PATIENCE_FACTOR = 1.5
# Words of clauses: those that a worker takes in for each second of work, and those kept.
_INTAKE = 100_000
_KEPT = 1 << 18
_WORD = 4


@dataclass
class CubeJob(Job):
    # Cubes wait only when patience has run out, and the deepest is nearest to its end.
    takes_deepest = True
    _patience: float = field(default_factory=lambda: _LEAST_PATIENCE)
    _spent: dict[tuple[int, ...], float] = field(default_factory=dict)

    def reserve(self, slots: int) -> int:
        return 0

    def prepare(self, request: Request, notes: Notes, circumstances: Circumstances) -> None:
        super().prepare(request, notes, circumstances)
        request.best = notes.get("best")

    def absorb(self, request: Request, report: Report, notes: Notes) -> Effect:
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
class FormulaJob(CubeJob):
    """It passes units and clauses on. Its notes also have the core, under the key `blamed`."""

    assumptions: frozenset[int] = frozenset()
    _units: list[int] = field(default_factory=list)
    _known: set[int] = field(default_factory=set)
    #: The newest last, each with its number and the runner that it is from.
    _parcels: deque[tuple[int, str | None, bytes]] = field(default_factory=deque)
    _kept_bytes: int = 0
    #: For each runner, how many units and parcels it has had.
    _read: dict[str | None, tuple[int, int]] = field(default_factory=dict)

    def prepare(self, request: Request, notes: Notes, circumstances: Circumstances) -> None:
        begun = units, parcels = self._read.get(request.runner, (0, 0))
        news = []
        for number, sender, clauses in reversed(self._parcels):
            if number <= parcels:
                break
            news += [clauses] * (sender is None or sender != request.runner)
        request.units, request.clauses = self._units[units:], b"".join(news)
        senders = max(circumstances.slots - 1, 1)
        request.most_words = int(min(_INTAKE * request.fuel, _KEPT / 2) / senders)
        request.detail = begun, (len(self._units), self._parcels[-1][0] if self._parcels else 0)

    def absorb(self, request: Request, report: Report, notes: Notes) -> Effect:
        begun, ended = request.detail
        # Another runner than the one that was meant may have missed some.
        if report.runner is not None and begun <= self._read.get(report.runner, (0, 0)):
            self._read[report.runner] = ended
        self._take(report.units, report.clauses, report.runner)
        effect = super().absorb(request, report, notes)
        if core := self.assumptions.intersection(report.core or ()):
            effect.notes["blamed"] = sorted(core.union(notes.get("blamed", ())))
        return effect

    def stored(self, notes: Notes) -> Notes:
        clauses = b"".join(parcel[2] for parcel in self._parcels)
        return notes | {"units": self._units, "clauses": clauses}

    def resume(self, tasks: list[Task], notes: Notes) -> Effect:
        units, clauses = notes.pop("units", ()), notes.pop("clauses", b"")
        is_whole = isinstance(clauses, bytes) and len(clauses) % _WORD == 0
        if not is_whole or not all(type(unit) is int and abs(unit) < 2**31 for unit in units):
            raise ValueError("these are no clauses")
        if not self.assumptions.issuperset(notes.get("blamed", ())):
            raise ValueError("it blames what is not assumed")
        self._take(units, clauses, None)
        return super().resume(tasks, notes)

    def _steps_in(self, core: list[int]) -> set[int]:
        return set(core) - self.assumptions

    def _take(self, units: Sequence[int], clauses: bytes, sender: str | None) -> None:
        new = set(units) - self._known
        self._known |= new
        self._units += new
        if clauses:
            self._parcels.append(
                (self._parcels[-1][0] + 1 if self._parcels else 1, sender, clauses)
            )
            self._kept_bytes += len(clauses)
        while self._kept_bytes > _WORD * _KEPT and len(self._parcels) > 1:
            self._kept_bytes -= len(self._parcels.popleft()[2])
