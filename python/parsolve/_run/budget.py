"""Limits on the phases that Python drives, such as reading. Engines keep their own natively."""

from __future__ import annotations

from time import monotonic

from parsolve import _native
from parsolve._run.arguments import check_memory_limit, check_time_limit

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

_REPORT_INTERVAL = 0.1
# Smaller needs are granted without asking what the machine has, which costs more than a small job.
_ALWAYS_AVAILABLE = 1 << 20


class OutOfTimeError(Exception):
    pass


class Budget:
    """A clock and a memory allowance, which a long loop consults between its steps."""

    def __init__(self, time_limit: float | None = None, memory_limit: int | None = None) -> None:
        self._start = monotonic()
        self._time_limit = time_limit
        self._memory_limit = memory_limit
        self._next_report = _REPORT_INTERVAL
        self.report: Callable[[], None] | None = None

    @property
    def seconds_used(self) -> float:
        return monotonic() - self._start

    @property
    def seconds_left(self) -> float | None:
        return None if self._time_limit is None else max(0, self._time_limit - self.seconds_used)

    @property
    def memory_limit(self) -> int:
        if self._memory_limit is None:
            self._memory_limit = _native.default_memory_limit()
        return self._memory_limit

    def check_time(self) -> None:
        """Raise once the time is up, and report progress when that is due."""
        if self.seconds_left == 0:
            raise OutOfTimeError
        if self.report is not None and self.is_report_due():
            self.report()

    def is_report_due(self) -> bool:
        """True about ten times a second."""
        if is_due := self.seconds_used >= self._next_report:
            self._next_report = self.seconds_used + _REPORT_INTERVAL
        return is_due

    def check_memory(self, num_bytes: int) -> None:
        if self._memory_limit is None and num_bytes <= _ALWAYS_AVAILABLE:
            return
        if num_bytes > self.memory_limit:
            raise MemoryError(f"the input does not fit in {self.memory_limit} bytes of memory")


class Reading(Budget):
    """The limits on a constructor that reads a file. When time is up, it raises `TimeoutError`."""

    def __init__(self, time_limit: object, memory_limit: object) -> None:
        super().__init__(check_time_limit(time_limit), check_memory_limit(memory_limit))

    def __enter__(self) -> Reading:
        return self

    def __exit__(self, kind: object, error: object, traceback: object) -> None:
        if isinstance(error, OutOfTimeError):
            raise TimeoutError("the time limit passed while the file was read") from None


class FormulaBudget(Budget):
    """Also remembers how large the formula had grown, for the statistics."""

    num_vars = num_clauses = num_bytes = 0

    def check_size(self, num_vars: int, num_clauses: int, num_bytes: int) -> None:
        self.num_vars, self.num_clauses, self.num_bytes = num_vars, num_clauses, num_bytes
        self.check_memory(num_bytes)
        self.check_time()
