"""Reconstruction files: a line with the version, the native words, and their CRC-32."""

from __future__ import annotations

from parsolve import _native
from parsolve._formats.blocks import peek
from parsolve._formats.errors import ContainerError, FormatError
from parsolve._formats.reading import name_of, read_binary
from parsolve._run.budget import Budget

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from parsolve._formats.reading import Source

_MAGIC = b"parsolve reconstruction "
_HEADER = _MAGIC + b"1\n"
_CHECKSUM_SIZE = 4
# Few enough bytes for xz to compress between two looks at Ctrl-C.
_BLOCK_SIZE = 1 << 15


def reconstruction_blocks(reconstruction: _native.Reconstruction) -> Iterator[bytes]:
    body = reconstruction.to_bytes()
    yield _HEADER
    yield from (body[start : start + _BLOCK_SIZE] for start in range(0, len(body), _BLOCK_SIZE))
    yield _checksum(body)


def read_reconstruction(source: Source) -> _native.Reconstruction:
    budget, content = Budget(), bytearray()
    file = read_binary(source, budget)
    try:
        head, blocks = peek(file, len(_HEADER) + 8)
        _check_header(head)
        for block in blocks:
            content += block
            budget.check_memory(4 * len(content))  # It is copied three times on its way.
    except ContainerError as error:
        raise FormatError(name_of(source), 1, str(error)) from None
    finally:
        file.close()
    body = bytes(content[len(_HEADER) : -_CHECKSUM_SIZE])
    intact = content.endswith(_checksum(body))
    reconstruction = _native.Reconstruction.from_bytes(body) if intact else None
    if reconstruction is None:
        raise FormatError(name_of(source), 2, "the reconstruction is damaged or cut short")
    return reconstruction


def _check_header(head: bytes) -> None:
    if head.startswith(_HEADER):
        return
    version = head.removeprefix(_MAGIC).partition(b"\n")[0]
    if not head.startswith(_MAGIC):
        raise ContainerError("this is not a reconstruction file of `parsolve simplify`")
    if version.isdigit() and int(version) > 1:
        raise ContainerError(f"format version {int(version)} needs a newer parsolve")
    raise ContainerError("the reconstruction is damaged: it is binary, and must be copied as such")


def _checksum(body: bytes) -> bytes:
    from zlib import crc32

    return crc32(body).to_bytes(_CHECKSUM_SIZE, "little")
