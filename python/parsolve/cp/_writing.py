"""Writes a model as FlatZinc or as CP-SAT's model."""

from __future__ import annotations

import os
from contextlib import suppress
from math import isfinite

from parsolve import _native
from parsolve._formats.blocks import BLOCK_SIZE
from parsolve._formats.known import CPSAT_BINARY, CPSAT_TEXT, FLATZINC
from parsolve._formats.reading import is_path
from parsolve._formats.writing import Output
from parsolve._run.arguments import unknown_name

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from parsolve._formats.outlet import Target
    from parsolve.cp._search import Problem
    from parsolve.cp._variables import Block

#: A suffix stands for the first name of its format.
_FORMATS = {
    "flatzinc": FLATZINC,
    "flatzinc-parsolve": FLATZINC,
    "cpsat": CPSAT_BINARY,
    "cpsat-text": CPSAT_TEXT,
}


def write_model(problem: Problem, blocks: Sequence[Block], target: Target, given: Any) -> None:
    name = _format_of(target, given)
    with Output(target) as output:
        try:
            native = _bounded(problem)
            units = _set_cost(native, problem)
            text = _native.cp_write(native, name, list(map(_named, blocks)), units)
        except _native.CpError as error:
            raise ValueError(f"the model cannot be written as {name}: {error}") from None
        for start in range(0, len(text), BLOCK_SIZE):
            output.write(text[start : start + BLOCK_SIZE])


def _format_of(target: Target, given: Any) -> str:
    if given is not None:
        if not isinstance(given, str) or given not in _FORMATS:
            raise unknown_name("format", given, _FORMATS)
        return given
    path = os.fsdecode(target) if is_path(target) else ""
    for name, known in _FORMATS.items():
        if known.has_suffix(path):
            return name
    raise ValueError(
        "give a path that ends in .fzn, .pb or .pb.txt, or a format: " + ", ".join(_FORMATS)
    )


def _bounded(problem: Problem) -> _native.CpModel:
    """With bounds that keep the status and the optimum, for variables that a file gave none."""
    if problem.widen is None or (widened := problem.widen(problem.native, lambda: False)) is None:
        return problem.native
    native, unbounded = widened
    if unbounded.beyond(native, None, True) is None:
        return native
    if (sufficient := unbounded.sufficient(native)) is None:
        raise _native.CpError(
            "a variable has no bounds, and none follow from the constraints: "
            "add some, as in m.add(x <= 10**6 for x in m.variables.values())"
        )
    return sufficient


def _set_cost(native: _native.CpModel, problem: Problem) -> tuple[float, float]:
    """Gives the factor and the offset that turn the native model's cost into the objective."""
    if not problem.objectives:
        return 1.0, 0.0
    objective, *later = problem.objectives
    if later:
        raise _native.CpError("it has several objectives, and the format has one")
    (cost, scale), *lower = objective.terms()
    if lower or not all(map(isfinite, units := objective.units)) or not units[0]:
        raise _native.CpError(
            "its objective, in whole numbers, could pass the limit of 10^18 in magnitude: "
            "round its coefficients to fewer digits"
        )
    if type(scale) is int and type(objective.offset) is int:
        # The user's own units are exact, which a factor and an offset in floats are not.
        sign = 1 if scale > 0 else -1
        with suppress(_native.CpError, OverflowError):
            native.minimize(native.sum([cost], [sign * scale], sign * objective.offset))
            return sign, 0.0
    return units


def _named(block: Block) -> tuple[str, Sequence[int], bool, list[tuple[int, str]]]:
    items = list(zip(block.handles, map(block.name_of, block.variables), strict=True))
    return block.name, block.shape or (), block.ranges is None, items
