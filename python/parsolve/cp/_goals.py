"""From a model's objectives and soft constraints to what its searches minimise."""

from __future__ import annotations

from parsolve import _native
from parsolve._run.conversion import is_collection
from parsolve.cp._expressions import Compound, Condition, Expr, beside, number
from parsolve.cp._functions import flatten_in_order
from parsolve.cp._objective import Objective

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from parsolve.cp._listed import Soft
    from parsolve.cp._lowering import Lowering


def weights_of(given: Any, constraints: Sequence[Any], count: int) -> list[Any]:
    """A weight for each of the so many conditions in these arguments of `add_soft`."""
    ordered = beside(constraints[0], given) if len(constraints) == 1 else given
    weights = flatten_in_order(ordered, "the weights", number)
    if is_collection(given) and len(weights) != count:
        raise ValueError(f"there are {count} conditions, but {len(weights)} weights")
    for weight in weights:
        if isinstance(weight, Expr) or weight < 0:
            raise ValueError(f"a weight must be a constant that is not negative, not {weight}")
    return weights if is_collection(given) else weights * count


def with_penalties(sign: int, objectives: list[Any], soft: Sequence[Soft]) -> list[Any]:
    """The objectives, of which the first is worse by the weight of each broken constraint."""
    if not soft:
        return objectives
    broken = [Condition("~", (item,)) for item, _, _ in soft]
    weights, first = [sign * weight for _, weight, _ in soft], objectives[:1]
    return [Compound("sum", (*first, *broken), (*[1] * len(first), *weights)), *objectives[1:]]


def lowered(lowering: Lowering, sign: int, objective: Any) -> Objective:
    native, value = lowering.native, lowering.value(objective)
    if isinstance(value, int):
        return Objective([native.sum([value], [sign], 0)], sign)
    terms = value.handles, value.coefficients, value.constant
    try:
        return Objective.of(_native.cp_exact_objective(native, *terms, sign < 0), is_whole=False)
    except _native.CpError as error:
        raise ValueError(f"{objective!r}: {error}") from None
