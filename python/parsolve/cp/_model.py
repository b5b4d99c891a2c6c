"""A model: variables, constraints and perhaps an objective."""

from __future__ import annotations

import sys
import warnings
from functools import partial
from math import prod

from parsolve import _native
from parsolve._formats.errors import printable
from parsolve._run import arguments
from parsolve._run.conversion import is_collection, pairs, sequence, to_flag
from parsolve.cp import _branching
from parsolve.cp._explanation import explain
from parsolve.cp._expressions import (
    Expr,
    hull,
    integer,
    is_in_step,
    is_long_range,
    operand,
    ranges_of,
)
from parsolve.cp._functions import conditions, flatten_in_order
from parsolve.cp._lost_values import Neighbours, lost_value
from parsolve.cp._lowering import Lowering
from parsolve.cp._results import Result, Solution, look_up
from parsolve.cp._search import Problem, settings_of
from parsolve.cp._semantics import Relational, Strict
from parsolve.cp._tasks import Task, new_options, new_task
from parsolve.cp._truth import check_constants
from parsolve.cp._variables import Block

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Sequence
    from typing import Any

    from parsolve._cluster.execution import Executor
    from parsolve._formats.reading import Path
    from parsolve._run.progress import Progress
    from parsolve._run.solutions import Count, Solutions
    from parsolve.cp._arrays import Array
    from parsolve.cp._branching import Phase
    from parsolve.cp._explanation import Explanation, Origin
    from parsolve.cp._expressions import Condition, Ranges
    from parsolve.cp._lowering import Restriction
    from parsolve.cp._results import Named
    from parsolve.cp._search import Options

    Branching = Phase | Iterable[Phase] | None
    Shape = int | Iterable[int]

_MOST_VARIABLES = 20_000_000
_LINES_IN_A_NOTEBOOK = 20
_RESTARTS = ("never", "luby", "geometric")


