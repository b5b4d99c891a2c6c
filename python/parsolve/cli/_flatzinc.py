"""`parsolve solve` on FlatZinc, with the flags and the output that MiniZinc expects."""

from __future__ import annotations

from parsolve import IncompleteError, Status
from parsolve._formats.writing import Output
from parsolve._run import arguments
from parsolve._run.conversion import to_float
from parsolve.cli._arguments import UsageError, model_settings, number
from parsolve.cli._exits import INTERRUPTED, Terminated
from parsolve.cli._output import standard_output, warn_if_cut

TYPE_CHECKING = False
if TYPE_CHECKING:
    from argparse import Namespace
    from typing import Any

    from parsolve import cp
    from parsolve._formats.reading import Source
    from parsolve._run.budget import Budget
    from parsolve.cli._arguments import Parser

_OWN_FLAGS = {
    "-a": "all",
    "-n": "solutions",
    "-i": "intermediate",
    "-f": "free",
    "-s": "statistics",
}
_STANDARD_NAMES = {"seconds": "solveTime"}


def add_flags(parser: Parser) -> None:
    def seconds(milliseconds: int) -> object:
        return arguments.check_time_limit(to_float("the time limit", milliseconds) / 1000)

    def seed(value: int) -> int:
        return value & arguments.MAX_SEED

    add = parser.add_argument_group("FlatZinc").add_argument
    count = number(int, lambda value: arguments.check_integer("the number", value, 0))
    add("-a", dest="all", action="store_true", help="all solutions, or every improvement")
    add("-n", dest="solutions", type=count, metavar="N", help="stop after N solutions; 0 is all")
    add("-i", dest="intermediate", action="store_true", help="every improvement")
    add(
        "-f",
        dest="free",
        action="store_true",
        help="let the engines race, whatever the search annotations say",
    )
    add("-s", dest="statistics", action="store_true", help="print statistics")
    add("-v", dest="progress", action="store_true", help="the same as --progress")
    threads = number(int, arguments.check_threads)
    add("-p", dest="threads", type=threads, metavar="N", help="the same as --threads")
    add("-r", dest="seed", type=number(int, seed), default=0, metavar="N", help="the seed")
    add("-t", dest="time_limit", type=number(int, seconds), metavar="MS", help="the time limit")


def given_flags(flags: Namespace) -> list[str]:
    """Those that mean something for FlatZinc alone."""
    return [flag for flag, name in _OWN_FLAGS.items() if vars(flags)[name] not in (None, False)]


class _EnoughError(Exception):
    """As many solutions as were asked for have been shown."""


