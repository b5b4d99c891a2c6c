"""A SAT and constraint solver that uses every core.

>>> import parsolve
>>> parsolve.solve([[1, 2], [-1]]).model
[-1, 2]
"""

# The command line's start-up time is mostly imports. Throughout the package, slow modules are
# imported where they are used, and `TYPE_CHECKING = False` stands in for importing `typing`.

from parsolve import queens
from parsolve._backtrack.front import backtrack
from parsolve._formats.errors import FormatError, FormatWarning
from parsolve._incremental.solver import Solver
from parsolve._native import __version__ as __version__
from parsolve._run.errors import IncompleteError
from parsolve._run.recording import Recording
from parsolve._run.result import Result, Status
from parsolve._sat.cnf import CNF
from parsolve._sat.generate import random_cnf
from parsolve._sat.reconstruction import Reconstruction
from parsolve._sat.simplify import Simplified, simplify
from parsolve._sat.solve import solve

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


def __getattr__(name: str) -> object:
    if name in ("ccm", "cp", "plot"):
        from importlib import import_module

        return import_module(f"parsolve.{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


# Tracebacks and pickles should name the public home, not a private module.
for _name in __all__:
    if isinstance(globals()[_name], type):
        globals()[_name].__module__ = __name__
