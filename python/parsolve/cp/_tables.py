"""The constraints that list the allowed sequences of values: in rows, or as paths in a graph."""

from __future__ import annotations

from itertools import chain, count

from parsolve import _native
from parsolve._run.conversion import (
    is_array,
    is_collection,
    is_mapping,
    members,
    sequence,
    to_array,
)
from parsolve.cp._expressions import Condition, integer, is_long_range, ranges_of
from parsolve.cp._functions import flatten_in_order
from parsolve.cp._globals import global_condition

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Hashable, Iterable, Iterator, Mapping
    from typing import Any

    from parsolve.cp._expressions import Ranges

    Transitions = Mapping[tuple[Hashable, Any], Hashable] | Iterable[tuple[Hashable, Any, Hashable]]

WILDCARD = "*"
ALL_VALUES = (-_native.CP_LIMIT, _native.CP_LIMIT)
#: An edge without values stays, so that its nodes keep their places in the diagram.
_NO_VALUES = (1, 0)


def rows_of(name: str, given: Any) -> Iterable[Any]:
    """As `members` gives them, but an array's as lists, which are quicker to go through."""
    return to_array(name, given, object).tolist() if is_array(given) else members(name, given)


def _is_label(cell: Any) -> bool:
    """Whether it stands for a set of values."""
    return type(cell) is not int and (is_collection(cell) or _is_wildcard(cell))


def _is_wildcard(cell: Any) -> bool:
    return isinstance(cell, str) and cell == WILDCARD


def _label(cell: Any, name: str) -> Ranges:
    """The values that a cell or an edge allows."""
    if _is_wildcard(cell):
        return (ALL_VALUES,)
    if is_long_range(cell):
        raise ValueError(f"{cell!r} has too many values to list")
    if is_collection(cell):
        return ranges_of(cell) or (_NO_VALUES,)
    return ((value := integer(cell, name), value),)


def table(items: Iterable[Any], rows: Any) -> Condition:
    """The items have the values of one of the rows. Write `~table(...)` to forbid the rows.

    In place of a value, a row may have a set or a `range` of values, or "*" for any.
    """
    if not (columns := flatten_in_order(items)):
        raise ValueError("a table needs at least one column")
    name = "a table's rows"
    cells: list[Any] = []
    for number, row in enumerate(rows_of(name, rows)):
        if type(row) not in (list, tuple) and is_collection(row):
            row = list(sequence(f"row {number} of the table", row))
        if not is_collection(row) or len(row) != len(columns):
            raise ValueError(f"row {number} of the table must have {len(columns)} values: {row!r}")
        cells += row
    is_plain = set(map(type, cells)) <= {int}
    if is_plain or not any(map(_is_label, cells)):
        numbers = cells if is_plain else (integer(cell, name) for cell in cells)
        return global_condition("table", [columns], numbers)
    # The rows are the paths of a tree, in which those that begin alike share their first edges.
    children: dict[tuple[int, Ranges], int] = {}
    node = 0
    for place, cell in enumerate(cells):
        parent = node if place % len(columns) else 0
        node = children.setdefault((parent, _label(cell, name)), len(children) + 1)
    return _diagram(columns, ((*edge, child) for edge, child in children.items()))


def mdd(items: Iterable[Any], transitions: Transitions) -> Condition:
    """A decision diagram has a path from its root with an edge for each item's value in turn.

    The transitions are as for `regular`, but an edge may have a set or a `range` of values, or "*"
    for any, and several edges from a node may have the same value. The root is the one node that
    no edge enters.
    """
    triples = list(_triples(transitions))
    entered = {target for _, _, target in triples}
    roots = list(dict.fromkeys(node for node, _, _ in triples if node not in entered))
    if triples and len(roots) != 1:
        found = f"{roots[0]!r} and {roots[1]!r} are two" if roots else "it has none"
        raise ValueError(f"a decision diagram needs one root, which no edge enters, but {found}")
    nodes = dict.fromkeys([*roots, *(target for _, _, target in triples)])
    numbers = dict(zip(nodes, count()))
    edges = (
        (numbers[node], _label(values, "an edge's values"), numbers[target])
        for node, values, target in triples
    )
    return _diagram(flatten_in_order(items), edges)


def _diagram(items: list[Any], edges: Iterable[tuple[int, Ranges, int]]) -> Condition:
    """Its constants are four for each edge: the node, the least and greatest value, the next."""
    fours = ((node, *ends, target) for node, label, target in edges for ends in label)
    return global_condition("mdd", [items], chain.from_iterable(fours))


def _triples(transitions: Any) -> Iterator[list[Any]]:
    if is_mapping(transitions):
        if not all(isinstance(key, tuple) and len(key) == 2 for key in transitions):
            raise TypeError("each key of the transitions must be a pair of a state and a value")
        transitions = ((*key, target) for key, target in transitions.items())
    for row in rows_of("the transitions", transitions):
        if not is_collection(row) or len(triple := list(sequence("a transition", row))) != 3:
            raise ValueError(f"a transition is a state, a value and the next state, not {row!r}")
        yield triple


def regular(
    items: Iterable[Any],
    transitions: Transitions,
    start: Hashable,
    accepting: Iterable[Hashable],
) -> Condition:
    """A deterministic automaton accepts the sequence of items.

    The transitions are triples of state, value and next state, or a dict from the first two to the
    third. States may be any hashable objects. Where there is no transition, it rejects.
    """
    if isinstance(accepting, str):
        raise TypeError(f"accepting must hold states, as [{accepting!r}] does")
    numbers = {start: 0}

    def number(state: Hashable) -> int:
        return numbers.setdefault(state, len(numbers))

    edges: dict[tuple[int, int], int] = {}
    for state, value, target in _triples(transitions):
        key = number(state), integer(value, "an automaton's values")
        if edges.setdefault(key, number(target)) != number(target):
            raise ValueError(f"the state {state!r} has two transitions for the value {value}")
    final = sorted({number(state) for state in members("accepting", accepting)})
    flat_edges = chain.from_iterable((*key, target) for key, target in edges.items())
    return global_condition("regular", [flatten_in_order(items)], [len(final), *final, *flat_edges])
