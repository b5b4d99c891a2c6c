"""Checkpoint files: a line with the version, then lines of a word, JSON and a running CRC-32."""

from __future__ import annotations

import json
from base64 import b64decode, b64encode
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from hashlib import sha256
from itertools import chain, pairwise
from typing import Any
from zlib import crc32

from parsolve._formats.errors import printable
from parsolve._formats.lines import LineReader
from parsolve._run.budget import Budget

_MAGIC = b"parsolve checkpoint "
_VERSION = 1
_FIRST_WORDS = (b"problem", b"counters", b"notes")
# Bytes are written in pieces of this size, since no word of a text may be very long.
_PIECE = 3 << 12
_LARGEST_STEP = 2**126
_WIDEST_RUN = 2**24


@dataclass
class Stored:
    title: str = ""
    digest: str = ""
    counters: dict[str, int] = field(default_factory=dict)
    notes: dict[str, Any] = field(default_factory=dict)
    tasks: list[Any] = field(default_factory=list)
    notes_line: int = 0


def digest(identity: object) -> str:
    """Of JSON that may also have bytes, and native objects that stand for their arguments."""

    def plain(thing: Any) -> object:
        return sha256(thing).hexdigest() if isinstance(thing, bytes) else thing.__getnewargs__()

    return sha256(json.dumps(identity, default=plain).encode()).hexdigest()


def encoded(thing: object) -> bytes:
    def pieces(data: bytes) -> object:
        starts = range(0, len(data), _PIECE)
        return {"bytes": [b64encode(data[start : start + _PIECE]).decode() for start in starts]}

    return json.dumps(thing, default=pieces).encode()


def solutions_in(batch: bytes) -> Sequence[Sequence[int]]:
    solutions: list[list[int]] = json.loads(batch)
    return solutions


def checkpoint_blocks(stored: Stored, batches: Iterable[bytes]) -> Iterator[bytes]:
    """A batch is some solutions of a listing, `encoded`."""
    first = {"title": stored.title, "digest": stored.digest}, stored.counters, stored.notes
    lines = chain(
        zip(_FIRST_WORDS, map(encoded, first), strict=True),
        ((b"task", encoded(task)) for task in stored.tasks),
        ((b"solutions", batch) for batch in batches),
        [(b"end", b"null")],
    )
    yield b"%s%d\n" % (_MAGIC, _VERSION)
    checksum = 0
    for line in map(b" ".join, lines):
        checksum = crc32(line, checksum)
        yield b"%s %08x\n" % (line, checksum)


def read_checkpoint(path: str, budget: Budget, keep: Callable[[bytes, int], None]) -> Stored:
    """`keep` gets each batch of solutions, with its line."""
    reader = _Reader(path, budget, keep)
    reader.parse(stacklevel=1)
    return reader.stored


class _Reader(LineReader):
    def __init__(self, path: str, budget: Budget, keep: Callable[[bytes, int], None]) -> None:
        super().__init__(path, budget)
        self.stored, self._keep = Stored(), keep
        self._parts = bytearray()
        #: The lines so far that are not blank.
        self._count = self._checksum = 0
        self._has_ended = False

    def take_block(self, block: bytes, is_continued: bool) -> None:
        *lines, part = block.split(b"\n")
        for line in lines:
            whole, self._parts = bytes(self._parts + line).strip(), bytearray()
            if whole:
                self._take(whole)
                self._count += 1
            self.line += 1
        self._parts += part
        if part and self._count == 0:
            _check_version(part)
        self._budget.check_memory(len(self._parts))

    def finish(self) -> None:
        if self._count == 0:
            raise ValueError("the checkpoint is empty: delete it to start afresh")
        if not self._has_ended:
            raise ValueError("the checkpoint is cut short")

    def _take(self, line: bytes) -> None:
        if self._count == 0:
            return _check_version(line)
        content, _, checksum = line.rpartition(b" ")
        self._checksum = crc32(content, self._checksum)
        if self._has_ended or checksum != b"%08x" % self._checksum:
            raise ValueError("the checkpoint is damaged or cut short at this line")
        word, _, text = content.partition(b" ")
        try:
            self._take_entry(word, text)
        except (AttributeError, LookupError, RecursionError, TypeError, ValueError):
            raise ValueError("the checkpoint is damaged: no such line is ever written") from None
        return None

    def _take_entry(self, word: bytes, text: bytes) -> None:
        expected = _FIRST_WORDS[self._count - 1 : self._count] or (b"task", b"solutions", b"end")
        _require(word in expected)
        if word == b"solutions":
            return self._keep(text, self.line)
        entry, stored = _frozen(json.loads(text)), self.stored
        if word == b"problem":
            stored.title, stored.digest = printable(entry["title"][:200]), entry["digest"]
        elif word == b"counters":
            _require(all(type(count) is int and 0 <= count < 2**128 for count in entry.values()))
            stored.counters = entry
        elif word == b"notes":
            stored.notes, stored.notes_line = entry.copy(), self.line
        elif word == b"task":
            _check_task(*entry)
            stored.tasks.append(entry)
        self._has_ended = word == b"end"
        return None


def _check_version(line: bytes) -> None:
    version = line.removeprefix(_MAGIC)
    if not line.startswith(_MAGIC):
        raise ValueError("this is not a checkpoint of parsolve")
    if version.isdigit() and len(version) < 10 and int(version) > _VERSION:
        raise ValueError(f"format version {int(version)} needs a newer parsolve")
    if version != b"%d" % _VERSION:
        raise ValueError("the checkpoint is damaged: it has no version")


def _frozen(entry: Any) -> Any:
    """With tuples for lists, as native code wants them, and with its bytes."""
    if isinstance(entry, list):
        return tuple(item if type(item) is int else _frozen(item) for item in entry)
    if not isinstance(entry, dict):
        return entry
    if entry.keys() == {"bytes"}:
        return b"".join(map(b64decode, entry["bytes"]))
    return {name: _frozen(item) for name, item in entry.items()}


def _check_task(path: Any, forks: Any) -> None:
    depths = [-1, *(depth for depth, _, _ in forks)]
    runs = [run for _, _, spans in forks for run in spans]
    numbers = chain(path, depths, *runs)
    _require(all(type(number) is int and abs(number) < _LARGEST_STEP for number in numbers))
    _require(all(a < b for a, b in pairwise(depths)) and max(depths[-1], 0) == len(path))
    _require(all(type(share) is float and 0 <= share <= 1 and spans for _, share, spans in forks))
    _require(all(0 < length <= _WIDEST_RUN for _, length in runs))
    _require(isinstance(path, tuple) and isinstance(forks, tuple))


def _require(condition: object) -> None:
    if not condition:
        raise ValueError
