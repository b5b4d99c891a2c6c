"""Every vector whose prefixes pass a test."""

from __future__ import annotations

from parsolve import _native
from parsolve._cluster.execution import Execution
from parsolve._run.arguments import check_threshold
from parsolve._run.conversion import members, sequence
from parsolve._run.solutions import Solutions

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable
    from typing import Any

    from parsolve._cluster.execution import Executor
    from parsolve._formats.reading import Path
    from parsolve._run.progress import Progress
    from parsolve._run.solutions import Limits, Search

#: In all domains together. It also ends an endless iterator before that has filled the memory.
MAX_VALUES = 10_000_000


def backtrack(
    domains: Iterable[Iterable[Any]],
    accept: Callable[..., object],
    *,
    threshold: int | None = None,
    threads: int | None = None,
    time_limit: float | None = None,
    memory_limit: int | str | None = None,
    seed: int = 0,
    progress: bool | Progress | None = None,
    executor: Executor | None = None,
    checkpoint: Path | None = None,
) -> Solutions:
    """An iterator over the tuples, with a value from each domain, whose every prefix passes a test.

    Args:
        domains: For each component, the values that it may take.
        accept: Gets a prefix as a tuple, whose own prefixes have passed, and says whether to go on.
            It may run in other processes, so it must not rely on side effects. It may also be
            compiled, as a numba `cfunc` or a ctypes function of a pointer and a length.
        threshold: Each passing prefix of this length is a subtask. By default, work is cut on
            demand.

    The other arguments are as for `parsolve.solve`. The iterator also has `count()`, `stats` and
    `close()`. A limit raises `IncompleteError`.
    """
    from operator import getitem

    from parsolve._backtrack.compiled import Compiled, is_compiled

    execution = Execution(executor, checkpoint)
    values = _read_domains(domains, sorts_sets=checkpoint is not None)
    threshold = check_threshold(threshold, len(values))
    compiled = Compiled(values, accept, threshold) if is_compiled(accept) else None
    if compiled is None and not callable(accept):
        raise TypeError(f"accept must be a function, not {type(accept).__name__}")

    def start(counts: bool, limits: Limits) -> Search:
        if compiled is not None and not execution:
            return _native.backtrack_compiled(compiled, counts, limits)
        from parsolve._backtrack.job import manage
        from parsolve._backtrack.time_slices import Problem

        searched = values if compiled is None else list(map(tuple, compiled.numbers))
        return manage(Problem(searched, compiled or accept, threshold, counts), execution, limits)

    return Solutions(
        start,
        lambda places: tuple(map(getitem, values, places)),
        threshold=threshold,
        threads=threads,
        time_limit=time_limit,
        memory_limit=memory_limit,
        seed=seed,
        progress=progress,
        own_counters=execution.statistics,
    )


def _read_domains(domains: Iterable[Iterable[Any]], sorts_sets: bool) -> list[tuple[Any, ...]]:
    """The order of a set differs from one process to the next."""
    from itertools import islice

    values, room = [], MAX_VALUES
    for index, domain in enumerate(sequence("the domains", domains)):
        if sorts_sets and isinstance(domain, (set, frozenset)):
            from parsolve._backtrack.identity import describe

            domain = sorted(domain, key=describe)
        try:
            items = iter(members(f"domain {index}", domain))
        except TypeError:
            kind = type(domain).__name__
            raise TypeError(f"domain {index} must be a collection of values, not {kind}") from None
        values.append(tuple(islice(items, room + 1)))
        room -= max(len(values[-1]), 1)
        if room < 0:
            raise ValueError(f"the domains have more than {MAX_VALUES:,} values in all")
    return values
