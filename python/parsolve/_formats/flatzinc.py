"""FlatZinc. The text streams to Rust in blocks."""

from __future__ import annotations

import warnings

from parsolve import _native
from parsolve._formats.errors import ContainerError, FormatError, FormatWarning
from parsolve._formats.known import FLATZINC
from parsolve._formats.reading import name_of, read_text
from parsolve._formats.telling import Watched, explained

TYPE_CHECKING = False
if TYPE_CHECKING:
    from parsolve._formats.reading import Source
    from parsolve._run.budget import Budget

    #: The name, whether it is Boolean, the index sets of an array, and the elements' handles.
    Output = tuple[str, bool, list[tuple[int, int]] | None, list[int]]

#: The reason of a search that came to its end, but only within the domains that could be searched.
CUT_REASON = "unbounded variable"


def read_flatzinc(
    source: Source, budget: Budget, *, stacklevel: int
) -> tuple[_native.CpModel, list[Output], int, _native.FlatZincUnbounded | None]:
    """The model, what is shown of it, the sign of its objective or 0, and what lacks bounds."""
    reader = _native.FlatZincReader()
    blocks = read_text(source, budget)
    text, name = Watched(blocks), name_of(source)
    try:
        for block in text:
            reader.feed(block)
            budget.check_memory(reader.bytes)
        model, outputs, sign, unbounded, doubts = reader.finish()
    except _native.FlatZincError as error:
        line, cause = error.args
        raise FormatError(name, line, explained(cause, FLATZINC, name, text.start())) from None
    except ContainerError as error:
        raise FormatError(name, reader.line, str(error)) from None
    finally:
        blocks.close()
    for doubt in doubts:
        warnings.warn(FormatWarning(name, *doubt), stacklevel=stacklevel + 1)
    return model, outputs, sign, unbounded


def assignment(output: Output, values: list[int]) -> str:
    """The line that shows a variable or an array."""
    name, is_boolean, index_sets, _ = output
    texts = [("true" if value else "false") for value in values] if is_boolean else map(str, values)
    if index_sets is None:
        return f"{name} = {''.join(texts)};\n"
    ranges = "".join(f"{first}..{last}, " for first, last in index_sets)
    return f"{name} = array{len(index_sets)}d({ranges}[{', '.join(texts)}]);\n"
