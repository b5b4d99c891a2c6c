"""DIMACS CNF. The text streams to and from Rust in blocks."""

from __future__ import annotations

import re
import warnings

from parsolve import _native
from parsolve._formats.counting import Counting
from parsolve._formats.errors import ContainerError, FormatError, FormatWarning
from parsolve._formats.known import ANSWER, CNF, PROOF, WCNF, format_by_name
from parsolve._formats.reading import name_of, read_text
from parsolve._formats.telling import Watched, explained

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from parsolve._formats.reading import Source
    from parsolve._run.budget import FormulaBudget

# Few enough for xz to compress between two looks at Ctrl-C.
_NUMBERS_PER_BLOCK = 1 << 12
# As in the comments that the MaxSAT Evaluation puts at the top of its files.
_MAXSAT_COMMENT = rb'(?im)^c.*(?:max-?sat|wcnf|"nsofts")'


def read_dimacs(
    source: Source, budget: FormulaBudget, *, strict: bool, stacklevel: int
) -> tuple[_native.Formula, Counting]:
    """Read a formula. `stacklevel` is what the caller would pass to `warnings.warn`."""
    name, reader = name_of(source), _native.DimacsReader()
    blocks = read_text(source, budget)
    text = Watched(blocks)
    try:
        for block in text:
            reader.feed(block)
            budget.check_size(*reader.size)
        document = reader.finish()
    except _native.DimacsError as error:
        line, cause, stray = error.args
        raise FormatError(name, line, explained(cause, CNF, name, text.start(), stray)) from None
    except ContainerError as error:
        raise FormatError(name, reader.line, str(error)) from None
    finally:
        blocks.close()
    doubt = document.mismatch or _check_headerless(document, name, text.start())
    if doubt is not None:
        if strict:
            raise FormatError(name, *doubt)
        warnings.warn(FormatWarning(name, *doubt), stacklevel=stacklevel + 1)
    lines = {
        "projection": document.projection_line,
        "malformed": document.malformed_line,
        "weights": document.weights_line,
    }
    places = {kind: (name, line) for kind, line in lines.items() if line is not None}
    return document.formula, Counting(document.projection, places)


def _check_headerless(
    document: _native.DimacsDocument, name: str, start: bytes
) -> tuple[int, str] | None:
    """Soft clauses, a proof and a model all read as clauses. Refuse them, or return a doubt."""
    if document.headerless is None:
        return None
    (line, weighted), formula = document.headerless, document.formula
    remedy = f"if it is plain CNF, add the header 'p cnf {formula.num_vars} {formula.num_clauses}'"
    named = format_by_name(name)
    if named in (PROOF, ANSWER) or (named is WCNF and weighted != "no"):
        raise FormatError(name, line, f"by its name this is {named.name}: {remedy}")
    if weighted == "no" or document.projection_line or document.weights_line:
        return None
    if re.search(_MAXSAT_COMMENT, start):
        raise FormatError(name, line, f"by its comments this is {WCNF.name}: {remedy}")
    cause = f"each line starts with what may be a weight, as in {WCNF.name}"
    if weighted == "probably" and named is not CNF:
        raise FormatError(name, line, f"{cause}, which is not read: {remedy}")
    return None if weighted == "possibly" else (line, f"{cause}, but is read as a clause: {remedy}")


def dimacs_blocks(formula: _native.Formula, counting: Counting) -> Iterator[bytes]:
    yield f"p cnf {formula.num_vars} {formula.num_clauses}\n".encode()
    yield from counting.comment_blocks()
    for start in range(0, formula.flat_length, _NUMBERS_PER_BLOCK):
        yield formula.dimacs(start, start + _NUMBERS_PER_BLOCK)
