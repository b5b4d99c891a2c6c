"""The graph in which variables are joined by their clauses, and where a search was busy in it."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from parsolve import CNF, Recording
from parsolve._formats.reading import is_source
from parsolve.plot._canvas import (
    FAINT,
    INK,
    Array,
    Figure,
    NothingToDrawError,
    add_dots,
    add_lines,
    colors,
    counted,
    dot_area,
    new_figure,
    plane,
)
from parsolve.plot._communities import communities, modularity
from parsolve.plot._graphs import Graph, coarsened
from parsolve.plot._layout import as_points, by_community

_MOST_LITERALS = 4_000_000
_MOST_LINES = 3000
_MOMENTS = 5
#: The share of the dots.
_MOST_LIT = 0.15
#: The conflicts of a moment are this share of those that were sampled, and at least so many.
_RECENT = 0.02, 3


def variable_graph(formula: Any, /) -> Figure:
    """The variables of a formula, laid out by community.

    In a large formula the clauses are sampled, and a dot stands for several neighbours.

    Args:
        formula: Whatever `solve` takes, or the `Recording` of a solve. If that has conflicts, the
            variables of the recent ones are lit at several moments.
    """
    conflicts = []
    if isinstance(formula, Recording):
        if not isinstance(cnf := formula.problem, CNF):
            raise NothingToDrawError("the recording is not of a formula")
        conflicts = sorted(sample for trace in formula.workers() for sample in trace.conflicts()[1])
    else:
        is_file = is_source(formula) and not isinstance(formula, CNF)
        cnf = CNF.read(formula) if is_file else CNF(formula)
    flat = cnf.to_array(_MOST_LITERALS)
    is_sample = int((flat == 0).sum()) < len(cnf)
    random = np.random.default_rng(0)
    names, whole = _graph_of(flat)
    if not len(names):
        cause = "only clauses that are too long" if is_sample else "no variables"
        raise NothingToDrawError(f"the formula has {cause}")
    dots, graph = coarsened(whole, random)
    labels = communities(graph, random)
    points = as_points(by_community(graph, labels, random))
    extent = counted(len(names), "variable") + f" as {graph.size:,} dots" * (
        graph.size < len(names)
    )
    title = f"The variable graph: {'a sample of ' * is_sample}{extent}"

    moments = min(_MOMENTS, len(conflicts))
    shape = (2, 3) if moments > 2 else (1, 1 + moments)
    side = 3.3 if moments else 7
    figure = new_figure(title, max(side * shape[1], 7), side * shape[0] + 0.6)
    panels = [plane(axes) for axes in figure.subplots(*shape, squeeze=False).ravel()]
    area = dot_area(graph.size, 300) * (side / 9) ** 2 * 2
    _draw_edges(panels[0], graph, points, random)
    add_dots(panels[0], points, s=area, c=colors(labels), linewidths=0)
    groups = f"{labels.max() + 1:,} communities" if labels.max() else "1 community"
    caption = f"{groups}, modularity {modularity(whole, labels[dots]):.2f}"
    panels[0].set_title(caption, fontsize=9, color=INK)
    recent = max(int(_RECENT[0] * len(conflicts)), _RECENT[1])
    for moment, axes in enumerate(panels[1 : 1 + moments]):
        first = min(recent, len(conflicts) // moments)
        end = first + (len(conflicts) - first) * moment // max(moments - 1, 1)
        met = np.array(
            [name for _, variables in conflicts[max(end - recent, 0) : end] for name in variables]
        )
        known = np.searchsorted(names, met[np.isin(met, names)])
        _draw_heat(axes, points, np.bincount(dots[known], minlength=graph.size), area)
        axes.set_title(f"active at {conflicts[end - 1][0]:.3g} s", fontsize=9, color=INK)
    return figure


def _graph_of(flat: Array) -> tuple[Array, Graph]:
    """The clauses' variables, rising. Each clause joins its own in a ring that weighs 1."""
    stops = np.flatnonzero(flat == 0)
    starts = np.concatenate([[0], stops + 1])[:-1].astype(int)
    lengths = stops - starts
    clause_start, clause_length = np.repeat(starts, lengths), np.repeat(lengths, lengths)
    ranks = np.arange(len(clause_start)) - np.repeat(np.cumsum(lengths) - lengths, lengths)
    names, variables = np.unique(abs(flat[clause_start + ranks]), return_inverse=True)
    following = np.arange(len(ranks)) - ranks + (ranks + 1) % clause_length
    ends = np.column_stack([variables, variables[following]])
    return names, Graph(len(names), ends, 1 / clause_length).without_loops()


def _draw_edges(axes: Axes, graph: Graph, points: Array, random: np.random.Generator) -> None:
    ends = random.permutation(graph.without_loops().ends)[:_MOST_LINES]
    alpha = float(np.clip(150 / max(len(ends), 1), 0.05, 0.5))
    add_lines(axes, points[ends], colors=INK, linewidths=0.4, alpha=alpha)


def _draw_heat(axes: Axes, points: Array, heat: Array, area: float) -> None:
    add_dots(axes, points, s=area, c=FAINT, linewidths=0)
    count = min(int(np.count_nonzero(heat)), int(_MOST_LIT * len(heat)) + 3)
    lit = np.argsort(heat)[len(heat) - count :]
    shares = heat[lit] / max(heat.max(), 1)
    style: dict[str, Any] = {"cmap": "YlOrRd", "vmin": -0.6, "vmax": 1, "linewidths": 0}
    add_dots(axes, points[lit], s=area * (1.5 + 2 * shares), c=shares, **style)
