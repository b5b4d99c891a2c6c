"""The constraints that have propagators of their own.

Such a condition's operands are its groups of expressions, one after another. Its data are the
groups' lengths and its constants.
"""

from __future__ import annotations

from itertools import chain, islice

from parsolve._run.arguments import unknown_name
from parsolve.cp._expressions import (
    Compound,
    Condition,
    Expr,
    condition,
    integer,
    is_array,
    operand,
)
from parsolve.cp._functions import all_of, flatten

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


def table(items: Iterable[Any], rows: Any) -> Condition:
    """The items have the values of one of the rows."""
    if not (columns := flatten(items)):
        raise ValueError("a table needs at least one column")
    values: list[Any] = []
    for number, row in enumerate(rows.tolist() if is_array(rows) else rows):
        if not hasattr(row, "__len__") or len(row) != len(columns):
            raise ValueError(f"row {number} of the table must have {len(columns)} values: {row!r}")
        if isinstance(row, (set, frozenset, dict)):
            raise TypeError(f"row {number} of the table must be a sequence: {row!r}")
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
    if hasattr(triples, "items"):
        if not all(isinstance(key, tuple) and len(key) == 2 for key in triples):
            raise TypeError("each key of the transitions must be a pair of a state and a value")
        triples = ((*key, target) for key, target in triples.items())
    edges: dict[tuple[int, int], int] = {}
    for state, value, target in triples:
        key = number(state), integer(value, "an automaton's values")
        if edges.setdefault(key, number(target)) != number(target):
            raise ValueError(f"the state {state!r} has two transitions for the value {value}")
    final = sorted({number(state) for state in accepting})
    flat_edges = chain.from_iterable((*key, target) for key, target in edges.items())
    return _global("regular", [flatten(items)], [len(final), *final, *flat_edges])


def circuit(successors: Iterable[Any]) -> Condition:
    """Going from each node `i` to `successors[i]`, one cycle visits all. Nodes count from 0."""
    return _global("circuit", [flatten(successors)])


def inverse(forward: Iterable[Any], backward: Iterable[Any]) -> Condition:
    """`forward[i] == j` exactly if `backward[j] == i`: a permutation from 0, and its inverse."""
    groups = [flatten(forward), flatten(backward)]
    if len(groups[0]) != len(groups[1]):
        raise ValueError(f"inverse needs equal lengths, not {len(groups[0])} and {len(groups[1])}")
    return _global("inverse", groups)


def global_cardinality(
    items: Iterable[Any], counts: Mapping[int, Any], *, closed: bool = False
) -> Condition:
    """Each value is taken as often as `counts` says: by a constant, an expression or a `range`.

    If `closed`, no other value is taken.
    """
    if not hasattr(counts, "items"):
        raise TypeError("counts must be a dict from each value to its count")
    flat, values = flatten(items), tuple(integer(value, "the counted values") for value in counts)
    tally = Compound("tally", tuple(flat), values)
    parts = []
    for place, wanted in enumerate(counts.values()):
        count = Compound("count", (tally,), place)
        if isinstance(wanted, range):
            parts.append(count.is_in(wanted))
        elif hasattr(wanted, "__iter__"):
            raise TypeError(f"a count is a constant, an expression or a range, not {wanted!r}")
        else:
            parts.append(count == operand(wanted))
    ranges = tally.is_in(values)._data
    others = [Condition("is_in", (item,), ranges) for item in flat if closed]
    return Condition("global_cardinality", (tally, *all_of(parts, others)._operands), closed)


def lex_less(lesser: Iterable[Any], greater: Iterable[Any]) -> Condition:
    """The first sequence comes before the second, as lists compare in Python."""
    return _global("lex_less", [flatten(lesser), flatten(greater)])


def lex_less_equal(lesser: Iterable[Any], greater: Iterable[Any]) -> Condition:
    """The first sequence comes before the second, or equals it."""
    return _global("lex_less_equal", [flatten(lesser), flatten(greater)])


def _for_each_task(name: str, items: Any, count: int) -> list[Any]:
    flat = flatten(items)
    if not hasattr(items, "__iter__"):
        return flat * count
    if len(flat) != count:
        raise ValueError(f"there are {count} starts, but {len(flat)} {name}")
    return flat


def _tasks(starts: Any, durations: Any, present: Any) -> list[list[Any]]:
    flat = flatten(starts)
    presences = list(map(condition, _for_each_task("presences", present, len(flat))))
    return [flat, _for_each_task("durations", durations, len(flat)), presences]


def no_overlap(starts: Iterable[Any], durations: Any, *, present: Any = True) -> Condition:
    """Of any two present tasks, one has ended when the other starts. No duration is negative.

    `durations` and `present` have an entry for each task, or are one for all.
    """
    return _global("no_overlap", _tasks(starts, durations, present))


def cumulative(
    starts: Iterable[Any], durations: Any, demands: Any, capacity: Any, *, present: Any = True
) -> Condition:
    """The present tasks that run at any time together demand at most the capacity.

    A task runs from its start until just before its end. No duration, demand or capacity is
    negative.
    """
    starts, durations, present = _tasks(starts, durations, present)
    if hasattr(capacity, "__iter__"):
        raise TypeError("the capacity must be one integer or expression")
    needs = _for_each_task("demands", demands, len(starts))
    return _global("cumulative", [starts, durations, needs, flatten(capacity), present])
