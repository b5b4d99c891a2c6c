"""Tells the format of a text by how it begins."""

from __future__ import annotations

import os
import re

from parsolve._formats.errors import ContainerError
from parsolve._formats.known import FLATZINC, format_by_content, format_by_name
from parsolve._formats.reading import Rereadable, is_path, read_text
from parsolve._run.budget import OutOfTimeError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from parsolve._formats.known import Format
    from parsolve._formats.reading import Source
    from parsolve._run.budget import Budget

#: Enough to get past the comments with which published files begin.
START_SIZE = 1 << 16
_ENOUGH_FOR_FLATZINC = 64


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


def peek_start(source: Source, budget: Budget) -> tuple[bytes, Source]:
    """The text's start past any FlatZinc comments, and the source to read from now on."""
    replay = None if is_path(source) and os.path.isfile(source) else Rereadable(source)
    head, blocks = b"", read_text(replay or source, budget)
    try:
        for block in blocks:
            head = _without_comments(head + block)
            if len(head) >= _ENOUGH_FOR_FLATZINC and not head.startswith(b"%"):
                break
    except (ContainerError, OutOfTimeError):
        pass  # The reader will meet it again, and knows what to say.
    finally:
        blocks.close()
    if replay is not None:
        replay.rewind()
    return head[:START_SIZE], replay or source


def is_flatzinc(start: bytes) -> bool:
    # The usual DIMACS file is not worth the time to compile a pattern.
    return not start.startswith((b"c ", b"c\n", b"p ")) and FLATZINC.starts(start)


def _without_comments(text: bytes) -> bytes:
    """A comment that has not ended yet leaves its sign."""
    if not (text := text.lstrip()).startswith(b"%"):
        return text
    rest = re.split(rb"[\r\n]\s*(?=[^%\s])", text, maxsplit=1)
    if len(rest) == 2:
        return rest[1]
    return b"" if re.split(rb"[\r\n]", text)[-1].strip() == b"" else b"%"
