"""From clauses held in Python objects to a native formula."""

from __future__ import annotations

from parsolve import _native
from parsolve._run.arguments import check_integer
from parsolve._run.conversion import collection, is_array, is_collection, to_array, to_numbers

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable
    from typing import Any, SupportsIndex

    from numpy.typing import NDArray

    from parsolve._run.budget import FormulaBudget

    Clauses = Iterable[Iterable[SupportsIndex]] | NDArray[Any]

_NUMBERS_PER_STEP = 1 << 18


def convert(clauses: Any, budget: FormulaBudget, num_vars: int | None = None) -> _native.Formula:
    """Copy iterables of literals, a NumPy array or a PySAT formula."""
    declared = 0
    if is_array(clauses):
        clauses = _plain_array(clauses)
    elif hasattr(clauses, "nv"):
        clauses, declared = _unwrap_pysat(clauses)
    if num_vars is not None:
        declared = check_integer("num_vars", num_vars, 0, _native.MAX_VARIABLE)

    builder = _native.Builder()
    if is_array(clauses) and clauses.dtype != object:
        _add_array(builder, clauses, budget)
    else:
        builder.add_clauses(collection("the clauses", clauses), budget.check_size)
    budget.check_size(*builder.size)
    if num_vars is not None and budget.num_vars > declared:
        raise ValueError(f"num_vars is {declared}, but the clauses use variable {budget.num_vars}")
    return builder.finish(declared)


def _unwrap_pysat(formula: Any) -> tuple[Any, int]:
    kind = type(formula).__name__
    if not hasattr(formula, "clauses") or hasattr(formula, "soft"):
        raise TypeError(f"a {kind} is not plain CNF: for the hard clauses of a WCNF, pass .hard")
    if getattr(formula, "atmosts", None):
        raise TypeError(f"this {kind} has at-most constraints: encode them as clauses first")
    return formula.clauses, check_integer("nv", formula.nv, 0, _native.MAX_VARIABLE)


def _plain_array(given: Any) -> NDArray[Any]:
    """A flat array of objects holds either clauses, or literals with a 0 after each clause."""
    name = "an array of literals"
    array = to_array(name, given)
    is_flat = array.ndim == 1 and array.size > 0 and not is_collection(array[0])
    return to_numbers(name, array) if is_flat else array


def _add_array(builder: _native.Builder, array: NDArray[Any], budget: FormulaBudget) -> None:
    import numpy as np

    if array.dtype.kind not in "iu" and array.size > 0:
        raise TypeError(f"an array of literals must hold integers, not {array.dtype}")
    if array.ndim not in (1, 2):
        raise ValueError(f"an array of clauses must have 1 or 2 dimensions, not {array.ndim}")
    if array.ndim == 1 and array.size > 0 and array[-1] != 0:
        raise ValueError("a flat array needs a 0 after each clause, the last one included")

    add = builder.add_flat if array.ndim == 1 else builder.add_rows
    step = _NUMBERS_PER_STEP // (1 if array.ndim == 1 else array.shape[1] + 1) + 1
    for start in range(0, len(array), step):
        part = array[start : start + step]
        if part.dtype.kind == "u" and part.size > 0 and part.max() > _native.MAX_VARIABLE:
            _native.to_literal(part.max())  # Raises, where the cast below could wrap round.
        add(np.array(part, dtype=np.int64))
        budget.check_size(*builder.size)
