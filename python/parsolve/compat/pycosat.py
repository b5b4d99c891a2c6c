"""A stand-in for the module `pycosat`: write `from parsolve.compat import pycosat`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from parsolve._incremental.solver import Solver
from parsolve._run.arguments import check_count
from parsolve._run.conversion import to_integer
from parsolve._sat.cnf import CNF

if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Literal

    from parsolve._sat.convert import Clauses

__all__ = ["itersolve", "solve"]


def solve(
    clauses: Clauses, vars: int = -1, verbose: int = 0, prop_limit: int = 0
) -> list[int] | Literal["UNSAT", "UNKNOWN"]:
    """A literal for each variable, "UNSAT", or after `prop_limit` propagations "UNKNOWN".

    There are at least `vars` variables. `verbose` has no effect.
    """
    solver = _load(clauses, vars)
    reply = solver._call(None, solver._terms(propagations=_limit(prop_limit)))
    model = reply.model()
    if model is not None:
        return model
    return "UNKNOWN" if reply.is_satisfiable is None else "UNSAT"


def itersolve(
    clauses: Clauses, vars: int = -1, verbose: int = 0, prop_limit: int = 0
) -> Iterator[list[int]]:
    """Every model. After `prop_limit` propagations in all, the iterator just ends."""
    solver, limit = _load(clauses, vars), _limit(prop_limit)
    return solver.models() if limit is None else _models_within(solver, limit)


def _load(clauses: Clauses, num_vars: int) -> Solver:
    solver = Solver(CNF(clauses))
    solver.add_clauses(CNF([], max(to_integer("vars", num_vars), 0)))
    return solver


def _limit(prop_limit: int) -> int | None:
    return check_count("prop_limit", prop_limit) if prop_limit > 0 else None


def _models_within(solver: Solver, propagations: int) -> Iterator[list[int]]:
    while (left := propagations - int(solver.stats["propagations"])) > 0:
        model = solver._call(None, solver._terms(propagations=left)).model()
        if model is None:
            return
        solver.add_clause([-literal for literal in model])
        yield model
