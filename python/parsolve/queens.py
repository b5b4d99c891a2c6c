"""The ways to place n queens on an n by n board so that none attacks another.

>>> from parsolve import queens
>>> queens.count(8)
92
"""

from __future__ import annotations

from parsolve import _native
from parsolve._cluster import execution as _execution
from parsolve._run import arguments as _arguments
from parsolve._run import choices as _choices
from parsolve._run import conversion as _conversion
from parsolve._run import errors as _errors
from parsolve._run import solutions as _solutions

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from parsolve._cluster.execution import Executor
    from parsolve._formats.reading import Path
    from parsolve._run.arguments import Placed
    from parsolve._run.progress import Progress
    from parsolve._run.solutions import Count, Limits, Search, Solutions
    from parsolve.ccm import Result

__all__ = ["count", "find", "solutions", "solve"]

# Below this size, backtracking is done before the join has built its tables.
_SMALLEST_JOINED = 12
_REACTIONS_BEFORE_BACKTRACKING = 100_000


def count(
    n: int,
    *,
    placed: Placed | None = None,
    kernel: str = "auto",
    symmetry: bool = True,
    threshold: int | None = None,
    threads: int | None = None,
    time_limit: float | None = None,
    memory_limit: int | str | None = None,
    seed: int = 0,
    progress: bool | Progress | None = None,
    executor: Executor | None = None,
    checkpoint: Path | None = None,
) -> Count:
    """The number of solutions: an `int` that also has the search's `stats`.

    Args:
        n: The size of the board, up to 32.
        placed: Queens that every solution has, as a dict or pairs of column and row, from 0.
        kernel: "backtrack", "join", or "auto" for the faster of those that apply.
        symmetry: Whether rotations and reflections save work. The count is the same.
        threshold: Each placement of so many queens is a subtask. By default, work is cut on demand.

    The other arguments are as for `parsolve.solve`. A limit raises `IncompleteError`.
    """
    puzzle = _Puzzle(
        n, placed, threshold, kernel, symmetry, _execution.Execution(executor, checkpoint)
    )
    return puzzle.solutions(
        threads=threads,
        time_limit=time_limit,
        memory_limit=memory_limit,
        seed=seed,
        progress=progress,
    ).count()


def solutions(
    n: int,
    *,
    placed: Placed | None = None,
    threshold: int | None = None,
    threads: int | None = None,
    time_limit: float | None = None,
    memory_limit: int | str | None = None,
    seed: int = 0,
    progress: bool | Progress | None = None,
    executor: Executor | None = None,
    checkpoint: Path | None = None,
) -> Solutions:
    """An iterator over the solutions, each a tuple with the row of each column, from 0.

    The arguments are as for `count`. On one thread the order is lexicographic.
    """
    puzzle = _Puzzle(n, placed, threshold, "auto", True, _execution.Execution(executor, checkpoint))
    return puzzle.solutions(
        threads=threads,
        time_limit=time_limit,
        memory_limit=memory_limit,
        seed=seed,
        progress=progress,
    )


def find(
    n: int,
    *,
    placed: Placed | None = None,
    threads: int | None = None,
    time_limit: float | None = None,
    memory_limit: int | str | None = None,
    seed: int = 0,
    progress: bool | Progress | None = None,
    executor: Executor | None = None,
    checkpoint: Path | None = None,
) -> tuple[int, ...] | None:
    """One solution, found by reactions and different for each seed, or `None` if there is none.

    There may be up to 100 million queens. The arguments are as for `count`. Giving up, which only
    `placed` queens on a board of more than 32 can cause, also raises `IncompleteError`.
    """
    from parsolve import Status

    result = solve(
        n,
        placed=placed,
        threads=threads,
        time_limit=time_limit,
        memory_limit=memory_limit,
        seed=seed,
        progress=progress,
        executor=executor,
        checkpoint=checkpoint,
    )
    if result.status is Status.UNKNOWN:
        error = _errors.IncompleteError(str(result.reason), 0)
        error.stats = result.stats
        raise error
    rows: tuple[int, ...] | None = result.solution
    return rows


