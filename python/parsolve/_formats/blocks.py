"""Streams of bytes, handled a block at a time."""

from __future__ import annotations

from itertools import chain

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

# Small enough for the slowest decompressor to fill in milliseconds, and to stay in the cache.
BLOCK_SIZE = 1 << 18


def peek(blocks: Iterator[bytes], size: int) -> tuple[bytes, Iterator[bytes]]:
    """The first `size` bytes, or all that there are, and the whole stream again."""
    head = b""
    for block in blocks:
        head += block
        if len(head) >= size:
            break
    return head[:size], chain([head], blocks)
