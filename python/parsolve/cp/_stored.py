"""Pickles of results and solutions. Every later release reads them, so these names stay.

Version 1. A solution is the name, shape, kind, values and labels of each variable or array; the
values of its objectives; its schedule and routes; the soft constraints that it breaks; and whether
its model is relational. A result is its status, statistics, reason, solution, bound, engine and
core. Constraints are pairs of an expression, which brings its model along, and a name.
"""

from __future__ import annotations

from functools import cache, partial
from itertools import product

from parsolve import _native
from parsolve._run.result import Status
from parsolve.cp._listed import Constraints
from parsolve.cp._lowering import Lowering
from parsolve.cp._pickling import check_version
from parsolve.cp._results import Result, Solution
from parsolve.cp._search import Problem
from parsolve.cp._semantics import Relational, Strict
from parsolve.cp._values import look_up

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from parsolve.cp._expressions import Variable
    from parsolve.cp._results import Named
    from parsolve.cp._variables import Block

    Listed = list[tuple[Any, str | None]]

VERSION = 2


class _ByName(Lowering):
    """Knows a variable of any model by its name, so that it serves the model's copies too."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(None, Relational if problem.is_relational else Strict)
        self._named, self._by_name, self._labels = problem.named(), problem.by_name, problem.labels
        self._handles_of_block = cache(self._find)

    def variable(self, variable: Variable) -> int:
        block = variable._block
        if (handle := self._handles_of_block(block)[int(variable._data) - block.first]) is None:
            raise ValueError(f"this solution has no variable {variable!r}")
        return handle

    def _find(self, block: Block) -> Sequence[int | None]:
        # Of several with one name, it is the one that was made in the same place.
        entries = [self._by_name.get(block.name), *self._named[block.number : block.number + 1]]
        for name, shape, _, handles in filter(None, entries):
            labels = self._labels.get(handles[0]) if handles else None
            if name == block.name and labels and block.labels:
                by_label = dict(zip(product(*labels), handles, strict=True))
                return list(map(by_label.get, product(*block.labels)))
            if (name, tuple(shape), labels) == (block.name, block.shape or (), block.labels):
                return handles
        return [None] * len(block.variables)


class _StoredSolution(Solution):
    """Its model is gone, so it keeps what a solution works out from that."""

    __slots__ = ("_stored",)
    _stored: tuple[Any, ...]

    @property
    def objectives(self) -> tuple[float, ...]:
        return tuple(self._stored[0])

    def schedule(self) -> list[list[tuple[int, int]]]:
        return list(map(list, self._stored[1]))

    def routes(self) -> list[list[int]]:
        return list(map(list, self._stored[2]))

    @property
    def broken(self) -> Constraints:
        return _restored(self._stored[3])


def _flat(constraints: Constraints) -> Listed:
    return [(item, label[0]) for item, label in zip(constraints, constraints._labels, strict=True)]


def _restored(listed: Listed) -> Constraints:
    return Constraints._of((item, (name, None)) for item, name in listed)


def reduce_solution(solution: Solution) -> tuple[Any, ...]:
    problem, values = solution._problem, solution._native.values
    variables = [
        (
            name,
            tuple(shape),
            is_boolean,
            values(handles),
            problem.labels.get(handles[0]) if handles else None,
        )
        for name, shape, is_boolean, handles in problem.named()
    ]
    worked_out = solution.objectives, solution.schedule(), solution.routes(), _flat(solution.broken)
    return restore_solution, (
        VERSION,
        variables,
        worked_out,
        problem.is_relational,
        problem.universes,
    )


def restore_solution(
    version: int,
    variables: Sequence[Any],
    worked_out: tuple[Any, ...],
    is_relational: bool,
    universes: dict[str, list[list[int]]] | None = None,
) -> Solution:
    """Version 1 has no `universes`."""
    check_version(version, VERSION)
    named: list[Named] = []
    model, flat, labels = _native.CpModel(), [0], {}
    for name, shape, is_boolean, values, texts in variables:
        labels[len(flat)] = texts
        named.append((name, shape, is_boolean, range(len(flat), len(flat) + len(values))))
        flat += values
    model.variables(len(flat) - 1, [(-_native.CP_LIMIT, _native.CP_LIMIT)])
    problem = Problem(model, lambda *_: None, (), named.copy)
    problem.is_relational, problem.labels, problem.universes = (
        is_relational,
        labels,
        universes or {},
    )
    problem.look_up = partial(look_up, _ByName(problem))
    native: Any = _native.CpSolution.of(model, flat)
    solution = _StoredSolution(native, problem)
    solution._stored = worked_out
    return solution


def reduce_result(result: Result) -> tuple[Any, ...]:
    verdict = result.status.name, dict(result.stats), result.reason
    core = None if result.core is None else _flat(result.core)
    return restore_result, (VERSION, *verdict, result.solution, result.bound, result.engine, core)


def restore_result(version: int, *parts: Any) -> Result:
    check_version(version, VERSION)
    status, stats, reason, solution, bound, engine, core = parts
    result = Result(
        _status=Status[status],
        _stats=stats,
        _reason=reason,
        _solution=solution,
        _bound=bound,
        _engine=engine,
    )
    result._core = None if core is None else _restored(core)
    return result
