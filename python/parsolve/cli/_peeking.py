"""Tells a model from a formula by the start of a file, which may be a pipe."""

from __future__ import annotations

import io
import os

from parsolve._formats.errors import ContainerError
from parsolve._formats.reading import (
    is_path,
    name_of,
    open_without_waiting,
    read_text,
    readiness_test,
)
from parsolve._formats.telling import model_format
from parsolve._run.budget import OutOfTimeError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator
    from typing import Any

    from parsolve._formats.known import Format
    from parsolve._formats.reading import Source
    from parsolve._run.budget import Budget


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


def peek_format(source: Source, budget: Budget) -> tuple[Format | None, Source]:
    """The format if it is that of a model, and the source to read from now on."""
    replay = None if is_path(source) and os.path.isfile(source) else _Rereadable(source)
    blocks = read_text(replay or source, budget)
    try:
        told = model_format(_until_failure(blocks), name_of(source))
    finally:
        blocks.close()
    if replay is not None:
        replay.rewind()
    return told, replay or source


def _until_failure(blocks: Iterator[bytes]) -> Iterator[bytes]:
    try:
        yield from blocks
    except (ContainerError, OutOfTimeError):
        return  # The reader will meet it again, and knows what to say.
