"""Tells the format of a text by how it begins."""

from __future__ import annotations

from parsolve._formats.errors import ContainerError
from parsolve._formats.known import format_by_content, format_by_name
from parsolve._run.budget import OutOfTimeError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from parsolve._formats.known import Format

#: Enough to get past the comments with which published files begin.
START_SIZE = 1 << 16


class Watched:
    """Passes on the blocks of a text, and keeps its start in case the reader fails."""

    def __init__(self, blocks: Iterator[bytes]) -> None:
        self._blocks, self._start = blocks, b""

    def __iter__(self) -> Watched:
        return self

    def __next__(self) -> bytes:
        block = next(self._blocks)
        self._start += block[: START_SIZE - len(self._start)]
        return block

    def start(self) -> bytes:
        """It reads on if the reader has not got that far."""
        try:
            while len(self._start) < START_SIZE:
                next(self)
        except (ContainerError, OutOfTimeError, StopIteration, ValueError):
            pass  # The reader's own complaint matters more.
        return self._start


def explained(cause: str, wanted: Format, name: str, start: bytes, stray: bytes = b"") -> str:
    """Why a reader has failed, led by the file's true format if that is another.

    Only a failure asks, so no guess here can refuse a file that is sound.
    """
    if (told := format_by_content(start, stray)) is not None:
        return cause if told is wanted else f"this is {told.name}, not {wanted.name}: {cause}"
    named = format_by_name(name)
    if named is None or named is wanted:
        return cause
    return f"by its name this is {named.name}, not {wanted.name}: {cause}"
