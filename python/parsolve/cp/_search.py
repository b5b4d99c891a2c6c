"""Runs the searches of a model that is ready, whether from Python or from a file."""

from __future__ import annotations

from collections import Counter
from copy import copy
from functools import cached_property, partial

from parsolve import _native
from parsolve._cluster.execution import Execution
from parsolve._run import arguments
from parsolve._run.choices import MODEL_ENGINES
from parsolve._run.errors import IncompleteError
from parsolve._run.options import MODEL_OPTIONS
from parsolve._run.result import Status
from parsolve._run.solutions import Solutions
from parsolve.cp._objective import gap_between
from parsolve.cp._optimization import GAP_REASON, Optimization
from parsolve.cp._results import Result, Solution

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Mapping, Sequence
    from typing import Any

    from parsolve._run.options import OptionValue
    from parsolve._run.solutions import Limits
    from parsolve.cp._listed import Soft
    from parsolve.cp._managed import ManagedSearch
    from parsolve.cp._objective import Objective
    from parsolve.cp._optimization import Judge
    from parsolve.cp._results import LookUp, Named
    from parsolve.cp._unbounded import NoSearch, UnboundedSearch
    from parsolve.cp._variables import Labels

    Search = _native.CpSearch | ManagedSearch | UnboundedSearch | NoSearch
    Options = Mapping[str, OptionValue] | None
    #: The name of an engine, and the native form of the options.
    Method = tuple[str, list[tuple[str, int]]]
    #: Gives a model with the domains that were cut, and what is known of those. It gives nothing
    #: if the function that it is given tells it to stop.
    Widen = Callable[
        [_native.CpModel, Callable[[], bool]],
        tuple[_native.CpModel, _native.FlatZincUnbounded] | None,
    ]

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
    *,
    deterministic: object = False,
    work_limit: object = None,
) -> dict[str, Any]:
    limits = {"threads": threads, "time_limit": time_limit, "memory_limit": memory_limit}
    execution = Execution(executor, checkpoint, deterministic=deterministic, work_limit=work_limit)
    return limits | {"seed": seed, "progress": progress, "execution": execution, "options": options}


def within(gap: object) -> Judge | None:
    """What says whether an objective is within the argument `gap` of its bound."""
    if gap is None:
        return None
    widest = arguments.check_gap(gap)
    # Two floats that are equal may stand for different numbers, so a gap of 0 needs the proof.
    return lambda *ends: widest > 0 and (gap := gap_between(*ends)) is not None and gap <= widest


