"""The bytes of a `CpModel`. It gives them only to a file, but far more quickly than its text."""

from __future__ import annotations

import os
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

_DESCRIPTORS = Path("/proc/self/fd")
_BLOCK = 1 << 22


class ExportedModel:
    """What the native reader pulls blocks from. `check` is told its memory, and raises to stop."""

    def __init__(self, model: Any, check: Callable[[int], None]) -> None:
        with _scratch_file() as path:
            if not model.export_to_file(str(path)):
                raise OSError(f"the model could not be written to {path}")
            self._bytes, self._start, self.check = path.read_bytes(), 0, check

    def next_block(self) -> bytes | None:
        self._start += _BLOCK
        return self._bytes[self._start - _BLOCK : self._start] or None


@contextmanager
def _scratch_file() -> Iterator[Path]:
    """In memory where the system can, since a service may have no folder to write in."""
    if hasattr(os, "memfd_create") and _DESCRIPTORS.is_dir():
        with open(os.memfd_create("model"), "rb") as file:
            yield _DESCRIPTORS / str(file.fileno())
    else:
        with TemporaryDirectory() as folder:
            yield Path(folder) / "model.pb"
