"""PySAT's calling conventions, on a `parsolve.Solver`."""

from __future__ import annotations

import io
from collections.abc import Iterator
from time import process_time
from typing import TYPE_CHECKING, Any, NoReturn

from parsolve._incremental import solver as incremental
from parsolve._run.arguments import check_count
from parsolve._run.conversion import collection, members, sequence
from parsolve.compat._pysat_models import Listed, listed_replies
from parsolve.compat._pysat_names import KNOWN_NAMES, NoSuchSolverError

if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Mapping

    from parsolve import _native
    from parsolve._incremental.solver import Literals
    from parsolve._run.options import OptionValue

_REPORTED = ("restarts", "conflicts", "decisions", "propagations")
# So many models in a row repay a copy of the solver.
_LONG_RUN = 50


def _unsupported(feature: str) -> Callable[..., NoReturn]:
    def refuse(self: Solver, *arguments: object, **keywords: object) -> NoReturn:
        raise NotImplementedError(f"parsolve does not support {feature}")

    return refuse


class Solver:
    """As `pysat.solvers.Solver`. After `delete()`, every method does nothing and returns `None`."""

    _solver: incremental.Solver | None = None

    def __init__(self, *arguments: Any, **keywords: Any) -> None:
        """Takes the arguments of `new`."""
        self.new(*arguments, **keywords)

    def new(
        self,
        name: str = "m22",
        bootstrap_with: Any = None,
        use_timer: bool = False,
        *,
        incr: bool = False,
        with_proof: bool = False,
        warm_start: bool = False,
        native_card: bool = False,
        sync_with: object = None,
        threads: int | None = None,
        seed: int = 0,
        options: Mapping[str, OptionValue] | None = None,
    ) -> None:
        """Start afresh after `delete()`. `threads`, `seed` and `options` are parsolve's own."""
        if self._solver is not None:
            return
        if name.lower() not in KNOWN_NAMES:
            raise NoSuchSolverError(name)
        if sync_with is not None:
            self.attach_vpool(sync_with)
        self._proof = io.BytesIO() if with_proof else None
        self._solver = incremental.Solver(
            threads=threads, seed=seed, options=options, proof=self._proof, proof_format="text"
        )
        self._unlimited = self._solver._terms(interruptible=False)
        self._budgets: dict[str, int | None] = {}
        self._reply: _native.Reply | Listed | None = None
        self._has_phases = False
        self._use_timer = use_timer
        self._last_time = self._total_time = 0.0
        if bootstrap_with is not None:
            self.append_formula(bootstrap_with)

    def delete(self) -> None:
        self._solver = self._reply = self._proof = None

    def __enter__(self) -> Solver:
        return self

    def __exit__(self, *exception: object) -> None:
        self.delete()

    def add_clause(self, clause: Any, no_return: bool = True) -> bool | None:
        """Add a clause, or a pair `[literals, bound]` as `CNFPlus` gives for an at-most."""
        if self._solver is not None:
            try:
                self._solver._session.add_clause(clause)
            except TypeError:
                if not _is_at_most(clause):
                    raise
                self.add_atmost(*clause)
        return None if no_return else self._seems_satisfiable()

    def append_formula(self, formula: Any, no_return: bool = True) -> bool | None:
        if self._solver is not None:
            at_mosts: list[Any] = []
            if hasattr(formula, "atmosts"):
                formula, at_mosts = formula.clauses, formula.atmosts
            elif hasattr(formula, "nv"):
                formula = iter(formula)  # PySAT declares no variable that is not in a clause.
            elif isinstance(formula, Iterator):
                formula = _set_aside(formula, at_mosts)
            try:
                self._solver.add_clauses(formula)
            except TypeError:
                if not isinstance(formula, list | tuple) or not any(map(_is_at_most, formula)):
                    raise
                at_mosts = list(formula)
            for constraint in at_mosts:
                self.add_clause(constraint)
        return None if no_return else self._seems_satisfiable()

    def add_atmost(
        self, lits: Literals, k: int, weights: Iterable[int] | bool = (), no_return: bool = True
    ) -> bool | None:
        if self._solver is not None:
            given = [] if isinstance(weights, bool) else list(sequence("weights", weights))
            self._solver.add_at_most(lits, k, weights=given or None)
        return None if no_return else self._seems_satisfiable()

    def supports_atmost(self) -> bool | None:
        return None if self._solver is None else True

    def activate_atmost(self) -> None:
        """At-most constraints are always available."""

    def start_mode(self, warm: bool = False) -> None:
        """Every call goes on from where the last one stood."""

    def configure(self, parameters: Mapping[str, object]) -> None:
        if parameters:
            raise NotImplementedError("parsolve has its own options: pass options= to the Solver")

    def set_phases(self, literals: Literals = (), hard: bool = False) -> None:
        if self._solver is not None:
            self._solver._session.prefer(literals, False)
            self._has_phases = True

    def solve(self, assumptions: Literals = ()) -> bool | None:
        """Heeds neither budgets nor `interrupt()`."""
        status = self._run(assumptions, self._unlimited)
        if status is None and self._reply is not None:
            # `None` would be taken for False.
            raise MemoryError(f"the search stopped: {self._reply.stop}")
        return status

    def solve_limited(
        self, assumptions: Literals = (), expect_interrupt: bool = False
    ) -> bool | None:
        if self._solver is None:
            return None
        return self._run(assumptions, self._solver._terms(**self._budgets))

    def conf_budget(self, budget: int = -1) -> None:
        """Budgets apply to each `solve_limited` anew, until 0 or -1 lifts them."""
        self._set_budget("conflicts", budget)

    def prop_budget(self, budget: int = -1) -> None:
        self._set_budget("propagations", budget)

    def dec_budget(self, budget: int = -1) -> None:
        self._set_budget("decisions", budget)

    def interrupt(self) -> None:
        if (solver := self._solver) is not None:
            solver._session.interrupt(True)

    def clear_interrupt(self) -> None:
        if self._solver is not None:
            self._solver._session.clear_interrupt()

    def propagate(
        self, assumptions: Literals = (), phase_saving: int = 0
    ) -> tuple[bool, list[int]] | None:
        if self._solver is None:
            return None
        return self._solver._session.propagate(assumptions, False, self._unlimited)

    def enum_models(
        self, assumptions: Literals = (), projection: Iterable[int] = ()
    ) -> Iterator[list[int]]:
        """Each model, or its literals on the projection, is excluded by a clause that stays."""
        assumptions = list(collection("assumptions", assumptions))
        places = [variable - 1 for variable in members("projection", projection)]
        if min(places, default=0) < 0 or len(set(places)) < len(places):
            raise ValueError("projection takes variables, each once")
        for _ in self._replies(assumptions, is_projected=bool(places)):
            if (model := self.get_model()) is None:
                return
            if max(places, default=-1) >= len(model):
                raise ValueError(
                    f"projection has {max(places) + 1}, but the last variable is {len(model)}"
                )
            shown = [model[place] for place in places] if places else model
            self.add_clause([-literal for literal in shown])
            yield shown

    def get_status(self) -> bool | None:
        return None if self._reply is None else self._reply.is_satisfiable

    def get_model(self) -> list[int] | None:
        return None if self._reply is None else self._reply.model()

    def get_core(self) -> list[int] | None:
        return None if self._reply is None else self._reply.core() or None

    def get_proof(self) -> list[str] | None:
        return None if self._proof is None else self._proof.getvalue().decode().splitlines()

    def time(self) -> float | None:
        """With `use_timer`, the processor time of the last call."""
        return None if self._solver is None else self._last_time

    def time_accum(self) -> float | None:
        return None if self._solver is None else self._total_time

    def nof_vars(self) -> int | None:
        return None if self._solver is None else self._solver.num_vars

    def nof_clauses(self) -> int | None:
        return None if self._solver is None else self._solver._session.num_clauses

    def accum_stats(self) -> dict[str, int] | None:
        if self._solver is None:
            return None
        stats = self._solver.stats
        return {name: int(stats[name]) for name in _REPORTED}

    add_xor_clause = _unsupported("XOR clauses")
    attach_vpool = sync_vars = sync_vpool = _unsupported("variable pools, and needs none")
    get_activities = set_activities = apply_jw = _unsupported("access to variable activities")
    process = restore = _unsupported("preprocessing in a solver: use parsolve.simplify")
    set_rnd_seed = set_rnd_freq = set_rnd_pol = _unsupported("Glucose's settings: pass seed=")
    set_rnd_init_act = set_rnd_first_descent = set_rnd_seed
    time_budget = _unsupported("a time budget here: parsolve.Solver takes time_limit=")
    flip_bits = _unsupported("flipping bits of a model")
    connect_propagator = disconnect_propagator = _unsupported("external propagators")
    enable_propagator = disable_propagator = propagator_active = connect_propagator
    observe = ignore = reset_observed = is_decision = connect_propagator

    def _replies(self, assumptions: list[Any], *, is_projected: bool) -> Iterator[None]:
        """Gets the next reply at each step. The caller blocks its model, with one clause."""
        run = _LONG_RUN
        while True:
            for _ in range(run):
                self.solve(assumptions)
                yield
            run *= 2
            solver = self._solver
            # A copy has neither the proof, the timer, nor the rest of a projected model.
            if solver is None or is_projected or self._use_timer or self._proof is not None:
                continue
            for reply in () if self._has_phases else listed_replies(solver, assumptions):
                if self._solver is not solver or self._has_phases:
                    break
                self._reply = reply
                yield

    def _run(self, assumptions: Literals, terms: _native.Terms) -> bool | None:
        if self._solver is None:
            return None
        start = process_time() if self._use_timer else 0.0
        self._reply = None
        self._reply = reply = self._solver._call(assumptions, terms)
        if self._use_timer:
            self._last_time = process_time() - start
            self._total_time += self._last_time
        return reply.is_satisfiable

    def _set_budget(self, name: str, budget: int) -> None:
        self._budgets[name] = check_count("a budget", int(budget)) if budget >= 1 else None

    def _seems_satisfiable(self) -> bool | None:
        if self._solver is None:
            return None
        if self._reply is not None and self._reply.core() == []:
            return False
        return self._solver._session.propagate(None, False, self._unlimited)[0]


def _set_aside(constraints: Iterator[Any], at_mosts: list[Any]) -> Iterator[Any]:
    """The clauses among them. An iterator cannot be read again after an at-most is refused."""
    for constraint in constraints:
        if _is_at_most(constraint):
            at_mosts.append(constraint)
        else:
            yield constraint


def _is_at_most(clause: object) -> bool:
    return (
        isinstance(clause, list | tuple) and len(clause) > 1 and isinstance(clause[0], list | tuple)
    )
