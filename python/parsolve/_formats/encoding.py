"""Text encodings, told from the first bytes."""

from __future__ import annotations

import codecs

from parsolve._formats.blocks import peek

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

# UTF-32 comes first: its little-endian mark begins with that of UTF-16.
_WIDE_ENCODINGS = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be")


def ascii_compatible(blocks: Iterator[bytes]) -> Iterator[bytes]:
    """Drop a byte-order mark, and turn UTF-16 and UTF-32 into UTF-8.

    Every other encoding passes as it is: only comments can hold bytes beyond ASCII.
    """
    head, blocks = peek(blocks, 4)
    encoding = _wide_encoding(head)
    if encoding is not None:
        texts = codecs.iterdecode(blocks, encoding, errors="replace")
        _, blocks = peek((text.encode() for text in texts), len(codecs.BOM_UTF8))
    yield next(blocks).removeprefix(codecs.BOM_UTF8)
    yield from blocks


def _wide_encoding(head: bytes) -> str | None:
    """The wide encoding, if any, in which the text starts with a byte-order mark or with ASCII."""
    if b"\0" in head or head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        for encoding in _WIDE_ENCODINGS:
            first = head.decode(encoding, errors="replace")[:1]
            if first == "\N{BYTE ORDER MARK}" or "\t" <= first <= "~":
                return encoding
    return None
