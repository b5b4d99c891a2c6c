"""Constraint models over integers and Booleans.

>>> from parsolve import cp
>>> m = cp.Model()
>>> q = m.int_vars(8, 0, 7, name="q")
>>> m.add(cp.all_different(q + shift * cp.array(range(8))) for shift in (-1, 0, 1))
>>> m.count()
92
"""

from __future__ import annotations

from parsolve.cp._branching import branch, order_tasks
from parsolve.cp._explanation import Explanation
from parsolve.cp._expressions import Condition, Expr
from parsolve.cp._flatzinc import FlatZinc
from parsolve.cp._functions import all_of as all
from parsolve.cp._functions import any_of as any
from parsolve.cp._functions import arg_max, arg_min, array, count, element, if_then_else, nvalue
from parsolve.cp._functions import maximum as max
from parsolve.cp._functions import minimum as min
from parsolve.cp._functions import total as sum
from parsolve.cp._globals import (
    all_different,
    all_different_except,
    global_cardinality,
    increasing,
    inverse,
    lex_less,
    lex_less_equal,
    value_precede,
)
from parsolve.cp._model import Model
from parsolve.cp._resources import bin_packing, cumulative, no_overlap, no_overlap_2d, reservoir
from parsolve.cp._results import Result, Solution
from parsolve.cp._routing import circuit, routes
from parsolve.cp._space import Space
from parsolve.cp._tables import mdd, regular, table
from parsolve.cp._tasks import Task, alternative

TYPE_CHECKING = False
if TYPE_CHECKING:
    from parsolve.cp._arrays import Array

__all__ = [
    "Array",
    "Condition",
    "Explanation",
    "Expr",
    "FlatZinc",
    "Model",
    "Result",
    "Solution",
    "Space",
    "Task",
    "all",
    "all_different",
    "all_different_except",
    "alternative",
    "any",
    "arg_max",
    "arg_min",
    "array",
    "bin_packing",
    "branch",
    "circuit",
    "count",
    "cumulative",
    "element",
    "global_cardinality",
    "if_then_else",
    "increasing",
    "inverse",
    "lex_less",
    "lex_less_equal",
    "max",
    "mdd",
    "min",
    "no_overlap",
    "no_overlap_2d",
    "nvalue",
    "order_tasks",
    "regular",
    "reservoir",
    "routes",
    "sum",
    "table",
    "value_precede",
]

for _class in (Condition, Explanation, Expr, FlatZinc, Model, Result, Solution, Space, Task):
    _class.__module__ = __name__


def __getattr__(name: str) -> object:
    if name == "Array":  # NumPy takes longer to import than many FlatZinc files take to solve.
        from parsolve.cp._arrays import Array

        return Array
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
