"""Graph and map colouring."""

from __future__ import annotations

import warnings
from array import array
from functools import partial
from itertools import chain, count
from operator import ne

from parsolve import _native
from parsolve._formats.graph import GraphReader
from parsolve._formats.reading import is_source
from parsolve._run import arguments
from parsolve._run.budget import Reading
from parsolve._run.conversion import (
    collection,
    is_array,
    is_collection,
    is_graph,
    is_mapping,
    members,
    to_array,
)
from parsolve._run.result import Status
from parsolve.ccm._result import Finding
from parsolve.ccm._runs import Runnable, plain_catalysts

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
    from typing import Any

    from numpy import uint32
    from numpy.typing import NDArray

    from parsolve._cluster.races import Engine
    from parsolve.ccm._runs import Catalysts

_KINDS = (
    "a DIMACS file, a networkx graph, pairs of vertices, a dict of neighbours or a square matrix"
)


def coloring(
    graph: Any,
    colors: int | None = None,
    *,
    rule: str | None = None,
    catalysts: Catalysts | None = None,
    read_time_limit: float | None = None,
    read_memory_limit: int | str | None = None,
) -> _Coloring:
    """Colours a graph. A solution is a dict from each vertex to its colour, from 0.

    Args:
        graph: A DIMACS file, a networkx graph, pairs of vertices, a dict from each vertex to its
            neighbours, or an adjacency matrix. Self-loops are ignored with a warning.
        colors: The most that may be used. By default, as few as can be found.
        rule: "default", or "plain" for the published one: a vertex takes another colour.
        catalysts: For the plain rule, which it implies. By default from 1 to all neighbours.
        read_time_limit: Seconds for reading a file, after which `TimeoutError` is raised.
        read_memory_limit: For reading a file, beyond which `MemoryError` is raised.
    """
    counts = plain_catalysts(rule, catalysts, (1, None))
    if colors is not None:
        colors = arguments.check_count("colors", colors)
    elif counts is not None:
        raise ValueError("the plain rule needs a number of colors")
    with Reading(read_time_limit, read_memory_limit) as budget:
        if is_source(graph):
            reader = GraphReader(graph, budget)
            reader.parse(stacklevel=2)
            return _Coloring(range(1, reader.vertices + 1), reader.ends, colors, counts)
    return _Coloring(*_numbered(*_vertices_and_edges(graph)), colors, counts)


def _vertices_and_edges(graph: Any) -> tuple[Iterable[Hashable], Iterable[Any]]:
    if is_graph(graph):
        return graph.nodes, graph.edges()
    if is_mapping(graph):
        if not all(map(is_collection, graph.values())):
            raise TypeError("a dict must give each vertex a collection of neighbours")
        return graph, _edges_of_dict(graph)
    if not is_collection(graph):
        raise TypeError(f"the graph must be {_KINDS}, not {type(graph).__name__}")
    if is_array(graph) and not hasattr(graph, "tocoo"):
        graph = to_array("the graph", graph)
        graph = graph.tolist() if graph.ndim == 1 else graph
    if isinstance(graph, (list, tuple)) and len(graph) > 2 and _is_square(graph):
        graph = to_array("the graph", graph)
    if _is_matrix(graph):
        if (graph != graph).sum():
            raise ValueError("the matrix has a NaN: write 0 where there is no edge")
        return range(graph.shape[0]), zip(*(ends.tolist() for ends in graph.nonzero()), strict=True)
    return (), graph.tolist() if hasattr(graph, "tolist") else graph


def _edges_of_dict(graph: Mapping[Any, Any]) -> Iterator[tuple[Any, Any]]:
    for vertex, around in graph.items():
        if is_mapping(around) and any(cell == 0 or cell != cell for cell in around.values()):
            raise ValueError(
                f"the neighbours of {vertex!r} have a weight of 0 or NaN, which may mean no edge: "
                "list only the neighbours, or pass a matrix"
            )
        for other in members("the neighbours", around):
            is_stray_tuple = isinstance(other, tuple) and other and other not in graph
            if is_stray_tuple and (other[0] in graph or not isinstance(vertex, tuple)):
                raise TypeError(
                    f"the neighbour {other!r} looks like a vertex with a weight: leave out the "
                    "weights, or if it is a vertex, make it a key of the dict too"
                )
            yield vertex, other


