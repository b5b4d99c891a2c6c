"""Models and expressions as the Python that would build them, with the functions of `cp` in scope.

What is long or deep is cut short by dots, so that it is refused if it is typed back in.
"""

from __future__ import annotations

from math import prod

from parsolve._run.tables import elision
from parsolve.cp._expressions import Condition, Expr, Variable
from parsolve.cp._globals import STRENGTHS, groups_of
from parsolve.cp._listed import annotated
from parsolve.cp._tables import ALL_VALUES, WILDCARD
from parsolve.cp._variables import Block

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import Any

    from parsolve.cp._expressions import Ranges
    from parsolve.cp._model import Model

_LONGEST_LIST = 12
_DEEPEST = 25
_MOST_NODES = 200
#: The constraints whose last group is presences, with the single expressions just before that.
_LIMITS_BEFORE_PRESENCES = {"no_overlap": 0, "no_overlap_2d": 0, "cumulative": 1, "reservoir": 2}
#: The operators that are not named after their functions.
_FUNCTIONS = {"subcircuit": "circuit", "arc_circuit": "circuit", "arc_routes": "routes"}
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


def text_of(expression: Any) -> str:
    return _Printer().text(expression)


def declaration(block: Block) -> str:
    shape = "" if block.shape is None else f"[{', '.join(map(str, block.shape))}]"
    values = "bool" if block.ranges is None else _domain_text(block.ranges)
    return f"{block.name}{shape}: {values}"


def some_lines(items: Sequence[Any], text: Callable[[Any], str], most: int | None) -> list[str]:
    lines = list(map(text, items[:most]))
    return lines + [elision(len(items))] * (len(lines) < len(items))


def model_text(model: Model, most: int | None = None) -> str:
    """With up to so many lines for its variables, and as many for its constraints."""

    def statement(item: Any, name: str | None, weight: Any = None) -> str:
        text = repr(item if isinstance(item, Expr) else bool(item))
        return annotated(text if weight is None else f"soft {text}, weight {text_of(weight)}", name)

    entries = zip(model._history, model._labels, strict=True)
    constraints: list[Any] = [
        (item, label[0]) for item, label in entries if not isinstance(item, Block)
    ]
    constraints += [(item, label[0], weight) for item, weight, label in model._soft]
    lines = ["relational"] * model._lowering.semantics.is_relational
    lines += some_lines(model._blocks, declaration, most)
    lines += some_lines(constraints, lambda entry: statement(*entry), most)
    sign, objectives = model._objective
    if objectives:
        lines.append(f"{'minimize' if sign > 0 else 'maximize'} {_joined(objectives, text_of)}")
    return "\n".join(lines)


def _number_text(number: Any) -> str:
    if (bits := max(number.numerator.bit_length(), number.denominator.bit_length())) > 2048:
        return f"<{bits} bits>"
    if isinstance(number, int):
        return str(number) if bits <= 256 else f"<{bits} bits>"
    from parsolve.cp import _reals

    return _reals.text_of(number)


def _domain_text(ranges: Ranges) -> str:
    def one(bounds: tuple[int, int]) -> str:
        return str(bounds[0]) if bounds[0] == bounds[1] else f"{bounds[0]}..{bounds[1]}"

    return one(ranges[0]) if len(ranges) == 1 else f"{{{_joined(ranges, one)}}}"


def _set_text(ranges: Ranges) -> str:
    def part(span: tuple[int, int]) -> str:
        first, last = span
        return (
            f"*range({first}, {last + 1})" if last > first + 2 else _joined(range(first, last + 1))
        )

    if len(ranges) == 1:
        return f"range({ranges[0][0]}, {ranges[0][1] + 1})"
    return f"[{_joined(ranges, part)}]"


def _range_text(ranges: Ranges) -> str:
    """Of a set that was given as a `range`."""
    if len(ranges) < 2:
        return _set_text(ranges) if ranges else "range(0)"
    return f"range({ranges[0][0]}, {ranges[-1][1] + 1}, {ranges[1][0] - ranges[0][0]})"


def _rows_text(numbers: Sequence[int], width: int) -> str:
    def row(start: int) -> str:
        return f"[{_joined(numbers[start : start + width])}]"

    return f"[{_joined(range(0, len(numbers), width), row)}]"


