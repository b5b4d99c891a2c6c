"""Functions of many expressions."""

from __future__ import annotations

from parsolve.cp._expressions import (
    Compound,
    Condition,
    Expr,
    condition,
    is_array,
    is_sequence,
    operand,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable
    from typing import Any

    from parsolve.cp._arrays import Array


def flatten(items: Any) -> list[Any]:
    """The expressions and constants in arrays and iterables of any depth."""
    flat: list[Any] = []
    stack = [iter((items,))]
    while stack:
        for item in stack[-1]:
            if type(item) is int or isinstance(item, Expr):
                flat.append(item)
            elif isinstance(item, (str, bytes, dict)) or not hasattr(item, "__iter__"):
                flat.append(operand(item))
            else:
                stack.append(iter(item.ravel().tolist() if is_array(item) else item))
                break
        else:
            stack.pop()
    return flat


def conditions(items: Any) -> tuple[Any, ...]:
    return tuple(map(condition, flatten(items)))


def array(items: Any) -> Array:
    """An array of expressions and constants, which a variable can index."""
    from parsolve.cp._arrays import as_array

    return as_array(items)


def total(*items: Any, weights: Iterable[Any] | None = None) -> Expr:
    """The sum of the arguments or of what they hold, each times its weight if there are any."""
    terms = flatten(items)
    if weights is None:
        return Compound("sum", tuple(terms))
    factors = flatten(weights)
    if len(factors) != len(terms):
        raise ValueError(f"there are {len(terms)} items, but {len(factors)} weights")
    return weighted_sum(terms, factors)


def weighted_sum(terms: list[Any], factors: list[Any]) -> Expr:
    for own, weights in (terms, factors), (factors, terms):
        if set(map(type, weights)) <= {int}:
            return Compound("sum", tuple(own), tuple(weights))
    return Compound(
        "sum", tuple(term * factor for term, factor in zip(terms, factors, strict=True))
    )


def _extreme(op: str, items: Any) -> Expr:
    if not (flat := flatten(items)):
        raise ValueError(f"cp.{op} needs at least one value")
    return Compound(op, tuple(flat))


def maximum(*items: Any) -> Expr:
    """The greatest of the arguments, or of what they hold."""
    return _extreme("max", items)


def minimum(*items: Any) -> Expr:
    """The least of the arguments, or of what they hold."""
    return _extreme("min", items)


def all_of(*items: Any) -> Condition:
    """Each of the conditions holds."""
    return Condition("all", conditions(items))


def any_of(*items: Any) -> Condition:
    """At least one of the conditions holds."""
    return Condition("any", conditions(items))


def element(items: Iterable[Any], index: Any) -> Expr:
    """`items[index]`, counted from 0. The index loses the values that lie outside."""
    flat = list(items)
    if any(hasattr(item, "__iter__") for item in flat):
        raise TypeError("cp.element takes a flat sequence: index rows with cp.array(rows)[x]")
    return pick(flatten(flat), (len(flat),), [operand(index)])


def pick(items: list[Any], shape: tuple[int, ...], indices: list[Any]) -> Expr:
    """The item at an index for each dimension."""
    is_logic = bool(items) and all(isinstance(item, Condition) for item in items)
    return (Condition if is_logic else Compound)("element", (*items, *indices), shape)


def if_then_else(test: Any, if_true: Any, if_false: Any) -> Any:
    """One of two values, by whether a condition holds. Arrays go item by item."""
    if any(map(is_sequence, (test, if_true, if_false))):
        from parsolve.cp._arrays import elementwise

        return elementwise(if_then_else, test, if_true, if_false)
    branches = operand(if_true), operand(if_false)
    is_logic = all(isinstance(branch, Condition) for branch in branches)
    return (Condition if is_logic else Compound)("if_then_else", (condition(test), *branches))
