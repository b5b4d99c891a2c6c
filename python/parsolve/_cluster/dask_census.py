"""The workers of a Dask cluster, and which of them a run may use."""

from __future__ import annotations

import inspect
from collections.abc import Hashable, Iterable, Mapping
from contextlib import suppress
from functools import cached_property
from typing import Any, NamedTuple


class Worker(NamedTuple):
    #: The address of its nanny, which outlasts a restart, or else its own.
    lineage: str
    #: How many of our tasks its threads and the user's restrictions allow at once.
    slots: int
    is_running: bool
    #: It has paused for lack of memory, and runs no task whose end could free some.
    is_stuck: bool


class Census(NamedTuple):
    #: By address.
    workers: dict[str, Worker]
    #: The addresses of those that their nannies have killed for their memory.
    killed: frozenset[str] = frozenset()


class Restrictions:
    """Where tasks may run, by Dask's annotations or the equal arguments of `Client.submit`."""

    def __init__(self, annotations: Mapping[str, Any]) -> None:
        def setting(name: str) -> Any:
            value = annotations.get(name)
            return value("parsolve") if callable(value) else value

        names = None if setting("allow_other_workers") else setting("workers")
        is_one = isinstance(names, str) or not isinstance(names, Iterable)
        # Settings of the wrong type raise here, and not on the thread that takes the census.
        self._names = [] if names is None else list(dict.fromkeys([names] if is_one else names))
        self._resources = {
            name: float(need) for name, need in dict(setting("resources") or {}).items()
        }

    def __str__(self) -> str:
        given = {"workers": self._names, "resources": self._resources}
        return " and ".join(f"{name}={value!r}" for name, value in given.items() if value)

    def describe(self, address: str, info: Mapping[str, Any]) -> Worker:
        """`info` is the scheduler's record of the worker."""
        supplies = [
            info["resources"].get(name, 0) // need for name, need in self._resources.items() if need
        ]
        is_named = not self._spellings.isdisjoint([address, info["name"], info["host"]])
        is_executing = info["metrics"].get("task_counts", {}).get("executing")
        return Worker(
            info["nanny"] or address,
            int(min([info["nthreads"], *supplies])) if is_named or not self._names else 0,
            info["status"] == "running",
            info["status"] == "paused" and not is_executing,
        )

    @cached_property
    def _spellings(self) -> set[Hashable]:
        """The names, and those that are addresses also as the scheduler writes them."""
        from distributed.comm.addressing import resolve_address, unparse_host_port

        spellings = set(self._names)
        for name in self._names:
            # An alias or a host has no port.
            with suppress(ValueError, TypeError, OSError):
                address = unparse_host_port(*name) if isinstance(name, tuple) else name
                spellings.add(resolve_address(address))
        return spellings


def take_census(client: Any, restrictions: Restrictions, last: Census) -> Census:
    # In some releases `scheduler_info` gives five workers, or a cache that may have no more.
    is_capped = "n_workers" in inspect.signature(client.scheduler_info).parameters
    identity = client.sync(client.scheduler.identity, **({"n_workers": -1} if is_capped else {}))
    workers = {
        address: restrictions.describe(address, info)
        for address, info in identity["workers"].items()
    }
    if workers.keys() == last.workers.keys():
        return Census(workers, last.killed)
    events = client.get_events("worker-restart-memory")
    return Census(workers, frozenset(event["worker"] for _, event in events))
