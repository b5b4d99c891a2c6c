"""How a search is run: under a manager, for `executor` or `checkpoint`, or so that it repeats."""

from __future__ import annotations

import os
import sys

from parsolve._formats.reading import is_path
from parsolve._run.arguments import check_work_limit
from parsolve._run.conversion import to_flag

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from concurrent.futures import Executor as _Executor
    from typing import Any, Protocol

    from parsolve._cluster.jobs import Job
    from parsolve._cluster.manager import Manager
    from parsolve._cluster.pool import Pool
    from parsolve._formats.reading import Path
    from parsolve._run.solutions import Limits

    class _Client(Protocol):
        def nthreads(self) -> Any: ...

    Executor = _Executor | _Client

STATISTICS = "tasks", "lost_tasks", "worker_seconds", "recomputed_seconds", "manager_seconds"


class Execution:
    """False if the search needs no manager."""

    def __init__(
        self,
        executor: Executor | None,
        checkpoint: Path | None,
        *,
        deterministic: object = False,
        work_limit: object = None,
    ) -> None:
        if checkpoint is not None and not is_path(checkpoint):
            raise TypeError(f"checkpoint must be a path, not {type(checkpoint).__name__}")
        self.executor: Any = None if executor is None else _checked(executor)
        # A listing begins later, perhaps outside of the caller's `dask.annotate`.
        self._annotations = _annotations(executor) if _is_client(self.executor) else {}
        self.checkpoint = None if checkpoint is None else os.fsdecode(checkpoint)
        self.is_deterministic = to_flag("deterministic", deterministic)
        self.work_limit = check_work_limit(work_limit)
        if self and (self.is_deterministic or self.work_limit is not None):
            name = "deterministic" if self.is_deterministic else "work_limit"
            raise ValueError(f"{name} does not go with an executor or a checkpoint")

    def __bool__(self) -> bool:
        return self.executor is not None or self.checkpoint is not None

    @property
    def statistics(self) -> tuple[str, ...]:
        """Those that it adds."""
        return STATISTICS if self else ()

    def manage(
        self, job: Job, limits: Limits, seed: int, own_pool: Callable[[], Pool] | None = None
    ) -> Manager:
        """Without an executor, the job runs in its `own_pool`, or else on threads."""
        from parsolve._cluster.manager import Manager

        checkpoint = None
        if self.checkpoint is not None:
            from parsolve._cluster.saving import Checkpoint

            checkpoint = Checkpoint(self.checkpoint, job)
        if own_pool is None or self.executor is not None:
            return Manager(job, lambda: self._pool(job, limits[0]), checkpoint, limits, seed)
        return Manager(job, own_pool, checkpoint, limits, seed)

    def _pool(self, job: Job, threads: int | None) -> Pool:
        from concurrent.futures import ThreadPoolExecutor

        from parsolve._cluster.pools import ExecutorPool, ThreadPool

        if _is_client(self.executor):
            from parsolve._cluster.dask_pool import DaskPool

            return DaskPool(job.problem, self.executor, self._annotations, threads)
        if self.executor is None or isinstance(self.executor, ThreadPoolExecutor):
            return ThreadPool(job.problem, self.executor, threads)
        return ExecutorPool(job.problem, self.executor, threads)


def _is_client(thing: object) -> bool:
    return isinstance(thing, getattr(sys.modules.get("distributed"), "Client", ()))


def _annotations(executor: Any) -> dict[str, Any]:
    """Those in force, and over them the settings of `Client.get_executor`, as Dask merges them."""
    from dask.base import get_annotations

    settings = dict(getattr(executor, "_kwargs", {}))
    settings.pop("pure", None)
    if isinstance(settings.get("workers"), int):  # An alias, which may be 0.
        settings["workers"] = [settings["workers"]]
    return get_annotations() | {name: value for name, value in settings.items() if value}


def _checked(executor: Any) -> Any:
    # What `Client.get_executor` gives does not know its workers, but its client does.
    client = getattr(executor, "_client", executor)
    if _is_client(client):
        if client.asynchronous:
            raise ValueError("the executor must be a Dask client that is not asynchronous")
        return client
    if isinstance(executor, type) or not callable(getattr(executor, "submit", None)):
        raise TypeError(
            "executor must be a dask.distributed.Client or a concurrent.futures.Executor, "
            f"not {type(executor).__name__}"
        )
    return executor
