"""What each of CPMpy's operators, functions and constraints is in `parsolve.cp`.

A rule is given CPMpy's node and its translated arguments, and gives an expression, never a
constant. It need not mind that an argument may be undefined, unless it makes an integer.
"""

from __future__ import annotations

import operator
from functools import partial, reduce
from itertools import pairwise
from math import inf
from typing import TYPE_CHECKING, Any

from cpmpy.expressions.core import Expression, Operator
from cpmpy.expressions.variables import _NumVarImpl

from parsolve import cp

if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

    Rule = Callable[..., cp.Expr]


def expression(item: Any) -> cp.Expr:
    return item if isinstance(item, cp.Expr) else cp.sum(item)


def condition(item: Any) -> cp.Condition:
    return item if isinstance(item, cp.Condition) else cp.all(item)


def _integers(items: Sequence[Any]) -> list[Any]:
    """With each condition as a plain 0 or 1, where `cp` would take it for something else."""
    return [item + 0 if isinstance(item, cp.Condition) else item for item in items]


def _least(argument: Any) -> Any:
    """A lower bound of one of CPMpy's arguments, if that is quick to tell."""
    if not isinstance(argument, Expression):
        return argument
    is_linear = isinstance(argument, Operator) and not argument.has_subexpr()
    is_plain = is_linear or isinstance(argument, _NumVarImpl) or argument.is_bool()
    return argument.get_bounds()[0] if is_plain else -inf


def _binary(combine: Callable[[Any, Any], Any]) -> Rule:
    return lambda _, left, right: combine(expression(left), right)


def _truncating(combine: Callable[[Any, Any], Any], node: Any, dividend: Any, divisor: Any) -> Any:
    """CPMpy rounds towards zero and `cp` rounds down, so they agree on magnitudes."""
    dividend, divisor = expression(dividend), expression(divisor)
    has_sign, divisor_has_sign = (_least(argument) < 0 for argument in node.args)
    magnitude = combine(
        abs(dividend) if has_sign else dividend, abs(divisor) if divisor_has_sign else divisor
    )
    negatives = [dividend < 0] if has_sign else []
    if divisor_has_sign and combine is operator.floordiv:
        negatives.append(divisor < 0)
    if not negatives:
        return magnitude
    return cp.if_then_else(reduce(operator.xor, negatives), -magnitude, magnitude)


def _nd_element(node: Any, items: list[Any], *indices: Any) -> Any:
    return cp.array(_integers(items)).reshape(node.args[0].shape)[indices]


def _among(_: Any, items: list[Any], values: list[int]) -> cp.Expr:
    if len(values) == 1:
        return cp.count(items, values[0])
    # A term of no weight leaves the sum undefined where its item is.
    matches = [expression(item).is_in(values) for item in items]
    return cp.sum(matches + items, weights=[1] * len(items) + [0] * len(items))


def _ordered(compare: Callable[[Any, Any], Any]) -> Rule:
    return lambda _, *items: cp.all([compare(a, b) for a, b in pairwise(items)])


def _mdd(node: Any, items: list[Any]) -> cp.Expr:
    """CPMpy's diagram may have nodes that its root does not reach."""
    edges, layer = [], [node.root_node]
    for depth in range(len(items)):
        steps = [(tail, *step) for tail in layer for step in node.mapping.get(tail, {}).items()]
        edges += [((depth, tail), value, (depth + 1, head)) for tail, value, head in steps]
        layer = list(dict.fromkeys(head for _, _, head in steps))
    return cp.mdd(items, edges)


def _precedence(_: Any, items: list[Any], values: list[int]) -> cp.Expr:
    if len(set(values)) == len(values):
        return cp.value_precede(items, values)
    return cp.all(
        cp.count(items, later) == 0
        if earlier == later
        else cp.value_precede(items, [earlier, later])
        for earlier, later in pairwise(values)
    )


def _cardinality(node: Any, items: list[Any], values: list[int], counts: list[Any]) -> cp.Expr:
    last = dict(zip(values, counts, strict=True))
    repeats = [
        count == last[value]
        for value, count in zip(values, counts, strict=True)
        if count is not last[value]
    ]
    return cp.all(cp.global_cardinality(items, last, closed=bool(node.closed)), repeats)


class _Tasks:
    """CPMpy asks nothing of an absent task, but `cp` wants none of its amounts to be negative."""

    def __init__(self, node: Any, columns: Sequence[Any], presences: list[Any] | None) -> None:
        """The columns are the starts, the durations and perhaps the ends."""
        self.starts, durations, *ends = columns
        self.presences = presences or [1] * len(self.starts)
        #: What must hold beside the constraint on the resource.
        self.needs: list[Any] = []
        self.durations = self.amounts(node.args[1], durations)
        for task in zip(self.presences, self.starts, durations, *ends, strict=True) if ends else ():
            self._need(task[0], task[1] + task[2] == task[3])

    def amounts(self, arguments: Sequence[Any], amounts: list[Any]) -> list[Any]:
        natural = []
        for argument, amount, present in zip(arguments, amounts, self.presences, strict=True):
            if _least(argument) < 0:
                self._need(present, amount >= 0)
                is_required = isinstance(amount, cp.Expr) and type(present) is int and present
                amount = amount if is_required else cp.max(amount, 0)
            natural.append(amount)
        return natural

    def _need(self, present: Any, need: Any) -> None:
        if isinstance(present, cp.Condition):
            self.needs.append(present.implies(need))
        elif present:
            self.needs.append(need)


