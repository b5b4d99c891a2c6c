"""Groups of vertices with many edges among them, after the Louvain method."""

from __future__ import annotations

import numpy as np

from parsolve.plot._canvas import Array
from parsolve.plot._graphs import Graph, renumbered

_SWEEPS = 24


def communities(graph: Graph, random: np.random.Generator) -> Array:
    """The community of each vertex. Those without an edge share one."""
    labels, has_edge = np.arange(graph.size), graph.without_loops().degrees() > 0
    while len(graph.ends):
        groups = renumbered(_local_moves(graph, random))
        if groups.max() + 1 == graph.size:
            break
        labels, graph = groups[labels], graph.merged(groups)
    return renumbered(np.where(has_edge, labels, -1))


def modularity(graph: Graph, labels: Array) -> float:
    """Near 1 if nearly all weight lies within communities, and 0 if no more does than by chance."""
    total = graph.weights.sum() or 1
    inside = graph.weights[labels[graph.ends[:, 0]] == labels[graph.ends[:, 1]]].sum() / total
    return float(inside - ((np.bincount(labels, graph.degrees()) / 2 / total) ** 2).sum())


def _local_moves(graph: Graph, random: np.random.Generator) -> Array:
    """A random half moves at a time, since neighbours that move together may just swap."""
    size, degrees, (_, ends, weights) = graph.size, graph.degrees(), graph.without_loops()
    everyone = np.arange(size)
    # An edge of no weight to itself makes a vertex weigh its own community too.
    sources = np.concatenate([*ends.T, everyone])
    targets = np.concatenate([*ends.T[::-1], everyone])
    weights, labels = np.concatenate([weights, weights, np.zeros(size)]), everyone
    for _ in range(_SWEEPS):
        keys, places = np.unique(sources * size + labels[targets], return_inverse=True)
        vertices, choices = np.divmod(keys, size)
        is_home = choices == labels[vertices]
        others = np.bincount(labels, degrees, size)[choices] - is_home * degrees[vertices]
        gains = np.bincount(places, weights) - degrees[vertices] * others / degrees.sum()
        order = np.lexsort((is_home, gains, vertices))
        best = choices[order[np.cumsum(np.bincount(vertices)) - 1]]
        if (best == labels).all():
            break
        labels = np.where(random.random(size) < 0.5, best, labels)
    return labels
