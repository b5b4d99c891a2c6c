"""Tells FlatZinc from DIMACS by the start of a file, which may be a pipe."""

from __future__ import annotations

import io
import os
import re

from parsolve._formats.errors import ContainerError
from parsolve._formats.known import FLATZINC
from parsolve._formats.reading import (
    is_path,
    name_of,
    open_without_waiting,
    read_text,
    readiness_test,
)
from parsolve._formats.telling import START_SIZE
from parsolve._run.budget import OutOfTimeError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from parsolve._formats.reading import Source
    from parsolve._run.budget import Budget

_ENOUGH_FOR_FLATZINC = 64


class _Rereadable:
    """A source that can be read again from its start, once, even if it is a pipe."""

    def __init__(self, source: Source) -> None:
        self.name = name_of(source)
        self._opened = None
        if is_path(source):
            source = self._opened = io.FileIO(source, opener=open_without_waiting)
        self._read: Callable[[int], bytes] = getattr(source, "read1", None) or source.read  # type: ignore[union-attr]
        self._is_ready = readiness_test(source)
        self._kept: list[bytes] = []
        self._keeps = True

    def rewind(self) -> None:
        self._keeps = False
        self._kept.reverse()

    def read(self, size: int, /) -> Any:
        """`None` if nothing has come yet."""
        if self._kept and not self._keeps:
            return self._kept.pop()
        block = self._read(size) if self._is_ready is None or self._is_ready() else None
        if block is not None and self._keeps:
            self._kept.append(block)
        return block

    def __del__(self) -> None:
        if self._opened is not None:
            self._opened.close()


def peek_start(source: Source, budget: Budget) -> tuple[bytes, Source]:
    """The text's start past any FlatZinc comments, and the source to read from now on."""
    replay = None if is_path(source) and os.path.isfile(source) else _Rereadable(source)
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
