"""Bytes on their way to a file, which may be a pipe whose reader is late or has stalled."""

from __future__ import annotations

import errno
import io
import os
import stat
import sys
from time import monotonic, sleep

from parsolve._formats.identity import is_standard_output
from parsolve._formats.reading import is_path, open_without_waiting, readiness_test

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Protocol

    from parsolve._formats.reading import Path

    class Writable(Protocol):
        def write(self, data: bytes, /) -> int | None: ...

    Target = Path | Writable

_SECONDS_BETWEEN_OPENS = 0.005


class Patience:
    """Once a wait for a pipe has lasted `seconds`, `check` is called, and raises to give it up.

    The default lets a reader that keeps up get the last lines although the time limit has passed.
    """

    def __init__(self, check: Callable[[], None], seconds: float = 0.1) -> None:
        self.check, self.seconds = check, seconds


class Outlet:
    """The base of a writer. Unless it `may_block`, a pipe holds up no `push` for long."""

    _opened: io.FileIO | None = None

    def __init__(self, target: Target, *, may_block: bool) -> None:
        self._path = os.fsdecode(target) if is_path(target) else None
        if self._path is None and (
            not hasattr(target, "write") or isinstance(target, io.TextIOBase)
        ):
            raise TypeError(f"expected a path or a binary file, not {type(target).__name__}")
        self._may_block = may_block
        self._unsent = b""
        self._file: Writable | None = None
        self._is_ready: Callable[[], bool] | None = None
        if self._path is None:
            self._attach(target)  # type: ignore[arg-type]

    def push(self) -> bool:
        """Write a part of what is unsent, and say whether all has gone. A failure loses nothing."""
        try:
            if self._file is None:
                self._open_path()
            elif self._unsent:
                self._write_part(self._file)
        except OSError as error:
            self._name_path(error)
            raise
        return self._file is not None and not self._unsent

    def repeat(self, attempt: Callable[[], bool], patience: Patience | None) -> None:
        """Call `attempt` until it returns true. Only a pipe can exhaust the patience."""
        start = monotonic()
        while not attempt():
            can_stall = self._file is None or self._is_ready is not None
            if can_stall and patience is not None and monotonic() - start >= patience.seconds:
                patience.check()

    def _open_path(self) -> None:
        """Open the path itself, which empties a file. A pipe is opened once it has a reader."""
        assert self._path is not None
        if os.path.isfile(self._path) and is_standard_output(self._path):
            # Emptying it would lose whatever else is printed.
            self._own(io.FileIO(os.dup(1), "w"))
        elif self._may_block or not _is_named_pipe(self._path):
            self._own(io.FileIO(self._path, "w"))
        else:
            try:
                self._own(io.FileIO(self._path, "w", opener=open_without_waiting))
            except OSError as error:
                if error.errno != errno.ENXIO:
                    raise
                sleep(_SECONDS_BETWEEN_OPENS)

    def _own(self, file: io.FileIO) -> None:
        self._opened = file
        self._attach(file)

    def _attach(self, file: Writable) -> None:
        self._file = file
        self._is_ready = None if self._may_block else readiness_test(file, to_write=True)

    def _write_part(self, file: Writable) -> None:
        part = self._unsent
        if self._is_ready is not None:
            if not self._is_ready():
                return
            if os.get_blocking(file.fileno()):  # type: ignore[attr-defined]
                from select import PIPE_BUF

                part = part[:PIPE_BUF]  # A pipe that is ready takes this much without blocking.
        written = file.write(part)
        # An unbuffered file may take only a part, or for the moment nothing.
        sent = (written or 0) if isinstance(file, io.RawIOBase) else len(part)
        self._unsent = self._unsent[sent:]
        if self._is_ready is not None:
            file.flush()  # type: ignore[attr-defined]

    def _name_path(self, error: OSError) -> None:
        if self._path is not None:
            error.filename = self._path  # Not a temporary file, which the caller never heard of.
            del error.filename2


def _is_named_pipe(path: str) -> bool:
    return sys.platform != "win32" and os.path.exists(path) and stat.S_ISFIFO(os.stat(path).st_mode)
