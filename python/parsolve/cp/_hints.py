"""The forms in which a hint is given."""

from __future__ import annotations

from parsolve import _native
from parsolve._run.conversion import pairs
from parsolve.cp._expressions import beside, integer
from parsolve.cp._functions import flatten_in_order
from parsolve.cp._results import Result, Solution

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Sequence
    from typing import Any

    from parsolve.cp._variables import Block


def hinted(hint: Any, blocks: Callable[[], Sequence[Block]]) -> tuple[list[Any], list[int]]:
    """The expressions and their values."""
    if isinstance(hint, Result) and hint.solution is None:
        return [], []
    if isinstance(hint, (Result, Solution)):
        hint = list(_values_in(hint, blocks()))
    items: list[Any] = []
    values: list[int] = []
    if (entries := pairs("a hint", hint)) is None:
        raise TypeError(
            "a hint is a result, a solution, a dict, or pairs of variables and their values"
        )
    name = "a hint's values"
    for variables, given in entries:
        items += flatten_in_order(variables, "a hint's variables")
        values += (
            integer(value, name) for value in flatten_in_order(beside(variables, given), name)
        )
        if len(items) != len(values):
            raise ValueError(f"the hint for {variables!r} has the wrong number of values")
    limit = _native.CP_LIMIT + 1
    return items, [max(-limit, min(value, limit)) for value in values]


def _values_in(solution: Result | Solution, blocks: Sequence[Block]) -> Iterable[tuple[Any, Any]]:
    """Variables that were made after it have none."""
    for number, block in enumerate(blocks):
        try:
            yield block.variables, solution[block.variables]
        except ValueError:
            if number == 0:
                raise
            return