def solve(
    n: int,
    *,
    placed: Placed | None = None,
    threads: int | None = None,
    time_limit: float | None = None,
    memory_limit: int | str | None = None,
    seed: int = 0,
    progress: bool | Progress | None = None,
    executor: Executor | None = None,
    checkpoint: Path | None = None,
) -> Result:
    """As `find`, but it gives a `ccm.Result`, which has the statistics and may be `UNKNOWN`."""
    from contextlib import closing

    from parsolve import Status, ccm
    from parsolve.ccm._result import Finding

    size = _arguments.check_integer("n", n, 0, _native.MAX_FOUND_QUEENS)
    squares = _arguments.check_squares(placed, size)
    settings: dict[str, Any] = {"threads": threads, "memory_limit": memory_limit}
    settings |= {"seed": seed, "progress": progress}
    execution: dict[str, Any] = {"executor": executor, "checkpoint": checkpoint}
    # On a small board, a complete search takes over if the placed queens hold up the reactions.
    may_backtrack = bool(squares) and size <= _native.MAX_QUEENS
    limit = _REACTIONS_BEFORE_BACKTRACKING if may_backtrack else None
    system = ccm.queens(size, placed=squares)
    # So few reactions are over before a worker or a checkpoint could be of use.
    result = system.run(
        max_reactions=limit, time_limit=time_limit, **settings, **{} if may_backtrack else execution
    )
    if result.reason != "reaction limit":
        return result

    def concluded(finding: Finding, reason: str | None) -> Result:
        return ccm.Result(_finding=finding, _stats=result.stats, _reason=reason)

    left = None if time_limit is None else max(0, time_limit - result.stats["seconds"])
    listing = solutions(size, placed=squares, time_limit=left, **settings, **execution)
    try:
        with closing(listing):
            rows = next(listing, None)
    except _errors.IncompleteError as error:
        return concluded(Finding(), error.reason)
    except BaseException as error:
        if hasattr(error, "result"):  # It is that of a listing.
            error.result = concluded(Finding(), "interrupted")
        raise
    return concluded(Finding(Status.UNSAT if rows is None else Status.SAT, lambda: rows), None)


class _Puzzle:
    def __init__(
        self,
        n: int,
        placed: Placed | None,
        threshold: int | None,
        kernel: str,
        symmetry: bool,
        execution: _execution.Execution,
    ) -> None:
        self._execution = execution
        self._size = size = _arguments.check_integer("n", n, 0, _native.MAX_QUEENS)
        self._placed = _arguments.check_squares(placed, size)
        self._threshold = _arguments.check_threshold(threshold, max(size - len(self._placed), 0))
        self._symmetry = symmetry = _conversion.to_flag("symmetry", symmetry)
        if kernel not in _choices.QUEENS_KERNELS:
            raise _arguments.unknown_name("kernel", kernel, _choices.QUEENS_KERNELS)
        is_plain = symmetry and not self._placed and threshold is None
        can_join = is_plain and size <= _native.MAX_JOINED_QUEENS
        if kernel == "join" and not can_join:
            raise ValueError(
                f"the join counts up to {_native.MAX_JOINED_QUEENS} queens, with symmetry, "
                "no threshold and none placed"
            )
        # A board of one square has no quadrants.
        smallest = 2 if kernel == "join" else _SMALLEST_JOINED
        self._joins = can_join and kernel != "backtrack" and size >= smallest

    def solutions(self, **settings: Any) -> Solutions:
        return _solutions.Solutions(
            self._manage if self._execution else self._start,
            tuple,
            threshold=self._threshold,
            own_counters=self._execution.statistics,
            **settings,
        )

    def _manage(self, counts: bool, limits: Limits) -> Search:
        from functools import partial

        from parsolve._cluster.jobs import Job

        size, placed, joins = self._size, self._placed, counts and self._joins
        symmetry = counts and self._symmetry and not placed
        manner = " by the join" if joins else " by symmetry" if symmetry else ""
        manner += (
            f", {len(placed)} of them placed"
            if placed
            else " without symmetry" * (counts and not symmetry)
        )
        job = Job(
            f"a {'count' if counts else 'listing'} of {size} queens{manner}",
            lambda: ("queens", size, placed, counts, symmetry, joins),
            partial(
                _native.distributed_queens, size, placed, self._threshold, counts, symmetry, joins
            ),
            "count" if counts else "all",
            sizes=[size] * size,
            threshold=self._threshold,
        )
        return self._execution.manage(job, limits, seed=0)

    def _start(self, counts: bool, limits: Limits) -> Search:
        if counts and self._joins:
            return _native.queens_by_join(self._size, limits)
        return _native.queens_by_backtracking(
            self._size,
            placed=self._placed,
            threshold=self._threshold,
            counts=counts,
            symmetry=self._symmetry,
            limits=limits,
        )
