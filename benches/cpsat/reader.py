"""Reading FlatZinc into a model of CP-SAT, and writing that model's solutions."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from ortools.sat.python import cp_model as cp

from .builder import Builder, Terms, domain

UNBOUNDED = 2**31 - 1
TOKEN = re.compile(r'\w+(?![\w.])|[-\d][-+\w.]*|::|"(?:[^"\\]|\\.)*"|%.*|\S')
VARIABLE_ORDERS = {
    "first_fail": cp.CHOOSE_MIN_DOMAIN_SIZE,
    "most_constrained": cp.CHOOSE_MIN_DOMAIN_SIZE,
    "dom_w_deg": cp.CHOOSE_MIN_DOMAIN_SIZE,
    "anti_first_fail": cp.CHOOSE_MAX_DOMAIN_SIZE,
    "smallest": cp.CHOOSE_LOWEST_MIN,
    "largest": cp.CHOOSE_HIGHEST_MAX,
}
VALUE_ORDERS = {
    "indomain_max": cp.SELECT_MAX_VALUE,
    "indomain_split": cp.SELECT_LOWER_HALF,
    "indomain_reverse_split": cp.SELECT_UPPER_HALF,
    "indomain_median": cp.SELECT_MEDIAN_VALUE,
    "indomain_random": cp.SELECT_RANDOM_HALF,
}


class Call(NamedTuple):
    """A constraint, or an annotation with arguments."""

    name: str
    args: list[Any]


class Output(NamedTuple):
    """A variable or an array that each solution shows."""

    name: str
    shape: list[range] | None
    terms: Terms
    is_boolean: bool


class Reader:
    """Reads FlatZinc as MiniZinc writes it. Booleans are 0 and 1, and unknown names are strings."""

    def __init__(self, text: str) -> None:
        self.builder = Builder()
        self.model = self.builder.model
        self.names: dict[str, Any] = {"false": 0, "true": 1}
        self.outputs: list[Output] = []
        self.hinted: set[int] = set()
        self.tokens: Iterator[str] = (m[0] for m in TOKEN.finditer(text) if m[0][0] != "%")
        self.token = next(self.tokens, "")
        while self.token:
            self.item()

    def take(self) -> str:
        token, self.token = self.token, next(self.tokens, "")
        if not token:
            raise ValueError("the file ends too early")
        return token

    def accept(self, token: str) -> bool:
        return self.token == token and bool(self.take())

    def until(self, end: str) -> list[Any]:
        """The expressions before the token `end`, which is taken too."""
        items = []
        while self.token != end:
            items.append(self.expression())
            self.accept(",")
        self.take()
        return items

    def expression(self) -> Any:
        token = self.take()
        if self.token == "(":
            self.take()
            return Call(token, self.until(")"))
        if token in self.names:
            value = self.names[token]
            return value[self.until("]")[0] - 1] if self.accept("[") else value
        if token in "[{":
            return self.until("]") if token == "[" else frozenset(self.until("}"))
        if token.lstrip("-").isdigit():
            return int(token)
        if span := re.fullmatch(r"(-?\d+)\.\.(-?\d+)", token):
            return range(int(span[1]), int(span[2]) + 1)
        return token

    def annotations(self) -> list[Any]:
        found = []
        while self.accept("::"):
            found.append(self.expression())
        return found

    def item(self) -> None:
        if self.accept("constraint"):
            self.builder.post(*self.expression())
        elif self.accept("solve"):
            self.search(self.annotations())
            goal = self.take()
            if goal != "satisfy":
                getattr(self.model, goal)(self.expression())
        elif not self.accept("predicate"):
            self.declaration()
        while self.take() != ";":
            pass

    def declaration(self) -> None:
        kind = self.until(":")
        name = self.take()
        notes = self.annotations()
        value: Any = self.expression() if self.accept("=") else None
        if "var" in kind and "array" not in kind:
            base = {"bool": range(2), "int": range(-UNBOUNDED, UNBOUNDED + 1)}.get(kind[1], kind[1])
            if isinstance(base, str):
                raise ValueError(f"{name} is a float or set variable")
            if value is None:
                value = self.builder.variable(domain(base))
            elif kind[1] != "int":
                self.builder.within(value, domain(base))
        self.names[name] = value
        for note in notes:
            if note == "output_var":
                self.outputs.append(Output(name, None, [value], "bool" in kind))
            elif isinstance(note, Call) and note.name == "output_array":
                self.outputs.append(Output(name, note.args[0], value, "bool" in kind))

    def search(self, notes: list[Any]) -> None:
        """State the search annotations as decision strategies, and warm starts as hints."""
        for name, args in (note for note in notes if isinstance(note, Call)):
            if name in ("seq_search", "warm_start_array"):
                self.search(args[0])
            elif name in ("int_search", "bool_search"):
                if xs := [x for x in args[0] if not isinstance(x, int)]:
                    order = VARIABLE_ORDERS.get(str(args[1]), cp.CHOOSE_FIRST)
                    choice = VALUE_ORDERS.get(str(args[2]), cp.SELECT_MIN_VALUE)
                    self.model.add_decision_strategy(xs, order, choice)
            elif name == "warm_start":
                for x, value in zip(args[0], args[1], strict=False):
                    if not isinstance(x, int) and x.index not in self.hinted:
                        self.hinted.add(x.index)
                        self.model.add_hint(x, value)

    def format(self, solution: list[int]) -> str:
        lines = []
        for name, shape, xs, boolean in self.outputs:
            found = (x if isinstance(x, int) else solution[x.index] for x in xs)
            text = ", ".join(("false", "true")[v] if boolean else str(v) for v in found)
            if shape is not None:
                spans = "".join(f"{s.start}..{s.stop - 1}, " if s else "1..0, " for s in shape)
                text = f"array{len(shape)}d({spans}[{text}])"
            lines.append(f"{name} = {text};\n")
        return "".join(lines) + "----------"
