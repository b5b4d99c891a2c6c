"""The open tasks, and which of them a worker gets next."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from operator import attrgetter
from typing import TYPE_CHECKING, Any, NamedTuple

from parsolve._cluster import subtrees
from parsolve._cluster.subtrees import Task

if TYPE_CHECKING:
    from parsolve._cluster.jobs import Job


@dataclass(eq=False)
class Ticket:
    """An open task. Each change makes a new ticket, so a late report counts for nothing."""

    task: Task
    #: The place and the runner that have just worked on it.
    home: Hashable = None
    runner: str | None = None
    #: How often in a row it has come back undivided, failed, and been lost.
    time_slices: int = 0
    failures: int = 0
    losses: int = 0
    not_before: float = 0.0

    def __post_init__(self) -> None:
        self.depth = subtrees.depth(self.task)
        self.is_troubled = bool(self.failures or self.losses)


_depth = attrgetter("depth")


class SearchState(NamedTuple):
    """What a checkpoint holds. It is replaced whole, so a signal never finds it half changed."""

    open: frozenset[Ticket]
    counters: dict[str, int]
    #: The job's own, such as the best solution.
    notes: dict[str, Any]
    #: The bytes that the listed solutions take in the checkpoint's spool.
    listed: int = 0


class Frontier:
    def __init__(self, job: Job, state: SearchState) -> None:
        self._job, self.state = job, state
        #: Those that no worker has, in a fixed order.
        self.waiting = dict.fromkeys(sorted(state.open, key=_depth))

    def settle(
        self,
        old: Ticket,
        new: Iterable[Ticket],
        counters: dict[str, int],
        is_refuted: Callable[[Task], bool] | None = None,
        **changes: Any,
    ) -> None:
        """Puts tickets in the place of one, and adds to the counters."""
        state, new = self.state._replace(**changes), list(new)
        still_open = state.open.difference([old]).union(new)
        if is_refuted is not None:
            still_open = frozenset(ticket for ticket in still_open if not is_refuted(ticket.task))
        notes = state.notes
        if not still_open and (sequel := self._job.sequel(notes)) is not None:
            new = [Ticket(subtrees.ROOT)]
            notes, still_open = sequel, frozenset(new)
        sums = {name: state.counters.get(name, 0) + count for name, count in counters.items()}
        self.state = SearchState(still_open, state.counters | sums, notes, state.listed)
        self.waiting.pop(old, None)
        self.waiting |= dict.fromkeys(new)
        if is_refuted is not None:
            self.waiting = {ticket: None for ticket in self.waiting if ticket in still_open}

    def divide(self, times: int) -> None:
        """Makes up to so many more tasks, of the highest nodes that the waiting ones can spare."""
        job, notes = self._job, self.state.notes
        for _ in range(times):
            # A troubled one stays whole, so that its failures go on counting.
            whole = (
                ticket for ticket in sorted(self.waiting, key=_depth) if not ticket.is_troubled
            )
            if (
                ticket := next((t for t in whole if job.is_divisible(t.task, notes)), None)
            ) is None:
                return
            kept, given = job.divide(ticket.task)
            halves = Ticket(kept, ticket.home, ticket.runner), Ticket(given)
            self.settle(ticket, halves, {"steals": 1})

    def assign(self, free: dict[Hashable, int], now: float) -> list[tuple[Hashable, Ticket]]:
        """Uses up the `free` slots: troubled tasks first, then each to its home, then by depth."""
        ready = [ticket for ticket in self.waiting if ticket.not_before <= now]
        troubled = [ticket for ticket in ready if ticket.is_troubled]
        pairs: list[tuple[Hashable, Ticket]] = []

        def give(ticket: Ticket, place: Hashable) -> None:
            del self.waiting[ticket]
            pairs.append((place, ticket))
            free[place] -= 1
            if not free[place]:
                del free[place]

        for ticket in troubled:
            if free:
                give(
                    ticket, next((worker for worker in free if worker != ticket.home), ticket.home)
                )
        for ticket in ready:
            if ticket.home in free and ticket in self.waiting:
                give(ticket, ticket.home)
        if free:
            others = (ticket for ticket in ready if ticket in self.waiting)
            for ticket in sorted(others, key=_depth, reverse=self._job.takes_deepest):
                if not free:
                    break
                give(ticket, next(iter(free)))
        return pairs
