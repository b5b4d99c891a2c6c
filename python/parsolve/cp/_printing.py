"""Models and expressions as the Python that would build them. What is long or deep ends in dots."""

from __future__ import annotations

from parsolve._run.tables import elision
from parsolve.cp._expressions import Expr, Variable
from parsolve.cp._globals import STRENGTHS, groups_of
from parsolve.cp._variables import Block

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import Any

    from parsolve.cp._model import Model

_LONGEST_LIST = 12
_DEEPEST = 25
_MOST_NODES = 200
_ATOM, _UNARY = 9, 7
_PRECEDENCE = {
    **dict.fromkeys(["==", "!=", "<", "<=", ">", ">="], 1),
    "|": 2,
    "^": 3,
    "&": 4,
    "+": 5,
    "-": 5,
    "*": 6,
    "//": 6,
    "%": 6,
    "**": 8,
}


def text_of(expression: Expr) -> str:
    return _Printer().text(expression)


def model_text(model: Model, most: int | None = None) -> str:
    """With up to so many lines for its variables, and as many for its constraints."""

    def declaration(block: Block) -> str:
        shape = "" if block.shape is None else f"[{', '.join(map(str, block.shape))}]"
        values = "bool" if block.ranges is None else ranges_text(block.ranges)
        return f"{block.name}{shape}: {values}"

    def some(items: Sequence[Any], text: Callable[[Any], str]) -> list[str]:
        lines = list(map(text, items[:most]))
        return lines + [elision(len(items))] * (len(lines) < len(items))

    constraints = [own for own in model._history if not isinstance(own, Block)]
    lines = some(model._blocks, declaration)
    lines += some(constraints, lambda own: repr(own if isinstance(own, Expr) else bool(own)))
    if model._objective is not None:
        sign, objective = model._objective
        lines.append(f"{'minimize' if sign > 0 else 'maximize'} {objective!r}")
    return "\n".join(lines)


def ranges_text(ranges: Sequence[tuple[int, int]]) -> str:
    def one(own: tuple[int, int]) -> str:
        return str(own[0]) if own[0] == own[1] else f"{own[0]}..{own[1]}"

    return one(ranges[0]) if len(ranges) == 1 else f"{{{_joined(ranges, one)}}}"


def _joined(items: Sequence[Any], text: Callable[[Any], str] = str) -> str:
    if len(items) > _LONGEST_LIST:
        return f"{_joined(items[: _LONGEST_LIST // 2], text)}, ..., {text(items[-1])}"
    return ", ".join(map(text, items))


class _Printer:
    def __init__(self) -> None:
        self._depth = self._nodes = 0

    def text(self, item: Any, at_least: int = 0) -> str:
        if isinstance(item, Variable):
            return item._block.name_of(item)
        if not isinstance(item, Expr):
            text = str(item) if item.bit_length() <= 256 else f"<{item.bit_length()} bits>"
            return f"({text})" if item < 0 and at_least > _UNARY else text
        if self._depth == _DEEPEST or self._nodes == _MOST_NODES:
            return "..."
        self._depth, self._nodes = self._depth + 1, self._nodes + 1
        text, precedence = self._compound(item)
        self._depth -= 1
        return text if precedence >= at_least else f"({text})"

    def _list(self, items: Sequence[Any]) -> str:
        """A whole array goes by its name."""
        if items and isinstance(first := items[0], Variable) and first._block.shape:
            variables = first._block.variables
            if len(items) == len(variables) and all(map(lambda a, b: a is b, items, variables)):
                return first._block.name
        return f"[{_joined(items, self.text)}]"

    def _compound(self, node: Expr) -> tuple[str, int]:
        op, operands = node._op, node._operands
        if (own := _PRECEDENCE.get(op)) is not None:
            # Powers group to the right, comparisons not at all, and the rest to the left.
            right = self.text(operands[1], own + (op != "**"))
            return f"{self.text(operands[0], own + (own in (1, 8)))} {op} {right}", own
        if op in ("neg", "~"):
            return f"{'-' if op == 'neg' else op}{self.text(operands[0], _UNARY)}", _UNARY
        if op == "implies":
            return f"{self.text(operands[0], _ATOM)}.implies({self.text(operands[1])})", _ATOM
        if op == "is_in":
            return f"{self.text(operands[0], _ATOM)}.is_in({ranges_text(node._data)})", _ATOM
        if op == "element":
            items, indices = operands[: -len(node._data)], operands[-len(node._data) :]
            return f"{self._list(items)}[{_joined(indices, self.text)}]", _ATOM
        return f"{op}({', '.join(self._arguments(node))})", _ATOM

    def _arguments(self, node: Expr) -> list[str]:
        op, operands = node._op, node._operands
        if op in ("abs", "if_then_else"):
            return list(map(self.text, operands))
        if op in ("sum", "max", "min", "all", "any"):
            return [self._list(operands), *([f"[{_joined(node._data)}]"] if node._data else [])]
        if op == "global_cardinality":
            tally = operands[0]
            counts = _joined(list(zip(tally._data, operands[1:], strict=False)), self._count)
            return [self._list(tally._operands), f"{{{counts}}}", *["closed=True"] * node._data]
        groups, numbers = groups_of(node, operands), node._data[1]
        if op in ("no_overlap", "cumulative"):
            present = groups.pop()
            capacity = [self.text(groups.pop()[0])] if op == "cumulative" else []
            is_optional = any(type(own) is not int or not own for own in present)
            optional = [f"present={self._list(present)}"] * is_optional
            return [*map(self._list, groups), *capacity, *optional]
        texts = list(map(self._list, groups))
        if op == "table":
            return [*texts, f"<{len(numbers) // len(operands)} rows>"]
        if op == "regular":
            return [*texts, f"<{(len(numbers) - 1 - numbers[0]) // 3} transitions>"]
        return [*texts, *(f"strength={STRENGTHS[own]!r}" for own in numbers)]

    def _count(self, entry: tuple[int, Expr]) -> str:
        value, part = entry
        if part._op == "is_in":
            return f"{value}: {ranges_text(part._data)}"
        # A pickle may hold the comparison either way round.
        wanted = next(own for own in part._operands if getattr(own, "_op", None) != "count")
        return f"{value}: {self.text(wanted)}"