def _is_matrix(graph: Any) -> bool:
    if getattr(graph, "ndim", 0) != 2 or graph.shape[0] != graph.shape[1]:
        return False
    if graph.shape[0] != 2 or hasattr(graph, "tocoo"):
        return True
    # Two edges look like a matrix, which is the likelier if they would be one edge twice.
    return bool(graph[0, 0] == graph[1, 1] == 0 and graph[0, 1] == graph[1, 0])


def _is_square(rows: Sequence[Any]) -> bool:
    """With a diagonal of zeros, only 0 and 1, or symmetry, unlike edges with weights."""
    is_row = (isinstance(row, (list, tuple)) or is_array(row) for row in rows)
    if not all(is_row) or any(len(row) != len(rows) for row in rows):
        return False
    rows = list(map(tuple, rows))
    return (
        all(row[index] == 0 for index, row in enumerate(rows))
        or all(cell in (0, 1) for row in rows for cell in row)
        or rows == list(zip(*rows, strict=True))
    )


def _pair(edge: Any) -> tuple[Hashable, Hashable]:
    try:
        first, second = edge if type(edge) is list else collection("an edge", edge)
    except (TypeError, ValueError):
        raise TypeError(f"an edge must be a pair of vertices, not {edge!r}") from None
    return first, second


def _numbered(
    vertices: Iterable[Hashable], edges: Iterable[Any]
) -> tuple[list[Hashable], array[int]]:
    # Reading the edges can take longer than colouring them, so little Python runs for each.
    pairs = (edge if type(edge) is tuple and len(edge) == 2 else _pair(edge) for edge in edges)
    named = list(chain.from_iterable(pairs))
    numbers = dict(zip(dict.fromkeys(chain(vertices, named)), count()))
    ends = array("I", map(numbers.__getitem__, named))
    if any(vertex != vertex for vertex in numbers if isinstance(vertex, float)):
        raise ValueError("a vertex is NaN: drop the edges with a missing end")
    if len(numbers) > _native.MAX_VERTICES:
        raise ValueError(f"a graph may have up to {_native.MAX_VERTICES:,} vertices")
    if not all(is_proper := list(map(ne, ends[::2], ends[1::2]))):
        looped = named[2 * is_proper.index(False)]
        warnings.warn(f"self-loops are ignored, such as that of {looped!r}", stacklevel=3)
        ends = array("I", (end for place, end in enumerate(ends) if is_proper[place // 2]))
    return list(numbers), ends


class _Coloring(Runnable):
    def __init__(
        self,
        vertices: Sequence[Hashable],
        ends: array[int],
        colors: int | None,
        counts: tuple[int, int] | None,
    ) -> None:
        self._graph = _native.CcmGraph(len(vertices), ends.tobytes())
        self._vertices, self._colors, self._counts = vertices, colors, counts
        self._is_plain = counts is not None

    @property
    def vertices(self) -> Sequence[Hashable]:
        """Their names, in the order of a solution."""
        return self._vertices[:]

    @property
    def edges(self) -> NDArray[uint32]:
        """A row for each edge, with the indices of its ends in `vertices`."""
        import numpy as np

        return np.frombuffer(self._graph.__getnewargs__()[1], np.uint32).reshape(-1, 2)

    def __repr__(self) -> str:
        return f"<reactions that colour {len(self._vertices):,} vertices>"

    def _engine(self) -> Engine:
        return partial(_native.CcmGraph.react, self._graph, self._colors, self._counts)

    def _find(self, outcome: _native.CcmOutcome) -> Finding:
        packed, bound = outcome.answer
        bound = None if self._is_plain or (packed is None and bound == 0) else bound
        if packed is None:
            return Finding(bound=bound)
        colors, vertices = memoryview(packed).cast("I"), self._vertices
        status = Status.OPTIMAL if self._colors is None and outcome.end == "solved" else Status.SAT
        used = max(colors, default=-1) + 1
        return Finding(status, lambda: dict(zip(vertices, colors, strict=True)), used, bound)
