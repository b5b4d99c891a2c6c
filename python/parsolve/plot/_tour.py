"""A round trip."""

from __future__ import annotations

from typing import Any

import numpy as np

from parsolve import ccm
from parsolve.plot._canvas import (
    INK,
    Array,
    Figure,
    add_dots,
    colors,
    dot_area,
    is_tsp,
    new_figure,
    plain_text,
    plane,
    solution_of,
)

_MOST_NAMED = 60
_MOST_DOTS = 20_000
_MOST_CORNERS = 200_000
_PIVOTS = 50


def tour(cities: Any, order: Any, /) -> Figure:
    """A round trip. Cities that have only distances are placed so as to keep those roughly.

    Args:
        cities: Whatever `ccm.tsp` takes as its cities, or what it gave.
        order: Each city once, a result that has them, or a TSPLIB tour file.
    """
    system: Any = cities if is_tsp(cities) else ccm.tsp(cities)
    names, places = system.cities, system.indices(solution_of(order, "tour"))
    count, coordinates = len(names), system.coordinates
    points = _scaled(system.distances) if coordinates is None else coordinates[:, :2]
    length = system.length([names[place] for place in places])
    figure = new_figure(f"A tour of {count:,} cities, of length {length:,.10g}", 7, 6.4)
    axes = plane(figure.subplots())
    corners = points[places[:: -(-count // _MOST_CORNERS) or 1] + places[:1]]
    width = float(np.clip(40 / max(count, 1) ** 0.5, 0.15, 1.5))
    axes.plot(*corners.T, color=colors(0), linewidth=width, zorder=1)
    if count <= _MOST_DOTS:
        add_dots(axes, points, s=dot_area(count, 70) / 4, c=INK, linewidths=0, zorder=2)
    add_dots(axes, corners[:1], s=70, color=colors(1), marker="s", zorder=3)
    style: dict[str, Any] = {"textcoords": "offset points", "size": 7, "parse_math": False}
    for name, point in zip(names if count <= _MOST_NAMED else (), points, strict=False):
        axes.annotate(plain_text(name), point, (4, 4), color=INK, **style)
    return figure


def _scaled(distances: Array) -> Array:
    """Multidimensional scaling, from the distances to a few pivots."""
    if (count := len(distances)) < 2:
        return np.zeros((count, 2))
    pivots = np.unique(np.linspace(0, count - 1, _PIVOTS).astype(int))
    both_ways = np.minimum(distances[:, pivots], distances[pivots].T)
    both_ways[pivots, range(len(pivots))] = 0
    # A forbidden edge often has a huge length, which would hide all others.
    usual = np.median(both_ways[np.isfinite(both_ways)]) or 1
    squares = np.minimum(both_ways, 5 * usual) ** 2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1, keepdims=True) + squares.mean()
    directions, sizes, _ = np.linalg.svd(centred, full_matrices=False)
    points: Array = directions[:, :2] * np.sqrt(sizes[:2])
    return points
