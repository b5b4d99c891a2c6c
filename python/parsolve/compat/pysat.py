"""A stand-in for the module `pysat.solvers`: write `from parsolve.compat.pysat import Solver`."""

from __future__ import annotations

from typing import Any

from parsolve.compat._pysat_names import NoSuchSolverError, SolverNames
from parsolve.compat._pysat_solver import Solver

__all__ = [
    "Cadical103",
    "Cadical153",
    "Cadical195",
    "Cadical300",
    "CryptoMinisat",
    "Ergo",
    "Glucose3",
    "Glucose4",
    "Glucose42",
    "Gluecard3",
    "Gluecard4",
    "Kissat404",
    "Lingeling",
    "MapleCM",
    "MapleChrono",
    "Maplesat",
    "Mergesat3",
    "Minicard",
    "Minisat22",
    "MinisatEP",
    "MinisatGH",
    "NoSuchSolverError",
    "Solver",
    "SolverNames",
]


class _NamedSolver(Solver):
    """PySAT's classes for single solvers take the same arguments, less the name."""

    def new(  # type: ignore[override]
        self,
        bootstrap_with: Any = None,
        use_timer: bool = False,
        incr: bool = False,
        with_proof: bool = False,
        warm_start: bool = False,
        **settings: Any,
    ) -> None:
        super().new("parsolve", bootstrap_with, use_timer, with_proof=with_proof, **settings)


# Distinct classes, since programs key their results by them.
# fmt: off
class Cadical103(_NamedSolver): ...
class Cadical153(_NamedSolver): ...
class Cadical195(_NamedSolver): ...
class Cadical300(_NamedSolver): ...
class CryptoMinisat(_NamedSolver): ...
class Ergo(_NamedSolver): ...
class Glucose3(_NamedSolver): ...
class Glucose4(_NamedSolver): ...
class Glucose42(_NamedSolver): ...
class Gluecard3(_NamedSolver): ...
class Gluecard4(_NamedSolver): ...
class Kissat404(_NamedSolver): ...
class Lingeling(_NamedSolver): ...
class MapleCM(_NamedSolver): ...
class MapleChrono(_NamedSolver): ...
class Maplesat(_NamedSolver): ...
class Mergesat3(_NamedSolver): ...
class Minicard(_NamedSolver): ...
class Minisat22(_NamedSolver): ...
class MinisatEP(_NamedSolver): ...
class MinisatGH(_NamedSolver): ...
# fmt: on


for _class in NoSuchSolverError, Solver, SolverNames:
    _class.__module__ = __name__
