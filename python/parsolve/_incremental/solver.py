"""The public incremental solver."""

from __future__ import annotations

from parsolve import _native
from parsolve._formats.counting import NO_COMMENTS
from parsolve._incremental import state
from parsolve._incremental.models import Models
from parsolve._incremental.proof import SolverProof
from parsolve._incremental.result import CallResult
from parsolve._incremental.settings import Settings
from parsolve._run import arguments
from parsolve._run.budget import FormulaBudget
from parsolve._run.conversion import is_collection, sequence, to_flag, to_integer
from parsolve._run.progress import Audience
from parsolve._run.tables import Statistics
from parsolve._sat.cnf import CNF
from parsolve._sat.proof import check_proof_arguments
from parsolve._sat.solve import load_cnf
from parsolve._sat.statistics import describe_progress, statistics

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator, Mapping
    from typing import Any, SupportsIndex

    from parsolve._formats.counting import Counting
    from parsolve._formats.outlet import Target
    from parsolve._formats.reading import Source
    from parsolve._run.budget import Budget
    from parsolve._run.options import OptionValue
    from parsolve._run.progress import Progress
    from parsolve._run.result import Result
    from parsolve._sat.convert import Clauses

    Literals = Iterable[SupportsIndex]

_LARGEST_WEIGHT = 2**63 - 1
# No sum of weights gets this far.
_UNBOUNDED = 2**120


