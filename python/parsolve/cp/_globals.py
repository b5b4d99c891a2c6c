"""The constraints that have propagators of their own.

Such a condition's operands are its groups of expressions, one after another. Its data are the
groups' lengths and its constants.
"""

from __future__ import annotations

import operator
from itertools import chain, islice, pairwise

from parsolve._run.arguments import unknown_name
from parsolve._run.conversion import (
    is_array,
    is_collection,
    is_mapping,
    members,
    sequence,
    to_array,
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
    from collections.abc import Hashable, Iterable, Mapping, Sequence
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


def _rows(name: str, given: Any) -> Iterable[Any]:
    """As `members` gives them, but an array's as lists, which are quicker to go through."""
    return to_array(name, given, object).tolist() if is_array(given) else members(name, given)


def table(items: Iterable[Any], rows: Any) -> Condition:
    """The items have the values of one of the rows."""
    if not (columns := flatten_in_order(items)):
        raise ValueError("a table needs at least one column")
    values: list[Any] = []
    for number, row in enumerate(_rows("a table's rows", rows)):
        if type(row) not in (list, tuple) and is_collection(row):
            row = list(sequence(f"row {number} of the table", row))
        if not is_collection(row) or len(row) != len(columns):
            raise ValueError(f"row {number} of the table must have {len(columns)} values: {row!r}")
        values += row
    return global_condition(
        "table", [columns], (integer(value, "a table's rows") for value in values)
    )


def regular(
    items: Iterable[Any],
    transitions: Mapping[tuple[Hashable, int], Hashable] | Iterable[tuple[Hashable, int, Hashable]],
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

    triples: Any = transitions
    if is_mapping(triples):
        if not all(isinstance(key, tuple) and len(key) == 2 for key in triples):
            raise TypeError("each key of the transitions must be a pair of a state and a value")
        triples = ((*key, target) for key, target in triples.items())
    edges: dict[tuple[int, int], int] = {}
    for row in _rows("the transitions", triples):
        if not is_collection(row) or len(triple := list(sequence("a transition", row))) != 3:
            raise ValueError(f"a transition is a state, a value and the next state, not {row!r}")
        state, value, target = triple
        key = number(state), integer(value, "an automaton's values")
        if edges.setdefault(key, number(target)) != number(target):
            raise ValueError(f"the state {state!r} has two transitions for the value {value}")
    final = sorted({number(state) for state in members("accepting", accepting)})
    flat_edges = chain.from_iterable((*key, target) for key, target in edges.items())
    return global_condition("regular", [flatten_in_order(items)], [len(final), *final, *flat_edges])


def circuit(successors: Iterable[Any]) -> Condition:
    """Going from each node `i` to `successors[i]`, one cycle visits all. Nodes count from 0."""
    name = "the successors"
    entries = list(sequence(name, successors)) if is_collection(successors) else [successors]
    flat = flatten_in_order(entries, name)
    if _are_arcs(entries, flat):
        raise TypeError(
            "cp.circuit takes the successor of each node, not arcs: make them with "
            "m.int_vars(n, 0, n - 1), and write successors[i] == j for the arc from i to j"
        )
    return global_condition("circuit", [flat])


def _are_arcs(entries: list[Any], flat: list[Any]) -> bool:
    """Whether they hold Booleans, or are rows that begin with a node, unlike a board's."""
    if sum(isinstance(item, Condition) for item in flat) > 2:  # Three cannot all differ.
        return True
    if not flat or not all(map(is_collection, entries)):
        return False
    constants = [item for item in flat if type(item) is int]
    is_solved_board = len(set(constants)) == len(flat)
    width = len(flat) // len(entries)
    begin_with_nodes = width in (2, 3) and all(type(item) is int for item in flat[::width])
    return begin_with_nodes and not is_solved_board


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
    return all_of([compare(a, b) for a, b in pairwise(flatten_in_order(items))])


def value_precede(items: Iterable[Any], values: Iterable[int]) -> Condition:
    """Each of the constant `values` occurs among the items only after the one before it has.

    That leaves one of all the solutions that differ only by swapping such values.
    """
    name = "the values"
    order = [integer(value, name) for value in flatten_in_order(values, name)]
    if len(set(order)) < len(order):
        raise ValueError("the values of value_precede must differ")
    return global_condition("value_precede", [flatten_in_order(items)], order)
