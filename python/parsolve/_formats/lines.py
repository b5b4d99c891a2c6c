"""The small text formats, which Python parses itself, as whole lines."""

from __future__ import annotations

import warnings

from parsolve._formats.errors import ContainerError, FormatError, FormatWarning
from parsolve._formats.reading import name_of, read_text
from parsolve._formats.telling import Watched, explained

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from parsolve._formats.known import Format
    from parsolve._formats.reading import Source
    from parsolve._run.budget import Budget

# A matrix may be one line, so a long one is cut between words. No word is as long as this.
_LONGEST_WORD = 1 << 20
# DOS ends a file with the last of these, and web pages space with the one before.
_SPACES = (b"\f", b"\v", "\N{NO-BREAK SPACE}".encode(), b"\x1a")


class LineReader:
    """The base of a parser, whose `ValueError` says what is wrong with the line in hand."""

    #: If it is given, a file of another format is refused by name.
    wanted: Format | None = None

    def __init__(self, source: Source, budget: Budget) -> None:
        self.name = name_of(source)
        self.line = 1
        self._source, self._budget = source, budget
        self._warnings: list[FormatWarning] = []

    def parse(self, stacklevel: int) -> None:
        """`stacklevel` is what the caller would pass to `warnings.warn`."""
        blocks = self._blocks()
        text = Watched(blocks)
        try:
            is_continued = False
            for block in text:
                self.take_block(block, is_continued)
                is_continued = not block.endswith(b"\n")
            self.line = max(self.line - 1, 1)
            self.finish()
        except (ContainerError, ValueError) as error:
            cause = str(error)
            if self.wanted is not None and isinstance(error, ValueError):
                cause = explained(cause, self.wanted, self.name, text.start())
            raise FormatError(self.name, self.line, cause) from None
        finally:
            blocks.close()
        for warning in self._warnings:
            warnings.warn(warning, stacklevel=stacklevel + 1)

    def warn(self, line: int, cause: str) -> None:
        self._warnings.append(FormatWarning(self.name, line, cause))

    def take_block(self, block: bytes, is_continued: bool) -> None:
        """Lines that each end in a newline, but for the first part of a long one."""
        *lines, part = block.split(b"\n")
        for line in lines:
            self.take_line(line, is_continued)
            self.line += 1
            is_continued = False
        if part:
            self.take_line(part, is_continued)

    def take_line(self, line: bytes, is_continued: bool) -> None:
        raise NotImplementedError

    def finish(self) -> None:
        raise NotImplementedError

    def _blocks(self) -> Generator[bytes, None, None]:
        rest, after_return = b"", False
        texts = read_text(self._source, self._budget)
        try:
            for text in texts:
                ends_in_return = text.endswith(b"\r")
                text = rest + (text.removeprefix(b"\n") if after_return else text)
                after_return = ends_in_return
                text = text.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
                for space in _SPACES:
                    text = text.replace(space, b" ")
                end = text.rfind(b"\n") + 1
                if end == 0 and len(text) > _LONGEST_WORD:
                    end = max(text.rfind(b" "), text.rfind(b"\t")) + 1
                    if end == 0:
                        raise ValueError("this is not a text of lines and words")
                block, rest = text[:end], text[end:]
                if block:
                    yield block
        finally:
            texts.close()
        if rest:
            yield rest + b"\n"


def shown(word: bytes) -> str:
    return repr(word[:30].decode(errors="replace"))


def whole_number(word: bytes, what: str, lowest: int, highest: int) -> int:
    if not word.isdigit():
        raise ValueError(f"expected {what}, found {shown(word)}")
    if len(word.lstrip(b"0")) > 18 or not lowest <= int(word[-19:]) <= highest:
        raise ValueError(f"{what} must be from {lowest:,} to {highest:,}, not {shown(word)[1:-1]}")
    return int(word[-19:])
