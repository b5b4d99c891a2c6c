"""The constraints that have propagators of their own.

Such a condition's operands are its groups of expressions, one after another. Its data are the
groups' lengths and its constants.
"""

from __future__ import annotations

import operator
from itertools import chain, islice, pairwise

from parsolve._run.arguments import unknown_name
from parsolve._run.conversion import (
    is_collection,
    is_mapping,
    to_flag,
)
from parsolve.cp._expressions import (
    Compound,
    Condition,
    Expr,
    integer,
    is_long_range,
    operand,
    ranges_of,
)
from parsolve.cp._functions import all_of, flatten, flatten_in_order

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Mapping, Sequence
    from typing import Any

STRENGTHS = ("value", "bounds", "domain")


def global_condition(op: str, groups: list[list[Any]], numbers: Iterable[int] = ()) -> Condition:
    return Condition(op, tuple(chain(*groups)), (tuple(map(len, groups)), tuple(numbers)))


def groups_of(constraint: Expr, operands: Sequence[Any]) -> list[list[Any]]:
    """Cut its operands, or what stands for them, into its groups."""
    rest = iter(operands)
    return [list(islice(rest, length)) for length in constraint._data[0]]


def all_different(*items: Any, strength: str | None = None) -> Condition:
    """No two have the same value.

    `strength` is how hard that is propagated: "value", "bounds" or "domain". By default parsolve
    chooses.
    """
    if strength is not None and strength not in STRENGTHS:
        raise unknown_name("strength", strength, STRENGTHS)
    numbers = [] if strength is None else [STRENGTHS.index(strength)]
    return global_condition("all_different", [flatten(items)], numbers)


def all_different_except(items: Iterable[Any], values: Any) -> Condition:
    """No two have the same value, unless it is among the `values`: one constant, or several."""
    if is_long_range(values):
        raise ValueError(f"{values!r} has too many values to list")
    ranges = ranges_of(values if is_collection(values) else [values])
    return global_condition("all_different_except", [flatten(items)], chain(*ranges))


def inverse(forward: Iterable[Any], backward: Iterable[Any]) -> Condition:
    """`forward[i] == j` exactly if `backward[j] == i`: a permutation from 0, and its inverse."""
    groups = [flatten_in_order(forward), flatten_in_order(backward)]
    if len(groups[0]) != len(groups[1]):
        raise ValueError(f"inverse needs equal lengths, not {len(groups[0])} and {len(groups[1])}")
    return global_condition("inverse", groups)


def global_cardinality(
    items: Iterable[Any], counts: Mapping[int, Any], *, closed: bool = False
) -> Condition:
    """Each value is taken as often as `counts` says: by a constant, an expression or a `range`.

    If `closed`, no other value is taken.
    """
    if not is_mapping(counts):
        raise TypeError("counts must be a dict from each value to its count, as .to_dict() gives")
    closed = to_flag("closed", closed or False)
    flat, values = flatten(items), tuple(integer(value, "the counted values") for value in counts)
    tally = Compound("tally", tuple(flat), values)
    parts = []
    for place, wanted in enumerate(counts.values()):
        count = Compound("count", (tally,), place)
        if isinstance(wanted, range):
            possible = filter(wanted.__contains__, range(len(flat) + 1))
            parts.append(count.is_in(possible if is_long_range(wanted) else wanted))
        elif is_collection(wanted):
            raise TypeError(f"a count is a constant, an expression or a range, not {wanted!r}")
        else:
            parts.append(count == operand(wanted))
    ranges = ranges_of(values)
    others = [Condition("is_in", (item,), ranges) for item in flat if closed]
    return Condition("global_cardinality", (tally, *all_of(parts, others)._operands), closed)


def lex_less(lesser: Iterable[Any], greater: Iterable[Any]) -> Condition:
    """The first sequence comes before the second, as lists compare in Python."""
    return global_condition("lex_less", [flatten_in_order(lesser), flatten_in_order(greater)])


def lex_less_equal(lesser: Iterable[Any], greater: Iterable[Any]) -> Condition:
    """The first sequence comes before the second, or equals it."""
    return global_condition("lex_less_equal", [flatten_in_order(lesser), flatten_in_order(greater)])


def increasing(items: Iterable[Any], *, strict: bool = False) -> Condition:
    """No item is less than the one before it. If `strict`, each is greater."""
    compare = operator.lt if to_flag("strict", strict) else operator.le
    if len(flat := flatten_in_order(items)) == 1:  # It must still be defined.
        return all_of(flat[0] <= flat[0])
    return all_of([compare(a, b) for a, b in pairwise(flat)])


def value_precede(items: Iterable[Any], values: Iterable[int]) -> Condition:
    """Each of the constant `values` occurs among the items only after the one before it has.

    That leaves one of all the solutions that differ only by swapping such values.
    """
    name = "the values"
    order = [integer(value, name) for value in flatten_in_order(values, name)]
    if len(set(order)) < len(order):
        raise ValueError("the values of value_precede must differ")
    return global_condition("value_precede", [flatten_in_order(items)], order)
