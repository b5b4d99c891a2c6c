"""A SAT and constraint solver that uses every core.

>>> import parsolve
>>> parsolve.solve([[1, 2], [-1]]).model
[-1, 2]
"""

# The command line's start-up time is mostly imports. Throughout the package, slow modules are
# imported where they are used, and `TYPE_CHECKING = False` stands in for importing `typing`.

from parsolve._formats.errors import FormatError, FormatWarning
from parsolve._native import __version__ as __version__
from parsolve._run.errors import IncompleteError
from parsolve._run.recording import Recording
from parsolve._run.result import Result, Status
from parsolve._sat.cnf import CNF
from parsolve._sat.solve import solve

TYPE_CHECKING = False
if TYPE_CHECKING:
    from parsolve import queens
    from parsolve._backtrack.front import backtrack
    from parsolve._incremental.solver import Solver
    from parsolve._sat.generate import random_cnf
    from parsolve._sat.reconstruction import Reconstruction
    from parsolve._sat.simplify import Simplified, simplify
del TYPE_CHECKING

# Each of these classes names this module as its own, for tracebacks and pickles.
__all__ = [
    "CNF",
    "FormatError",
    "FormatWarning",
    "IncompleteError",
    "Reconstruction",
    "Recording",
    "Result",
    "Simplified",
    "Solver",
    "Status",
    "backtrack",
    "queens",
    "random_cnf",
    "simplify",
    "solve",
]

#: The names that a plain solve does not need, by the module that is imported on their first use.
_DEFERRED = {
    "backtrack": "_backtrack.front",
    "Solver": "_incremental.solver",
    "random_cnf": "_sat.generate",
    "Reconstruction": "_sat.reconstruction",
    "Simplified": "_sat.simplify",
    "simplify": "_sat.simplify",
}


def __getattr__(name: str) -> object:
    from importlib import import_module

    if name in ("ccm", "cp", "plot", "queens"):
        return import_module(f"parsolve.{name}")
    if name in _DEFERRED:
        globals()[name] = getattr(import_module(f"parsolve.{_DEFERRED[name]}"), name)
        return globals()[name]
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
