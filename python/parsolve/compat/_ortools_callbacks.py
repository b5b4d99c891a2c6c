"""Lets a `CpSolverSolutionCallback` read parsolve's solutions.

Its compiled base class can get a response only from CP-SAT. So each compiled method gets a
replacement in the Python class, which turns to it whenever CP-SAT was the last to call.
"""

from __future__ import annotations

from operator import attrgetter
from typing import TYPE_CHECKING, Any, NamedTuple

from parsolve.compat._ortools_imports import cp_model, helper

if TYPE_CHECKING:
    from collections.abc import Callable

_COMPILED = helper.SolutionCallback
_ATTRIBUTE = "_parsolve_call"
#: What each compiled method gives for a response and its arguments.
_READERS: dict[str, Callable[..., Any]] = {
    "Value": helper.ResponseHelper.value,
    "FloatValue": helper.ResponseHelper.float_value,
    "BooleanValue": helper.ResponseHelper.boolean_value,
    "SolutionIntegerValue": lambda response, index: response.solution[index],
    "SolutionBooleanValue": lambda response, index: (
        response.solution[max(index, ~index)] != (index < 0)
    ),
    "Response": lambda response: response,
    "HasResponse": lambda _: True,
    "ObjectiveValue": attrgetter("objective_value"),
    "BestObjectiveBound": attrgetter("best_objective_bound"),
    "NumBooleans": attrgetter("num_booleans"),
    "NumBranches": attrgetter("num_branches"),
    "NumConflicts": attrgetter("num_conflicts"),
    "NumBinaryPropagations": attrgetter("num_binary_propagations"),
    "NumIntegerPropagations": attrgetter("num_integer_propagations"),
    "DeterministicTime": attrgetter("deterministic_time"),
    "UserTime": attrgetter("user_time"),
    "WallTime": attrgetter("wall_time"),
}


class _Call(NamedTuple):
    """The last that parsolve made of a callback."""

    response: Any
    stop: Callable[[], None]
    stamp: float | None

    def __reduce__(self) -> tuple[type[None], tuple[()]]:
        """A copy of the callback's attributes has none, as with CP-SAT."""
        return type(None), ()


def call(callback: Any, response: Any, stop: Callable[[], None]) -> None:
    vars(callback)[_ATTRIBUTE] = _Call(response, stop, _stamp(callback))
    callback.OnSolutionCallback()


def _stamp(callback: Any) -> float | None:
    """It changes when CP-SAT calls."""
    return _COMPILED.WallTime(callback) if _COMPILED.HasResponse(callback) else None


def _replace(name: str, answer: Callable[..., Any]) -> None:
    compiled = getattr(_COMPILED, name)

    def method(self: Any, *args: Any) -> Any:
        last = vars(self).get(_ATTRIBUTE)
        if last is None or last.stamp != _stamp(self):
            return compiled(self, *args)
        return answer(last, *args)

    method.__name__, method.__doc__ = name, compiled.__doc__
    setattr(cp_model.CpSolverSolutionCallback, name, method)


def _of_response(read: Callable[..., Any]) -> Callable[..., Any]:
    return lambda last, *args: read(last.response, *args)


for _name, _read in _READERS.items():
    _replace(_name, _of_response(_read))
_replace("StopSearch", lambda last: last.stop())
