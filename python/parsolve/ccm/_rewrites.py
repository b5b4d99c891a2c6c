"""What the function of a rule or of an order degree does, recorded while it is called once."""

from __future__ import annotations

from contextvars import ContextVar

from parsolve._run.conversion import collection, is_collection, to_integer
from parsolve.ccm._expressions import Expr, condition, operand, table

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import Any

    from parsolve.ccm._atoms import AtomType, LinkType

    #: The number of a link type, and those of two patterns.
    Link = tuple[int, int, int]

_MOST_CHOICES = 2**30
RECORDING: ContextVar[Rewrite | None] = ContextVar("RECORDING", default=None)


class Pattern:
    """Stands for any atom of a type, with its fields as attributes."""

    __slots__ = ("_number", "_rewrite", "_state", "_type")
    _number: int
    _rewrite: Rewrite
    _state: list[Expr]
    _type: AtomType

    def __init__(self, rewrite: Rewrite, atom_type: AtomType, state: list[Expr]) -> None:
        values = (len(rewrite.atoms), rewrite, state, atom_type)
        for name, value in zip(self.__slots__, values, strict=True):
            object.__setattr__(self, name, value)
        rewrite.atoms.append(self)

    def __getattr__(self, name: str) -> Expr:
        return self._state[self._type._field(name)]

    def __setattr__(self, name: str, value: Any) -> None:
        self._rewrite.check_change(self)
        self._state[self._type._field(name)] = self._type._checked(name, operand(value))

    def __hash__(self) -> int:
        """A set of atoms would never have it, although it stands for any of them."""
        raise TypeError(
            f"{self._rewrite.name} can use only its own arguments, and cannot look them up in a "
            "set or a dict: mark atoms with a field"
        )

    def __repr__(self) -> str:
        return f"<any {self._type._name}>"


class Rewrite:
    """The first `matched` of its `atoms` are the patterns, and the others are created."""

    def __init__(
        self, function: Callable[..., Any], types: Sequence[AtomType], *, is_rule: bool
    ) -> None:
        if not callable(function):
            raise TypeError(f"expected a function, not {type(function).__name__}")
        self.name = getattr(function, "__name__", repr(function))
        self.matched, self.system, self._is_rule = len(types), types[0]._system, is_rule
        self.atoms: list[Pattern] = []
        self.requirements: list[Expr] = []
        self.choices: list[int] = []
        self.links: dict[Link, bool] = {}
        self.removed: set[int] = set()
        for number, atom_type in enumerate(types):
            kinds = enumerate(atom_type._kinds)
            Pattern(
                self, atom_type, [Expr("field", (), kind, (number, field)) for field, kind in kinds]
            )
        token = RECORDING.set(self)
        try:
            self.result = function(*self.atoms)
        finally:
            RECORDING.reset(token)

    def number_of(self, atom: object) -> int:
        if not isinstance(atom, Pattern) or atom._rewrite is not self:
            raise TypeError(f"{self.name} can use only its own arguments, not {atom!r}")
        return atom._number

    def check_change(self, *atoms: object) -> None:
        if RECORDING.get() is not self or not self._is_rule:
            raise TypeError("only a rule can do this, while its function is being called")
        if any(self.number_of(atom) in self.removed for atom in atoms):
            raise ValueError(f"{self.name} has already removed that atom")

    def remove(self, atom: object) -> None:
        self.check_change(atom)
        self.removed.add(self.number_of(atom))

    def set_link(self, link: LinkType, source: object, target: object, exists: bool) -> None:
        self.check_change(source, target)
        if source is target:
            raise ValueError("an atom cannot be linked to itself")
        self.links[link._key(self.number_of(source), self.number_of(target))] = exists

    def is_linked(self, key: Link) -> Expr:
        """As the rewrite stands so far."""
        _, source, target = key
        if source == target or not self.removed.isdisjoint((source, target)):
            return operand(False)
        if key in self.links or max(source, target) >= self.matched:
            return operand(self.links.get(key, False))
        return Expr("linked", (), bool, key)


def _rule() -> Rewrite:
    if (rewrite := RECORDING.get()) is None:
        raise TypeError("only a rule can do this, while its function is being called")
    rewrite.check_change()
    return rewrite


def require(*conditions: Any) -> None:
    """In a rule: it applies only where these hold. A required link is followed to find a match."""
    requirements, waiting = _rule().requirements, [condition(item) for item in reversed(conditions)]
    while waiting:
        requirement = waiting.pop()
        if requirement.operation == "select" and requirement.detail == "and":
            waiting += requirement.operands[1::-1]
        else:
            requirements.append(requirement)


def choice(options: int | Sequence[float]) -> Expr:
    """In a rule: a number below `options`, or one of them, drawn anew for each trial."""
    choices = _rule().choices
    values: Any = options if is_collection(options) else range(to_integer("options", options))
    values = values if isinstance(values, range) else list(collection("options", values))
    if not 1 <= len(values[: _MOST_CHOICES + 1]) <= _MOST_CHOICES:
        raise ValueError(f"there must be from 1 to {_MOST_CHOICES:,} options")
    choices.append(len(values))
    index = Expr("choice", (), int, len(choices) - 1)
    if not isinstance(values, range):
        return table(values)[index]
    return index if (values.start, values.step) == (0, 1) else values.start + values.step * index
