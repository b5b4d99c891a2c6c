"""One call of `CpSolver.solve`, from the model to the response."""

from __future__ import annotations

from collections import deque
from copy import copy
from threading import Event
from typing import TYPE_CHECKING, Any

from parsolve import __version__, _native
from parsolve._run.budget import Budget, OutOfTimeError
from parsolve._run.errors import IncompleteError
from parsolve._run.result import Status
from parsolve.compat import _ortools_callbacks as callbacks
from parsolve.compat import _ortools_parameters as given
from parsolve.compat._ortools_export import ExportedModel
from parsolve.compat._ortools_imports import cp_model, helper
from parsolve.cp._conflicts import core_of
from parsolve.cp._objective import Objective, nearest_float
from parsolve.cp._optimization import GAP_REASON
from parsolve.cp._search import Problem, settings_of

if TYPE_CHECKING:
    from collections.abc import Mapping

    from parsolve.cp._results import Solution


class _StoppedError(Exception):
    """Leaves a search that was told to stop."""


class Search:
    """What is known so far is always in its attributes, so that any stop leaves a response."""

    def __init__(self, solver: Any, callback: Any) -> None:
        if callback is not None and not isinstance(callback, cp_model.CpSolverSolutionCallback):
            kind = type(callback).__name__
            raise TypeError(f"solution_callback must be a CpSolverSolutionCallback, not {kind}")
        self._parameters, self._callback = copy(solver.parameters), callback
        self._on_log, self._on_bound = solver.log_callback, solver.best_bound_callback
        self._stopped, self._budget = Event(), Budget()
        self.stop = self._stopped.set
        self._status, self._info = cp_model.UNKNOWN, ""
        self._solutions: deque[Solution] = deque()
        self._count = self._variables = 0
        self._bound: float | None = None
        self._core: list[int] = []
        self._stats: Mapping[str, float] = {}
        self._lines: list[str] = []

    def run(self, model: Any) -> Any:
        """Gives the response."""
        self._log(f"Starting parsolve {__version__}")
        try:
            self._solve(model)
        except (given.InvalidParameterError, _native.CpSatInvalidError) as error:
            self._status, self._info = cp_model.MODEL_INVALID, str(error)
            self._log(f"Invalid: {error}")
        except _native.ModelFileError as error:
            raise ValueError(f"parsolve cannot solve this model: {error.args[1]}") from None
        except (_StoppedError, OutOfTimeError, IncompleteError) as error:
            self._note_stop(error)
        except KeyboardInterrupt as error:
            if not self._parameters.catch_sigint_signal:
                raise
            self._note_stop(error)
        return self._last_response()

    def _solve(self, model: Any) -> None:
        given.check(parameters := self._parameters)
        enumerates = parameters.enumerate_all_solutions and not model.has_objective()
        seconds = given.time_limit(parameters, counts_work=not enumerates)
        self._budget = Budget(seconds, given.memory_limit(parameters))
        self._solutions = deque(maxlen=parameters.solution_pool_size)
        problem = self._read(model)
        settings = settings_of(
            threads=given.threads(parameters),
            time_limit=self._budget.seconds_left,
            memory_limit=given.memory_limit(parameters),
            seed=parameters.random_seed % (1 << 32),
            progress=self._note_stats,
            deterministic=parameters.interleave_search,
            work_limit=None if enumerates else given.work_limit(parameters),
        )
        self._check(0)
        searching = settings | {"watch": self._check_stop}
        if enumerates:
            self._enumerate(problem, searching)
        else:
            self._find_best(problem, searching)
        if self._status == cp_model.INFEASIBLE:
            self._core = assumed = list(model.proto.assumptions)
            settings["time_limit"] = given.time_limit(parameters, counts_work=False)
            places = core_of(problem, len(assumed), settings, self._budget.seconds_used)
            self._core = [assumed[place] for place in places]

    def _read(self, model: Any) -> Problem:
        try:
            native, units = _native.read_cpsat(
                ExportedModel(model, self._check),
                self._parameters.fix_variables_to_their_hinted_value,
                given.follows_strategies(self._parameters),
            )
        except MemoryError:
            raise _StoppedError("memory limit") from None
        self._variables = len(model.proto.variables)
        self._log(f"{self._variables} variables, {len(model.proto.constraints)} constraints")
        objectives = [] if units is None else [Objective.of(units)]
        for objective in objectives:
            self._note_bound(objective.value([native.bounds(objective.digits[0])[0]]))
        return Problem(native, lambda solution, handles: solution.values(handles), objectives)

    def _enumerate(self, problem: Problem, settings: dict[str, Any]) -> None:
        with problem.solutions("auto", settings) as solutions:
            try:
                for solution in solutions:
                    self._note_solution(solution)
            finally:
                self._stats = solutions.stats
        self._status = cp_model.OPTIMAL if self._solutions else cp_model.INFEASIBLE

    def _find_best(self, problem: Problem, settings: dict[str, Any]) -> None:
        """Without an objective, any solution is the best."""
        follow = self._note_solution if problem.objectives else None
        result = problem.solve("auto", follow, settings, self._is_close)
        self._stats, self._info = result.stats, result.reason or ""
        if result.status is Status.UNSAT:
            self._status = cp_model.INFEASIBLE
        elif (best := result.solution) is not None:
            self._note_bound(result.bound)
            try:
                # A time limit may have kept the last solution from being reported.
                if not self._solutions or self._solutions[-1].objective != best.objective:
                    self._note_solution(best)
            finally:
                if result.reason in (None, GAP_REASON):
                    self._status = cp_model.OPTIMAL

    def _check(self, num_bytes: int) -> None:
        self._budget.check_memory(num_bytes)
        self._budget.check_time()
        self._check_stop()

    def _check_stop(self) -> None:
        if self._stopped.is_set():
            raise _StoppedError("stopped")
        if self._conflicts() >= self._parameters.max_number_of_conflicts:
            raise _StoppedError("conflict limit")

    def _is_close(self, objective: float | None, bound: float | None) -> bool:
        self._note_bound(bound)
        if objective is None or bound is None:
            return False
        return given.is_within_gap(self._parameters, objective, bound)

    def _conflicts(self) -> int:
        return int(self._stats.get("conflicts", 0) + self._stats.get("failures", 0))

    def _note_stats(self, stats: Mapping[str, float]) -> None:
        self._stats = stats

    def _note_bound(self, bound: float | None) -> None:
        if bound is not None and bound != self._bound:
            self._bound = bound
            self._log_progress("Bound")
            if self._on_bound is not None:
                self._on_bound(nearest_float(bound))

    def _note_solution(self, solution: Solution) -> None:
        self._solutions.append(solution)
        self._status, self._count = cp_model.FEASIBLE, self._count + 1
        self._log_progress(self._count)
        if self._callback is not None:
            callbacks.call(self._callback, self._response(), self.stop)
        if self._parameters.stop_after_first_solution:
            self.stop()
        self._check_stop()

    def _note_stop(self, error: BaseException) -> None:
        self._info = str(error) or ("time limit" if isinstance(error, Exception) else "interrupted")
        if (result := getattr(error, "result", None)) is not None:
            self._stats = result.stats

    def _log_progress(self, event: object) -> None:
        if self._parameters.log_search_progress:
            best = self._solutions[-1].objective if self._solutions else None
            figures = {"best": best, "bound": self._bound}.items()
            known = "".join(f" {name}:{value}" for name, value in figures if value is not None)
            self._log(f"#{event:<6} {self._budget.seconds_used:7.2f}s{known}")

    def _log(self, text: str) -> None:
        parameters = self._parameters
        if not parameters.log_search_progress:
            return
        line = parameters.log_prefix + text
        if parameters.log_to_stdout:
            print(line, flush=True)
        if parameters.log_to_response:
            self._lines.append(line + "\n")
        if self._on_log is not None:
            self._on_log(line)

    def _values(self, solution: Solution) -> list[int]:
        return solution[range(1, self._variables + 1)]  # type: ignore[no-any-return]

    def _response(self) -> Any:
        response, seconds = helper.CpSolverResponse(), self._budget.seconds_used
        response.status, response.solution_info = self._status, self._info
        response.wall_time = response.user_time = seconds
        response.deterministic_time = self._stats.get("work", 0) / 1e9 or seconds
        response.num_conflicts = self._conflicts()
        response.num_branches = int(self._stats.get("nodes", 0))
        response.num_restarts = int(self._stats.get("restarts", 0))
        response.num_integer_propagations = int(self._stats.get("propagations", 0))
        if self._bound is not None and self._status != cp_model.INFEASIBLE:
            response.best_objective_bound = nearest_float(self._bound)
        if self._solutions:
            response.solution.extend(self._values(self._solutions[-1]))
            response.objective_value = nearest_float(self._solutions[-1].objective or 0)
        return response

    def _last_response(self) -> Any:
        response = self._response()
        response.sufficient_assumptions_for_infeasibility.extend(self._core)
        if self._parameters.fill_additional_solutions_in_response:
            for solution in reversed(self._solutions):
                response.additional_solutions.add().values.extend(self._values(solution))
        if self._parameters.log_search_progress:
            self._log(helper.CpSatHelper.solver_response_stats(response))
        response.solve_log = "".join(self._lines)
        return response
