"""A long run of `enum_models`, which searches a copy that never sees the blocking clauses."""

from __future__ import annotations

from typing import TYPE_CHECKING

from parsolve._run.errors import IncompleteError

if TYPE_CHECKING:
    from collections.abc import Iterator

    from parsolve import Solver


class Listed:
    """Stands in for the reply of a call. Without a model, all of them have been listed."""

    stop = None

    def __init__(self, model: list[int] | None, assumptions: list[int]) -> None:
        self.is_satisfiable = model is not None
        self._model = model
        self._assumptions = assumptions

    def model(self) -> list[int] | None:
        return None if self._model is None else self._model.copy()

    def core(self) -> list[int] | None:
        return None if self.is_satisfiable else list(dict.fromkeys(map(int, self._assumptions)))


def listed_replies(solver: Solver, assumptions: list[int]) -> Iterator[Listed]:
    """Ends early once the solver has gained more than the caller's one clause for each model."""
    session, variables = solver._session, solver.num_vars
    clauses = session.num_clauses
    models = solver.models(assumptions=assumptions)
    while (session.num_clauses, solver.num_vars) == (clauses, variables):
        try:
            model = next(models, None)
        except IncompleteError:
            return
        clauses += 1
        yield Listed(model, assumptions)