class Model:
    """Integer and Boolean variables, the constraints on them, and perhaps an objective.

    Args:
        relational: Whether a division by 0, a negative exponent or an index out of range makes
            only the nearest condition false, as in MiniZinc and CPMpy. By default such values are
            ruled out for the whole model.
    """

    def __init__(self, *, relational: bool = False) -> None:
        self._lowering = Lowering(self, Relational if to_flag("relational", relational) else Strict)
        self._blocks: list[Block] = []
        self._history: list[Block | Expr | int] = []
        # Where each entry of the history was written.
        self._origins: list[Origin] = []
        self._objective: tuple[int, Expr | int] | None = None
        self._neighbours = Neighbours(self._history)
        # The lines that have been warned of lost values, and need no further check.
        self._warned: set[Origin] = set()

    def int_var(
        self, lowest: int | Iterable[int], highest: int | None = None, *, name: str | None = None
    ) -> Expr:
        """A variable from `lowest` to `highest`, both included, or with one of a set of values."""
        return self._integers(name, None, lowest, highest).variables[0]

    def int_vars(
        self,
        shape: Shape,
        lowest: int | Iterable[int],
        highest: int | None = None,
        *,
        name: str | None = None,
    ) -> Array:
        """An array of such variables."""
        return _array(self._integers(name, _lengths(shape), lowest, highest))

    def bool_var(self, *, name: str | None = None) -> Condition:
        """A condition that may be true or false, and counts as 1 or 0."""
        return self._declare(name, None, None).variables[0]  # type: ignore[return-value]

    def bool_vars(self, shape: Shape, *, name: str | None = None) -> Array:
        """An array of such variables."""
        return _array(self._declare(name, _lengths(shape), None))

    def task(
        self,
        duration: Any,
        *,
        deadline: int,
        release: int = 0,
        optional: bool = False,
        name: str | None = None,
    ) -> Task:
        """A task that starts no earlier than `release`, and has ended by `deadline`.

        Args:
            duration: A constant, an expression, or a `range` or a set of values to choose from.
            optional: Whether it may be absent, and then takes no resource.
        """
        task, needs = new_task(self, duration, (release, deadline), optional, name)
        self.add(needs)
        return task

    def alternatives(self, task: Task, durations: Any, *, name: str | None = None) -> Any:
        """An optional task for each way to do this one, of which just one is present if it is.

        `durations` is a list or a dict, such as one by machine, and so is the result.
        """
        options, choice = new_options(self, task, durations, name)
        self.add(choice)
        return options

    def add(self, *constraints: Any) -> None:
        """Require conditions, alone or in arrays and iterables: all, or none if one is refused."""
        flat, caller = conditions(constraints), sys._getframe(1)
        if int in map(type, flat):
            check_constants(caller, Expr)
        self._add(flat, (caller.f_code.co_filename, caller.f_lineno))

    def minimize(self, objective: Any) -> None:
        """Make `solve` look for the least value of this, instead of any earlier objective."""
        self._set_objective(1, objective)

    def maximize(self, objective: Any) -> None:
        """Make `solve` look for the greatest value of this, instead of any earlier objective."""
        self._set_objective(-1, objective)

    def solve(
        self,
        *,
        engine: str = "auto",
        options: Options = None,
        branching: Branching = None,
        restarts: str | None = None,
        hint: Any = None,
        on_solution: Callable[[Solution], object] | None = None,
        threads: int | None = None,
        time_limit: float | None = None,
        memory_limit: int | str | None = None,
        seed: int = 0,
        progress: bool | Progress | None = None,
        executor: Executor | None = None,
        checkpoint: Path | None = None,
    ) -> Result:
        """Find a solution, or the best one. It is checked before it is returned.

        Args:
            engine: "search" for depth-first search, "sat" for clause learning, "ccm" for local
                search, "lds" for limited discrepancy search, or "auto" for a race. With a
                `branching`, "auto" is "search".
            options: By name, as docs/options.md lists them: `{"local_search": False}`.
            branching: `cp.branch(...)`, `cp.order_tasks(...)`, or a list of them to follow in turn.
            restarts: "luby", "geometric" or "never". By default, only with no `branching`.
            hint: Values to try first: an earlier result or solution, a dict, or pairs of a
                variable or array and its values.
            on_solution: Called in this thread with each solution that is the best so far.

        The other arguments are as for `parsolve.solve`. At a limit the result has the best
        solution so far, and so has the attribute `result` of a `KeyboardInterrupt`.
        """
        problem, lowering = self._prepare(branching)
        if restarts is not None:
            if restarts not in _RESTARTS:
                raise arguments.unknown_name("restarts", restarts, _RESTARTS)
            if restarts != "never" and (executor is not None or checkpoint is not None):
                raise ValueError("a search with an executor or a checkpoint takes no restarts")
            lowering.native.set_restarts(restarts)
        if hint is not None:
            items, values = self._hinted(hint)
            lowering.native.hint(lowering.bystanders(items), values)
        settings = settings_of(
            threads, time_limit, memory_limit, seed, progress, executor, checkpoint, options
        )
        return problem.solve(engine, on_solution, settings)

    def solutions(
        self,
        *,
        engine: str = "auto",
        options: Options = None,
        branching: Branching = None,
        threads: int | None = None,
        time_limit: float | None = None,
        memory_limit: int | str | None = None,
        seed: int = 0,
        progress: bool | Progress | None = None,
        executor: Executor | None = None,
        checkpoint: Path | None = None,
    ) -> Solutions:
        """An iterator over all solutions, whatever their objective. A limit raises an error."""
        settings = settings_of(
            threads, time_limit, memory_limit, seed, progress, executor, checkpoint, options
        )
        return self._prepare(branching)[0].solutions(engine, settings)

    def count(self, **settings: Any) -> Count:
        """How many `solutions` would give with these settings: an `int` that also has `stats`."""
        return self.solutions(**settings).count()

    def explain(
        self,
        *,
        threads: int | None = None,
        time_limit: float | None = None,
        memory_limit: int | str | None = None,
        seed: int = 0,
    ) -> Explanation:
        """A minimal set of its constraints that conflict, which is empty if it has a solution.

        At a limit the set may not be minimal. If no conflict is known by then, it raises
        `TimeoutError` or `MemoryError`.
        """
        entries = zip(self._history, self._origins, strict=True)
        constraints = [(entry, origin) for entry, origin in entries if not isinstance(entry, Block)]
        settings = {"threads": threads, "time_limit": time_limit, "memory_limit": memory_limit}
        objective = None if self._objective is None else self._objective[1]
        return explain(self._lowering, constraints, objective, settings | {"seed": seed})

    def __str__(self) -> str:
        from parsolve.cp._printing import model_text

        return model_text(self)

    def __repr__(self) -> str:
        variables = sum(len(block.variables) for block in self._blocks)
        constraints = len(self._history) - len(self._blocks)
        return f"<Model: {variables} variables, {constraints} constraints>"

    def _repr_html_(self) -> str:
        from parsolve._run.tables import escaped
        from parsolve.cp._printing import model_text

        text = escaped(f"{self!r}\n{model_text(self, _LINES_IN_A_NOTEBOOK)}")
        return f'<pre class="mathjax_ignore tex2jax_ignore">{text}</pre>'

    def __reduce__(self) -> tuple[Any, ...]:
        from parsolve.cp._pickling import reduce_model

        return reduce_model(self)

    def _add(self, flat: Sequence[Expr | int], origin: Origin) -> None:
        lowering, siblings = self._lowering, Neighbours(flat)

        def lower() -> None:
            for constraint in flat:
                lowering.require(constraint)
                if (restrictions := lowering.take_restrictions()) and origin is not None:
                    self._warn_of_loss(restrictions, constraint, siblings, stacklevel=5)

        lowering.all_or_nothing(lower)
        self._history += flat
        self._origins += [origin] * len(flat)

    def _warn_of_loss(
        self,
        restrictions: list[Restriction],
        stated: Expr | int,
        siblings: Neighbours | None,
        stacklevel: int,
    ) -> None:
        """An objective has no siblings. `stacklevel` is as for `warnings.warn` in the caller."""
        user = sys._getframe(stacklevel)
        if (origin := (user.f_code.co_filename, user.f_lineno)) in self._warned:
            return
        others = [self._neighbours] if siblings is None else [self._neighbours, siblings]
        message = lost_value(stated, restrictions, others, is_objective=siblings is None)
        if message is not None:
            warnings.warn(message, stacklevel=stacklevel + 1)
            self._warned.add(origin)

    def _integers(
        self, name: object, shape: tuple[int, ...] | None, lowest: Any, highest: Any
    ) -> Block:
        block = self._declare(name, shape, _domain(lowest, highest))
        if is_long_range(lowest):
            self._add([is_in_step(variable, lowest) for variable in block.variables], None)
        return block

    def _declare(self, name: object, shape: tuple[int, ...] | None, ranges: Ranges | None) -> Block:
        if name is not None and not isinstance(name, str):
            raise TypeError(f"name must be text, not {type(name).__name__}")
        native, count, number = self._lowering.native, prod(shape or ()), len(self._blocks)
        if native.size[0] + count > _MOST_VARIABLES:
            raise ValueError(f"a model has at most {_MOST_VARIABLES:,} variables")
        text = f"{'b' if ranges is None else 'x'}{number}" if name is None else printable(name)

        def make() -> Block:
            first = native.variables(count, [(0, 1)] if ranges is None else ranges)
            return Block(self, number, first, text, shape, ranges)

        block = self._lowering.all_or_nothing(make)
        self._blocks.append(block)
        self._history.append(block)
        self._origins.append(None)
        return block

    def _set_objective(self, sign: int, objective: Any) -> None:
        if is_collection(objective):
            raise TypeError("the objective must be one expression, such as the sum of these")
        lowering, checked = self._lowering, operand(objective)

        def lower() -> None:
            lowering.handles([checked])
            if restrictions := lowering.take_restrictions():
                self._warn_of_loss(restrictions, checked, None, stacklevel=5)

        lowering.all_or_nothing(lower, keeps=False)
        self._objective = sign, checked

    def _prepare(self, branching: Branching) -> tuple[Problem, Lowering]:
        """As the model is now, whatever is added later."""
        lowering, sign = self._lowering.fork(), 0
        if self._objective is not None:
            sign, objective = self._objective
            lowering.native.minimize(lowering.native.sum(lowering.handles([objective]), [sign], 0))
        _branching.install(branching, lowering)
        named = partial(_named, self._blocks, len(self._blocks))
        return Problem(lowering.native, partial(look_up, lowering), sign, named), lowering

    def _hinted(self, hint: Any) -> tuple[list[Any], list[int]]:
        if isinstance(hint, Result) and hint.solution is None:
            return [], []
        if isinstance(hint, (Result, Solution)):
            hint = list(self._values_in(hint))
        items: list[Any] = []
        values: list[int] = []
        if (entries := pairs("a hint", hint)) is None:
            raise TypeError(
                "a hint is a result, a solution, a dict, or pairs of variables and their values"
            )
        name = "a hint's values"
        for hinted, given in entries:
            items += flatten_in_order(hinted, "a hint's variables")
            values += (integer(value, name) for value in flatten_in_order(given, name))
            if len(items) != len(values):
                raise ValueError(f"the hint for {hinted!r} has the wrong number of values")
        limit = _native.CP_LIMIT + 1
        return items, [max(-limit, min(value, limit)) for value in values]

    def _values_in(self, solution: Result | Solution) -> Iterable[tuple[Any, Any]]:
        """Variables that were made after it have none."""
        for number, block in enumerate(self._blocks):
            try:
                yield block.variables, solution[block.variables]
            except ValueError:
                if number == 0:
                    raise
                return


