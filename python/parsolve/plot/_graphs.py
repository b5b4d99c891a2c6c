"""Weighted graphs, and how a large one is made small enough to draw."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from parsolve.plot._canvas import Array

MOST_DOTS = 2500
_MOST_EDGES = 60_000
#: For the vertices that have no neighbour, or are left with none.
_LONELY_DOTS = 40
#: The edges that a round of joining looks at, for each dot.
_EDGES_TRIED = 8


class Graph(NamedTuple):
    """Undirected. `ends` has a row for each edge."""

    size: int
    ends: Array
    weights: Array

    def merged(self, groups: Array) -> Graph:
        """A vertex for each group, from 0. The edges within one become a loop."""
        size = int(groups.max(initial=-1)) + 1
        first, second = groups[self.ends].astype(np.int64).T
        keys = np.minimum(first, second) * size + np.maximum(first, second)
        keys, places = np.unique(keys, return_inverse=True)
        ends = np.column_stack(np.divmod(keys, max(size, 1)))
        return Graph(size, ends, np.bincount(places, self.weights, len(keys)))

    def without_loops(self) -> Graph:
        is_kept = self.ends[:, 0] != self.ends[:, 1]
        return Graph(self.size, self.ends[is_kept], self.weights[is_kept])

    def induced(self, members: Array) -> Graph:
        numbers = np.full(self.size, -1)
        numbers[members] = np.arange(len(members))
        ends = numbers[self.ends]
        is_kept = (ends >= 0).all(axis=1)
        return Graph(len(members), ends[is_kept], self.weights[is_kept])

    def degrees(self) -> Array:
        return np.bincount(self.ends.ravel(), np.repeat(self.weights, 2), self.size)


def renumbered(labels: Array) -> Array:
    """From 0, the most frequent first."""
    _, places, counts = np.unique(labels, return_inverse=True, return_counts=True)
    numbers: Array = np.argsort(np.argsort(-counts, kind="stable"))[places]
    return numbers


def coarsened(graph: Graph, random: np.random.Generator) -> tuple[Array, Graph]:
    """The dot of each vertex, and the graph of the dots with its heaviest edges."""
    dots, ends = np.arange(graph.size), graph.ends
    while dots.max() >= MOST_DOTS:
        groups = renumbered(_joined(np.bincount(dots), ends, random))
        dots, ends = groups[dots], groups[ends]
        ends = ends[ends[:, 0] != ends[:, 1]]
    size, ends, weights = graph.merged(dots)
    heaviest = np.argsort(-weights * random.uniform(0.9, 1.1, len(weights)))[:_MOST_EDGES]
    return dots, Graph(size, ends[heaviest], weights[heaviest])


def _joined(sizes: Array, ends: Array, random: np.random.Generator) -> Array:
    """For each dot, itself or the one that it joins. Some small ones join their least neighbour."""
    count = len(sizes)
    targets = np.arange(count)
    lonely = np.flatnonzero(np.bincount(ends.ravel(), minlength=count) == 0)
    targets[lonely] = lonely[np.arange(len(lonely)) % _LONELY_DOTS]
    share = min(0.5, 1.1 - MOST_DOTS / (count - len(lonely) + _LONELY_DOTS))
    moves = (random.random(count) < share) & (sizes <= 2 * sizes.mean() / random.random(count))
    if len(ends) > _EDGES_TRIED * count:
        ends = ends[random.integers(len(ends), size=_EDGES_TRIED * count)]
    pairs = np.concatenate([ends, ends[:, ::-1]])
    pairs = pairs[moves[pairs[:, 0]] & ~moves[pairs[:, 1]]]
    # Of several assignments to one place, the last holds.
    pairs = pairs[np.argsort(-sizes[pairs[:, 1]])]
    targets[pairs[:, 0]] = pairs[:, 1]
    return targets
