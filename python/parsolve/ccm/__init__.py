"""Reaction systems: random local repair, after Kanada's chemical casting model.

>>> from parsolve import ccm
>>> ccm.coloring([("a", "b"), ("b", "c"), ("c", "a")]).run()
<Result OPTIMAL, objective 3>
"""

from __future__ import annotations

from parsolve.ccm._atoms import Atom, AtomType, LinkType
from parsolve.ccm._chain import MarkovChain
from parsolve.ccm._coloring import coloring
from parsolve.ccm._expressions import maximum, minimum, table, where
from parsolve.ccm._puzzles import cnf, queens, sort
from parsolve.ccm._result import Result
from parsolve.ccm._rewrites import choice, require
from parsolve.ccm._run_times import RunTimes, run_times
from parsolve.ccm._runs import Annealing
from parsolve.ccm._system import System
from parsolve.ccm._tours import tsp
from parsolve.ccm._zero_one import zero_one

__all__ = [
    "Annealing",
    "Atom",
    "AtomType",
    "LinkType",
    "MarkovChain",
    "Result",
    "RunTimes",
    "System",
    "choice",
    "cnf",
    "coloring",
    "maximum",
    "minimum",
    "queens",
    "require",
    "run_times",
    "sort",
    "table",
    "tsp",
    "where",
    "zero_one",
]

for _class in (Annealing, Atom, AtomType, LinkType, MarkovChain, Result, RunTimes, System):
    _class.__module__ = __name__
