"""What a manager must know of its workers."""

from __future__ import annotations

from collections.abc import Collection, Hashable

from parsolve._cluster.messages import Loss, Report, Request

#: The serial of a request, and what came of it.
Answer = tuple[int, Report | Loss]


class Pool:
    """Workers. A *place* is some of them that can be asked for by name."""

    #: How often a task may fail in a row.
    attempts = 8
    #: The seconds for which a task waits after each loss but the first, as workers go in groups.
    backoff = 0.0
    #: The seconds that the last reports are waited for, after an interruption.
    grace = 0.1
    #: Whether a worker may be there and yet not work.
    may_stall = False
    #: The serials of the requests that are known to wait for a busy worker.
    stalled: Collection[int] = ()
    #: Whether no worker has the memory to go on.
    is_out_of_memory = False

    def places(self) -> dict[Hashable, int]:
        """How many requests each may have at once. A dict that has been given never changes."""
        raise NotImplementedError

    def submit(self, place: Hashable, request: Request) -> None:
        raise NotImplementedError

    def wait(self, timeout: float) -> list[Answer]:
        raise NotImplementedError

    def interrupt(self) -> None:
        """Has all requests end soon, for good."""

    def close(self) -> None:
        """Follows `interrupt`."""
