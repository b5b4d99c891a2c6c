"""The travelling salesperson."""

from __future__ import annotations

from functools import partial

from parsolve import _native
from parsolve._formats.reading import is_source
from parsolve._formats.tsplib import LARGEST, MAX_TABLE_CITIES, ProblemReader, TourReader
from parsolve._run.budget import Budget, Reading
from parsolve._run.conversion import is_graph, is_mapping, sequence, to_floats
from parsolve._run.result import Status
from parsolve.ccm._result import Finding
from parsolve.ccm._runs import Runnable, is_plain

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Hashable, Iterable, Sequence
    from typing import Any

    from numpy import float64
    from numpy.typing import NDArray

    from parsolve._cluster.races import Engine
    from parsolve._formats.reading import Source

    Tour = Iterable[Hashable] | Source
    Cities = tuple[Sequence[Hashable], _native.CcmCities]


def tsp(
    cities: Any = None,
    *,
    distances: Any = None,
    weight: Hashable = "weight",
    start: Tour | None = None,
    rule: str | None = None,
    read_time_limit: float | None = None,
    read_memory_limit: int | str | None = None,
) -> Salesperson:
    """Looks for a shortest round trip. A solution is a list of the cities, from the first one.

    Args:
        cities: A TSPLIB file, a complete networkx graph, or two or three coordinates for each
            city, as rows or in a dict by name.
        distances: Instead, a square matrix. It need not be symmetric, and `inf` forbids an edge.
        weight: The attribute in which each edge of a graph has its length.
        start: A tour to improve: its cities, or a TSPLIB tour file.
        rule: "default", or "plain": any two edges are exchanged.
        read_time_limit: Seconds for reading a file, after which `TimeoutError` is raised.
        read_memory_limit: For reading a file, beyond which `MemoryError` is raised.
    """
    plain = is_plain(rule)
    if (cities is None) == (distances is None):
        raise TypeError("give either the cities or their distances")
    with Reading(read_time_limit, read_memory_limit) as budget:
        if is_source(cities):
            reader = ProblemReader(cities, budget)
            reader.parse(stacklevel=2)
            native = _native.CcmCities(reader.count, reader.metric, reader.numbers.tobytes())
            return Salesperson(reader.cities, native, start, plain, budget)
        given = _from_distances(distances) if cities is None else _from_object(cities, weight)
        return Salesperson(*given, start, plain, budget)


def _array(name: str, rows: Any) -> Any:
    expected = "rows of numbers, all of one length"
    numbers = to_floats(name, rows, expected)
    if numbers.ndim == 0 or (numbers.ndim != 2 and numbers.size):
        raise TypeError(f"{name} must be {expected}")
    return numbers if len(numbers) else numbers.reshape(0, 0)


def _from_object(cities: Any, weight: Hashable) -> Cities:
    if is_graph(cities):
        return _from_graph(cities, weight)
    if is_mapping(cities):
        return list(cities), _from_points(_array("the coordinates", cities.values()))[1]
    points = list(cities) if isinstance(cities, (set, frozenset)) else cities
    return _from_points(_array("the coordinates", points))


def _from_distances(distances: Any) -> Cities:
    if is_mapping(distances) or is_graph(distances):
        raise TypeError(
            f"distances must be a matrix, not a {type(distances).__name__}: "
            "for distances by name, pass a networkx graph as the cities"
        )
    return _from_table(_array("distances", distances))


def _from_points(points: Any) -> Cities:
    import numpy as np

    count, width = points.shape
    if count and width not in (2, 3):
        raise ValueError(
            f"expected 2 or 3 coordinates for each city, not {width}: "
            "give a matrix as distances=matrix"
        )
    if count > _native.MAX_CITIES:
        raise ValueError(f"there may be up to {_native.MAX_CITIES:,} cities, not {count:,}")
    if not (abs(points) <= LARGEST).all():
        raise ValueError(f"coordinates must be from {-LARGEST:g} to {LARGEST:g}")
    padded = np.hstack([points, np.zeros((count, 3 - width))])
    return range(count), _native.CcmCities(count, "exact", padded.tobytes())


def _from_table(table: Any) -> Cities:
    import numpy as np

    count, width = table.shape
    if count != width or count > MAX_TABLE_CITIES:
        raise ValueError(
            f"distances must be a square of up to {MAX_TABLE_CITIES:,} rows, not {count} by {width}"
        )
    np.fill_diagonal(table, 0)
    is_allowed = (table >= 0) & ((table <= LARGEST) | np.isinf(table))
    if len(faults := np.argwhere(~is_allowed)[:1]):
        row, column = faults[0]
        raise ValueError(
            f"distances must be from 0 to {LARGEST:g}, or inf for no edge, "
            f"not {table[row, column]} at [{row}, {column}]"
        )
    # Adding zero makes -0.0 the same as 0.0.
    return range(count), _native.CcmCities(count, "table", (table + 0.0).tobytes())


