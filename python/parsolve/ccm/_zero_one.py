"""0-1 integer programming."""

from __future__ import annotations

from functools import partial

from parsolve import _native
from parsolve._run.conversion import is_collection, sequence, to_flag, to_floats
from parsolve._run.result import Status
from parsolve.ccm._result import Finding
from parsolve.ccm._runs import Runnable, is_plain

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from parsolve._cluster.races import Engine

# Up to this, sums of integers are exact.
_LARGEST_SUM = 2**52


def zero_one(
    objective: Any,
    matrix: Any,
    *,
    lower: Any = None,
    upper: Any = None,
    maximize: bool = False,
    rule: str | None = None,
) -> Runnable:
    """Minimises `objective @ x` with `lower <= matrix @ x <= upper`. A solution is x, as a list.

    Args:
        objective: A number for each variable, or `None` if any solution will do.
        matrix: Rows of coefficients, dense or as a SciPy sparse matrix.
        lower: For each row, or one for all. By default there is none, as for minus infinity.
        upper: Likewise.
        maximize: Whether to do that instead.
        rule: "default", or "plain": one or two variables flip, with their rows as catalysts.
    """
    import numpy as np

    plain = is_plain(rule)
    maximize = to_flag("maximize", maximize)
    if lower is None and upper is None:
        raise TypeError("give the rows a lower or an upper limit")
    costs = None if objective is None else _numbers("objective", objective)
    (height, width), rows, columns, factors = _terms(matrix, 0 if costs is None else costs.size)
    if costs is not None and costs.shape != (width,):
        raise ValueError(f"the objective must have a number for each of the {width} columns")
    costs = np.zeros(width) if costs is None else costs
    sums = np.bincount(rows, abs(factors), minlength=1)
    if not (sums <= _LARGEST_SUM).all() or not abs(costs).sum() <= _LARGEST_SUM:
        raise ValueError("the coefficients of each row and of the objective may add up to 2**52")
    limits = np.stack(
        [_limits("lower", lower, -np.inf, height), _limits("upper", upper, np.inf, height)], 1
    )
    arrays = -costs if maximize else costs, limits, rows.astype("u4"), columns.astype("u4"), factors
    program = _native.CcmProgram([part.tobytes() for part in arrays])
    sign = 0 if objective is None else -1 if maximize else 1
    return _Program(program, plain, sign, is_whole=bool((costs == costs.round()).all()))


def _numbers(name: str, given: Any) -> Any:
    import numpy as np

    numbers = to_floats(name, given, "an array of numbers")
    if np.isnan(numbers).any():
        raise ValueError(f"{name} has a NaN")
    return numbers


def _terms(matrix: Any, variables: int) -> tuple[tuple[int, int], Any, Any, Any]:
    """Its shape, and the row, column and factor of each term."""
    if hasattr(matrix, "tocoo"):
        sparse = matrix.astype(float).tocoo(copy=True)
        sparse.sum_duplicates()
        return sparse.shape, sparse.row, sparse.col, _numbers("matrix", sparse.data)
    dense = _numbers("matrix", matrix)
    if dense.ndim == 1:
        dense = dense.reshape((1, -1) if dense.size else (0, variables))
    if dense.ndim != 2:
        raise ValueError("the matrix must have rows and columns")
    rows, columns = dense.nonzero()
    return dense.shape, rows, columns, dense[rows, columns]


def _limits(name: str, given: Any, absent: float, height: int) -> Any:
    import numpy as np

    if is_collection(given):
        given = [absent if limit is None else limit for limit in sequence(name, given)]
    limits = _numbers(name, absent if given is None else given)
    if limits.shape not in ((), (height,)):
        raise ValueError(f"{name} must be one number, or one for each of the {height} rows")
    return np.broadcast_to(limits, height)


class _Program(Runnable):
    def __init__(self, program: _native.CcmProgram, plain: bool, sign: int, is_whole: bool) -> None:
        self._program, self._is_plain, self._sign, self._is_whole = program, plain, sign, is_whole
        self._sense = -sign

    def __repr__(self) -> str:
        return "<reactions on a 0-1 program>"

    def _engine(self) -> Engine:
        return partial(_native.CcmProgram.react, self._program, plain=self._is_plain)

    def _find(self, outcome: _native.CcmOutcome) -> Finding:
        values, cost = outcome.answer
        if self._sign == 0:
            return Finding(Status.SAT, lambda: list(values))
        objective = self._sign * (int(cost) if self._is_whole else cost)
        if outcome.end == "solved":
            return Finding(Status.OPTIMAL, lambda: list(values), objective, objective)
        return Finding(Status.SAT, lambda: list(values), objective)
