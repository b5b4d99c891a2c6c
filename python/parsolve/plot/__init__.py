"""Pictures of searches and of their answers. Each function returns a matplotlib figure.

>>> from parsolve import Recording, plot, queens
>>> recording = Recording()
>>> queens.count(6, progress=recording)
4
>>> plot.search_tree(recording)
<Figure ...>
"""

from parsolve._run.extras import require as _require

_require("plot", "parsolve.plot")

from parsolve.plot._board import board
from parsolve.plot._coloring import coloring
from parsolve.plot._curves import objective, order_degree, timeline
from parsolve.plot._report import report
from parsolve.plot._run_times import run_times, speedup
from parsolve.plot._schedule import schedule
from parsolve.plot._search_tree import search_tree
from parsolve.plot._tour import tour
from parsolve.plot._variable_graph import variable_graph

__all__ = [
    "board",
    "coloring",
    "objective",
    "order_degree",
    "report",
    "run_times",
    "schedule",
    "search_tree",
    "speedup",
    "timeline",
    "tour",
    "variable_graph",
]
