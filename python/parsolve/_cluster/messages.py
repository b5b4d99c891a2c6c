"""What a manager and its workers say to each other."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, Protocol

from parsolve._cluster.subtrees import Task

#: Raised with any change to these messages, or to what an engine makes of them.
_PROTOCOL = 4


def version() -> str:
    import parsolve

    return f"{parsolve.__version__} (protocol {_PROTOCOL})"


class DistributedRun(Protocol):
    """A problem in one process. `_native.DistributedRun` is the usual one."""

    @property
    def room(self) -> int:
        """The bytes that its runners may hold together."""

    def run(self, slot: Any, request: Any) -> dict[str, Any]:
        """Fields of a `Report`. Without `rest`, nothing has been done."""

    def interrupt(self) -> None: ...


#: Makes the distributed run, for a memory limit. It is pickled if it leaves the process.
Problem = Callable[[int | None], DistributedRun]


@dataclass
class Request:
    """One time slice of a search. The native `Request` explains the fields that engines read."""

    run: str
    serial: int
    task: Task
    fuel: float
    haste: float
    seed: int
    memory_limit: int | None
    #: The one that would do it fastest, if it is at hand.
    runner: str | None = None
    #: Only for a worker that may not have it yet. If it is pickled, the worker empties the array.
    problem: Problem | bytearray | None = None
    #: A file that exists while the run goes on, for a worker that can see it.
    lifeline: str | None = None
    is_first: bool = False
    discrepancies: int | None = None
    bound: int | None = None
    best: Sequence[int] | None = None
    pool: Sequence[Sequence[int]] = ()
    least_cost: int | None = None
    rank: tuple[int, int] = 0, 1
    units: Sequence[int] = ()
    clauses: bytes = b""
    most_words: int = 0
    most_samples: int | None = None
    #: For a distributed run that is written in Python.
    detail: Any = None


class WorkerError(Exception):
    """The traceback, as text, of an exception in a worker process."""


class Failure:
    """An exception, which can be sent even if it fails to pickle or to unpickle."""

    def __init__(self, error: BaseException) -> None:
        self.error = error

    def __reduce__(self) -> tuple[Any, ...]:
        import traceback

        error, pickled = self.error, []
        # A class whose constructor takes more than its `args` must be made without a call.
        for form in error, (type(error), error.args, vars(error)):
            with suppress(Exception):
                pickled.append(dumps(form))
        return _failure, (pickled, repr(error), "".join(traceback.format_exception(error)))


def _failure(pickled: list[bytes], name: str, text: str) -> Failure:
    import pickle

    error: BaseException = RuntimeError(f"a task raised {name}")
    for payload in pickled:
        with suppress(Exception):
            if isinstance(form := pickle.loads(payload), tuple):
                kind, arguments, fields = form
                vars(form := kind.__new__(kind, *arguments)).update(fields)
            error = form
            break
    error.__cause__ = WorkerError(f"\n{text}")
    return Failure(error)


@dataclass
class Report:
    """All that came of a request. Nothing of it counts until the whole has arrived."""

    rest: Task | None
    solutions: list[list[int]] = field(default_factory=list)
    counters: dict[str, int] = field(default_factory=dict)
    core: list[int] | None = None
    units: Sequence[int] = ()
    clauses: bytes = b""
    least_cost: int | None = None
    engine: str | None = None
    detail: Any = None
    stop: str | None = None
    failure: Failure | None = None
    lacks_problem: bool = False
    runner: str | None = None
    #: For a recording: some of the nodes, and what tells their worker from the others.
    samples: Any = None
    thread: object = None
    seconds: float = 0.0
    #: The bytes that the run holds in the worker's process, and how many runners fit there.
    memory: int = 0
    capacity: int | None = None
    #: Of a Dask worker: how long the request waited for a thread, the threads that others leave
    #: free, and under a memory limit the bytes that the process may still take.
    queued_seconds: float = 0.0
    threads: int = 1
    spare_memory: int | None = None


@dataclass
class Loss:
    """A worker has gone or has had no room, and its request has come to nothing."""

    cause: str
    #: Whether it does not count against the task. The pool then decides when to give up.
    is_blameless: bool = False


def dumps(thing: object) -> bytes:
    """Also of a function or a class that another process cannot import."""
    import cloudpickle  # type: ignore[import-untyped]

    pickled: bytes = cloudpickle.dumps(thing)
    return pickled