def _no_overlap(node: Any, *columns: Any, presences: list[Any] | None = None) -> cp.Expr:
    """In CPMpy a task of no duration may lie within another, so it counts as absent."""
    tasks = _Tasks(node, columns, presences)
    busy = [
        present if _least(argument) > 0 else cp.all(present, duration > 0)
        for argument, duration, present in zip(
            node.args[1], tasks.durations, tasks.presences, strict=True
        )
    ]
    return cp.all(cp.no_overlap(tasks.starts, tasks.durations, present=busy), tasks.needs)


def _cumulative(node: Any, *parts: Any, presences: list[Any] | None = None) -> cp.Expr:
    *columns, demands, capacity = parts
    tasks = _Tasks(node, columns, presences)
    demands = tasks.amounts(node.args[len(columns)], demands)
    if _least(node.args[len(parts) - 1]) < 0:
        # CPMpy compares only from the first start to the last end, which absent tasks may reverse.
        ends = columns[2:] or map(operator.add, *columns)
        tasks.needs.append((cp.min(tasks.starts) > cp.max(ends)) | (capacity >= 0))
        capacity = cp.max(capacity, 0)
    amounts = tasks.durations, demands, capacity
    return cp.all(cp.cumulative(tasks.starts, *amounts, present=tasks.presences), tasks.needs)


def _optional(rule: Rule) -> Rule:
    """For the form whose last argument has the presences."""
    return lambda node, *parts: rule(node, *parts[:-1], presences=parts[-1])


def _plain(function: Rule) -> Rule:
    """For a function of `cp` that takes the same arguments."""
    return lambda _, *arguments: function(*arguments)


OPERATORS: dict[str, Rule] = {
    "boolval": lambda _, truth: cp.all() if truth else cp.any(),
    "==": _binary(operator.eq),
    "!=": _binary(operator.ne),
    "<": _binary(operator.lt),
    "<=": _binary(operator.le),
    ">": _binary(operator.gt),
    ">=": _binary(operator.ge),
    "and": _plain(cp.all),
    "or": _plain(cp.any),
    "->": lambda _, premise, conclusion: condition(premise).implies(conclusion),
    "not": lambda _, item: ~condition(item),
    "sum": _plain(cp.sum),
    "wsum": lambda _, weights, items: cp.sum(items, weights=weights),
    "sub": _binary(operator.sub),
    "-": lambda _, item: -expression(item),
}

FUNCTIONS: dict[str, Rule] = {
    "min": _plain(cp.min),
    "max": _plain(cp.max),
    "abs": lambda _, item: abs(expression(item)),
    "mul": _plain(operator.mul),
    "div": partial(_truncating, operator.floordiv),
    "mod": partial(_truncating, operator.mod),
    "pow": _binary(operator.pow),
    "element": lambda _, items, index: cp.element(_integers(items), index),
    "nd_element": _nd_element,
    "count": _plain(cp.count),
    "among": _among,
    "nvalue": _plain(cp.nvalue),
    "nvalue_except": lambda _, items, value: cp.nvalue(items, value) - 1,
}

CONSTRAINTS: dict[str, Rule] = {
    "alldifferent": _plain(cp.all_different),
    "alldifferent_except_0": _plain(cp.all_different_except),
    "alldifferent_except_n": _plain(cp.all_different_except),
    "allequal": _ordered(operator.eq),
    "allequal_except_n": lambda _, items, values: cp.nvalue(items, values) <= len({*values}) + 1,
    "circuit": lambda _, *successors: cp.circuit(_integers(successors)),
    "inverse": _plain(cp.inverse),
    "table": lambda node, items: cp.table(items, node.args[1]),
    "short_table": lambda node, items: cp.table(items, node.args[1]),
    "negative_table": lambda node, items: ~cp.table(items, node.args[1]),
    "regular": lambda node, items: cp.regular(items, node.trans_dict, *node.args[2:]),
    "mdd": _mdd,
    "ite": lambda _, test, *branches: cp.if_then_else(test, *map(condition, branches)),
    "indomain": lambda _, item, values: expression(item).is_in(values),
    "xor": lambda _, *items: reduce(operator.xor, map(condition, items or [0])),
    "cumulative": _cumulative,
    "cumulative_optional": _optional(_cumulative),
    "no_overlap": _no_overlap,
    "no_overlap_optional": _optional(_no_overlap),
    "reservoir": _plain(cp.reservoir),
    "reservoir_optional": lambda _, *parts: cp.reservoir(*parts[:-1], present=parts[-1]),
    "precedence": _precedence,
    "gcc": _cardinality,
    "increasing": _ordered(operator.le),
    "strictly_increasing": _ordered(operator.lt),
    "decreasing": _ordered(operator.ge),
    "strictly_decreasing": _ordered(operator.gt),
    "lex_less": _plain(cp.lex_less),
    "lex_lesseq": _plain(cp.lex_less_equal),
    "lex_chain_less": _ordered(cp.lex_less),
    "lex_chain_lesseq": _ordered(cp.lex_less_equal),
}

#: The functions that are not defined for all values of their arguments.
PARTIAL = frozenset(["div", "mod", "element", "nd_element"])
#: The constraints whose arguments after the first are data, which their rules read from the node.
WITH_DATA = frozenset(["table", "short_table", "negative_table", "regular"])
