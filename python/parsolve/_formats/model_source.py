"""The file of a model, as the blocks that a native reader pulls."""

from __future__ import annotations

import warnings
from collections import deque

from parsolve import _native
from parsolve._formats.errors import ContainerError, FormatError, FormatWarning
from parsolve._formats.reading import name_of, read_text
from parsolve._formats.telling import Watched, explained, model_format

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator

    from parsolve._formats.known import Format
    from parsolve._formats.reading import Source
    from parsolve._run.budget import Budget


class ModelSource:
    """A context, which tells the file's `format` and turns a reader's complaint into an error."""

    def __init__(self, source: Source, budget: Budget, *, keeps: bool = False) -> None:
        self.name, self._budget, self._keeps = name_of(source), budget, keeps
        self.format: Format | None = None
        #: All the blocks so far, if it keeps them.
        self.kept: list[bytes] = []
        self._blocks = read_text(source, budget)
        self._text = Watched(self._blocks)
        #: The blocks that were read to tell the format.
        self._waiting: deque[bytes] = deque()
        self._held = self._lines = 0

    def __enter__(self) -> ModelSource:
        try:
            self.format = model_format(self._ahead(), self.name)
        except BaseException as error:
            self.__exit__(type(error), error, None)
            raise
        return self

    def __exit__(self, kind: object, error: object, traceback: object) -> None:
        try:
            if isinstance(error, ContainerError):
                raise FormatError(self.name, self._lines + 1, str(error)) from None
            if isinstance(error, _native.ModelFileError) and self.format is not None:
                line, cause = error.args
                cause = explained(cause, self.format, self.name, self.start())
                raise FormatError(self.name, line, cause) from None
        finally:
            self._blocks.close()

    def start(self) -> bytes:
        return self._text.start()

    def next_block(self) -> bytes | None:
        return self._waiting.popleft() if self._waiting else self._read()

    def check(self, num_bytes: int) -> None:
        """Raise if the reader, which holds so many bytes, has to stop."""
        self._budget.check_memory(num_bytes + self._held)
        self._budget.check_time()

    def warn(self, doubts: Iterable[tuple[int, str]], stacklevel: int) -> None:
        """`stacklevel` is what the caller would pass to `warnings.warn`."""
        for doubt in doubts:
            warnings.warn(FormatWarning(self.name, *doubt), stacklevel=stacklevel + 1)

    def _ahead(self) -> Iterator[bytes]:
        held = 0
        while (block := self._read()) is not None:
            self._waiting.append(block)
            self._budget.check_memory(held := held + len(block))
            yield block

    def _read(self) -> bytes | None:
        if (block := next(self._text, None)) is None:
            return None
        self._lines += block.count(b"\n")
        if self._keeps:
            self.kept.append(block)
            self._held += len(block)
            self._budget.check_memory(self._held)
        return block