def _from_graph(graph: Any, weight: Hashable) -> Cities:
    import numpy as np

    names = list(graph.nodes)
    places, count = {name: place for place, name in enumerate(names)}, len(names)
    is_complete = len(graph.edges) >= count * (count - 1) // 2
    if is_complete:
        table, is_joined = np.full((count, count), np.inf), np.eye(count, dtype=bool)
        for source, target, attributes in graph.edges(data=True):
            cell = places[source], places[target]
            if cell[0] == cell[1]:
                continue
            if (length := attributes.get(weight)) is None:
                raise ValueError(
                    f"the edge from {source!r} to {target!r} has no {weight!r}: "
                    "weight= names the attribute that has the lengths"
                )
            # A NaN must stay, to be refused.
            table[cell], is_joined[cell] = min(length, table[cell]), True
        if not graph.is_directed():
            table, is_joined = np.minimum(table, table.T), is_joined | is_joined.T
    if not is_complete or not is_joined.all():
        raise ValueError(
            "the graph needs an edge from each city to each other: "
            "to go by shortest paths, pass distances=networkx.floyd_warshall_numpy(graph)"
        )
    return names, _from_table(table)[1]


class Salesperson(Runnable):
    def __init__(
        self,
        names: Sequence[Hashable],
        cities: _native.CcmCities,
        start: Tour | None,
        plain: bool,
        budget: Budget,
    ) -> None:
        if plain and not cities.is_symmetric:
            raise ValueError("the plain rule reverses stretches, so it needs symmetric distances")
        self._names, self._cities, self._is_plain = names, cities, plain
        self._start = None if start is None else self._places(start, budget)

    def __repr__(self) -> str:
        return f"<reactions on a tour of {len(self._names):,} cities>"

    @property
    def cities(self) -> Sequence[Hashable]:
        """Their names, in the order in which they were given."""
        return self._names[:]

    @property
    def coordinates(self) -> NDArray[float64] | None:
        """A row of x, y and z for each city, or `None` if only distances were given.

        On the globe, x is the longitude and y the latitude.
        """
        import numpy as np

        _, metric, packed = self._cities.__getnewargs__()
        if metric == "table":
            return None
        points = np.frombuffer(packed).reshape(-1, 3)
        return points[:, [1, 0, 2]] if metric == "geographical" else points

    @property
    def distances(self) -> NDArray[float64] | None:
        """The matrix of the distances, or `None` if they follow from coordinates."""
        import numpy as np

        count, metric, packed = self._cities.__getnewargs__()
        return np.frombuffer(packed).reshape(count, count) if metric == "table" else None

    def indices(self, tour: Tour) -> list[int]:
        """For each stop of a round trip, as `length` takes it, its index in `cities`."""
        return self._places(tour, Budget())

    def length(self, tour: Tour) -> float:
        """Of a round trip: each city once, or a TSPLIB tour file."""
        return self._cities.length(self.indices(tour))

    def _places(self, tour: Any, budget: Budget) -> list[int]:
        places: dict[object, int] = {name: place for place, name in enumerate(self._names)}
        if is_source(tour):
            reader = TourReader(tour, budget, places)
            reader.parse(stacklevel=2)
            return reader.tour
        cities = list(sequence("a tour", tour))
        if len(cities) == len(places) + 1 > 1 and cities[0] == cities[-1]:
            cities.pop()
        try:
            order = [places.pop(city) for city in cities]
        except KeyError as error:
            raise ValueError(
                f"city {error.args[0]!r} does not exist, or is visited twice"
            ) from None
        if places:
            raise ValueError(f"the tour leaves out city {next(iter(places))!r}")
        return order

    def _engine(self) -> Engine:
        return partial(
            _native.CcmCities.react, self._cities, start=self._start, plain=self._is_plain
        )

    def _go_on(self, answer: Any) -> dict[str, Any]:
        return {} if self._is_plain or answer is None or answer[0] is None else {"start": answer[0]}

    def _find(self, outcome: _native.CcmOutcome) -> Finding:
        tour, length, bound = outcome.answer
        if tour is None:
            return Finding(bound=bound)
        status, names = Status.OPTIMAL if outcome.end == "solved" else Status.SAT, self._names
        return Finding(status, lambda: [names[place] for place in tour], length, bound)
