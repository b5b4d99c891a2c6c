"""What the comments of DIMACS files ask of a model counter."""

from __future__ import annotations

import warnings

from parsolve._formats.errors import FormatError, FormatWarning

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator, Mapping

    #: A file's name and a line.
    Place = tuple[str, int]

_VARIABLES_PER_LINE = 1 << 10


class Counting:
    """It never changes. `places` says where the first comment of each kind stands.

    The kinds are "projection", "malformed" for a projection that cannot be read, and "weights".
    """

    __slots__ = ("places", "variables")

    def __init__(self, variables: Iterable[int], places: Mapping[str, Place]) -> None:
        self.variables, self.places = tuple(variables), dict(places)

    def __or__(self, later: Counting) -> Counting:
        """As if the two files were one."""
        if not later.places:
            return self
        variables = dict.fromkeys(self.variables + later.variables)
        return Counting(variables, later.places | self.places)

    @property
    def projection(self) -> list[int] | None:
        if "malformed" in self.places:
            cause = "a projection must list variables, from 1, and end in 0"
            raise FormatError(*self.places["malformed"], cause)
        return list(self.variables) if "projection" in self.places else None

    @property
    def has_readable_projection(self) -> bool:
        return "projection" in self.places and "malformed" not in self.places

    def warn_of_projection(self, stacklevel: int) -> None:
        """For a count or a listing of all variables. `stacklevel` is as for `warnings.warn`."""
        cause = (
            "this projection is not followed, so all variables count: pass "
            "project=solver.cnf.projection to follow it, or list all variables in project"
        )
        self._warn("projection", cause, stacklevel + 1)

    def warn_of_weights(self, stacklevel: int) -> None:
        cause = "this asks for a weighted count, but weights are ignored: each model counts as 1"
        self._warn("weights", cause, stacklevel + 1)

    def comment_blocks(self) -> Iterator[bytes]:
        """The projection as DIMACS comments. An empty one still takes a line."""
        if self.has_readable_projection:
            for start in range(0, len(self.variables) or 1, _VARIABLES_PER_LINE):
                variables = self.variables[start : start + _VARIABLES_PER_LINE]
                yield b"c p show %s0\n" % b"".join(b"%d " % variable for variable in variables)

    def _warn(self, kind: str, cause: str, stacklevel: int) -> None:
        if kind in self.places:
            warnings.warn(FormatWarning(*self.places[kind], cause), stacklevel=stacklevel + 1)


NO_COMMENTS = Counting((), {})
