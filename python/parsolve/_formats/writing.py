"""From blocks of bytes to a path or a binary file."""

from __future__ import annotations

import io
import os
import stat

from parsolve._formats.compression import compressed
from parsolve._formats.reading import is_path

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator
    from typing import Protocol

    from parsolve._formats.reading import Path

    class Writable(Protocol):
        def write(self, data: bytes, /) -> int | None: ...

    Target = Path | Writable


def write_blocks(target: Target, blocks: Iterator[bytes]) -> None:
    """Write to an open file as it is, or to a path atomically and compressed by its suffix."""
    if is_path(target):
        path = os.fsdecode(target)
        try:
            _write_path(path, compressed(blocks, path))
        except OSError as error:
            error.filename = path  # Not the temporary file, which the caller never heard of.
            del error.filename2
            raise
    elif hasattr(target, "write") and not isinstance(target, io.TextIOBase):
        _write_file(target, blocks)  # type: ignore[arg-type]
    else:
        raise TypeError(f"expected a path or a binary file, not {type(target).__name__}")


def _write_file(file: Writable, blocks: Iterable[bytes]) -> None:
    for block in blocks:
        while block:
            written = file.write(block)
            if not isinstance(file, io.RawIOBase):
                break
            # An unbuffered file may take only a part, or for the moment nothing.
            block = block[written or 0 :]


def _write_path(path: str, blocks: Iterator[bytes]) -> None:
    old_mode = os.stat(path).st_mode if os.path.exists(path) else None
    if old_mode is not None and not (stat.S_ISREG(old_mode) and os.access(path, os.W_OK)):
        # A device or a pipe must not be replaced, and `open` explains a folder or a locked file.
        with open(path, "wb", buffering=0) as file:
            _write_file(file, blocks)
        return

    destination = os.path.realpath(path)
    temporary = os.path.join(os.path.dirname(destination), f".parsolve-{os.urandom(8).hex()}")
    try:
        with open(temporary, "xb", buffering=0) as file:
            if old_mode is not None:
                os.chmod(temporary, stat.S_IMODE(old_mode))
            _write_file(file, blocks)
        os.replace(temporary, destination)
    finally:
        if os.path.exists(temporary):
            os.remove(temporary)
