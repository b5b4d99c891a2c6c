"""A file that grows for as long as its owner lives, and is whole between additions."""

from __future__ import annotations

import io

from parsolve._formats.compression import compressor_for
from parsolve._formats.writing import path_of, write_part

TYPE_CHECKING = False
if TYPE_CHECKING:
    from parsolve._formats.compression import Compressor
    from parsolve._formats.writing import Target, Writable


class Journal:
    """A path is emptied at once, and compressed by its suffix. Failed writes are tried again."""

    _opened: io.FileIO | None = None

    def __init__(self, target: Target) -> None:
        self._path = path_of(target)
        if self._path is not None:
            self._opened = io.FileIO(self._path, "w")
        self._file: Writable = self._opened or target  # type: ignore[assignment]
        self._compressor: Compressor | None = None
        self._unwritten = b""

    def write(self, block: bytes) -> None:
        self._compressor = self._compressor or compressor_for(self._path or "")
        self._send(block if self._compressor is None else self._compressor.compress(block))

    def flush(self) -> None:
        """End the compressed stream. The next follows it, which every decompressor accepts."""
        compressor, self._compressor = self._compressor, None
        self._send(b"" if compressor is None else compressor.flush())
        if hasattr(self._file, "flush"):
            self._file.flush()

    def _send(self, data: bytes) -> None:
        self._unwritten += data
        try:
            while self._unwritten:
                self._unwritten = write_part(self._file, self._unwritten)
        except OSError as error:
            error.filename = self._path or error.filename
            raise

    def __del__(self) -> None:
        if self._opened is not None:
            self._opened.close()
