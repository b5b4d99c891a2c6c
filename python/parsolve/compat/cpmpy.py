"""A solver for CPMpy's models: call `parsolve.compat.cpmpy.install()` before you solve them."""

from __future__ import annotations

import time
from typing import TYPE_CHECKING, Any, NamedTuple

from cpmpy.exceptions import NotSupportedError
from cpmpy.expressions.globalfunctions import FloatSum
from cpmpy.expressions.utils import flatlist
from cpmpy.solvers.solver_interface import ExitStatus, SolverInterface, SolverStatus
from cpmpy.solvers.utils import SolverLookup
from cpmpy.transformations.decompose_global import decompose_in_tree, decompose_objective
from cpmpy.transformations.get_variables import get_variables
from cpmpy.transformations.negation import push_down_negation, push_down_negation_objective
from cpmpy.transformations.normalize import toplevel_list
from cpmpy.transformations.safening import no_partial_functions, safen_objective

import parsolve
from parsolve import IncompleteError, Status, cp
from parsolve.compat._cpmpy_rules import CONSTRAINTS, FUNCTIONS, expression
from parsolve.compat._cpmpy_translation import Translator, UnknownGlobalError

if TYPE_CHECKING:
    from collections.abc import Iterable, Sequence

__all__ = ["CPM_parsolve", "install"]

_NAME = "parsolve"
_STATUSES = {
    Status.SAT: ExitStatus.FEASIBLE,
    Status.OPTIMAL: ExitStatus.OPTIMAL,
    Status.UNSAT: ExitStatus.UNSATISFIABLE,
    Status.UNKNOWN: ExitStatus.UNKNOWN,
}
#: Programs that were written for CPMpy's default solver pass these.
_ORTOOLS_KEYWORDS = {
    "num_workers": "threads",
    "num_search_workers": "threads",
    "random_seed": "seed",
    "relative_gap_limit": "gap",
    "log_search_progress": "progress",
}


def install() -> None:
    """Make parsolve CPMpy's default solver, with the name "parsolve". The others keep theirs."""
    others = [entry for entry in SolverLookup.base_solvers() if entry[0] != _NAME]
    SolverLookup.base_solvers = classmethod(lambda _: [(_NAME, CPM_parsolve), *others])


