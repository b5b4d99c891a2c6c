"""A coloured graph."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from parsolve import ccm
from parsolve.plot import _canvas
from parsolve.plot._canvas import INK, Array, Figure, counted, new_figure, plain_text
from parsolve.plot._communities import communities
from parsolve.plot._graphs import MOST_DOTS, Graph
from parsolve.plot._layout import as_points, by_community, by_springs

_MOST_NAMED = 60
_MOST_BY_SPRINGS = 600
_MOST_LINES = 6000


def coloring(
    graph: Any, colors: Any, /, *, positions: Mapping[Hashable, Sequence[float]] | None = None
) -> Figure:
    """A graph with its vertices coloured. An edge with one colour at both ends is red.

    Args:
        graph: Whatever `ccm.coloring` takes, or what it gave.
        colors: A dict from each vertex to its colour, or a result that has one.
        positions: The x and y of each vertex. By default, neighbours are drawn near each other.
    """
    system = graph if _canvas.is_coloring(graph) else ccm.coloring(graph)
    vertices, ends = system.vertices, system.edges.astype(int)
    size = len(vertices)
    given, random = _canvas.solution_of(colors, "colouring"), np.random.default_rng(0)
    numbers: dict[Hashable, int] = {}
    try:
        labels = np.array(
            [numbers.setdefault(given[vertex], len(numbers)) for vertex in vertices], int
        )
    except LookupError as error:
        raise ValueError(f"a vertex has no colour: {error}") from None
    # A sample must not hide that the colouring is wrong.
    ranks = random.random(size)
    ranks[ends[labels[ends[:, 0]] == labels[ends[:, 1]]][: MOST_DOTS // 4]] = -1
    drawn = np.sort(np.argsort(ranks)[:MOST_DOTS])
    shown = Graph(size, ends, np.ones(len(ends))).induced(drawn).merged(np.arange(len(drawn)))
    names, labels = [vertices[index] for index in drawn], labels[drawn]
    points = _laid_out(shown, random) if positions is None else _given_points(positions, names)

    extent = f"{size:,} vertices" + f", of which {len(drawn):,} are drawn," * (len(drawn) < size)
    figure = new_figure(f"{extent} in {counted(len(numbers), 'colour')}", 7, 6.6)
    axes = _canvas.plane(figure.subplots())
    lines = random.permutation(shown.ends)[:_MOST_LINES]
    alpha = float(np.clip(200 / max(len(lines), 1), 0.06, 0.5))
    _canvas.add_lines(axes, points[lines], colors=INK, linewidths=0.7, alpha=alpha)
    clashes = shown.ends[labels[shown.ends[:, 0]] == labels[shown.ends[:, 1]]]
    _canvas.add_lines(axes, points[clashes], colors="red", linewidths=2)
    area = _canvas.dot_area(len(drawn), 380)
    _canvas.add_dots(
        axes, points, s=area, c=_canvas.colors(labels), ec="white", linewidths=0.5, zorder=2
    )
    box = {"boxstyle": "round,pad=0.12", "color": "white", "alpha": 0.75, "linewidth": 0}
    for name, (x, y) in zip(names if size <= _MOST_NAMED else (), points, strict=False):
        text = plain_text(name, 14)
        axes.text(x, y, text, size=7, ha="center", va="center", parse_math=False, bbox=box)
    return figure


def _laid_out(graph: Graph, random: np.random.Generator) -> Array:
    if graph.size == 0:
        return np.empty((0, 2))
    if graph.size <= _MOST_BY_SPRINGS:
        return as_points(by_springs(graph, random))
    return as_points(by_community(graph, communities(graph, random), random))


def _given_points(positions: Mapping[Hashable, Sequence[float]], names: list[Hashable]) -> Array:
    try:
        return np.array([positions[name] for name in names], dtype=float).reshape(len(names), 2)
    except (LookupError, ValueError) as error:
        raise ValueError(f"positions must give each vertex an x and a y: {error}") from None
