"""A file that grows for as long as its owner lives, and is whole between additions."""

from __future__ import annotations

import io
import os
import stat

from parsolve._formats.compression import compressor_for
from parsolve._formats.identity import is_standard_output
from parsolve._formats.outlet import Outlet

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from parsolve._formats.compression import Compressor
    from parsolve._formats.outlet import Patience, Target


class Journal(Outlet):
    """A path is emptied at once, and compressed by its suffix. Failed writes are tried again."""

    def __init__(self, target: Target) -> None:
        super().__init__(target, may_block=False)
        self.push()
        #: Whether what has been written can be taken back.
        self.can_restart = _is_rewritable(self._file)
        self._compressor: Compressor | None = None
        # Where the first byte went, and how many have been queued from there on.
        self._start = self._length = 0

    def put(self, block: bytes) -> None:
        """Queue a block for `push`."""
        self._compressor = self._compressor or compressor_for(self._path or "")
        self._queue(block if self._compressor is None else self._compressor.compress(block))

    def flush(self, patience: Patience) -> None:
        """End the compressed stream. The next follows it, which every decompressor accepts."""
        compressor, self._compressor = self._compressor, None
        self._queue(b"" if compressor is None else compressor.flush())
        self.repeat(self.push, patience)
        if hasattr(self._file, "flush"):
            self._file.flush()  # type: ignore[union-attr]

    def restart(self) -> None:
        """Take back all that has been written, and nothing that another writer has added."""
        file: Any = self._file
        if sent := self._length - len(self._unsent):
            if file.seek(0, os.SEEK_END) != self._start + sent:
                raise OSError("the proof must begin again, but something else has changed its file")
            file.truncate(file.seek(self._start))
        self._compressor, self._unsent, self._length = None, b"", 0

    def _queue(self, data: bytes) -> None:
        if self.can_restart and self._length == 0:
            self._start = self._file.tell()  # type: ignore[union-attr]
        self._unsent += data
        self._length += len(data)

    def __del__(self) -> None:
        if self._opened is not None:
            self._opened.close()


def _is_rewritable(file: object) -> bool:
    """A compressing file object claims to be seekable, so only the plain kinds count."""
    raw = getattr(file, "raw", file)
    if isinstance(raw, io.FileIO):
        return stat.S_ISREG(os.fstat(raw.fileno()).st_mode) and not is_standard_output(raw.fileno())
    return isinstance(raw, io.BytesIO)