class _Run:
    """What is known so far, wherever a signal falls."""

    def __init__(self, flags: Namespace, output: Output) -> None:
        self._flags, self._output = flags, output
        self._problem: cp.FlatZinc | None = None
        self._last: cp.Solution | None = None
        self._is_shown = False
        self._listed: list[dict[str, Any]] = []
        self._count = 0
        self._bound: int | None = None
        self._engine: str | None = None
        self._stats: dict[str, float] = {}
        self.is_exhausted = False
        self.reason: str | None = None

    def search(self, source: Source, budget: Budget) -> None:
        from parsolve import cp

        flags = self._flags
        self._problem = problem = cp.FlatZinc(
            source,
            free_search=flags.free,
            time_limit=budget.seconds_left,
            memory_limit=flags.memory_limit,
        )
        settings = model_settings(flags, budget)
        wants_more = flags.all or flags.solutions not in (None, 1)
        if wants_more and not problem.has_objective:
            if flags.engine in ("lds", "ccm"):
                raise UsageError(
                    f"{flags.engine} cannot list solutions: leave out --engine, or -a and -n"
                )
            if flags.work_limit is not None:
                raise UsageError("a listing counts no work: leave out --work-limit, or -a and -n")
            solutions = problem.solutions(**settings)
            try:
                for solution in solutions:
                    self._show(solution)
            finally:
                self._stats = solutions.stats
            self.is_exhausted = True
        else:
            shows_each = flags.all or flags.intermediate or flags.solutions is not None
            on_solution = self._show if shows_each else None
            self.adopt(problem.solve(on_solution=on_solution, gap=flags.gap, **settings))

    def adopt(self, result: Any) -> None:
        """That of a listing has only statistics."""
        self._stats, self.reason = result.stats, result.reason
        self._bound, self._engine = getattr(result, "bound", None), getattr(result, "engine", None)
        best = getattr(result, "solution", None)
        is_new = self._last is None or (best is not None and best.objective != self._last.objective)
        is_withheld = is_new and self._has_enough()
        self.is_exhausted = result.status in (Status.OPTIMAL, Status.UNSAT) and not is_withheld
        if best is not None and is_new and not is_withheld:
            self._last, self._is_shown = best, False

    def _has_enough(self) -> bool:
        return bool(self._count) and self._count == self._flags.solutions

    def _show(self, solution: cp.Solution) -> None:
        self._last, self._is_shown = solution, False
        self._write_last()
        if self._has_enough():
            raise _EnoughError

    def _write_last(self) -> None:
        if self._problem is None or self._last is None or self._is_shown:
            return
        self._is_shown, self._count = True, self._count + 1
        if self._flags.json:
            self._listed.append({name: self._last[name] for name in self._problem.outputs})
        else:
            self._output.write(f"{self._problem.format(self._last)}----------\n".encode())

    def conclude(self) -> None:
        self._write_last()
        objective = None if self._last is None else self._last.objective
        if self._flags.page is not None:
            shown = {"solution": self._last, "solutions": None}
            self._flags.page.answer = self._fields(objective) | shown
        text = self._as_json(objective) if self._flags.json else self._as_lines(objective)
        self._output.write(text.encode())
        warn_if_cut(self.reason)

    def _as_lines(self, objective: int | None) -> str:
        if self._count:
            lines = ["=" * 10] * self.is_exhausted
        else:
            lines = [f"====={'UNSATISFIABLE' if self.is_exhausted else 'UNKNOWN'}====="]
        if self._flags.statistics:
            figures = self._stats | {"objective": objective, "objectiveBound": self._bound}
            lines += [
                f"%%%mzn-stat: {_STANDARD_NAMES.get(name, name)}={round(value, 6)}"
                for name, value in figures.items()
                if value is not None
            ]
            lines += [f'%%%mzn-stat: engine="{self._engine}"'] * (self._engine is not None)
            lines.append("%%%mzn-stat-end")
        return "".join(f"{line}\n" for line in lines)

    def _as_json(self, objective: int | None) -> str:
        import json

        fields = self._fields(objective).items()
        return json.dumps({name: value for name, value in fields if value is not None}) + "\n"

    def _fields(self, objective: int | None) -> dict[str, Any]:
        status = "SAT" if self._count else "UNSAT" if self.is_exhausted else "UNKNOWN"
        lists = self._flags.all or self._flags.intermediate or self._flags.solutions is not None
        return {
            "status": "OPTIMAL" if self.is_exhausted and objective is not None else status,
            "stats": self._stats,
            "reason": self.reason,
            "objective": objective,
            "bound": self._bound,
            "engine": self._engine,
            "count": self._count if lists and self.is_exhausted and objective is None else None,
            "solution": self._listed[-1] if self._listed else None,
            "solutions": self._listed if lists else None,
        }


def run(flags: Namespace, source: Source, budget: Budget) -> int:
    with Output(standard_output()) as output:
        search, exit_code = _Run(flags, output), 0
        try:
            search.search(source, budget)
        except (_EnoughError, KeyboardInterrupt, Terminated) as stop:
            if hasattr(stop, "result"):
                search.adopt(stop.result)
            search.reason = None if isinstance(stop, _EnoughError) else "interrupted"
            exit_code = INTERRUPTED if isinstance(stop, KeyboardInterrupt) else 0
        except IncompleteError as error:
            search.reason = error.reason
        except (TimeoutError, MemoryError) as error:
            search.reason = "time limit" if isinstance(error, TimeoutError) else "memory limit"
        search.conclude()
    return exit_code
