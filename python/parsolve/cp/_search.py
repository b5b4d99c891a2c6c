"""Runs the searches of a model that is ready, whether from Python or from FlatZinc."""

from __future__ import annotations

from functools import partial

from parsolve import _native
from parsolve._cluster.execution import Execution
from parsolve._run import arguments
from parsolve._run.choices import MODEL_ENGINES
from parsolve._run.errors import IncompleteError
from parsolve._run.options import MODEL_OPTIONS
from parsolve._run.result import Status
from parsolve._run.solutions import Solutions
from parsolve.cp._results import Result, Solution

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Mapping
    from typing import Any

    from parsolve._run.options import OptionValue
    from parsolve._run.solutions import Limits
    from parsolve.cp._managed import ManagedSearch
    from parsolve.cp._results import LookUp, Named
    from parsolve.cp._unbounded import UnboundedSearch

    Search = _native.CpSearch | ManagedSearch | UnboundedSearch
    Options = Mapping[str, OptionValue] | None
    #: The name of an engine, and the native form of the options.
    Method = tuple[str, list[tuple[str, int]]]

_COUNTERS = tuple(name for name, _ in _native.cp_statistic_table())


def settings_of(
    threads: object = None,
    time_limit: object = None,
    memory_limit: object = None,
    seed: object = 0,
    progress: object = None,
    executor: Any = None,
    checkpoint: Any = None,
    options: Options = None,
) -> dict[str, Any]:
    limits = {"threads": threads, "time_limit": time_limit, "memory_limit": memory_limit}
    execution = Execution(executor, checkpoint)
    return limits | {"seed": seed, "progress": progress, "execution": execution, "options": options}


class Problem:
    """`sign` turns the native cost into the objective, and is 0 if there is none."""

    def __init__(
        self,
        native: _native.CpModel,
        look_up: LookUp,
        sign: int,
        named: Callable[[], list[Named]] = list,
        unbounded: _native.FlatZincUnbounded | None = None,
    ) -> None:
        self.native, self.look_up, self.sign, self.named = native, look_up, sign, named
        self._unbounded = unbounded

    def solution(self, native: _native.CpSolution) -> Solution:
        return Solution(native, self)

    def solutions(self, engine: str, settings: dict[str, Any]) -> Solutions:
        if engine in ("lds", "ccm"):
            raise ValueError(
                f"the engine {engine!r} finds one solution or the best, not all of them"
            )
        return self._stream(engine, settings, "all", [])

    def solve(
        self,
        engine: str,
        on_solution: Callable[[Solution], object] | None,
        settings: dict[str, Any],
    ) -> Result:
        if on_solution is not None and not callable(on_solution):
            raise TypeError(f"on_solution must be a function, not {type(on_solution).__name__}")
        searches: list[Search] = []
        stream = self._stream(engine, settings, "best" if self.sign else "first", searches)
        try:
            reason = _follow(stream, on_solution)
        except BaseException as error:
            stream.close()
            vars(error)["result"] = self._result(searches, stream.stats, "interrupted")
            raise
        return self._result(searches, stream.stats, reason)

    def _stream(
        self, engine: str, settings: dict[str, Any], goal: str, searches: list[Search]
    ) -> Solutions:
        if engine not in MODEL_ENGINES:
            raise arguments.unknown_name("engine", engine, MODEL_ENGINES)
        seed, execution = arguments.check_seed(settings["seed"]), settings.pop("execution")
        options = settings.pop("options")
        method = engine, [] if options is None else MODEL_OPTIONS.encode(options)

        def start(counts: bool, limits: Limits) -> Search:
            asked = self.native, "count" if counts else goal, method, limits, execution
            if self._unbounded is None:
                search = _begin(seed, *asked)
            else:
                from parsolve.cp._unbounded import UnboundedSearch

                search = UnboundedSearch(partial(_begin, seed), self._unbounded, *asked)
            if goal != "all":
                searches.append(search)
            return search

        counters = (*_COUNTERS, *execution.statistics)
        settings["sign"] = self.sign if goal == "best" else 0
        return Solutions(start, self.solution, threshold=None, own_counters=counters, **settings)

    def _result(
        self, searches: list[Search], stats: dict[str, float], reason: str | None
    ) -> Result:
        """Lets go of the search, whose threads a traceback would otherwise keep running."""
        last = least = winner = None
        if searches:
            last, least, winner = searches[0].last, searches[0].least_cost, searches.pop().winner
        if last is None:
            status = Status.UNSAT if reason is None else Status.UNKNOWN
        elif self.sign and (reason is None or last.cost == least):
            status, least, reason = Status.OPTIMAL, last.cost, None
        else:
            status, reason = Status.SAT, reason if self.sign else None
        return Result(
            _status=status,
            _stats=stats,
            _reason=reason,
            _solution=last and self.solution(last),
            _bound=None if least is None or status is Status.UNSAT else self.sign * least,
            _engine=None if status is Status.UNKNOWN else winner,
        )


def _begin(
    seed: int,
    model: _native.CpModel,
    goal: str,
    method: Method,
    limits: Limits,
    execution: Execution,
) -> Search:
    if not execution:
        return _native.CpSearch(model, goal, method, limits, seed)
    from parsolve.cp._managed import ManagedSearch

    return ManagedSearch(model, goal, method, limits, seed, execution)


def _follow(stream: Solutions, on_solution: Callable[[Solution], object] | None) -> str | None:
    """Gives the reason if a limit stops it."""
    while True:
        try:
            solution = next(stream, None)
        except IncompleteError as stop:
            return stop.reason
        if solution is None:
            return None
        if on_solution is not None:
            on_solution(solution)
