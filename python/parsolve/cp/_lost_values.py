"""Finds where a condition seems to guard a division or an index, which loses values even so."""

from __future__ import annotations

from itertools import islice

from parsolve._run.result import Status
from parsolve.cp._connectives import required_parts
from parsolve.cp._expressions import Condition, Expr, Variable
from parsolve.cp._lowering import Lowering
from parsolve.cp._search import Problem, settings_of
from parsolve.cp._semantics import Relational
from parsolve.cp._values import look_up

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator, Sequence

    from parsolve.cp._lowering import Restriction

# Other constraints may have ruled a value out already. Only a few small ones are consulted, so that
# a check does not grow with the model. One that is missed costs only a needless warning.
_MOST_NODES = 30
_MOST_NEIGHBOURS = 16
_SECONDS_TO_SEARCH = 0.1
_ADVICE = "To make only the nearest condition false there, write cp.Model(relational=True)"
_ADVICE_FOR_MASKS = "Guard it with cp.if_then_else(test, it, 0), in a cp.Model(relational=True)"


class Neighbours:
    """A few small constraints on each variable, from a list that may grow and hold other things."""

    def __init__(self, entries: Sequence[object]) -> None:
        self._entries, self._indexed = entries, 0
        #: By a variable's handle, and whether it is the constraint's only variable.
        self._constraints: dict[tuple[int, bool], list[Expr]] = {}

    def of(self, handles: Iterable[int]) -> Iterator[Expr]:
        for entry in self._entries[self._indexed :]:
            if isinstance(entry, Expr):
                self._index(entry)
        self._indexed = len(self._entries)
        for handle in handles:
            for is_unary in True, False:
                yield from self._constraints.get((handle, is_unary), ())

    def _index(self, constraint: Expr) -> None:
        nodes = list(islice(_nodes([constraint]), _MOST_NODES + 1))
        handles = _variables(nodes) if len(nodes) <= _MOST_NODES else []
        for handle in handles:
            known = self._constraints.setdefault((handle, len(handles) == 1), [])
            known += [constraint] * (len(known) < _MOST_NEIGHBOURS)


class _Excerpt(Lowering):
    """Has only the variables that it meets, so that its size does not depend on the model's."""

    def __init__(self) -> None:
        super().__init__(None, Relational)
        self._copies: dict[int, int] = {}

    def variable(self, variable: Variable) -> int:
        if variable._data not in self._copies:
            ranges = variable._block.ranges or [(0, 1)]
            self._copies[variable._data] = self.native.variables(1, ranges)
        return self._copies[variable._data]


def lost_value(
    stated: Expr | int,
    restrictions: Sequence[Restriction],
    others: Sequence[Neighbours],
    *,
    is_objective: bool = False,
) -> str | None:
    """A warning, if lowering this constraint or objective lost what the user seems to expect."""
    for function, argument, _ in restrictions:
        if isinstance(argument, int):
            return f"{function!r} is never defined, so the model has no solution. {_ADVICE}"
    roots = [stated] if is_objective else _operands_of_required(stated)
    unguarded = set(map(id, _nodes(roots, stops_at_guards=True)))
    guarded = [entry for entry in restrictions if id(entry[0]) not in unguarded]
    if (lost := _find_loss(guarded, others, within=stated, is_objective=is_objective)) is not None:
        return _loss_text(lost, _ADVICE)
    masked = set(map(id, _nodes(_masked_operands(stated))))
    suspects = [entry for entry in restrictions if id(entry[0]) in masked]
    lost = _find_loss(suspects, others, without=stated)
    return None if lost is None else _loss_text(lost, _ADVICE_FOR_MASKS)


def _loss_text(lost: Restriction, advice: str) -> str:
    function, argument, _ = lost
    return (
        f"{function!r} stands under a condition, but {argument!r} loses the values at which it is "
        f"undefined for the whole model. {advice}"
    )


def _find_loss(
    suspects: Sequence[Restriction],
    others: Sequence[Neighbours],
    *,
    within: Expr | int = 1,
    without: Expr | int = 1,
    is_objective: bool = False,
) -> Restriction | None:
    """A suspect whose argument is out of range in some solution under the relational semantics."""
    if not suspects:
        return None
    outside = [~Condition("is_in", (argument,), allowed) for _, argument, allowed in suspects]
    handles = _variables(_nodes(argument for _, argument, _ in suspects))
    excerpt = _Excerpt()
    if is_objective:
        excerpt.value(within)
    else:
        excerpt.require(within)
    excerpt.require(Condition("any", tuple(outside)))
    for neighbours in others:
        for constraint in neighbours.of(handles):
            if constraint is not without:
                excerpt.require(constraint)
    problem = Problem(excerpt.native, lambda solution, key: look_up(excerpt, solution, key))
    result = problem.solve("search", None, settings_of(1, _SECONDS_TO_SEARCH))
    if result.status is Status.UNSAT:
        return None
    return suspects[0 if result.solution is None else result[outside].index(True)]


def _operands_of_required(constraint: Expr | int) -> Iterator[Expr | int]:
    """The operands of the comparisons and global constraints that it requires outright."""
    for part, is_true in required_parts(constraint):
        if is_true and isinstance(part, Expr) and part._op != "if_then_else":
            yield from part._operands


def _masked_operands(stated: Expr | int) -> Iterator[Expr | int]:
    """What a condition switches off as a factor, an index or a task's presence.

    None of these is a guard, under either semantics.
    """
    for node in _nodes([stated]):
        if node._op in ("*", "element", "no_overlap", "cumulative"):
            switches = node._operands[-1:] if node._op == "element" else node._operands
            if any(isinstance(operand, Condition) for operand in switches):
                yield from (item for item in node._operands if not isinstance(item, Condition))


def _nodes(roots: Iterable[Expr | int], *, stops_at_guards: bool = False) -> Iterator[Expr]:
    """Each expression within them, once."""
    pending, seen = [iter(roots)], set()
    while pending:
        node = next(pending[-1], None)
        if node is None:
            pending.pop()
        elif isinstance(node, Expr) and id(node) not in seen:
            seen.add(id(node))
            if not (
                stops_at_guards and (isinstance(node, Condition) or node._op == "if_then_else")
            ):
                yield node
                pending.append(iter(node._operands))


def _variables(nodes: Iterable[Expr]) -> list[int]:
    return [node._data for node in nodes if isinstance(node, Variable)]
