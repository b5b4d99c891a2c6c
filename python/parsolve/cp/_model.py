"""A model: variables, constraints and perhaps an objective."""

from __future__ import annotations

import sys
import warnings
from functools import lru_cache, partial
from math import prod

from parsolve._formats.errors import printable
from parsolve._run import arguments
from parsolve._run.conversion import is_collection, to_flag
from parsolve._run.result import Status
from parsolve.cp import _branching
from parsolve.cp._conflicts import assume, core_of
from parsolve.cp._explanation import explain, split_hard
from parsolve.cp._expressions import (
    Condition,
    Expr,
    is_in_step,
    is_long_range,
    number,
)
from parsolve.cp._functions import conditions
from parsolve.cp._goals import lowered, weights_of, with_penalties
from parsolve.cp._hints import hinted
from parsolve.cp._listed import UNLABELLED, Constraints
from parsolve.cp._lost_values import Neighbours, lost_value
from parsolve.cp._lowering import Lowering
from parsolve.cp._search import Problem, settings_of, within
from parsolve.cp._semantics import Relational, Strict
from parsolve.cp._tasks import Task, new_options, new_task
from parsolve.cp._truth import check_constants
from parsolve.cp._values import look_up
from parsolve.cp._variables import Block, domain_of, many, names_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Sequence
    from types import FrameType
    from typing import Any, overload

    from parsolve._cluster.execution import Executor
    from parsolve._formats.outlet import Target
    from parsolve._formats.reading import Path, Source
    from parsolve._run.progress import Progress
    from parsolve._run.solutions import Count, Solutions
    from parsolve.cp._arrays import Array
    from parsolve.cp._branching import Phase
    from parsolve.cp._explanation import Entry, Explanation
    from parsolve.cp._expressions import Ranges
    from parsolve.cp._files import FileModel
    from parsolve.cp._listed import Label, Origin, Soft
    from parsolve.cp._lowering import Restriction
    from parsolve.cp._results import Result, Solution
    from parsolve.cp._search import Options, Widen
    from parsolve.cp._variables import Labels

    Branching = Phase | Iterable[Phase] | None
    Shape = int | Iterable[int]
    Lengths = tuple[int, ...] | None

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
        self._labelled: dict[int, Labels] = {}
        self._history: list[Block | Expr | int] = []
        # For each entry of the history, its name and where it was written.
        self._labels: list[Label] = []
        self._soft: list[Soft] = []
        #: 1 to minimise or -1 to maximise, and the objectives in order of priority.
        self._objective: tuple[int, list[Any]] = 1, []
        self._neighbours = Neighbours(self._history)
        # The lines that have been warned of lost values, and need no further check.
        self._warned: set[Origin] = set()
        self._widen: Widen | None = None

    @staticmethod
    def read(
        source: Source, *, time_limit: float | None = None, memory_limit: int | str | None = None
    ) -> FileModel:
        """The model in an MPS, LP or OPB file, or CP-SAT's. Its `variables` go by their names.

        Args:
            source: A path or a binary file, plain or compressed. Its content tells its format.
            time_limit: Seconds for the reading, after which `TimeoutError` is raised.
            memory_limit: For the reading, beyond which `MemoryError` is raised.
        """
        from parsolve.cp._files import read_model

        return read_model(source, time_limit, memory_limit)

    def int_var(
        self, lowest: int | Iterable[int], highest: int | None = None, *, name: str | None = None
    ) -> Expr:
        """A variable from `lowest` to `highest`, both included, or with one of a set of values."""
        return self._integers(name, None, lowest, highest).variables[0]

    if TYPE_CHECKING:

        @overload
        def int_vars(
            self,
            shape: Shape,
            lowest: int | Iterable[int],
            highest: int | None = None,
            *,
            name: str | None = None,
        ) -> Array: ...
        @overload
        def int_vars(
            self,
            *,
            lowest: int | Iterable[int],
            highest: int | None = None,
            name: str | None = None,
            index: Any,
            columns: Any = None,
        ) -> Any: ...

    def int_vars(
        self,
        shape: Shape | None = None,
        lowest: int | Iterable[int] | None = None,
        highest: int | None = None,
        *,
        name: str | None = None,
        index: Any = None,
        columns: Any = None,
    ) -> Any:
        """An `Array` of such variables.

        With an `index` in place of a shape it is a pandas Series, and with `columns` a DataFrame.
        """
        declare = partial(self._integers, name, lowest=lowest, highest=highest)
        return many(declare, shape, (index, columns), name)

    def bool_var(self, *, name: str | None = None) -> Condition:
        """A condition that may be true or false, and counts as 1 or 0."""
        return self._declare(name, None, None).variables[0]  # type: ignore[return-value]

    if TYPE_CHECKING:

        @overload
        def bool_vars(self, shape: Shape, *, name: str | None = None) -> Array: ...
        @overload
        def bool_vars(self, *, name: str | None = None, index: Any, columns: Any = None) -> Any: ...

    def bool_vars(
        self,
        shape: Shape | None = None,
        *,
        name: str | None = None,
        index: Any = None,
        columns: Any = None,
    ) -> Any:
        """An array of such variables, or a Series or a DataFrame as for `int_vars`."""
        return many(partial(self._declare, name, ranges=None), shape, (index, columns), name)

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
        self._add(needs, _label(name, sys._getframe(1)))
        return task

    def alternatives(self, task: Task, durations: Any, *, name: str | None = None) -> Any:
        """An optional task for each way to do this one, of which just one is present if it is.

        `durations` is a list or a dict, such as one by machine, and so is the result.
        """
        options, choice = new_options(self, task, durations, name)
        self._add([choice], _label(name, sys._getframe(1)))
        return options

    def add(self, *constraints: Any, name: str | None = None) -> None:
        """Require conditions, alone or in arrays and iterables: all, or none if one is refused.

        `explain` and `print` show their `name`.
        """
        flat, caller = conditions(constraints), sys._getframe(1)
        if int in map(type, flat):
            check_constants(caller, Expr)
        self._add(flat, _label(name, caller))

    def add_soft(self, *constraints: Any, weight: Any = 1, name: str | None = None) -> None:
        """Wish for conditions. Each that does not hold makes the objective worse by its weight.

        Without an objective, their sum is minimised. The weight is one for all, or one for each.
        """
        flat, caller = conditions(constraints), sys._getframe(1)
        if int in map(type, flat):
            check_constants(caller, Expr)
        weights, label = weights_of(weight, constraints, len(flat)), _label(name, caller)
        self._try_out(flat, stacklevel=4)
        self._soft += [(item, cost, label) for item, cost in zip(flat, weights, strict=True)]

    def minimize(self, objective: Any, *later: Any) -> None:
        """Make `solve` look for the least value of this, instead of any earlier objective.

        Of the solutions that are best by one objective, it looks for the best by the next.
        """
        self._set_objectives(1, (objective, *later))

    def maximize(self, objective: Any, *later: Any) -> None:
        """The same for the greatest values."""
        self._set_objectives(-1, (objective, *later))

    def solve(
        self,
        *,
        engine: str = "auto",
        options: Options = None,
        branching: Branching = None,
        restarts: str | None = None,
        hint: Any = None,
        assumptions: Any = (),
        gap: float | None = None,
        on_solution: Callable[[Solution], object] | None = None,
        threads: int | None = None,
        time_limit: float | None = None,
        memory_limit: int | str | None = None,
        work_limit: float | None = None,
        seed: int = 0,
        deterministic: bool = False,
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
            assumptions: Conditions that are required in this call alone. If there is no solution,
                the result's `core` has those that are to blame.
            gap: Stop once the bound is within this share of the objective: 0.01 is 1%.
            on_solution: Called in this thread with each solution that is the best so far.
            work_limit: Stop once each thread has counted so much work, as `stats["work"]` does.
                10**9 is about a second.
            deterministic: Whether the same seed and threads must give the same solutions, in the
                same order, on any machine and under any load.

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
        self._give_hint(lowering, hint)
        assumed = _assume(lowering, assumptions)
        settings = settings_of(
            threads,
            time_limit,
            memory_limit,
            seed,
            progress,
            executor,
            checkpoint,
            options,
            deterministic=deterministic,
            work_limit=work_limit,
        )
        result = problem.solve(engine, on_solution, settings, within(gap))
        if result.status is Status.UNSAT:
            places = partial(core_of, problem, len(assumed), settings, result.stats["seconds"])
            result._core = lambda: Constraints._of((assumed[at], UNLABELLED) for at in places())
        return result

    def solutions(
        self,
        *,
        engine: str = "auto",
        options: Options = None,
        branching: Branching = None,
        assumptions: Any = (),
        threads: int | None = None,
        time_limit: float | None = None,
        memory_limit: int | str | None = None,
        seed: int = 0,
        deterministic: bool = False,
        progress: bool | Progress | None = None,
        executor: Executor | None = None,
        checkpoint: Path | None = None,
    ) -> Solutions:
        """An iterator over all solutions, whatever their objective. A limit raises an error."""
        settings = settings_of(
            threads,
            time_limit,
            memory_limit,
            seed,
            progress,
            executor,
            checkpoint,
            options,
            deterministic=deterministic,
        )
        problem, lowering = self._prepare(branching)
        _assume(lowering, assumptions)
        return problem.solutions(engine, settings)

    def count(self, **settings: Any) -> Count:
        """How many `solutions` would give with these settings: an `int` that also has `stats`."""
        return self.solutions(**settings).count()

    def explain(
        self,
        *,
        hard: Any = (),
        threads: int | None = None,
        time_limit: float | None = None,
        memory_limit: int | str | None = None,
        seed: int = 0,
    ) -> Explanation:
        """A minimal set of its constraints that conflict, which is empty if it has a solution.

        `hard` has constraints, or names of some, that are taken as given and left out of the set,
        unless they conflict by themselves.

        At a limit the set may not be minimal. If no conflict is known by then, it raises
        `TimeoutError` or `MemoryError`.
        """
        settings = {"threads": threads, "time_limit": time_limit, "memory_limit": memory_limit}
        parts = *split_hard(self._constraints(), hard), with_penalties(*self._objective, self._soft)
        return explain(self._lowering, *parts, settings | {"seed": seed}, self._widen)

    def write(
        self,
        target: Target,
        *,
        format: str | None = None,
        branching: Branching = None,
        hint: Any = None,
    ) -> None:
        """Write it for another solver. A path gets the whole model, or is left as it was.

        Args:
            target: A path, which is compressed if it ends in `.gz`, `.bz2` or `.xz`, or a binary
                file.
            format: "flatzinc" (.fzn), "cpsat" (.pb) or "cpsat-text" (.pb.txt), by default as the
                suffix says. "flatzinc-parsolve" keeps global constraints whole, for parsolve alone.
            branching: As for `solve`, and so is `hint`. They become part of the file.
        """
        from parsolve.cp._writing import write_model

        problem, lowering = self._prepare(branching)
        self._give_hint(lowering, hint)
        write_model(problem, self._all_blocks(), target, format)

    def __str__(self) -> str:
        return self._text()

    def __repr__(self) -> str:
        variables, constraints = self._size()
        return f"<Model: {variables} variables, {constraints} constraints>"

    def _repr_html_(self) -> str:
        from parsolve._run.tables import escaped

        text = escaped(f"{self!r}\n{self._text(_LINES_IN_A_NOTEBOOK)}")
        return f'<pre class="mathjax_ignore tex2jax_ignore">{text}</pre>'

    def __reduce__(self) -> tuple[Any, ...]:
        from parsolve.cp._pickling import reduce_model

        return reduce_model(self)

    # A model that was read from a file extends each of the next five by the file's parts.
    def _size(self) -> tuple[int, int]:
        variables = sum(len(block.variables) for block in self._blocks)
        return variables, len(self._history) - len(self._blocks) + len(self._soft)

    def _block(self, number: int) -> Block:
        return self._blocks[number]

    def _all_blocks(self) -> list[Block]:
        return self._blocks

    def _constraints(self) -> list[Entry]:
        entries = zip(self._history, self._labels, strict=True)
        return [(entry, label) for entry, label in entries if not isinstance(entry, Block)]

    def _text(self, most: int | None = None) -> str:
        from parsolve.cp._printing import model_text

        return model_text(self, most)

    def _add(self, flat: Sequence[Expr | int], label: Label) -> None:
        lowering, siblings = self._lowering, Neighbours(flat)

        def lower() -> None:
            for constraint in flat:
                lowering.require(constraint)
                if (restrictions := lowering.take_restrictions()) and label[1] is not None:
                    self._warn_of_loss(restrictions, constraint, siblings, stacklevel=5)

        lowering.all_or_nothing(lower)
        self._history += flat
        self._labels += [label] * len(flat)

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
        self, name: object, shape: Lengths, lowest: Any, highest: Any, labels: Labels = None
    ) -> Block:
        block = self._declare(name, shape, domain_of(lowest, highest), labels)
        if is_long_range(lowest):
            self._add([is_in_step(variable, lowest) for variable in block.variables], UNLABELLED)
        return block

    def _declare(
        self, name: Any, shape: Lengths, ranges: Ranges | None, labels: Labels = None
    ) -> Block:
        _checked_name(name)
        native, count, number = self._lowering.native, prod(shape or ()), len(self._blocks)
        if native.size[0] + count > _MOST_VARIABLES:
            raise ValueError(f"a model has at most {_MOST_VARIABLES:,} variables")
        text = None if name is None else printable(name)

        def make() -> Block:
            first = native.variables(count, [(0, 1)] if ranges is None else ranges)
            return Block(self, number, first, text, shape, ranges, labels)

        block = self._lowering.all_or_nothing(make)
        self._blocks.append(block)
        if labels and count:
            self._labelled[block.first] = labels
        self._history.append(block)
        self._labels.append(UNLABELLED)
        return block

    def _set_objectives(self, sign: int, objectives: Sequence[Any]) -> None:
        if any(map(is_collection, objectives)):
            raise TypeError("the objective must be one expression, such as the sum of these")
        checked = list(map(number, objectives))
        self._try_out(checked, stacklevel=5)
        self._objective = sign, checked

    def _try_out(self, items: Sequence[Any], stacklevel: int) -> None:
        """Refuses what could not be lowered. That is done anew for each search."""
        lowering = self._lowering

        def lower() -> None:
            for item in items:
                lowering.value(item)
                if restrictions := lowering.take_restrictions():
                    self._warn_of_loss(restrictions, item, None, stacklevel + 1)

        lowering.all_or_nothing(lower, keeps=False)

    def _give_hint(self, lowering: Lowering, hint: Any) -> None:
        if hint is not None:
            items, values = hinted(hint, self._all_blocks)
            lowering.native.hint(lowering.bystanders(items), values)

    def _prepare(self, branching: Branching) -> tuple[Problem, Lowering]:
        """As the model is now, whatever is added later."""
        lowering, sign = self._lowering.fork(), self._objective[0]
        objectives = [
            lowered(lowering, sign, objective)
            for objective in with_penalties(*self._objective, self._soft)
        ]
        if objectives:
            lowering.native.minimize(objectives[0].digits[0])
        _branching.install(branching, lowering)
        named = partial(names_of, self._blocks, len(self._blocks))
        problem = Problem(
            lowering.native, partial(look_up, lowering), objectives, named, self._widen
        )
        problem.soft, problem.is_relational = self._soft.copy(), lowering.semantics.is_relational
        problem.labels = self._labelled
        return problem, lowering


def _assume(lowering: Lowering, assumptions: Any) -> Sequence[Any]:
    """Requires them as the last constraints, and gives them in a flat list."""
    flat = conditions(assumptions)
    if int in map(type, flat):
        check_constants(sys._getframe(2), Expr)
    assume(lowering.native, lowering.bystanders(flat))
    return flat


def _label(name: object, caller: FrameType) -> Label:
    return _shared_label(_checked_name(name), caller.f_code.co_filename, caller.f_lineno)


@lru_cache
def _shared_label(name: str | None, file: str, line: int) -> Label:
    """One for all the constraints that a loop adds, which may be millions."""
    return name, (file, line)


def _checked_name(name: object) -> str | None:
    if name is not None and not isinstance(name, str):
        raise TypeError(f"name must be text, not {type(name).__name__}")
    return name
