"""FlatZinc. The text streams to Rust in blocks."""

from __future__ import annotations

from parsolve import _native
from parsolve._formats.known import FLATZINC, FLATZINC_JSON
from parsolve._formats.model_source import ModelSource

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from parsolve._formats.reading import Source
    from parsolve._run.budget import Budget

    #: The name, whether it is Boolean, the index sets of an array, the elements' handles, and for
    #: sets the values that each may hold. A set has a handle for each of those.
    Output = tuple[str, bool, list[tuple[int, int]] | None, list[int], list[list[int]] | None]

#: The reason of a search that came to its end, but only within the domains that could be searched.
CUT_REASON = "unbounded variable"


def read_flatzinc(
    source: Source, budget: Budget, *, stacklevel: int
) -> tuple[_native.CpModel, list[Output], int, _native.FlatZincUnbounded | None]:
    """The model, what is shown of it, the sign of its objective or 0, and what lacks bounds."""
    with ModelSource(source, budget) as text:
        if text.format is FLATZINC_JSON:
            model, outputs, sign, unbounded, doubts = _native.read_flatzinc_json(text)
        else:
            text.format, reader = FLATZINC, _native.FlatZincReader()
            for block in iter(text.next_block, None):
                reader.feed(block)
                budget.check_memory(reader.bytes)
            model, outputs, sign, unbounded, doubts = reader.finish()
    text.warn(doubts, stacklevel + 1)
    return model, outputs, sign, unbounded


def members(universes: list[list[int]], flags: Iterable[int]) -> list[list[int]]:
    """Those of each set, from the values of their handles."""
    is_held = iter(flags)
    return [[value for value in universe if next(is_held)] for universe in universes]


def assignment(output: Output, values: list[int]) -> str:
    """The line that shows a variable or an array."""
    name, is_boolean, index_sets, _, universes = output
    texts = [("true" if value else "false") for value in values] if is_boolean else map(str, values)
    if universes is not None:
        texts = [f"{{{','.join(map(str, held))}}}" for held in members(universes, values)]
    if index_sets is None:
        return f"{name} = {''.join(texts)};\n"
    ranges = "".join(f"{first}..{last}, " for first, last in index_sets)
    return f"{name} = array{len(index_sets)}d({ranges}[{', '.join(texts)}]);\n"