class Problem:
    """The native model minimises the first digit of the first of the `objectives`, if any.

    `widen` is for a model with variables that were declared without bounds.
    """

    def __init__(
        self,
        native: _native.CpModel,
        look_up: LookUp,
        objectives: Sequence[Objective] = (),
        named: Callable[[], list[Named]] = list,
        widen: Widen | None = None,
    ) -> None:
        self.native, self.look_up, self.objectives, self.named = native, look_up, objectives, named
        self.widen = widen
        self.soft: Sequence[Soft] = ()
        #: The labels of the arrays that have any, by their first handles.
        self.labels: dict[int, Labels] = {}
        self.is_relational = False
        #: For each name of sets, the values that each may hold. It has a handle for each of those.
        self.universes: dict[str, list[list[int]]] = {}

    @cached_property
    def by_name(self) -> dict[str, Named]:
        """The variables and arrays whose name no other has."""
        named = self.named()
        counts = Counter(entry[0] for entry in named)
        return {entry[0]: entry for entry in named if counts[entry[0]] == 1}

    def solution(self, native: _native.CpSolution) -> Solution:
        return Solution(native, self)

    def solutions(self, engine: str, settings: dict[str, Any]) -> Solutions:
        if engine in ("lds", "ccm"):
            raise ValueError(
                f"the engine {engine!r} finds one solution or the best, not all of them"
            )
        if settings["execution"].work_limit is not None:
            raise ValueError("work_limit is for one solution or the best, not for all of them")
        begin, settings = self._starter(engine, settings)
        return Solutions(
            lambda counts, limits: begin("count" if counts else "all", self.native, limits),
            self.solution,
            **settings,
        )

    def solve(
        self,
        engine: str,
        on_solution: Callable[[Solution], object] | None,
        settings: dict[str, Any],
        is_enough: Judge | None = None,
    ) -> Result:
        if on_solution is not None and not callable(on_solution):
            raise TypeError(f"on_solution must be a function, not {type(on_solution).__name__}")
        begin, settings = self._starter(engine, settings)
        searches: list[Any] = []

        def start(_: bool, limits: Limits) -> Any:
            if self.objectives:
                stage = partial(begin, "best")
                searches.append(
                    Optimization(stage, self.native, self.objectives, limits, is_enough)
                )
            else:
                searches.append(begin("first", self.native, limits))
            return searches[0]

        units = self.objectives[0].units if self.objectives else None
        stream = Solutions(start, self.solution, units=units, **settings)
        try:
            reason = _follow(stream, on_solution)
        except BaseException as error:
            stream.close()
            vars(error)["result"] = self._result(searches, stream.stats, "interrupted")
            raise
        return self._result(searches, stream.stats, reason)

    def _starter(
        self, engine: str, settings: dict[str, Any]
    ) -> tuple[Callable[..., Search], dict[str, Any]]:
        """What begins a search, and the settings that are left for its `Solutions`."""
        if engine not in MODEL_ENGINES:
            raise arguments.unknown_name("engine", engine, MODEL_ENGINES)
        seed, whole = arguments.check_seed(settings["seed"]), settings.pop("execution")
        options = settings.pop("options")
        method = engine, [] if options is None else MODEL_OPTIONS.encode(options)
        if engine == "lds" and whole.work_limit is not None:
            raise ValueError("the engine 'lds' counts no work, and so takes no work_limit")

        def begin(
            goal: str, model: _native.CpModel, limits: Limits, stage: int = 0, work: int = 0
        ) -> Search:
            execution = copy(whole)
            if whole.work_limit is not None:
                execution.work_limit = max(whole.work_limit - work, 0)
            if stage and whole.checkpoint is not None:
                from zlib import crc32

                # A checkpoint is of one search, which depends on what the earlier ones reached.
                digest = crc32(_native.cp_identity(model, goal, method))
                execution.checkpoint = f"{whole.checkpoint}.{stage + 1}-{digest:08x}"
            if self.widen is None:
                return _begin(seed, model, goal, method, limits, execution)
            from parsolve.cp._unbounded import begin_widened

            asked = model, goal, method, limits, execution
            return begin_widened(partial(_begin, seed), self.widen, *asked)

        return begin, settings | {
            "threshold": None,
            "own_counters": (*_COUNTERS, *whole.statistics),
        }

    def _result(self, searches: list[Any], stats: dict[str, float], reason: str | None) -> Result:
        """Lets go of the search, whose threads a traceback would otherwise keep running."""
        search: Any = searches.pop() if searches else None
        is_optimization = isinstance(search, Optimization)
        last = search and (search.best if is_optimization else search.last)
        if last is None:
            status = Status.UNSAT if reason is None else Status.UNKNOWN
        elif is_optimization and search.is_proved:
            status, reason = Status.OPTIMAL, None
        else:
            status, reason = Status.SAT, (reason or GAP_REASON) if is_optimization else None
        has_bound = is_optimization and status is not Status.UNSAT
        return Result(
            _status=status,
            _stats=stats,
            _reason=reason,
            _solution=last and self.solution(last),
            _bound=search.figures(0).get("bound") if has_bound else None,
            _engine=None if status is Status.UNKNOWN else search.winner,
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
        repeating = execution.is_deterministic, execution.work_limit
        return _native.CpSearch(model, goal, method, limits, seed, *repeating)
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
