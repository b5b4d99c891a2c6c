"""Whether an output may replace the file that is at its path.

After `parsolve solve *.cnf`, or with two arguments swapped, that file is somebody's input.
"""

from __future__ import annotations

import os
import re
from contextlib import closing

from parsolve._formats import known
from parsolve._formats.errors import ContainerError
from parsolve._formats.identity import is_standard_output
from parsolve._formats.reading import read_binary, read_text
from parsolve._formats.telling import START_SIZE, Watched
from parsolve._run.budget import Budget

# A text proof that is longer than this has a deletion.
_PROOF_START_SIZE = 1 << 22
_TEXT_STEPS = rb"(?:\s*(?:d +)?(?:-?\d+ +)*0 *\r?\n)*[-d\d ]*"
_OUTPUTS = (known.PROOF, known.BINARY_PROOF, known.ANSWER, known.RECONSTRUCTION)
#: The first line of a file that `parsolve simplify` has written, and may write again.
SIMPLIFIED_MARK = b"c simplified by parsolve\n"


def has_content(path: str) -> bool:
    """Whether writing there would lose anything. An archive of nothing is empty too."""
    if not os.path.isfile(path) or is_standard_output(path):
        return False
    return _content(path, 1) != b""


def problem_in(path: str) -> known.Format | None:
    """The format of the file, by its content or else its name, if it is one for problems."""
    with closing(read_text(path, Budget())) as blocks:
        told = known.format_by_content(Watched(blocks).start()) or known.format_by_name(path)
    return None if told in _OUTPUTS else told


def holds_proof(path: str) -> bool:
    """Whether it is DRAT, whole or cut short.

    Clauses alone could be a formula with no header. They need a deletion among them, the empty
    clause at their end, or the name of a proof.
    """
    content = _content(path, _PROOF_START_SIZE)
    if not content or problem_in(path) is not None:
        return False
    if known.BINARY_PROOF.starts(content[:START_SIZE]):
        return True
    return re.fullmatch(_TEXT_STEPS, content[:START_SIZE].rstrip()) is not None and (
        known.PROOF.has_suffix(path) or re.search(rb"(?m)^d |^0\s*\Z", content) is not None
    )


def holds_simplified_formula(path: str) -> bool:
    return (_content(path, START_SIZE) or b"").startswith(SIMPLIFIED_MARK)


def _content(path: str, size: int) -> bytes | None:
    """At least `size` bytes if there are so many, decompressed. `None` if that fails at once."""
    content = b""
    with closing(read_binary(path, Budget())) as blocks:
        try:
            for block in blocks:
                content += block
                if len(content) >= size:
                    break
        except ContainerError:
            return content or None
    return content
