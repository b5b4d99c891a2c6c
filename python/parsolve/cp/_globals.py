"""The constraints that have propagators of their own.

Such a condition's operands are its groups of expressions, one after another. Its data are the
groups' lengths and its constants.
"""

from __future__ import annotations

from itertools import chain, islice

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
    condition,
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


def _global(op: str, groups: list[list[Any]], numbers: Iterable[int] = ()) -> Condition:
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
    return _global("all_different", [flatten(items)], numbers)


def all_different_except(items: Iterable[Any], values: Any) -> Condition:
    """No two have the same value, unless it is among the `values`: one constant, or several."""
    if is_long_range(values):
        raise ValueError(f"{values!r} has too many values to list")
    ranges = ranges_of(values if is_collection(values) else [values])
    return _global("all_different_except", [flatten(items)], chain(*ranges))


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
    return _global("table", [columns], (integer(value, "a table's rows") for value in values))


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
    return _global("regular", [flatten_in_order(items)], [len(final), *final, *flat_edges])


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
    return _global("circuit", [flat])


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
    return _global("inverse", groups)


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
    return _global("lex_less", [flatten_in_order(lesser), flatten_in_order(greater)])


def lex_less_equal(lesser: Iterable[Any], greater: Iterable[Any]) -> Condition:
    """The first sequence comes before the second, or equals it."""
    return _global("lex_less_equal", [flatten_in_order(lesser), flatten_in_order(greater)])


def _tasks(starts: Any, **parts: Any) -> list[list[Any]]:
    """The starts, and each of the other parts with an entry for each task."""
    has_order = any(map(is_collection, parts.values()))
    groups = [(flatten_in_order if has_order else flatten)(starts, "the starts")]
    count = len(groups[0])
    for name, given in parts.items():
        flat = flatten_in_order(given, f"the {name}")
        if name == "presences":
            flat = list(map(condition, flat))
        else:
            _check_not_negative(f"the {name}", flat)
        if is_collection(given) and len(flat) != count:
            raise ValueError(f"there are {count} starts, but {len(flat)} {name}")
        groups.append(flat if is_collection(given) else flat * count)
    return groups


def _check_not_negative(name: str, items: list[Any]) -> None:
    if (least := min((item for item in items if type(item) is int), default=0)) < 0:
        raise ValueError(f"{name} must not be negative, as {least} is")


def no_overlap(starts: Iterable[Any], durations: Any, *, present: Any = True) -> Condition:
    """Of any two present tasks, one has ended when the other starts. No duration is negative.

    `durations` and `present` have an entry for each task, or are one for all.
    """
    return _global("no_overlap", _tasks(starts, durations=durations, presences=present))


def cumulative(
    starts: Iterable[Any], durations: Any, demands: Any, capacity: Any, *, present: Any = True
) -> Condition:
    """The present tasks that run at any time together demand at most the capacity.

    A task runs from its start until just before its end. No duration, demand or capacity is
    negative.
    """
    *groups, presences = _tasks(starts, durations=durations, demands=demands, presences=present)
    if is_collection(capacity):
        raise TypeError("the capacity must be one integer or expression")
    _check_not_negative("the capacity", limit := [operand(capacity)])
    return _global("cumulative", [*groups, limit, presences])
