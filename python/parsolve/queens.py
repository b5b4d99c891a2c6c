"""The ways to place n queens on an n by n board so that none attacks another.

>>> from parsolve import queens
>>> queens.count(8)
92
"""

from __future__ import annotations

from parsolve import _native
from parsolve._run import arguments as _arguments
from parsolve._run import solutions as _solutions

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Mapping

    from parsolve._run.progress import Progress
    from parsolve._run.solutions import Count, Limits, Search, Solutions

    Placed = Mapping[int, int] | Iterable[tuple[int, int]]

__all__ = ["count", "solutions"]

_KERNELS = ("auto", "backtrack", "join")
# Below this size, backtracking is done before the join has built its tables.
_SMALLEST_JOINED = 12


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
    return _solutions.Solutions(
        (puzzle := _Puzzle(n, placed, threshold, kernel, symmetry)).start,
        tuple,
        threshold=puzzle.threshold,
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
) -> Solutions:
    """An iterator over the solutions, each a tuple with the row of each column, from 0.

    The arguments are as for `count`. On one thread the order is lexicographic.
    """
    return _solutions.Solutions(
        (puzzle := _Puzzle(n, placed, threshold, "auto", True)).start,
        tuple,
        threshold=puzzle.threshold,
        threads=threads,
        time_limit=time_limit,
        memory_limit=memory_limit,
        seed=seed,
        progress=progress,
    )


class _Puzzle:
    def __init__(
        self, n: int, placed: Placed | None, threshold: int | None, kernel: str, symmetry: bool
    ) -> None:
        self._size = size = _arguments.check_integer("n", n, 0, _native.MAX_QUEENS)
        self._placed = [] if placed is None else _squares(placed, size)
        self.threshold = _arguments.check_threshold(threshold, max(size - len(self._placed), 0))
        if not isinstance(symmetry, bool):
            raise TypeError(f"symmetry must be True or False, not {symmetry!r}")
        self._symmetry = symmetry
        if kernel not in _KERNELS:
            raise _arguments.unknown_name("kernel", kernel, _KERNELS)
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

    def start(self, counts: bool, limits: Limits) -> Search:
        if counts and self._joins:
            return _native.queens_by_join(self._size, limits)
        return _native.queens_by_backtracking(
            self._size,
            placed=self._placed,
            threshold=self.threshold,
            counts=counts,
            symmetry=self._symmetry,
            limits=limits,
        )


def _squares(placed: Placed, size: int) -> list[tuple[int, int]]:
    try:
        pairs = placed.items() if hasattr(placed, "items") else placed
        squares = [(column, row) for column, row in pairs]
    except (TypeError, ValueError):
        raise TypeError("placed must be a dict, or pairs, of column and row") from None
    check, last = _arguments.check_integer, size - 1
    return sorted({(check("a column", c, 0, last), check("a row", r, 0, last)) for c, r in squares})
