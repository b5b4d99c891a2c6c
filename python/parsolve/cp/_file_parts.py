"""The variables and the constraints of a file, each of which is made when it is asked for."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property
from itertools import chain

from parsolve._formats.errors import printable
from parsolve.cp._lowering import Lowering
from parsolve.cp._variables import Block

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    from parsolve import _native
    from parsolve.cp._files import FileModel
    from parsolve.cp._objective import Objective
    from parsolve.cp._results import Named

_BOOLEAN = ((0, 1),)
_MOST_TERMS = 12


class Row:
    """A constraint of a file, as an explanation lists it."""

    def __init__(self, parts: FileParts, name: str, span: tuple[int, int]) -> None:
        self._parts, self.name, self._span = parts, name, span

    def __repr__(self) -> str:
        texts = list(map(self._parts.comparison, range(*self._span)[:3]))
        if None in texts or len(texts) not in (1, 2):
            return f"<{printable(self.name) or 'a constraint of the file'}>"
        return " & ".join(f"({text})" if len(texts) > 1 else f"{text}" for text in texts)


class FileLowering(Lowering):
    """Also states a file's rows, each by itself."""

    owner: FileModel

    def beside(self, native: _native.CpModel) -> Lowering:
        return FileLowering(self.owner, type(self.semantics), native)

    def blank(self) -> _native.CpModel:
        native, file = super().blank(), self.owner._file
        ends = [0, *chain.from_iterable(file.constraint_ranges), file.model.size[1]]
        file.restate(native, list(zip(ends[::2], ends[1::2], strict=True)))
        return native

    def require(self, constraint: Any) -> None:
        if isinstance(constraint, Row):
            self.owner._file.restate(self.native, [constraint._span])
        else:
            super().require(constraint)


class FileParts(Mapping[str, "Any"]):
    """As a mapping, the variables. Each has a block of its own, whose number is negative."""

    def __init__(self, model: FileModel, file: _native.CpFile) -> None:
        self._model, self._file = model, file
        self._blocks: dict[int, Block] = {}

    @cached_property
    def names(self) -> list[str]:
        """A name that is empty, or that an earlier variable has, gets the variable's number."""
        names = self._file.variable_names
        if "" in (distinct := set(names)) or len(distinct) < len(names):
            seen = {""}
            for position, name in enumerate(names):
                while name in seen or (name != names[position] and name in distinct):
                    name += f"#{position}"
                seen.add(name)
                names[position] = name
        return names

    @cached_property
    def handles(self) -> list[int]:
        return self._file.handles

    @cached_property
    def _positions(self) -> dict[str, int]:
        return dict(zip(self.names, range(len(self)), strict=True))

    @cached_property
    def _names_by_handle(self) -> dict[int, str]:
        return dict(zip(self.handles, self.names, strict=True))

    @cached_property
    def _spans(self) -> list[tuple[int, int]]:
        return self._file.constraint_ranges

    @cached_property
    def _unbounded(self) -> set[int]:
        return set(self._file.unbounded)

    def row(self, number: int) -> Row:
        return Row(self, self._file.constraint_name(number), self._spans[number])

    def block(self, position: int) -> Block:
        if position not in self._blocks:
            ranges, name = tuple(self._file.domain(position)), printable(self.names[position])
            values = None if ranges == _BOOLEAN else ranges
            block = Block(self._model, ~position, self.handles[position], name, None, values)
            self._blocks.setdefault(position, block)
        return self._blocks[position]

    def named(self) -> list[Named]:
        columns = zip(self.names, self._file.booleans, self.handles, strict=True)
        return [(printable(name), (), is_boolean, [x]) for name, is_boolean, x in columns]

    def declaration(self, position: int) -> str:
        from parsolve.cp._printing import declaration

        block = self.block(position)
        return f"{block.name}: int" if block.first in self._unbounded else declaration(block)

    def comparison(self, constraint: int) -> str | None:
        """A native constraint as text, if it is a plain sum of the file's variables."""
        if (stated := self._file.sum_at(constraint)) is None:
            return None
        terms, relation, bound = stated
        if terms and terms[0][0] < 0 and relation == "<=":
            terms, relation, bound = [(-factor, x) for factor, x in terms], ">=", -bound
        text = self._sum(terms)
        return text and f"{text} {relation} {bound}"

    def goal(self, objective: Objective) -> str:
        """The line of the objective, whose integer the last native constraint mostly defines."""
        (cost, scale), *lower = objective.terms()
        terms = [(1, cost)]
        if cost not in self._names_by_handle and (count := self._file.model.size[1]):
            defining, _, bound = self._file.sum_at(count - 1) or ([], "", 0)
            terms = defining[:-1] if defining[-1:] == [(-1, cost)] and not bound else terms
        text = None if lower else self._sum([(scale * factor, x) for factor, x in terms])
        if text is not None and objective.offset:
            text += f" {'-' if objective.offset < 0 else '+'} {_number(abs(objective.offset))}"
        return f"{'minimize' if scale > 0 else 'maximize'} {text or '<the objective of the file>'}"

    def _sum(self, terms: list[tuple[Any, int]]) -> str | None:
        def term(factor: Any, x: int) -> str:
            coefficient = f"{_number(abs(factor))} * " * (abs(factor) != 1)
            return f"{'-' if factor < 0 else '+'} {coefficient}{printable(names[x])}"

        names, shown = self._names_by_handle, terms[:_MOST_TERMS]
        if any(x not in names for _, x in terms):
            return None
        text = " ".join([*(term(*each) for each in shown), *["+ ..."] * (shown != terms)])
        return "-" * text.startswith("-") + text[2:] or "0"

    def values_in(self, solution: _native.CpSolution) -> dict[str, Any]:
        values = zip(self.names, solution.values(self.handles), self._file.booleans, strict=True)
        return {name: bool(value) if is_boolean else value for name, value, is_boolean in values}

    def __getitem__(self, name: str) -> Any:
        return self.block(self._positions[name]).variables[0]

    def __contains__(self, name: object) -> bool:
        return name in self._positions

    def __iter__(self) -> Iterator[str]:
        return iter(self.names)

    def __len__(self) -> int:
        return self._file.size[0]

    def __repr__(self) -> str:
        return f"<{len(self)} variables by their names>"


def _number(number: Any) -> str:
    from parsolve.cp._printing import text_of

    return text_of(int(number) if number.denominator == 1 else number)
