"""The built-in systems that only look for a solution: queens, sorting and clauses."""

from __future__ import annotations

from functools import partial
from itertools import chain

from parsolve import _native
from parsolve._run import arguments
from parsolve._run.budget import FormulaBudget
from parsolve._run.conversion import collection, to_array
from parsolve._run.result import Status
from parsolve._sat.solve import load_cnf
from parsolve.ccm._result import Finding
from parsolve.ccm._runs import Runnable, is_plain, plain_catalysts

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable
    from typing import Any

    from parsolve._cluster.races import Engine
    from parsolve._formats.reading import Source
    from parsolve._run.arguments import Placed
    from parsolve._sat.cnf import CNF
    from parsolve._sat.convert import Clauses
    from parsolve.ccm._runs import Catalysts

# Between stretches of so many numbers, Python sees signals.
_STRETCH = 1 << 16


def queens(
    n: int,
    *,
    placed: Placed | None = None,
    rule: str | None = None,
    catalysts: Catalysts | None = None,
) -> Runnable:
    """Places n queens. A solution is a tuple with the row of each column, from 0.

    Args:
        placed: Queens that must stay, as a dict or pairs of column and row. Not for the plain rule.
        rule: "default", or "plain" for the published one: two queens swap rows.
        catalysts: For the plain rule, which it implies. By default 1.
    """
    size = arguments.check_integer("n", n, 0, _native.MAX_FOUND_QUEENS)
    return _Queens(size, arguments.check_squares(placed, size), plain_catalysts(rule, catalysts, 1))


class _Queens(Runnable):
    def __init__(
        self, size: int, placed: list[tuple[int, int]], counts: tuple[int, int] | None
    ) -> None:
        if placed and counts is not None:
            raise ValueError("the plain rule moves every queen: it takes none that are placed")
        self._size, self._placed, self._counts = size, placed, counts
        self._is_plain = counts is not None

    def __repr__(self) -> str:
        return f"<reactions of {self._size:,} queens>"

    def _engine(self) -> Engine:
        return partial(_native.react_queens, self._size, self._placed, self._counts)

    def _find(self, outcome: _native.CcmOutcome) -> Finding:
        rows = memoryview(outcome.answer).cast("I")

        def solution() -> tuple[int, ...]:
            stretches = (rows[start : start + _STRETCH] for start in range(0, len(rows), _STRETCH))
            return tuple(chain.from_iterable(stretches))

        return Finding(Status.SAT, solution, glimpse=rows)


def sort(values: Iterable[float], *, rule: str | None = None) -> Runnable:
    """Sorts numbers by exchanges. A solution is a list.

    Args:
        rule: "plain" exchanges any two that are out of order; "default" is a comb sort.
    """
    return _Sorting(values, is_plain(rule))


class _Sorting(Runnable):
    def __init__(self, values: Iterable[float], plain: bool) -> None:
        import numpy as np

        is_typed = isinstance(values, np.ndarray) and values.dtype != object
        given = to_array("values", values) if is_typed else list(collection("values", values))
        numbers = np.asarray(given)
        if numbers.ndim != 1 or numbers.dtype.kind not in "biuf":
            raise TypeError("values must be a sequence of floats, or of integers of up to 64 bits")
        if np.isnan(numbers).any():
            raise ValueError("NaN has no place in an order")
        self._is_plain, self._is_real = plain, numbers.dtype.kind == "f"
        kept = numbers.astype(np.float64 if self._is_real else np.int64)
        if kept.tolist() != (given if isinstance(given, list) else given.tolist()):
            raise ValueError("the values are neither all floats nor all integers of up to 64 bits")
        self._keys: bytes = self._flipped(kept.view(np.int64)).tobytes()

    def __repr__(self) -> str:
        return f"<reactions that sort {len(self._keys) // 8:,} numbers>"

    def _flipped(self, bits: Any) -> Any:
        """From a float's bits to an integer of the same rank, and back."""
        return bits ^ (bits >> 63 & 2**63 - 1) if self._is_real else bits

    def _engine(self) -> Engine:
        return partial(_native.react_sort, self._keys, self._is_plain)

    def _find(self, outcome: _native.CcmOutcome) -> Finding:
        import numpy as np

        bits = self._flipped(np.frombuffer(outcome.answer, np.int64))
        return Finding(Status.SAT, bits.view(np.float64 if self._is_real else np.int64).tolist)


def cnf(
    formula: CNF | Source | Clauses, *, rule: str | None = None, catalysts: Catalysts | None = None
) -> Runnable:
    """Satisfies clauses, as `parsolve.solve(formula, engine="ccm")` does. A solution is a model.

    Args:
        rule: "default", or "plain": a variable flips, with some of its clauses as catalysts.
        catalysts: For the plain rule, which it implies. By default from 1 to all.
    """
    counts = plain_catalysts(rule, catalysts, (1, None))
    return _Clauses(load_cnf(formula, FormulaBudget(), stacklevel=2)._formula, counts)


class _Clauses(Runnable):
    def __init__(self, formula: _native.Formula, counts: tuple[int, int] | None) -> None:
        self._formula, self._counts, self._is_plain = formula, counts, counts is not None

    def __repr__(self) -> str:
        return f"<reactions on {self._formula.num_clauses:,} clauses>"

    def _engine(self) -> Engine:
        return partial(_native.react_cnf, self._formula, [], self._counts)

    def _find(self, outcome: _native.CcmOutcome) -> Finding:
        model = outcome.answer
        return Finding(Status.SAT, lambda: model.literals(0, model.num_vars))
