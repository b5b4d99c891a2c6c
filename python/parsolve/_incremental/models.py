"""All models of a solver's formula, listed or counted."""

from __future__ import annotations

from parsolve import _native
from parsolve._run.arguments import check_integer, check_time_limit
from parsolve._run.budget import Budget
from parsolve._run.conversion import members
from parsolve._run.errors import IncompleteError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable
    from typing import SupportsIndex

    from parsolve._incremental.settings import Settings

_MOST_LEAVES = 2**64 - 1


class Models:
    """An iterator. A generator would seem to have reached its end after an exception."""

    def __init__(
        self,
        session: _native.Session,
        settings: Settings,
        project: Iterable[SupportsIndex] | None,
        assumptions: Iterable[SupportsIndex] | None,
        limit: int | None,
        time_limit: float | None,
    ) -> None:
        self._limit = None if limit is None else check_integer("limit", limit, 0)
        self._budget = Budget(check_time_limit(time_limit))
        self._settings = settings
        self._untimed = self._terms() if time_limit is None else None
        variables = None if project is None else members("project", project)
        self._enumeration: _native.Enumeration | None = session.enumerate(variables, assumptions)
        self._count = 0
        self._stop: str | None = None

    def __iter__(self) -> Models:
        return self

    def __next__(self) -> list[int]:
        if self._stop is None and self._enumeration is not None and self._count != self._limit:
            try:
                model, self._stop = self._enumeration.next(self._untimed or self._terms())
                if model is not None:
                    self._count += 1
                    return model
            except BaseException:
                self._stop = "interrupted"  # The model in hand may have been lost.
                raise
        self._enumeration = None
        if self._stop is not None:
            raise IncompleteError(self._stop, self._count)
        raise StopIteration

    def _count_all(self) -> int:
        assert self._enumeration is not None
        free = self._enumeration.free_variables
        wanted = _MOST_LEAVES if self._limit is None else min(-(-self._limit >> free), _MOST_LEAVES)
        leaves, stop = self._enumeration.count_leaves(wanted, self._terms())
        if stop is not None:
            raise IncompleteError(stop, leaves << free)
        return leaves << free if self._limit is None else min(leaves << free, self._limit)

    def _terms(self) -> _native.Terms:
        return _native.Terms(
            threads=self._settings.threads,
            memory_limit=self._settings.memory_limit,
            time_limit=self._budget.seconds_left,
            poll=None,
        )
