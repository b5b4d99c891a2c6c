"""Queens on a board."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.colors import ListedColormap

from parsolve.plot._canvas import INK, Figure, counted, dot_area, new_figure, solution_of

_LARGEST_CHEQUERED = 64
_MOST_DOTS = 20_000
_SQUARES = ListedColormap(["#f3ead8", "#c9b38c"])


def board(rows: Any, /) -> Figure:
    """Queens on a board, from the row of each column or from a result that has those."""
    given = solution_of(rows, "board")
    size, step = len(given), -(-len(given) // _MOST_DOTS) or 1
    columns, drawn = np.arange(0, size, step), np.array(list(given[::step]))
    if size and (drawn.ndim != 1 or drawn.dtype.kind not in "iu"):
        raise TypeError("a board is the row of each column, as integers")
    if ((drawn < 0) | (drawn >= size)).any():
        raise ValueError(f"the rows of {counted(size, 'queen')} must be from 0 to {size - 1}")
    figure = new_figure(counted(size, "queen") + f", of which 1 in {step:,}" * (step > 1), 5.6, 5.8)
    axes = figure.subplots()
    if 0 < size <= _LARGEST_CHEQUERED:
        axes.imshow(np.add.outer(columns, columns) % 2, cmap=_SQUARES, interpolation="nearest")
        for column, row in enumerate(drawn):
            queen = "\N{BLACK CHESS QUEEN}"
            axes.text(column, row + 0.05, queen, size=300 / size, ha="center", va="center", c=INK)
    else:
        axes.scatter(columns, drawn, s=dot_area(len(drawn), 12), c=INK, linewidths=0)
    edges = -0.5, max(size, 1) - 0.5
    axes.set(xlim=edges, ylim=edges[::-1], xlabel="column", ylabel="row", aspect="equal")
    axes.locator_params(integer=True, min_n_ticks=1)
    return figure
