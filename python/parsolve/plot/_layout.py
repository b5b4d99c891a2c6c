"""Places in the plane for the vertices of a graph."""

from __future__ import annotations

import numpy as np

from parsolve.plot._canvas import Array
from parsolve.plot._graphs import Graph

#: The pairs of vertices that the springs of one graph may look at, over all their steps.
_MOST_PAIRS = 20_000_000
_STEPS = 20, 200
#: The smaller communities beyond these share a disc.
_MOST_DISCS = 120
#: Around each, as a share of the whole picture's radius.
_GAP = 0.04
_MOST_BY_SPECTRUM = 600


def by_springs(graph: Graph, random: np.random.Generator) -> Array:
    """Edges pull and all vertices push, after Fruchterman and Reingold. The places are complex."""
    size, ends, weights = graph.without_loops()
    places: Array = (random.random((size, 2)) - 0.5) @ (1, 1j)
    if 2 < size <= _MOST_BY_SPECTRUM:
        places = 0.05 * places + _by_spectrum(size, ends, weights)
    places = (places * size**0.5).astype(np.complex64)
    # With a mean degree of 4, pulling and pushing are even when neighbours are about 1 apart.
    weights = weights * (2 * size / (weights.sum() or 1))
    steps = int(np.clip(_MOST_PAIRS / max(size, 1) ** 2, *_STEPS))
    for reach in np.geomspace(0.1 * size**0.5 + 0.1, 0.02, steps):
        gaps = places[:, None] - places
        nearness = 1 / (gaps.real**2 + gaps.imag**2 + 1e-4)
        forces = (gaps * (nearness + nearness**2)).sum(axis=1) - 0.2 * places
        along = places[ends[:, 1]] - places[ends[:, 0]]
        pulls = along * abs(along) * weights
        np.add.at(forces, ends[:, 0], pulls)
        np.subtract.at(forces, ends[:, 1], pulls)
        places = places + forces * np.minimum(1, reach / (abs(forces) + 1e-9))
        places = (places - places.mean()).astype(np.complex64)
    return np.asarray(places)


def by_community(graph: Graph, labels: Array, random: np.random.Generator) -> Array:
    """Each community fills a disc, near those with which it has many edges."""
    discs = np.minimum(labels, _MOST_DISCS - 1)
    radii = np.sqrt(np.bincount(discs) / np.pi)
    between = graph.merged(discs).without_loops()
    centres = _packed(
        by_springs(between, random).astype(complex),
        radii + 0.5 + _GAP * np.sqrt(graph.size / np.pi),
    )
    places = np.zeros(graph.size, complex)
    for disc, (centre, radius) in enumerate(zip(centres, radii, strict=True)):
        members = np.flatnonzero(discs == disc)
        inside = by_springs(graph.induced(members), random)
        # Their ranks by distance from the middle spread them evenly.
        ranks = np.argsort(np.argsort(abs(inside)))
        evenly = np.sqrt((ranks + 0.25 * (len(members) > 1)) / len(members))
        places[members] = centre + radius * evenly * np.exp(1j * np.angle(inside))
    return places


def as_points(places: Array) -> Array:
    return np.stack([places.real, places.imag], axis=-1)


def _by_spectrum(size: int, ends: Array, weights: Array) -> Array:
    """A start without twists, which springs could not undo. Its wider axis is level."""
    # Weak edges between all vertices hold the parts of a graph together.
    matrix = np.full((size, size), 0.02 * (weights.sum() or 1) / size**2)
    np.add.at(matrix, (ends.ravel(), ends[:, ::-1].ravel()), np.repeat(weights, 2))
    scales = matrix.sum(axis=1) ** -0.5
    vectors = np.linalg.eigh(matrix * scales * scales[:, None])[1][:, [-2, -3]] * scales[:, None]
    places: Array = vectors / vectors.std(axis=0) @ (0.5, 0.5j)
    return places


def _packed(centres: Array, radii: Array) -> Array:
    """Discs sink towards the middle, and push each other apart where they overlap."""
    places: Array = centres * np.sqrt((radii**2).sum()) / (abs(centres).max(initial=0) or 1)
    wanted = radii[:, None] + radii
    np.fill_diagonal(wanted, 0)
    for sinking in [*np.linspace(0.02, 0, 200), *[0] * 40]:
        gaps = places[:, None] - places
        overlaps = np.maximum(wanted - abs(gaps), 0)
        pushes = gaps / (abs(gaps) + 1e-9) * overlaps * radii / (wanted + 1e-9)
        places = places * (1 - sinking) + 0.8 * pushes.sum(axis=1)
    return places
