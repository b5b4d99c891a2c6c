"""How a condition falls into the operands of its conjunctions and disjunctions."""

from __future__ import annotations

from parsolve.cp._expressions import Expr

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

CONJUNCTIONS = ("&", "all", "global_cardinality")
DISJUNCTIONS = ("|", "any", "implies")


def literals_of(node: Expr) -> list[tuple[Expr | int, bool]]:
    """The parts of a chain of one connective, each with whether it is not negated."""
    alike = CONJUNCTIONS if node._op in CONJUNCTIONS else DISJUNCTIONS
    literals, pending, seen = [], parts(node, True)[::-1], set()
    while pending:
        part, is_plain = pending.pop()
        if (id(part), is_plain) in seen:
            continue
        seen.add((id(part), is_plain))
        if isinstance(part, Expr) and (part._op == "~" or (is_plain and part._op in alike)):
            pending += reversed(parts(part, is_plain))
        else:
            literals.append((part, is_plain))
    return literals


def required_parts(constraint: Expr | int) -> Iterator[tuple[Expr | int, bool]]:
    """The conditions whose conjunction a constraint is, each with the truth that it needs."""
    pending, seen = [(constraint, True)], set()
    while pending:
        node, is_true = pending.pop()
        if (id(node), is_true) in seen:
            continue
        seen.add((id(node), is_true))
        splits = CONJUNCTIONS if is_true else DISJUNCTIONS
        if isinstance(node, Expr) and (node._op == "~" or node._op in splits):
            pending += reversed(parts(node, is_true))
        else:
            yield node, is_true


def parts(node: Expr, is_true: bool) -> list[tuple[Any, bool]]:
    """The operands of a connective, each with whether it is on the same side as a true one."""
    if node._op == "~":
        return [(node._operands[0], not is_true)]
    if node._op == "implies":
        return [(node._operands[0], not is_true), (node._operands[1], is_true)]
    skipped = 1 if node._op == "global_cardinality" else 0
    return [(part, is_true) for part in node._operands[skipped:]]