def _named(blocks: list[Block], count: int) -> list[Named]:
    return [
        (block.name, block.shape or (), block.ranges is None, block.handles)
        for block in blocks[:count]
    ]


def _lengths(shape: Any) -> tuple[int, ...]:
    lengths = sequence("a shape", shape) if is_collection(shape) else [shape]
    return tuple(arguments.check_integer("a length", length, 0) for length in lengths)


def _array(block: Block) -> Array:
    from parsolve.cp._arrays import shaped

    return shaped(block.variables, block.shape or ())


def _domain(lowest: Any, highest: Any) -> Ranges:
    """A variable's values. Of a long range with a step it gives only the hull."""
    room = 0
    if highest is not None:
        if is_collection(lowest) or is_collection(highest):
            raise TypeError("each bound is one integer for all: add x >= lows to narrow some")
        ranges = hull(range(integer(lowest, "a bound"), integer(highest, "a bound") + 1))
    elif isinstance(lowest, tuple) and len(lowest) == 2:
        raise TypeError("give a range as two arguments, and a set of two values as a list")
    elif is_long_range(lowest):
        ranges, room = hull(lowest), abs(lowest.step)
    elif is_collection(lowest):
        ranges = ranges_of(lowest)
    else:
        raise TypeError("a variable needs its lowest and highest value, or a set of values")
    if not ranges:
        raise ValueError("a variable needs at least one value")
    if max(-ranges[0][0], ranges[-1][1]) + room > _native.CP_LIMIT:
        raise ValueError("a variable's values pass the limit of 10^18 in magnitude")
    return ranges
