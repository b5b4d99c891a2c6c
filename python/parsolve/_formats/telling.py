"""Tells the format of a text by how it begins."""

from __future__ import annotations

import re

from parsolve._formats.errors import ContainerError
from parsolve._formats.known import (
    FLATZINC,
    FLATZINC_JSON,
    LP,
    MODELS,
    OPB,
    format_by_content,
    format_by_name,
)
from parsolve._run.budget import OutOfTimeError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from parsolve._formats.known import Format

#: Enough to get past the comments with which published files begin.
START_SIZE = 1 << 16
_ENOUGH_TO_TELL = 256
#: The signs with which the comments of FlatZinc, LP, MPS, OPB and CP-SAT's text begin.
_COMMENT_SIGNS = (b"%", b"\\", b"*", b"#")
_FLATZINCS = (FLATZINC, FLATZINC_JSON)
_READERS = {
    **dict.fromkeys(MODELS, "`parsolve solve` and cp.Model.read"),
    **dict.fromkeys(_FLATZINCS, "`parsolve solve` and cp.FlatZinc"),
}


class Watched:
    """Passes on the blocks of a text, and keeps its start in case the reader fails."""

    def __init__(self, blocks: Iterator[bytes]) -> None:
        self._blocks, self._start = blocks, b""

    def __iter__(self) -> Watched:
        return self

    def __next__(self) -> bytes:
        block = next(self._blocks)
        self._start += block[: START_SIZE - len(self._start)]
        return block

    def start(self) -> bytes:
        """It reads on if the reader has not got that far."""
        try:
            while len(self._start) < START_SIZE:
                next(self)
        except (ContainerError, OutOfTimeError, StopIteration, ValueError):
            pass  # The reader's own complaint matters more.
        return self._start


def explained(cause: str, wanted: Format, name: str, start: bytes, stray: bytes = b"") -> str:
    """Why a reader has failed, led by the file's true format if that is another.

    Only a failure asks, so no guess here can refuse a file that is sound.
    """
    told = format_by_content(start, stray)
    known = told or format_by_name(name)
    if known is None or known is wanted:
        return cause
    readers = f" ({_READERS[known]} read it)" if known in _READERS else ""
    return (
        f"{'' if told else 'by its name '}this is {known.name}, not {wanted.name}: {cause}{readers}"
    )


def model_format(blocks: Iterator[bytes], name: str) -> Format | None:
    """Which of FlatZinc and the other formats of models a text has, if any. It reads only so far
    as it must, which is past all the comments with which the text begins.
    """
    start = body = b""
    for block in blocks:
        start += block[: START_SIZE - len(start)]
        body = _without_comments(body + block)
        if body.startswith((b"c ", b"c\n", b"p ")):
            return None  # The usual DIMACS file is not worth the time to compile a pattern.
        if len(body) >= _ENOUGH_TO_TELL and not body.startswith(_COMMENT_SIGNS):
            break
    named, starts = format_by_name(name), (start, body[:START_SIZE])
    told = next((known for known in _READERS if any(map(known.starts, starts))), None)
    # A file of lp_solve could pass for OPB, whose variables are all Boolean.
    if (told is OPB and named is LP) or (told is None and format_by_content(starts[1]) is None):
        told = named
    return told if told in _READERS else None


def _without_comments(text: bytes) -> bytes:
    """A comment that has not ended yet leaves its sign."""
    if not (text := text.lstrip()).startswith(_COMMENT_SIGNS):
        return text
    rest = re.split(rb"[\r\n][ \t]*(?=[^%\\*#\s])", text, maxsplit=1)
    if len(rest) == 2:
        return rest[1]
    return b"" if re.split(rb"[\r\n]", text)[-1].strip() == b"" else b"%"
