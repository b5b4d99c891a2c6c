"""The units and the clauses that a manager passes from each learner to the others."""

from __future__ import annotations

from collections import deque
from collections.abc import Sequence
from typing import Any

from parsolve._cluster.messages import Report, Request

# Words of clauses: those that a worker takes in for each second of work, and those kept.
_INTAKE = 100_000
_KEPT = 1 << 18
_WORD = 4


class Lessons:
    def __init__(self) -> None:
        self._units: list[int] = []
        self._known: set[int] = set()
        #: The newest last, each with its number and the runner that it is from.
        self._parcels: deque[tuple[int, str | None, bytes]] = deque()
        self._kept_bytes = 0
        #: For each runner, how many units and parcels it has had.
        self._read: dict[str | None, tuple[int, int]] = {}

    def hand_out(self, request: Request, slots: int) -> None:
        """Gives the request what its runner has yet to get."""
        begun = units, parcels = self._read.get(request.runner, (0, 0))
        news = []
        for number, sender, clauses in reversed(self._parcels):
            if number <= parcels:
                break
            news += [clauses] * (sender is None or sender != request.runner)
        request.units, request.clauses = self._units[units:], b"".join(news)
        request.most_words = int(min(_INTAKE * request.fuel, _KEPT / 2) / max(slots - 1, 1))
        request.detail = begun, (len(self._units), self._parcels[-1][0] if self._parcels else 0)

    def take_in(self, request: Request, report: Report) -> None:
        begun, ended = request.detail
        # Another runner than the one that was meant may have missed some.
        if report.runner is not None and begun <= self._read.get(report.runner, (0, 0)):
            self._read[report.runner] = ended
        self._add(report.units, report.clauses, report.runner)

    def stored(self) -> dict[str, Any]:
        return {"units": self._units, "clauses": b"".join(parcel[2] for parcel in self._parcels)}

    def restore(self, units: Sequence[int], clauses: bytes) -> None:
        is_whole = isinstance(clauses, bytes) and len(clauses) % _WORD == 0
        if not is_whole or not all(type(unit) is int and abs(unit) < 2**31 for unit in units):
            raise ValueError("these are no clauses")
        self._add(units, clauses, None)

    def _add(self, units: Sequence[int], clauses: bytes, sender: str | None) -> None:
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
