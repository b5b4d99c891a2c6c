"""gzip, bzip2 and xz: told by content when read, and by suffix when written."""

from __future__ import annotations

from parsolve._formats.blocks import BLOCK_SIZE, peek
from parsolve._formats.errors import ContainerError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Protocol

    from parsolve._run.budget import Budget

    class Compressor(Protocol):
        def compress(self, data: bytes, /) -> bytes: ...
        def flush(self) -> bytes: ...

    class Decompressor(Protocol):
        @property
        def eof(self) -> bool: ...
        @property
        def unused_data(self) -> bytes: ...
        def decompress(self, data: bytes, /, max_length: int) -> bytes: ...


_SIGNATURES = {b"\x1f\x8b": "gzip", b"BZh": "bzip2", b"\xfd7zXZ\0": "xz", b"\x5d\0\0": "lzma"}
_UNSUPPORTED_SIGNATURES = {b"PK\3\4": "zip", b"\x28\xb5\x2f\xfd": "zstd", b"7z\xbc\xaf": "7-Zip"}
_TAR_SIGNATURE_OFFSET = 257
_TAR_SIGNATURES = (b"ustar\0", b"ustar  \0")
_HEAD_SIZE = _TAR_SIGNATURE_OFFSET + 8
_GZIP_WINDOW = 31  # zlib's code for its largest window inside a gzip wrapper.


def decompressed(blocks: Iterator[bytes], budget: Budget) -> Iterator[bytes]:
    """The content of `blocks`, in blocks of bounded size however well it was compressed."""
    head, blocks = peek(blocks, _HEAD_SIZE)
    kind = _identify(head, _SIGNATURES)
    if kind is not None:
        head, blocks = peek(_decompress(kind, blocks, budget), _HEAD_SIZE)
        if _identify(head, _SIGNATURES):
            raise ContainerError("the file is compressed twice: decompress it once first")
    is_tar = head.startswith(_TAR_SIGNATURES, _TAR_SIGNATURE_OFFSET)
    unsupported = "tar" if is_tar else _identify(head, _UNSUPPORTED_SIGNATURES)
    if unsupported is not None:
        raise ContainerError(f"this is a {unsupported} archive: unpack it first")
    return blocks


def _identify(head: bytes, signatures: dict[bytes, str]) -> str | None:
    return next((kind for start, kind in signatures.items() if head.startswith(start)), None)


def _decompress(kind: str, blocks: Iterator[bytes], budget: Budget) -> Iterator[bytes]:
    """Decompress streams laid end to end, as parallel compressors write them.

    `bz2.open` and `lzma.open` would pass over a damaged later stream in silence.
    """
    stream: Decompressor | None = None
    for data in blocks:
        # Zeros may pad the gap between streams.
        while stream is not None or (data := data.lstrip(b"\0")):
            if stream is None:
                stream, damage = _new_decompressor(kind, budget)
            budget.check_time()
            try:
                block = stream.decompress(data, BLOCK_SIZE)
            except damage as error:
                if "usage limit" in str(error):  # lzma has no class for this.
                    raise MemoryError("the archive's dictionary does not fit in memory") from None
                raise ContainerError(f"the {kind} data is damaged ({error})") from None
            yield block
            if stream.eof:
                data, stream = stream.unused_data, None
                continue
            # zlib hands back the input that it has not reached; the others keep it.
            data = getattr(stream, "unconsumed_tail", b"")
            if not data and not block:
                break
    if stream is not None:
        raise ContainerError(f"the {kind} data is cut short")


def _new_decompressor(kind: str, budget: Budget) -> tuple[Decompressor, type[Exception]]:
    """A decompressor for one stream, and what it raises on damaged data."""
    if kind == "gzip":
        import zlib

        return zlib.decompressobj(_GZIP_WINDOW), zlib.error
    if kind == "bzip2":
        import bz2

        return bz2.BZ2Decompressor(), OSError
    import lzma

    return lzma.LZMADecompressor(memlimit=budget.memory_limit), lzma.LZMAError


def compressor_for(name: str) -> Compressor | None:
    """What the suffix of a file's name asks for."""
    name = name.lower()
    if name.endswith(".gz"):
        import zlib

        return zlib.compressobj(wbits=_GZIP_WINDOW)
    if name.endswith(".bz2"):
        import bz2

        # Each level adds 100 kB to the block that is sorted in one step, which Ctrl-C must await.
        return bz2.BZ2Compressor(5)
    if name.endswith(".xz"):
        import lzma

        return lzma.LZMACompressor()
    return None
