"""Atoms and links. The same calls change the working memory, or inside a rule describe a change."""

from __future__ import annotations

from parsolve._run.arguments import unknown_name
from parsolve._run.conversion import to_flag
from parsolve.ccm._expressions import narrowed, operand
from parsolve.ccm._rewrites import Pattern

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    from parsolve.ccm._expressions import Expr
    from parsolve.ccm._rewrites import Link
    from parsolve.ccm._system import System

_KINDS = (bool, int, float)


class AtomType:
    """Call it with the fields to create an atom. It iterates over its atoms, the oldest first."""

    def __init__(self, system: System, name: str, fields: dict[str, type]) -> None:
        """`System.atom_type` makes them."""
        for field, kind in fields.items():
            if kind not in _KINDS:
                raise TypeError(f"the field {field} must be int, float or bool, not {kind!r}")
            if field.startswith("_"):
                raise ValueError(f"a field's name must not start with _, as {field} does")
        self._system, self._name, self._kinds = system, name, list(fields.values())
        self._fields = {field: index for index, field in enumerate(fields)}
        self._number = system._changing().add_type(len(fields))

    def __call__(self, /, **state: Any) -> Any:
        """A field that is left out is 0."""
        values = [operand(kind()) for kind in self._kinds]
        for name, value in state.items():
            if name not in self._fields:
                raise TypeError(str(unknown_name(f"field of {self._name}", name, self._fields)))
            values[self._fields[name]] = self._checked(name, operand(value))
        if (rewrite := self._system._recording()) is not None:
            rewrite.check_change()
            return Pattern(rewrite, self, values)
        state_numbers = [_constant(value) for value in values]
        return Atom(self, self._system._changing().create(self._number, state_numbers))

    def __iter__(self) -> Iterator[Atom]:
        return iter([Atom(self, place) for place in self._system._reading().members(self._number)])

    def __len__(self) -> int:
        return self._system._reading().count(self._number)

    def __repr__(self) -> str:
        return f"<atom type {self._name}>"

    def _field(self, name: str) -> int:
        if name not in self._fields:
            raise AttributeError(str(unknown_name(f"field of {self._name}", name, self._fields)))
        return self._fields[name]

    def _checked(self, name: str, value: Expr) -> Expr:
        kind = self._kinds[self._field(name)]
        value = narrowed(value) if kind is int else value
        if _KINDS.index(value.kind) > _KINDS.index(kind):
            raise TypeError(f"{self._name}.{name} takes {kind.__name__}, not {value.kind.__name__}")
        return value


def _constant(value: Expr) -> float:
    if value.operation != "constant":
        raise TypeError(f"outside a rule, expected a number, not {value!r}")
    return float(value.detail)


class Atom:
    """An atom in the working memory. Its fields are attributes, which can be set between runs."""

    __slots__ = ("_place", "_serial", "_type")
    _place: int
    _serial: int
    _type: AtomType

    def __init__(self, atom_type: AtomType, place: int) -> None:
        """Its type makes it."""
        values = (place, atom_type._system._memory.serial(place), atom_type)
        for name, value in zip(self.__slots__, values, strict=True):
            object.__setattr__(self, name, value)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        field, system = self._type._field(name), self._type._system
        return self._type._kinds[field](system._reading().get(system._place_of(self), field))

    def __setattr__(self, name: str, value: Any) -> None:
        atom_type, system = self._type, self._type._system
        number = _constant(atom_type._checked(name, operand(value)))
        system._changing().set(system._place_of(self), atom_type._field(name), number)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Pattern):
            # Raises, since the answer depends on the match.
            other._rewrite.number_of(self)
        return isinstance(other, Atom) and (self._type, self._serial) == (
            other._type,
            other._serial,
        )

    def __hash__(self) -> int:
        return hash(self._serial)

    def __dir__(self) -> list[str]:
        return list(self._type._fields)

    def __repr__(self) -> str:
        atom_type, memory = self._type, self._type._system._memory
        if memory.serial(self._place) != self._serial:
            return f"<removed {atom_type._name}>"
        values = (
            kind(memory.get(self._place, field)) for field, kind in enumerate(atom_type._kinds)
        )
        return f"{atom_type._name}({', '.join(map('{}={}'.format, atom_type._fields, values))})"


class LinkType:
    """`link(a, b)` says whether there is one from a to b. It iterates over such pairs."""

    def __init__(self, system: System, name: str, directed: bool) -> None:
        """`System.link_type` makes them."""
        directed = to_flag("directed", directed)
        self._system, self._name, self._is_directed = system, name, directed
        self._number = system._changing().add_link_type(directed)

    def __call__(self, source: Any, target: Any) -> Any:
        system = self._system
        if (rewrite := system._recording()) is not None:
            return rewrite.is_linked(
                self._key(rewrite.number_of(source), rewrite.number_of(target))
            )
        places = system._place_of(source), system._place_of(target)
        return system._reading().is_linked(self._number, *places)

    def add(self, source: Any, target: Any) -> None:
        """There is at most one link of a type from one atom to another."""
        self._set(source, target, True)

    def remove(self, source: Any, target: Any) -> None:
        """If there is no such link, nothing happens."""
        self._set(source, target, False)

    def targets(self, source: Atom) -> list[Atom]:
        """The atoms that it has a link to."""
        return self._linked(source, True)

    def sources(self, target: Atom) -> list[Atom]:
        """The atoms that have a link to it."""
        return self._linked(target, False)

    def __iter__(self) -> Iterator[tuple[Atom, Atom]]:
        atoms = (atom for atom_type in self._system._types for atom in atom_type)
        pairs = ((source, target) for source in atoms for target in self.targets(source))
        return iter([(a, b) for a, b in pairs if self._is_directed or a._serial < b._serial])

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def __repr__(self) -> str:
        return f"<link type {self._name}>"

    def _key(self, source: int, target: int) -> Link:
        is_kept = self._is_directed or source < target
        return (self._number, source, target) if is_kept else (self._number, target, source)

    def _set(self, source: Any, target: Any, exists: bool) -> None:
        system = self._system
        if (rewrite := system._recording()) is not None:
            rewrite.set_link(self, source, target, exists)
            return
        places = system._place_of(source), system._place_of(target)
        if source == target:
            raise ValueError("an atom cannot be linked to itself")
        system._changing().set_link(self._number, *places, exists)

    def _linked(self, atom: Atom, forwards: bool) -> list[Atom]:
        memory, types = self._system._reading(), self._system._types
        places = memory.linked(self._number, self._system._place_of(atom), forwards)
        return [
            Atom(types[memory.kind(place)], place) for place in sorted(places, key=memory.serial)
        ]
