"""The result of one call, which costs next to nothing until it is read."""

from __future__ import annotations

from parsolve import _native
from parsolve._run.result import Result, Status
from parsolve._run.tables import Statistics

_STATUSES = {True: Status.SAT, False: Status.UNSAT, None: Status.UNKNOWN}


class CallResult(Result):
    __slots__ = ("_reply",)

    def __init__(self, reply: _native.Reply) -> None:
        self._reply = reply
        self._status = _STATUSES[reply.is_satisfiable]
        self._reason = reply.stop
        self._literals = self._core = self._conflict_set = None

    @property
    def model(self) -> list[int] | None:
        if self._literals is None:
            self._literals = self._reply.model()
        return self._literals

    @property
    def core(self) -> list[int] | None:
        if self._core is None:
            self._core = self._reply.core()
        return self._core

    @property
    def stats(self) -> dict[str, float]:
        if not hasattr(self, "_stats"):
            self._stats = Statistics(self._reply.stats())
        return self._stats

    def _native_model(self) -> _native.Model | None:
        return self._reply.native_model()