def _constants_text(op: str, numbers: Sequence[int], width: int) -> list[str]:
    """The arguments after the lists of a constraint, which has so many operands."""
    if op == "all_different_except":
        return [_set_text(tuple(zip(numbers[::2], numbers[1::2], strict=True)))]
    if op == "value_precede":
        return [f"[{_joined(numbers)}]"]
    if op == "table":
        return [_rows_text(numbers, width)]
    if op == "regular":
        accepting, transitions = numbers[1 : numbers[0] + 1], numbers[numbers[0] + 1 :]
        return [_rows_text(transitions, 3), "0", f"[{_joined(accepting)}]"]
    if op == "mdd":
        edges = range(0, len(numbers), 4)
        return [f"[{_joined(edges, lambda first: _edge_text(*numbers[first : first + 4]))}]"]
    if op == "all_different":
        return [f"strength={STRENGTHS[number]!r}" for number in numbers]
    return ["optional=True"] * (op == "subcircuit")


def _edge_text(node: int, first: int, last: int, target: int) -> str:
    if (first, last) == ALL_VALUES:
        return f"({node}, {WILDCARD!r}, {target})"
    values = "[]" if first > last else first if first == last else _set_text(((first, last),))
    return f"({node}, {values}, {target})"


def _whole_block(items: Sequence[Any]) -> Block | None:
    """The array whose variables are just these."""
    if (
        items
        and isinstance(first := items[0], Variable)
        and first._block.shape
        and not first._block.labels
    ):
        variables = first._block.variables
        if len(items) == len(variables) and all(map(lambda a, b: a is b, items, variables)):
            return first._block
    return None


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
            text = _number_text(item)
            return f"({text})" if item < 0 and at_least > _UNARY else text
        if self._depth == _DEEPEST or self._nodes == _MOST_NODES:
            return "..."
        self._depth, self._nodes = self._depth + 1, self._nodes + 1
        text, precedence = self._compound(item)
        self._depth -= 1
        return text if precedence >= at_least else f"({text})"

    def _list(self, items: Sequence[Any]) -> str:
        """A whole array goes by its name."""
        block = _whole_block(items)
        return f"[{_joined(items, self.text)}]" if block is None else block.name

    def _array(self, items: Sequence[Any], shape: tuple[int, ...]) -> str:
        def rows(start: int, lengths: tuple[int, ...]) -> str:
            if not lengths:
                return self.text(items[start])
            step = prod(lengths[1:])
            return (
                f"[{_joined(range(lengths[0]), lambda row: rows(start + row * step, lengths[1:]))}]"
            )

        block = _whole_block(items)
        return block.name if block and block.shape == shape else f"array({rows(0, shape)})"

    def _receiver(self, item: Any, function: str) -> str:
        """A constant has none of an expression's methods, until this function wraps it."""
        return self.text(item, _ATOM) if isinstance(item, Expr) else f"{function}({item})"

    def _compound(self, node: Expr) -> tuple[str, int]:
        op, operands = node._op, node._operands
        if (level := _PRECEDENCE.get(op)) is not None:
            # Powers group to the right, comparisons not at all, and the rest to the left.
            right = self.text(operands[1], level + (op != "**"))
            return f"{self.text(operands[0], level + (level in (1, 8)))} {op} {right}", level
        if op in ("neg", "~"):
            return f"{'-' if op == 'neg' else op}{self.text(operands[0], _UNARY)}", _UNARY
        if op == "implies":
            return f"{self._receiver(operands[0], 'all')}.implies({self.text(operands[1])})", _ATOM
        if op == "is_in":
            return f"{self._receiver(operands[0], 'sum')}.is_in({_set_text(node._data)})", _ATOM
        if op == "element":
            items, indices = operands[: -len(node._data)], operands[-len(node._data) :]
            if not any(isinstance(index, Expr) for index in indices):  # NumPy would take it.
                return f"element([{_joined(items, self.text)}], {indices[0]})", _ATOM
            return f"{self._array(items, node._data)}[{_joined(indices, self.text)}]", _ATOM
        if op == "lookup":
            entries = _joined(list(zip(node._data, operands, strict=False)), self._entry)
            return f"element({{{entries}}}, {self.text(operands[-1])})", _ATOM
        if op == "occurrences":
            return f"count({self._list(operands[:-1])}, {self.text(operands[-1])})", _ATOM
        return f"{_FUNCTIONS.get(op, op)}({', '.join(self._arguments(node))})", _ATOM

    def _arguments(self, node: Expr) -> list[str]:
        op, operands = node._op, node._operands
        if op in ("abs", "if_then_else"):
            return list(map(self.text, operands))
        if op == "sum":
            block = _whole_block(operands)
            if node._data:
                return [self._list(operands), f"weights=[{_joined(node._data, _number_text)}]"]
            # Python's own `sum` would add up the rows.
            return [self._list(operands) + ".flat" * bool(block and len(block.shape or ()) > 1)]
        if op in ("all", "any") or not isinstance(node, Condition):
            return [self._list(operands)]
        if op == "global_cardinality":
            tally = operands[0]
            counts = _joined(list(zip(tally._data, operands[1:], strict=False)), self._count)
            return [
                self._list(tally._operands),
                f"{{{counts}}}",
                *["closed=True"] * bool(node._data),
            ]
        groups, numbers = groups_of(node, operands), node._data[1]
        if op in _LIMITS_BEFORE_PRESENCES:
            return self._on_resource(op, groups, numbers)
        if op == "routes":
            return self._routes(groups, numbers)
        if op in ("arc_circuit", "arc_routes"):
            arcs = list(zip(numbers[1::2], numbers[2::2], operands, strict=True))
            # A node whose arcs have all gone still needs to be there.
            lone = set(range(numbers[0])).difference(numbers[1:])
            arcs += [(node, node, 0) for node in sorted(lone)]
            return [f"arcs=[{_joined(arcs, self._arc)}]", "optional=True"]
        if op == "alternative":
            whole, *options = zip(*groups, strict=True)
            return [self._task(whole), f"[{_joined(options, self._task)}]"]
        if op == "bin_packing":
            bins, shared, capacities, loads = groups
            limits = self.text(shared[0]) if shared else self._list(capacities or loads)
            return [self._list(bins), f"[{_joined(numbers)}]", "loads=" * bool(loads) + limits]
        return [*map(self._list, groups), *_constants_text(op, numbers, len(operands))]

    def _on_resource(self, op: str, groups: list[list[Any]], setups: Sequence[int]) -> list[str]:
        present = groups.pop()
        limits = [self.text(groups.pop()[0]) for _ in range(_LIMITS_BEFORE_PRESENCES[op])]
        texts = [*map(self._list, groups), *reversed(limits)]
        if any(type(flag) is not int or not flag for flag in present):
            texts.append(f"present={self._list(present)}")
        if setups:
            families, times = setups[: len(present)], setups[len(present) :]
            rows = _rows_text(times, max(families) + 1)
            texts += f"setups={rows}", f"families=[{_joined(families)}]"
        return texts

    def _routes(self, groups: list[list[Any]], numbers: Sequence[int]) -> list[str]:
        (successors, loads, capacities, times, deadlines), (depots, is_optional) = (
            groups,
            numbers[:2],
        )
        demands, durations = numbers[2 : 2 + len(loads)], numbers[2 + len(loads) :]
        texts = [self._list(successors), f"vehicles={depots}", *["optional=True"] * is_optional]
        if loads:
            texts += f"loads={self._list(loads)}", f"demands=[{_joined(demands)}]"
        if times:
            texts += f"times={self._list(times)}", f"durations={_rows_text(durations, len(times))}"
        limits = {"capacity": capacities, "deadline": deadlines}
        return texts + [f"{name}={self._list(given)}" for name, given in limits.items() if given]

    def _arc(self, arc: tuple[int, int, Any]) -> str:
        return f"({arc[0]}, {arc[1]}, {self.text(arc[2])})"

    def _task(self, parts: Sequence[Any]) -> str:
        return f"Task({_joined(parts, self.text)})"

    def _entry(self, entry: tuple[int, Any]) -> str:
        return f"{entry[0]}: {self.text(entry[1])}"

    def _count(self, entry: tuple[int, Expr]) -> str:
        value, part = entry
        if part._op == "is_in":
            return f"{value}: {_range_text(part._data)}"
        # A pickle may hold the comparison either way round.
        wanted = next(
            operand for operand in part._operands if getattr(operand, "_op", None) != "count"
        )
        return f"{value}: {self.text(wanted)}"
