"""Narrows a model without a solution down to some groups of its constraints that conflict."""

from __future__ import annotations

from parsolve import _native
from parsolve._formats.flatzinc import CUT_REASON
from parsolve._run import arguments
from parsolve._run.budget import Budget
from parsolve._run.errors import IncompleteError
from parsolve._run.result import Status
from parsolve.cp._search import Problem, settings_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from parsolve.cp._search import Widen

# To show that a core is minimal may be far harder than the search was. It gets so many seconds, and
# so many more for each that the search took.
_PATIENCE = 1.0, 4


class Conflict:
    """The groups are ranges of a native model's constraints, after those that are taken as given.

    `needed` and `doubtful` together conflict, as soon as either has a group.
    """

    def __init__(self, settings: dict[str, Any], widen: Widen | None = None) -> None:
        """The settings are `threads`, `time_limit`, `memory_limit` and `seed`."""
        self._settings, self._widen = dict(settings), widen
        self._budget = Budget(arguments.check_time_limit(self._settings.pop("time_limit")))
        self._limits = (
            arguments.check_threads(settings["threads"]),
            arguments.check_memory_limit(settings["memory_limit"]),
        )
        self._seed = arguments.check_seed(settings["seed"])
        self.needed: list[int] = []
        self.doubtful: list[int] = []
        #: Whether what is given and the groups in the two lists are known to conflict.
        self.is_known = False

    @property
    def seconds_left(self) -> float | None:
        return self._budget.seconds_left

    def check_time(self) -> None:
        if self.seconds_left == 0:
            raise _stopped("time limit")

    def groups(self) -> list[int]:
        return sorted({*self.needed, *self.doubtful})

    def find(self, native: _native.CpModel, ends: Sequence[int]) -> None:
        """`ends` has that of what is given, and then that of each group.

        At a limit it raises `TimeoutError` or `MemoryError`, unless a conflict is known by then.
        """
        self._native, self._ends = native, ends
        everything = list(range(len(ends) - 1))
        self.doubtful = everything if self.is_known else []
        limits = self._limits[0], self._budget.seconds_left, self._limits[1]
        try:
            # Clause learning soon finds some that conflict, unless the model is hard.
            narrowed = _native.cp_conflicting_groups(native, ends, limits, self._seed)
            narrowed = narrowed and [group - 1 for group in narrowed if group]
            # It has seen only the provisional domains of variables without bounds.
            if narrowed is not None and (self._widen is None or self._conflict(narrowed)):
                self.doubtful, self.is_known = narrowed, True
            elif not self.is_known and self._conflict(everything):
                self.doubtful, self.is_known = everything, True
            self._minimize()
        except (TimeoutError, MemoryError, IncompleteError):
            if not self.is_known:
                raise

    def _conflict(self, groups: Sequence[int]) -> bool:
        ranges = [(self._ends[group], self._ends[group + 1]) for group in groups]
        part = self._native.with_only([(0, self._ends[0]), *ranges])
        settings = settings_of(time_limit=self._budget.seconds_left, **self._settings)
        try:
            result = Problem(part, lambda *_: None, widen=self._widen).solve("auto", None, settings)
        except BaseException as error:
            vars(error).pop("result", None)  # That of a part would mislead.
            raise
        if result.status is Status.UNKNOWN:
            raise _stopped(result.reason)
        return result.status is Status.UNSAT

    def _minimize(self) -> None:
        """Drops ever smaller runs while the rest conflicts."""
        doubtful, needed = self.doubtful, self.needed
        run = len(doubtful) // 2
        while doubtful:
            run = min(max(run, 1), len(doubtful))
            if self._conflict(needed + doubtful[:-run]):
                del doubtful[-run:]
                run *= 2
            elif run == 1:
                needed.append(doubtful[-1])
                del doubtful[-1]
            else:
                run //= 2


def _stopped(reason: str | None) -> Exception:
    if reason == CUT_REASON:
        return IncompleteError(reason, 0)
    kind = TimeoutError if reason == "time limit" else MemoryError
    return kind(f"stopped ({reason}) before it was known whether the constraints conflict")


def assume(native: _native.CpModel, literals: Sequence[int]) -> None:
    """Makes each literal a constraint. They must stay the last that the model gets."""
    for literal in literals:
        native.linear([literal], [1], "==", 1, True)


def core_of(problem: Problem, count: int, settings: dict[str, Any], seconds: float) -> list[int]:
    """Which of its last so many constraints are to blame that a search of these seconds failed."""
    if not count or problem.widen is not None:  # Fewer may have a solution beyond a cut domain.
        return list(range(count))
    patience = _PATIENCE[0] + _PATIENCE[1] * seconds
    if (limit := arguments.check_time_limit(settings["time_limit"])) is not None:
        patience = min(patience, max(0, limit - seconds))
    limits = {name: settings[name] for name in ("threads", "memory_limit", "seed")}
    conflict, size = Conflict(limits | {"time_limit": patience}), problem.native.size[1]
    conflict.is_known = True
    conflict.find(problem.native, range(size - count, size + 1))
    return conflict.groups()
