"""Functions of many expressions."""

from __future__ import annotations

from parsolve._run.conversion import (
    collection,
    is_array,
    is_collection,
    is_mapping,
    sequence,
    to_array,
)
from parsolve.cp._expressions import (
    Compound,
    Condition,
    Expr,
    beside,
    condition,
    integer,
    is_elementwise,
    number,
    operand,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Mapping
    from typing import Any

    from parsolve.cp._arrays import Array

    #: Reads a constant: `operand` where it must be whole, and otherwise `number`.
    Leaf = Callable[[Any], Any]


def flatten(items: Any, name: str = "the items", leaf: Leaf = operand) -> list[Any]:
    """The expressions and constants in arrays and iterables of any depth, in any order."""
    return _leaves(items, name, collection, leaf)


def flatten_in_order(items: Any, name: str = "the items", leaf: Leaf = operand) -> list[Any]:
    """The same where their places matter, so that a set is refused."""
    return _leaves(items, name, sequence, leaf)


def _leaves(
    items: Any, name: str, read: Callable[[str, Any], Iterable[Any]], leaf: Leaf
) -> list[Any]:
    flat: list[Any] = []
    stack = [iter((items,))]
    while stack:
        for item in stack[-1]:
            if type(item) is int or isinstance(item, Expr):
                flat.append(item)
            elif type(item) in (list, tuple):
                stack.append(iter(item))
                break
            elif is_array(item):
                stack.append(iter(to_array(name, item, object).ravel().tolist()))
                break
            elif is_collection(item):
                stack.append(iter(read(name, item)))
                break
            else:
                flat.append(leaf(item))
        else:
            stack.pop()
    return flat


def conditions(items: Any) -> tuple[Any, ...]:
    return tuple(map(condition, flatten(items, "the conditions")))


def array(items: Any) -> Array:
    """An array of expressions and constants, which a variable can index."""
    from parsolve.cp._arrays import as_array

    return as_array(items)


def total(*items: Any, weights: Iterable[Any] | None = None) -> Expr:
    """The sum of the arguments or of what they hold, each times its weight if there are any."""
    if weights is None:
        return Compound("sum", tuple(flatten(items, leaf=number)))
    terms = flatten_in_order(items, "items with weights", number)
    weights = beside(items[0], weights) if len(items) == 1 else weights
    factors = flatten_in_order(weights, "the weights", number)
    if len(factors) != len(terms):
        raise ValueError(f"there are {len(terms)} items, but {len(factors)} weights")
    shapes = [getattr(given, "shape", ()) for given in (items[0] if items else None, weights)]
    if len(shapes[0]) == 2 and shapes[0] == shapes[1][::-1] != shapes[1] and min(shapes[0]) > 1:
        raise ValueError(f"the items have the shape {shapes[0]}, but the weights {shapes[1]}")
    return weighted_sum(terms, factors)


def weighted_sum(terms: list[Any], factors: list[Any]) -> Expr:
    for operands, weights in (terms, factors), (factors, terms):
        if not any(issubclass(kind, Expr) for kind in set(map(type, weights))):
            return Compound("sum", tuple(operands), tuple(weights))
    return Compound(
        "sum", tuple(term * factor for term, factor in zip(terms, factors, strict=True))
    )


def _extreme(op: str, items: Any) -> Expr:
    if not (flat := flatten(items, leaf=number)):
        raise ValueError(f"cp.{op} needs at least one value")
    return Compound(op, tuple(flat))


def maximum(*items: Any) -> Expr:
    """The greatest of the arguments, or of what they hold."""
    return _extreme("max", items)


def minimum(*items: Any) -> Expr:
    """The least of the arguments, or of what they hold."""
    return _extreme("min", items)


def arg_max(items: Iterable[Any]) -> Expr:
    """The index of the greatest item, counted from 0. Of several, it is that of the first."""
    return _extreme("arg_max", flatten_in_order(items))


def arg_min(items: Iterable[Any]) -> Expr:
    """The index of the least item, counted from 0. Of several, it is that of the first."""
    return _extreme("arg_min", flatten_in_order(items))


def count(items: Iterable[Any], value: Any) -> Expr:
    """How many of the items equal the value, which may be an expression."""
    if is_collection(value):
        raise TypeError("cp.count takes one value: for several, use cp.global_cardinality")
    return Compound("occurrences", (*flatten(items), operand(value)))


def nvalue(*items: Any) -> Expr:
    """How many different values the arguments take, or what they hold."""
    return Compound("nvalue", tuple(flatten(items)))


def all_of(*items: Any) -> Condition:
    """Each of the conditions holds."""
    return Condition("all", conditions(items))


def any_of(*items: Any) -> Condition:
    """At least one of the conditions holds."""
    return Condition("any", conditions(items))


def element(items: Iterable[Any] | Mapping[int, Any], index: Any) -> Expr:
    """`items[index]`, counted from 0, or for a dict by its keys. Elsewhere it is undefined."""
    if is_mapping(items):
        return _by_key(items, operand(index))
    flat = _flat_items(sequence("the items", items))
    return pick(flat, (len(flat),), [operand(index)])


def _flat_items(items: Iterable[Any]) -> list[Any]:
    flat = list(items)
    if any(map(is_collection, flat)):
        raise TypeError("cp.element takes a flat sequence: index rows with cp.array(rows)[x]")
    return list(map(number, flat))


def _by_key(items: Any, index: Expr | int) -> Expr:
    by_key = {integer(key, "a dict's keys"): item for key, item in items.items()}
    keys = sorted(by_key)
    flat = _flat_items(map(by_key.get, keys))
    if keys and keys[-1] - keys[0] >= len(keys):
        return _kind_of_choice(flat)("lookup", (*flat, index), tuple(keys))
    return pick(flat, (len(flat),), [index - keys[0] if keys and keys[0] else index])


def _kind_of_choice(items: list[Any]) -> type[Expr]:
    is_logic = bool(items) and all(isinstance(item, Condition) for item in items)
    return Condition if is_logic else Compound


def pick(items: list[Any], shape: tuple[int, ...], indices: list[Any]) -> Expr:
    """The item at an index for each dimension."""
    return _kind_of_choice(items)("element", (*items, *indices), shape)


def if_then_else(test: Any, if_true: Any, if_false: Any) -> Any:
    """One of two values, by whether a condition holds. Arrays go item by item."""
    if any(map(is_elementwise, (test, if_true, if_false))):
        from parsolve.cp._arrays import elementwise

        return elementwise(if_then_else, test, if_true, if_false)
    branches = [number(if_true), number(if_false)]
    return _kind_of_choice(branches)("if_then_else", (condition(test), *branches))
