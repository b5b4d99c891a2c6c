"""Some of a model's constraints, as a result or an explanation lists them."""

from __future__ import annotations

from itertools import zip_longest

from parsolve._formats.errors import printable
from parsolve.cp._expressions import Expr

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Sequence
    from typing import Any, TypeVar

    #: A file and a line.
    Origin = tuple[str, int] | None
    #: The name of a constraint, and where it was written.
    Label = tuple[str | None, Origin]
    #: A soft constraint, its weight and its label.
    Soft = tuple[Expr | int, Any, Label]
    Listed = TypeVar("Listed", bound="Constraints")

UNLABELLED = (None, None)


class Constraints(tuple["Any", ...]):
    """The very conditions that the model was given. It prints one on each line."""

    _labels: Sequence[Label] = ()

    @classmethod
    def _of(cls: type[Listed], entries: Iterable[tuple[Any, Label]]) -> Listed:
        pairs = list(entries)
        listed = cls(bool(item) if isinstance(item, int) else item for item, _ in pairs)
        listed._labels = [label for _, label in pairs]
        return listed

    @property
    def names(self) -> list[str]:
        """The names that they were given, each once."""
        return list(dict.fromkeys(name for name, _ in self._labels if name is not None))

    # To compare expressions builds a constraint, so these go by identity.
    def __contains__(self, constraint: object) -> bool:
        return self.count(constraint) > 0

    def count(self, constraint: object, /) -> int:
        return sum(member is constraint for member in self)

    def index(self, constraint: object, /, *span: Any) -> int:
        if constraint not in self:
            raise ValueError(f"{constraint!r} is not among these constraints")
        return list(map(id, self)).index(id(constraint), *span)

    def __str__(self) -> str:
        lines = zip_longest(self, self._labels, fillvalue=UNLABELLED)
        return "\n".join(annotated(repr(item), name, at) for item, (name, at) in lines)


def annotated(text: str, name: str | None, origin: Origin = None) -> str:
    """A constraint's text, with its name and its place as a comment."""
    notes = [name, origin and f"{origin[0]}:{origin[1]}"]
    note = ", ".join(printable(part) for part in notes if part)
    return f"{text}  # {note}" if note else text
