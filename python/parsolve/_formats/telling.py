"""Tells FlatZinc from DIMACS by how a text begins."""

from __future__ import annotations

import os
import re

from parsolve._formats.errors import ContainerError
from parsolve._formats.reading import Rereadable, is_path, read_text
from parsolve._run.budget import OutOfTimeError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from parsolve._formats.reading import Source
    from parsolve._run.budget import Budget

_ENOUGH = 64
_FIRST_ITEM = rb"(predicate|var|array|solve|set)\b|(int|bool|float)\s*:|constraint\s+\w+\s*(\(|\Z)"


def tell_flatzinc(source: Source, budget: Budget) -> tuple[bool, Source]:
    """Whether it is FlatZinc, and the source to read from now on."""
    replay = None if is_path(source) and os.path.isfile(source) else Rereadable(source)
    head, blocks = b"", read_text(replay or source, budget)
    try:
        for block in blocks:
            head = _without_comments(head + block)
            if len(head) >= _ENOUGH and not head.startswith(b"%"):
                break
    except (ContainerError, OutOfTimeError):
        pass  # The reader will meet it again, and knows what to say.
    finally:
        blocks.close()
    if replay is not None:
        replay.rewind()
    # The usual DIMACS file is not worth the time to compile a pattern.
    is_usual = head.startswith((b"c ", b"c\n", b"p "))
    return not is_usual and re.match(_FIRST_ITEM, head) is not None, replay or source


def _without_comments(text: bytes) -> bytes:
    """A comment that has not ended yet leaves its sign."""
    if not (text := text.lstrip()).startswith(b"%"):
        return text
    rest = re.split(rb"[\r\n]\s*(?=[^%\s])", text, maxsplit=1)
    if len(rest) == 2:
        return rest[1]
    return b"" if re.split(rb"[\r\n]", text)[-1].strip() == b"" else b"%"