class Solver:
    """A formula that can grow between calls, each of which profits from the earlier ones.

    Args:
        formula: The first clauses: whatever `solve` takes.
        options: The engine's settings by name, as for `solve`.
        threads: The most workers for a call. All but one join only once it proves hard.
        memory_limit: Bytes, or text such as "2G". By default, what the machine or cgroup has.
        seed: With one thread, the same seed and the same calls give the same answers.
        proof: A path or a binary file for one DRAT proof, which every call extends.
        proof_format: "binary" or "text".
    """

    __module__ = "parsolve"

    def __init__(
        self,
        formula: CNF | Source | Clauses | None = None,
        *,
        options: Mapping[str, OptionValue] | None = None,
        threads: int | None = None,
        memory_limit: int | str | None = None,
        seed: int = 0,
        proof: Target | None = None,
        proof_format: str = "binary",
    ) -> None:
        check_proof_arguments(formula, proof, proof_format)
        settings = Settings(options, threads, memory_limit, seed)
        # Before the proof's file is emptied, so that bad input costs nothing.
        budget = FormulaBudget(memory_limit=settings.memory_limit)
        first = None if formula is None else load_cnf(formula, budget, stacklevel=2)
        writer = None if proof is None else SolverProof(proof, proof_format)
        session = settings.new_session(None if writer is None else writer.backlog)
        self._start(session, settings, NO_COMMENTS, writer)
        if first is not None:
            self._add_cnf(first)

    def _start(
        self,
        session: _native.Session,
        settings: Settings,
        counting: Counting,
        writer: SolverProof | None = None,
    ) -> None:
        self._session, self._settings = session, settings
        self._counting, self._writer = counting, writer
        self._plain_terms = self._terms()

    @property
    def num_vars(self) -> int:
        """The highest variable so far, in a clause, an assumption, a phase or from `new_var`."""
        return self._session.num_vars

    @property
    def cnf(self) -> CNF:
        """The clauses so far, as given. Those of sums use further variables above `num_vars`.

        Its `projection` is that of all the files that have been added.
        """
        return CNF._wrap(self._session.formula(), self._counting)

    @property
    def stats(self) -> dict[str, float]:
        """The statistics of all calls together. Any thread may read them during a call."""
        return Statistics(self._session.stats())

    def new_var(self) -> int:
        """A variable that has not been used yet."""
        return self._session.new_var()

    def add_clause(self, clause: Literals) -> None:
        """Add one clause. Its variables need not have been made."""
        self._session.add_clause(clause)

    def add_clauses(self, clauses: CNF | Source | Clauses) -> None:
        """Add whatever `solve` takes as a formula: all of it, or after an error nothing."""
        budget = FormulaBudget(memory_limit=self._settings.memory_limit)
        self._add_cnf(load_cnf(clauses, budget, stacklevel=2))

    def add_at_most(
        self,
        literals: Literals,
        bound: int,
        *,
        weights: Iterable[int] | None = None,
        only_if: SupportsIndex | None = None,
    ) -> None:
        """Require that the true literals number, or weigh, at most `bound`.

        With the literal `only_if`, this binds only while that is true.
        """
        self._add_sum(literals, weights, (-_UNBOUNDED, _check_bound(bound)), only_if)

    def add_at_least(
        self,
        literals: Literals,
        bound: int,
        *,
        weights: Iterable[int] | None = None,
        only_if: SupportsIndex | None = None,
    ) -> None:
        """Require that the true literals number, or weigh, at least `bound`."""
        self._add_sum(literals, weights, (_check_bound(bound), _UNBOUNDED), only_if)

    def add_exactly(
        self,
        literals: Literals,
        bound: int,
        *,
        weights: Iterable[int] | None = None,
        only_if: SupportsIndex | None = None,
    ) -> None:
        """Require that the true literals number, or weigh, exactly `bound`."""
        self._add_sum(literals, weights, (_check_bound(bound), _check_bound(bound)), only_if)

    def set_phases(self, literals: Literals) -> None:
        """Have the search try these literals first as true. Replaces any earlier preference."""
        self._session.prefer(literals, True)

    def solve(
        self,
        assumptions: Literals | None = None,
        *,
        time_limit: float | None = None,
        conflict_limit: int | None = None,
        minimize_core: bool = False,
        threads: int | None = None,
        memory_limit: int | str | None = None,
        progress: bool | Progress | None = None,
    ) -> Result:
        """Decide whether the clauses so far have a model in which the assumptions are true.

        Args:
            assumptions: Literals that hold for this call only.
            time_limit: Seconds of wall-clock time for this call.
            conflict_limit: Conflicts of the first worker in this call.
            minimize_core: Shrink `Result.core` until it needs each of its assumptions. If a limit
                cuts that short, the result is `UNSAT` with the smallest core so far and a `reason`.
            threads: For this call, in place of the solver's.
            memory_limit: Likewise.
            progress: As for `parsolve.solve`.
        """
        is_plain = time_limit is conflict_limit is threads is memory_limit is progress is None
        if is_plain and not minimize_core:
            return CallResult(self._call(assumptions, self._plain_terms))

        audience = Audience(progress, describe_progress)
        if (recording := audience.begin()) is not None:
            recording.problem = CNF._wrap(self._session.inner_formula())
        budget = FormulaBudget(arguments.check_time_limit(time_limit))
        budget.num_vars, budget.num_clauses = self.num_vars, self._session.num_clauses
        if conflict_limit is not None:
            conflict_limit = arguments.check_count("conflict_limit", conflict_limit)
        terms = self._terms(
            arguments.check_threads(threads),
            arguments.check_memory_limit(memory_limit),
            time_limit=budget.seconds_left,
            conflicts=conflict_limit,
            minimize_core=to_flag("minimize_core", minimize_core or False),
            progress=audience.hooks(recording, lambda counters: statistics(budget, counters)),
        )
        with audience:
            return CallResult(self._call(assumptions, terms, budget))

    def propagate(self, assumptions: Literals | None = None) -> list[int] | None:
        """The literals that unit propagation makes true, in order, or `None` at a conflict.

        The assumptions are among them. Nothing that earlier calls have learned is used.
        """
        is_consistent, literals = self._session.propagate(assumptions, True, self._plain_terms)
        return literals if is_consistent else None

    def models(
        self,
        project: Literals | None = None,
        *,
        assumptions: Literals | None = None,
        limit: int | None = None,
        time_limit: float | None = None,
    ) -> Iterator[list[int]]:
        """Each model of the clauses so far, once, found as it is asked for.

        With `project`, each distinct assignment of those variables, in their order. The solver
        is left as it was. A time limit or an interruption raises `IncompleteError`.

        A file's projection is followed only if it is passed, as `solver.cnf.projection`. Leaving
        out `project` then gives a `FormatWarning`.
        """
        if project is None:
            self._counting.warn_of_projection(stacklevel=2)
        return Models(self._session, self._settings, project, assumptions, limit, time_limit)

    def count(
        self,
        project: Literals | None = None,
        *,
        assumptions: Literals | None = None,
        limit: int | None = None,
        time_limit: float | None = None,
    ) -> int:
        """How many models `models` would give. A file's weights are ignored, with a warning."""
        if project is None:
            self._counting.warn_of_projection(stacklevel=2)
        self._counting.warn_of_weights(stacklevel=2)
        models = Models(self._session, self._settings, project, assumptions, limit, time_limit)
        return models._count_all()

    def interrupt(self) -> None:
        """From any thread, stop the call that is running and any unfinished `models`."""
        self._session.interrupt(False)

    def copy(self) -> Solver:
        """An independent solver with the same clauses and what has been learned, but no proof."""
        twin = object.__new__(type(self))
        vars(twin).update(vars(self))
        twin._start(self._session.copy(), self._settings, self._counting)
        return twin

    __copy__ = copy

    def __deepcopy__(self, memo: dict[int, object]) -> Solver:
        from copy import deepcopy

        twin = memo[id(self)] = self.copy()
        vars(twin).update(deepcopy(self._attributes(), memo))
        return twin

    def __getstate__(self) -> dict[str, Any]:
        saved = state.save(self._session, self._settings, self._counting)
        return saved | {"attributes": self._attributes()}

    def __setstate__(self, saved: dict[str, Any]) -> None:
        self._start(*state.restore(saved))
        vars(self).update(saved["attributes"])

    def __repr__(self) -> str:
        return f"<Solver: {self.num_vars} variables, {self._session.num_clauses} clauses>"

    def _attributes(self) -> dict[str, object]:
        """Those that a user or a subclass has added."""
        internal = "_session", "_settings", "_counting", "_writer", "_plain_terms"
        return {name: value for name, value in vars(self).items() if name not in internal}

    def _terms(
        self, threads: int | None = None, memory_limit: int | None = None, **limits: Any
    ) -> _native.Terms:
        return _native.Terms(
            threads=threads or self._settings.threads,
            memory_limit=memory_limit or self._settings.memory_limit,
            poll=None if self._writer is None else self._writer.write_some,
            **limits,
        )

    def _call(
        self, assumptions: Literals | None, terms: _native.Terms, budget: Budget | None = None
    ) -> _native.Reply:
        earlier = self._session.interruptions
        reply, error = self._session.solve(assumptions, terms)
        if error is not None:
            vars(error)["result"] = CallResult(reply)
            raise error
        if self._writer is None:
            return reply
        return self._writer.end_call(reply, budget, lambda: self._session.interruptions != earlier)

    def _add_cnf(self, cnf: CNF) -> None:
        self._session.add_formula(cnf._formula)
        self._counting |= cnf._counting

    def _add_sum(
        self,
        literals: Literals,
        weights: Iterable[int] | None,
        bounds: tuple[int, int],
        only_if: SupportsIndex | None,
    ) -> None:
        if weights is not None:
            if not is_collection(weights):
                raise TypeError(f"weights must be a list of integers, not {type(weights).__name__}")
            literals = sequence("literals with weights", literals)
            weights = [
                arguments.check_integer("a weight", weight, -_LARGEST_WEIGHT, _LARGEST_WEIGHT)
                for weight in sequence("weights", weights)
            ]
        self._session.add_sum(literals, weights, bounds, only_if)


def _check_bound(bound: object) -> int:
    return max(-_UNBOUNDED, min(to_integer("bound", bound), _UNBOUNDED))
