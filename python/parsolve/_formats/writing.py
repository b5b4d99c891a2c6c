"""From blocks of bytes to a path or a binary file."""

from __future__ import annotations

import errno
import io
import os
import stat

from parsolve._formats.compression import compressor_for
from parsolve._formats.identity import is_standard_output
from parsolve._formats.outlet import Outlet

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from parsolve._formats.outlet import Patience, Target


def write_blocks(target: Target, blocks: Iterable[bytes]) -> None:
    with Output(target) as output:
        for block in blocks:
            output.write(block)


def _temporary_stem(path: str, is_durable: bool) -> str:
    folder, name = os.path.split(os.path.realpath(path))
    if not is_durable:
        return os.path.join(folder, ".parsolve-")
    from hashlib import sha256

    return os.path.join(folder, f".parsolve-{sha256(os.fsencode(name)).hexdigest()[:16]}-")


class Output(Outlet):
    """A context that writes to an open file as it is, or to a path compressed by its suffix.

    A regular file is replaced only if the context ends without an exception. One that `is_durable`
    is on the disk by then, and has a temporary file that `remove_leftovers` can find after a kill.
    Without `patience`, a pipe is waited for as long as it takes.
    """

    def __init__(
        self, target: Target, *, is_durable: bool = False, patience: Patience | None = None
    ) -> None:
        super().__init__(target, may_block=patience is None)
        self._is_durable, self._patience = is_durable, patience
        self._compressor = compressor_for(self._path or "")
        self._temporary: str | None = None

    @staticmethod
    def remove_leftovers(path: str) -> None:
        from contextlib import suppress

        folder, stem = os.path.split(_temporary_stem(path, is_durable=True))
        with suppress(OSError):
            for name in os.listdir(folder):
                if name.startswith(stem):
                    os.remove(os.path.join(folder, name))

    @classmethod
    def try_out(cls, path: str) -> None:
        """Raises what writing there would, and changes nothing. A pipe or a device is not tried."""
        if os.path.isfile(path) or os.path.isdir(path) or not os.path.exists(path):
            cls(path).__enter__()._clean_up()

    def __enter__(self) -> Output:
        if self._path is not None:
            try:
                self._open(self._path)
            except BaseException as error:
                if isinstance(error, OSError):
                    self._name_path(error)
                self._clean_up()
                raise
        return self

    def put(self, block: bytes) -> None:
        """Queue a block for `push`."""
        self._unsent += block if self._compressor is None else self._compressor.compress(block)

    def write(self, block: bytes) -> None:
        self.put(block)
        self.repeat(self.push, self._patience)

    def finish(self) -> None:
        """Write the last bytes, so that all but the replacing is done."""
        compressor, self._compressor = self._compressor, None
        self.write(b"" if compressor is None else compressor.flush())

    def forget(self) -> None:
        """Take back what has been written, if it has not left for a pipe or an open file."""
        if self._opened is not None and self._temporary is not None:
            self._opened.seek(0)
            self._opened.truncate()
            self._compressor, self._unsent = compressor_for(self._path or ""), b""

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        try:
            if error is None:
                self._commit()
        except OSError as failure:
            self._name_path(failure)
            raise
        finally:
            self._clean_up()

    def _open(self, path: str) -> None:
        if not os.path.basename(path) and not os.path.isdir(path):
            raise FileNotFoundError(errno.ENOENT, "a file's name is missing")
        old_mode = os.stat(path).st_mode if os.path.exists(path) else None
        if old_mode is not None and (
            not (stat.S_ISREG(old_mode) and os.access(path, os.W_OK)) or is_standard_output(path)
        ):
            # A device, a pipe or standard output must not be replaced. Opening explains a folder
            # or a locked file.
            self.repeat(self.push, self._patience)
            return
        self._temporary = _temporary_stem(path, self._is_durable) + os.urandom(8).hex()
        self._own(io.FileIO(self._temporary, "x"))
        if old_mode is not None:
            os.chmod(self._temporary, stat.S_IMODE(old_mode))

    def _commit(self) -> None:
        self.finish()
        if self._opened is not None:
            if self._is_durable:
                os.fsync(self._opened.fileno())
            self._opened.close()
        if self._path is not None and self._temporary is not None:
            os.replace(self._temporary, os.path.realpath(self._path))

    def _clean_up(self) -> None:
        if self._opened is not None:
            self._opened.close()
        if self._temporary is not None and os.path.exists(self._temporary):
            os.remove(self._temporary)