class CPM_parsolve(SolverInterface):  # type: ignore[misc]
    """CPMpy's solver interface over a `parsolve.cp.Model`, which is its `native_model`."""

    supported_global_constraints = frozenset(FUNCTIONS | CONSTRAINTS)
    supported_reified_global_constraints = supported_global_constraints

    @staticmethod
    def supported() -> bool:
        return True

    @classmethod
    def version(cls) -> str:
        return parsolve.__version__

    def __init__(self, cpm_model: Any = None, subsolver: str | None = None) -> None:
        if subsolver is not None:
            raise ValueError(f"parsolve has no subsolver {subsolver!r}: pass engine= to solve")
        self._model = cp.Model(relational=True)
        self._translator = Translator(self._model, self._note_variable)
        self._objective: Any = None
        self._hint: list[tuple[Any, Any]] | None = None
        self._is_decomposing = self._has_auxiliaries = False
        #: After a `solve` that found no solution, its result, and its assumptions by the
        #: identities of their translations.
        self._refutation: tuple[cp.Result, dict[int, Any]] | None = None
        super().__init__(name=_NAME, cpm_model=cpm_model)

    @property
    def native_model(self) -> cp.Model:
        return self._model

    def solver_var(self, cpm_var: Any) -> Any:
        """The expression of `native_model` for a variable, or for any other expression."""
        return self._translator.translate(cpm_var)

    def transform(self, cpm_expr: Any) -> list[Any]:
        """The constraints with the globals decomposed that parsolve does not know."""
        safe = push_down_negation(no_partial_functions(toplevel_list(cpm_expr)))
        return list(decompose_in_tree(safe, **self._support()))

    def add(self, cpm_expr: Any) -> CPM_parsolve:
        """Require a constraint, or nested lists of them."""
        self._model.add(self._conditions(cpm_expr))
        return self

    def objective(self, expr: Any, minimize: bool = True) -> None:
        """Replace the objective by an expression or a `FloatSum`."""
        if isinstance(expr, FloatSum):
            cost = cp.sum(self.solver_var(expr.vars), weights=expr.coeffs.tolist()) + expr.const
        else:
            try:
                cost = self.solver_var(expr)
            except UnknownGlobalError:
                get_variables(expr, collect=self.user_vars)
                safe, guards = safen_objective(expr)
                safe = push_down_negation_objective(safe)
                known, definitions = decompose_objective(safe, **self._support())
                *needs, cost = self._decomposed([*self.transform([guards, definitions]), known])
                self._model.add(needs)
        (self._model.minimize if minimize else self._model.maximize)(expression(cost))
        self._objective = expr

    def has_objective(self) -> bool:
        return self._objective is not None

    def solution_hint(self, cpm_vars: Any, vals: Any) -> None:
        """Values for each later `solve` to try first, in place of any earlier hint."""
        variables, values = flatlist([cpm_vars]), flatlist([vals])
        if len(variables) != len(values):
            raise ValueError(f"there are {len(variables)} variables, but {len(values)} values")
        self._hint = [(self.solver_var(variables), values)]

    def solve(
        self,
        time_limit: float | None = None,
        assumptions: Iterable[Any] | None = None,
        display: Any = None,
        **kwargs: Any,
    ) -> bool:
        """Whether a solution was found, which then gives the variables their values.

        Args:
            assumptions: Boolean expressions that are required in this call alone.
            display: What to print, or a function to call, for each solution that is the best yet.
            kwargs: Those of `parsolve.cp.Model.solve`, such as `threads`, `seed` and `gap`.
        """
        started, assumed = time.perf_counter(), self._assumed(assumptions)
        values = self._begin(time_limit)

        def show(solution: cp.Solution) -> None:
            self._adopt(values, solution)
            self.print_display(display)

        own: dict[str, Any] = {"hint": self._hint, "on_solution": None if display is None else show}
        result = self._model.solve(
            time_limit=time_limit,
            assumptions=[ours for ours, _ in assumed],
            **own | _settings(kwargs),
        )
        self._adopt(values, result.solution)
        if result.status is Status.UNSAT:
            self._refutation = result, {id(ours): theirs for ours, theirs in assumed}
        self._end(_STATUSES[result.status], started)
        return result.solution is not None

    def solveAll(
        self,
        display: Any = None,
        time_limit: float | None = None,
        solution_limit: int | None = None,
        call_from_model: bool = False,
        assumptions: Iterable[Any] | None = None,
        **kwargs: Any,
    ) -> int:
        """The number of solutions found within the limits. The variables keep the last one.

        The status is `OPTIMAL` if these were all. The solver stays as it was, and can go on.
        """
        if self.has_objective():
            raise NotSupportedError(
                "parsolve lists the solutions only of a model with no objective"
            )
        started, assumed = time.perf_counter(), [ours for ours, _ in self._assumed(assumptions)]
        values, settings = self._begin(time_limit), _settings(kwargs)
        count, last, is_complete, seen = 0, None, False, set()
        with self._model.solutions(
            time_limit=time_limit, assumptions=assumed, **settings
        ) as listing:
            while count != solution_limit:
                try:
                    solution = next(listing, None)
                except IncompleteError:
                    break
                if is_complete := solution is None:
                    break
                if self._has_auxiliaries:  # A decomposition may leave some of its variables free.
                    if (key := tuple(solution[values.ours])) in seen:
                        continue
                    seen.add(key)
                count, last = count + 1, solution
                if display is not None:
                    self._adopt(values, solution)
                    self.print_display(display)
        self._adopt(values, last)
        if is_complete:
            self._end(ExitStatus.OPTIMAL if count else ExitStatus.UNSATISFIABLE, started)
        else:
            self._end(ExitStatus.FEASIBLE if count else ExitStatus.UNKNOWN, started)
        return count

    def get_core(self) -> list[Any]:
        """Some of the assumptions of the last `solve` that cannot hold together."""
        if self._refutation is None:
            raise ValueError("there is a core only after solve has shown that there is no solution")
        result, assumed = self._refutation
        return [assumed[place] for place in dict.fromkeys(map(id, result.core or ()))]

    @classmethod
    def mus_native(cls, soft: Any, hard: Any = ()) -> list[Any]:
        """A minimal set of the soft constraints that conflict, given the hard ones."""
        solver, constraints = cls(), toplevel_list(soft, merge_and=False)
        given = solver._conditions(hard)
        doubtful = [cp.all(solver._conditions(constraint)) for constraint in constraints]
        solver._model.add(given, doubtful)
        if not (conflict := set(map(id, solver._model.explain(hard=given)))):
            raise ValueError("the constraints have a solution, so none of them conflict")
        pairs = zip(constraints, doubtful, strict=True)
        return [theirs for theirs, ours in pairs if id(ours) in conflict]

    def _support(self) -> dict[str, Any]:
        names = self.supported_global_constraints
        return {"supported": names, "supported_reified": names}

    def _note_variable(self, variable: Any) -> None:
        if not self._is_decomposing:
            self.user_vars.add(variable)

    def _conditions(self, cpm_expr: Any) -> list[cp.Expr]:
        constraints, conditions = toplevel_list(cpm_expr), []
        done: dict[int, cp.Expr] = {}
        for constraint in constraints:
            try:
                conditions.append(self._translator.constraint(constraint, done))
            except UnknownGlobalError:
                get_variables(constraint, collect=self.user_vars)
                conditions += self._decomposed(self.transform(constraint))
        return conditions

    def _decomposed(self, expressions: Sequence[Any]) -> Any:
        """Translates what CPMpy has made, whose new variables are not the user's."""
        self._is_decomposing = self._has_auxiliaries = True
        try:
            return self.solver_var(expressions)
        finally:
            self._is_decomposing = False

    def _assumed(self, assumptions: Iterable[Any] | None) -> list[tuple[Any, Any]]:
        """Each as our condition and as CPMpy's."""
        given = [] if assumptions is None else toplevel_list(list(assumptions), merge_and=False)
        return list(zip(self.solver_var(given), given, strict=True))

    def _begin(self, time_limit: float | None) -> _Variables:
        if time_limit is not None and time_limit <= 0:
            raise ValueError("time_limit must be positive")
        self._refutation, self.cpm_status = None, SolverStatus(self.name)
        theirs = list(self.user_vars)
        return _Variables(theirs, self.solver_var(theirs))

    def _adopt(self, variables: _Variables, solution: cp.Solution | None) -> None:
        values = [None] * len(variables.ours) if solution is None else solution[variables.ours]
        for variable, value in zip(variables.theirs, values, strict=True):
            variable._value = value
        cost = None if solution is None else solution.objective
        if isinstance(cost, float) and cost.is_integer():
            cost = int(cost)
        elif isinstance(self._objective, FloatSum):  # CPMpy has its users ask the sum itself.
            cost = None
        self.objective_value_ = cost

    def _end(self, status: Any, started: float) -> None:
        self.cpm_status.exitstatus = status
        self.cpm_status.solve_time = time.perf_counter() - started


class _Variables(NamedTuple):
    """The user's variables, as CPMpy has them and as the native model has."""

    theirs: list[Any]
    ours: list[Any]


def _settings(keywords: dict[str, Any]) -> dict[str, Any]:
    settings = {_ORTOOLS_KEYWORDS.get(name, name): value for name, value in keywords.items()}
    if settings.get("threads") == 0 and "threads" not in keywords:  # For CP-SAT that is all cores.
        del settings["threads"]
    return settings
