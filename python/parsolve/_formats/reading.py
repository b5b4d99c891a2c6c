"""From a path or a binary file to blocks of its content."""

from __future__ import annotations

import io
import os
import sys

from parsolve._formats.blocks import BLOCK_SIZE
from parsolve._formats.compression import decompressed
from parsolve._formats.encoding import ascii_compatible

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator, Iterator
    from typing import Protocol, TypeGuard

    from parsolve._run.budget import Budget

    class Readable(Protocol):
        def read(self, size: int, /) -> bytes: ...

    Path = str | bytes | os.PathLike[str] | os.PathLike[bytes]
    Source = Path | Readable

_POLL_MILLISECONDS = 20


def is_path(value: object) -> TypeGuard[Path]:
    return isinstance(value, (str, bytes, os.PathLike))


def is_source(value: object) -> TypeGuard[Source]:
    return is_path(value) or hasattr(value, "read")


def name_of(source: Source) -> str:
    name = source if is_path(source) else getattr(source, "name", None)
    return os.fsdecode(name) if is_path(name) else "<input>"


def read_text(source: Source, budget: Budget) -> Generator[bytes, None, None]:
    """Blocks of the text in `source`, decompressed, in an encoding that agrees with ASCII."""
    return _read(source, budget, ascii_compatible)


def read_binary(source: Source, budget: Budget) -> Generator[bytes, None, None]:
    """Blocks of the content of `source`, decompressed."""
    return _read(source, budget, iter)


def _read(
    source: Source, budget: Budget, decode: Callable[[Iterator[bytes]], Iterator[bytes]]
) -> Generator[bytes, None, None]:
    if is_path(source):
        with open(source, "rb", buffering=0, opener=open_without_waiting) as file:
            yield from _read(file, budget, decode)
    elif hasattr(source, "read") and not isinstance(source, io.TextIOBase):
        blocks = _read_blocks(source, getattr(source, "read1", source.read), budget)
        yield from decode(decompressed(blocks, budget))
    else:
        raise TypeError(f"expected a path or a binary file, not {type(source).__name__}")


def open_without_waiting(path: Path, flags: int) -> int:
    """Opening a named pipe would wait for its other end, out of reach of the time limit.

    Linux lets `poll` do that waiting. Other systems may report the end of the file instead.
    """
    return os.open(path, flags | os.O_NONBLOCK if sys.platform == "linux" else flags)


def _read_blocks(file: object, read: Callable[[int], object], budget: Budget) -> Iterator[bytes]:
    is_ready = readiness_test(file)
    while True:
        budget.check_time()
        if is_ready is not None and not is_ready():
            continue
        block = read(BLOCK_SIZE)
        if block is None:  # A non-blocking file has nothing yet.
            continue
        if not isinstance(block, (bytes, bytearray)):
            raise TypeError("the file must be opened in binary mode")
        if not block:
            return
        yield bytes(block)


def readiness_test(file: object, *, to_write: bool = False) -> Callable[[], bool] | None:
    """For a file that can stall, such as a pipe, a function that briefly awaits its other end."""
    raw = getattr(file, "raw", file)
    if not isinstance(raw, io.FileIO) or raw.seekable() or sys.platform == "win32":
        return None
    import select

    poller = select.poll()
    poller.register(raw, select.POLLOUT if to_write else select.POLLIN)
    return lambda: bool(poller.poll(_POLL_MILLISECONDS))
