"""DIMACS CNF. The text streams to and from Rust in blocks."""

from __future__ import annotations

import warnings

from parsolve import _native
from parsolve._formats.errors import ContainerError, FormatError, FormatWarning
from parsolve._formats.reading import name_of, read_text

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from parsolve._formats.reading import Source
    from parsolve._run.budget import FormulaBudget

# Few enough for xz to compress between two looks at Ctrl-C.
_NUMBERS_PER_BLOCK = 1 << 12


def read_dimacs(
    source: Source, budget: FormulaBudget, *, strict: bool, stacklevel: int
) -> _native.Formula:
    """Read a formula. `stacklevel` is what the caller would pass to `warnings.warn`."""
    reader = _native.DimacsReader()
    blocks = read_text(source, budget)
    try:
        for block in blocks:
            reader.feed(block)
            budget.check_size(*reader.size)
        formula, mismatch = reader.finish()
    except _native.DimacsError as error:
        raise FormatError(name_of(source), *error.args) from None
    except ContainerError as error:
        raise FormatError(name_of(source), reader.line, str(error)) from None
    finally:
        blocks.close()
    if mismatch is not None:
        if strict:
            raise FormatError(name_of(source), *mismatch)
        warnings.warn(FormatWarning(name_of(source), *mismatch), stacklevel=stacklevel + 1)
    return formula


def dimacs_blocks(formula: _native.Formula) -> Iterator[bytes]:
    yield f"p cnf {formula.num_vars} {formula.num_clauses}\n".encode()
    for start in range(0, formula.flat_length, _NUMBERS_PER_BLOCK):
        yield formula.dimacs(start, start + _NUMBERS_PER_BLOCK)
