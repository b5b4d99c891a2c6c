"""`parsolve solve` on MPS, LP, OPB and CP-SAT's model, each with its usual output."""

from __future__ import annotations

from math import inf

from parsolve import Status, cp
from parsolve._formats.known import LP, MPS, OPB
from parsolve._formats.writing import Output
from parsolve.cli._answers import EXIT_CODES, VERDICTS, Unknown, comments, common_fields
from parsolve.cli._arguments import model_settings
from parsolve.cli._exits import INTERRUPTED, Terminated
from parsolve.cli._output import standard_output, warn_if_cut

TYPE_CHECKING = False
if TYPE_CHECKING:
    from argparse import Namespace
    from collections.abc import Iterator, Mapping

    from parsolve._formats.known import Format
    from parsolve._formats.reading import Source
    from parsolve._run.budget import Budget

    Outcome = cp.Result | Unknown
    #: The value of each variable by its name, if there is a solution.
    Values = dict[str, int] | None

_OPB_EXIT_CODES = EXIT_CODES | {Status.OPTIMAL: 30}
_OPB_VERDICTS = VERDICTS | {Status.OPTIMAL: "OPTIMUM FOUND"}
_CPSAT_STATUSES = {Status.SAT: "FEASIBLE", Status.UNSAT: "INFEASIBLE"}
_LITERALS_PER_LINE = 16


class _Run:
    """What is known so far, wherever a signal falls."""

    def __init__(self, flags: Namespace, model_format: Format, output: Output) -> None:
        self._flags, self._format, self._output = flags, model_format, output
        self._variables: Mapping[str, object] = {}
        self._shown: float | None = None

    def search(self, source: Source, budget: Budget) -> cp.Result:
        flags = self._flags
        model = cp.Model.read(
            source, time_limit=budget.seconds_left, memory_limit=flags.memory_limit
        )
        self._variables = model.variables
        return model.solve(
            gap=flags.gap,
            on_solution=self._show_improvement,
            **model_settings(flags, budget),
        )

    def _show_improvement(self, best: cp.Solution | Outcome) -> None:
        if self._format is OPB and not self._flags.json and best.objective != self._shown:
            self._shown = best.objective
            self._output.write(f"o {best.objective}\n".encode())

    def conclude(self, outcome: Outcome) -> None:
        values = None
        if outcome.solution is not None:
            self._show_improvement(outcome)
            found = outcome.solution[self._variables]
            values = dict(zip(found, map(int, found.values()), strict=True))
        if self._flags.page is not None:
            self._flags.page.answer = outcome
        if self._flags.json:
            lines = [_as_json(outcome, values, has_literals=self._format is OPB)]
        else:
            answer = {OPB: _opb, MPS: _miplib, LP: _miplib}.get(self._format, _cpsat)
            sign = "c" if self._format is OPB else "#"
            remarks = [] if self._flags.quiet else _remarks(outcome)
            lines = [*(f"{sign} {remark}" for remark in remarks), *answer(outcome, values)]
        self._output.write("\n".join([*lines, ""]).encode())
        warn_if_cut(outcome.reason)


def _remarks(outcome: Outcome) -> list[str]:
    bound = [f"bound: {outcome.bound}"] * (outcome.bound is not None)
    return [*comments(outcome.stats, outcome.reason), *bound]


def _opb(outcome: Outcome, values: Values) -> Iterator[str]:
    """As the Pseudo-Boolean Competition asks."""
    yield f"s {_OPB_VERDICTS[outcome.status]}"
    literals = [name if value else f"-{name}" for name, value in (values or {}).items()]
    for start in range(0, len(literals), _LITERALS_PER_LINE):
        yield f"v {' '.join(literals[start : start + _LITERALS_PER_LINE])}"


def _miplib(outcome: Outcome, values: Values) -> Iterator[str]:
    """A solution file of MIPLIB, which leaves out the zeros and has no place for a status."""
    yield f"# status: {outcome.status.name}"
    if outcome.status is Status.UNSAT:
        yield "=infeas="
    if values is not None:
        yield f"=obj= {outcome.objective or 0}"
        yield from (f"{name} {value}" for name, value in values.items() if value)


def _cpsat(outcome: Outcome, values: Values) -> Iterator[str]:
    """A `CpSolverResponse` as text, in which any solution is optimal if there is no objective."""
    is_done = values is not None and outcome.objective is None
    status = Status.OPTIMAL if is_done else outcome.status
    yield f"status: {_CPSAT_STATUSES.get(status, status.name)}"
    if values is not None:
        yield f"solution: {list(values.values())}"
    figures = {"objective_value": outcome.objective, "best_objective_bound": outcome.bound}
    yield from (f"{name}: {value}" for name, value in figures.items() if value is not None)


def _as_json(outcome: Outcome, values: Values, *, has_literals: bool) -> str:
    import json

    fields = common_fields(outcome) | {
        "objective": outcome.objective,
        "bound": outcome.bound,
        "gap": outcome.gap if outcome.gap != inf else None,
        "engine": outcome.engine,
        "model": _literals(values) if has_literals and values is not None else None,
        "solution": values,
    }
    return json.dumps({name: value for name, value in fields.items() if value is not None})


def _literals(values: dict[str, int]) -> list[int] | None:
    """Signed numbers, as for a formula, if the variables are `x1` and on."""
    truths = [values.get(f"x{number}") for number in range(1, len(values) + 1)]
    if None in truths:
        return None
    return [number if truth else -number for number, truth in enumerate(truths, 1)]


def run(flags: Namespace, model_format: Format, source: Source, budget: Budget) -> int:
    outcome: Outcome
    with Output(standard_output()) as output:
        search, is_interrupted = _Run(flags, model_format, output), False
        try:
            outcome = search.search(source, budget)
        except (KeyboardInterrupt, Terminated) as stop:
            outcome = getattr(stop, "result", Unknown("interrupted"))
            is_interrupted = isinstance(stop, KeyboardInterrupt)
        except (TimeoutError, MemoryError) as error:
            outcome = Unknown("time limit" if isinstance(error, TimeoutError) else "memory limit")
        search.conclude(outcome)
    if is_interrupted:
        return INTERRUPTED
    return _OPB_EXIT_CODES[outcome.status] if model_format is OPB else 0
