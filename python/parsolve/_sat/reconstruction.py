"""The way back from a simplified formula."""

from __future__ import annotations

from parsolve import _native
from parsolve._formats.errors import FormatError
from parsolve._formats.writing import write_blocks
from parsolve._run.result import Result, Status

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable
    from typing import NoReturn, SupportsIndex

    from parsolve._formats.outlet import Target
    from parsolve._formats.reading import Source


class Reconstruction:
    """Turns models of a simplified formula into models of the original. `simplify` makes one."""

    __module__ = "parsolve"

    __slots__ = ("_native",)

    def __init__(self, *, _native: _native.Reconstruction) -> None:
        self._native = _native

    @classmethod
    def read(cls, source: Source) -> Reconstruction:
        """Read what `write` wrote, from a path or a binary file. Damage raises `FormatError`."""
        from parsolve._formats.reconstruction import read_reconstruction

        return cls(_native=read_reconstruction(source))

    def write(self, target: Target) -> None:
        """Write to a binary file, or to a path, compressed if it ends in `.gz`, `.bz2` or `.xz`."""
        from parsolve._formats.reconstruction import reconstruction_blocks

        write_blocks(target, reconstruction_blocks(self._native))

    def extend(self, model: Iterable[SupportsIndex]) -> list[int]:
        """A model of the original formula, checked against it, from one of the simplified formula.

        Variables that `model` leaves out are false. What is not a model raises `ValueError`.
        """
        extended = self._extend(model)
        return extended.literals(0, extended.num_vars)

    def extend_answer(self, source: Source) -> Result:
        """The result for the original formula, from any solver's output for the simplified one.

        `source` is a path or a binary file, in the format of the SAT Competition, of MiniSat or of
        `parsolve solve --json`. What is no answer, or has a wrong model, raises `FormatError`.
        """
        from parsolve._formats.solution import Solution

        answer = Solution(source)
        try:
            model = self._extend(answer.literals) if answer.status is Status.SAT else None
        except ValueError as error:
            raise FormatError(answer.name, answer.line, str(error)) from None
        return Result(_status=answer.status, _stats={}, _model=model, _reason=answer.reason)

    def literal(self, literal: SupportsIndex) -> int | None:
        """What the simplified formula calls a literal of the original; `None` if it is gone."""
        return self._native.literal(_native.to_literal(literal))

    def _extend(self, model: Iterable[SupportsIndex]) -> _native.Model:
        if model is None:
            raise TypeError("there is no model to extend: only a SAT result has one")
        return self._native.extend(_native.to_literals(model, "a model"))

    def __reduce__(self) -> NoReturn:
        raise TypeError("a Reconstruction cannot be pickled: use write() and read()")
